"""Small helpers for text that people type and read."""

import unicodedata
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from django.db.models import Model, Q, QuerySet

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Text: TypeAlias = "StrOrPromise"
"""A string, or one that is translated when it is used."""

M = TypeVar("M", bound=Model)

_MOST_WORDS = 12


def searchable(*parts: object) -> str:
    """For a `search_text` column. The apostrophes of Ukrainian are typed in several ways."""
    text = unicodedata.normalize("NFKC", " ".join(map(str, parts))).casefold()
    return text.translate(str.maketrans("’ʼ`\0", "''' "))


def same_unit(one: str, other: str) -> bool:
    """°C is typed with a Latin or a Cyrillic letter, and m2 with or without a raised digit."""
    first, second = ("".join(unicodedata.normalize("NFKC", each).split()).replace("°С", "°C") for each in (one, other))
    return first == second


def search(records: QuerySet[M], query: str, *columns: str) -> QuerySet[M]:
    """Those that hold every word of the query, in any letter case."""
    for word in searchable(query[:200]).split()[:_MOST_WORDS]:
        records = records.filter(reduce(or_, (Q(**{f"{column}__contains": word}) for column in columns)))
    return records
