"""A row's details as the fields of a record or of a table, made from their declaration in `tables.rows`."""

from typing import Any, TypeVar

from django.db import models
from pydantic import BaseModel, create_model

from labvalid.tables.rows import DETAIL_COLUMNS

M = TypeVar("M", bound=models.Model)
B = TypeVar("B", bound=BaseModel)


def with_detail_fields(base: type[B], text: Any = str) -> type[B]:
    """Returns a subclass of a pydantic model with each detail as a field of the type `text`, empty by default."""
    fields: dict[str, Any] = dict.fromkeys(DETAIL_COLUMNS, (text, ""))
    return create_model(base.__name__, __base__=base, **fields)


def with_detail_columns(model: type[M]) -> type[M]:
    """Adds a text column for each detail to a Django model. They hold what was typed, so none has a length."""
    for name in DETAIL_COLUMNS:
        models.TextField(blank=True).contribute_to_class(model, name)
    return model
