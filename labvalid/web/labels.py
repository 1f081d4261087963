"""The words that a person knows a field and its values by."""

import re

from django import forms
from django.core.exceptions import FieldDoesNotExist
from django.db.models import DateField, Field, Model
from django.utils.translation import gettext as _

from labvalid.web.filters import day


def _field(model: type[Model], name: str) -> "Field[object, object] | None":
    try:
        field = model._meta.get_field(name)
    except FieldDoesNotExist:
        return None
    return field if isinstance(field, Field) else None


def field_label(model: type[Model], name: str) -> str:
    field = _field(model, name)
    return str(field.verbose_name) if field else name


def field_value(model: type[Model], name: str, value: object) -> str:
    field = _field(model, name)
    if isinstance(field, DateField) and isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value):
        return day(value)
    return str(dict(field.flatchoices).get(value, value) if field else value)


def form_labels(form: type[forms.Form]) -> dict[str, tuple[str, dict[str, str]]]:
    """Each field's label, and those of its choices."""
    return {name: (str(field.label), _choice_labels(field)) for name, field in form.base_fields.items()}


def _choice_labels(field: forms.Field) -> dict[str, str]:
    if isinstance(field, forms.BooleanField):
        return {"yes": _("yes"), "": _("no")}
    return {value: str(label) for value, label in getattr(field, "choices", ())}
