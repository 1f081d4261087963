"""The form and the fields that the kinds of study share."""

from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.metrology.schema import first_repeated
from labvalid.tables.rows import LEVEL_LENGTH
from labvalid.web.forms import Form, version_field
from labvalid.web.text import Text
from labvalid.web.validators import as_validator, validate_positive


class FurtherForm(Form):
    """The base of a further study's form of options. It asks for the material or level."""

    version = version_field()
    subject = forms.CharField(
        label=_("Material or level"),
        max_length=LEVEL_LENGTH,
        required=False,
        help_text=_("Tells such studies apart. A level's name brings its limits and its precision."),
    )


def number_field(label: Text, validator: Any = validate_positive, **options: Any) -> forms.CharField:
    """Returns a field that keeps a number as typed. By default it is optional, and the number must be positive."""
    return forms.CharField(label=label, validators=[validator], **{"required": False, **options})


def count_field(label: Text, help_text: Text, most: int) -> forms.IntegerField:
    """Returns an optional field for a whole number from 1 to `most`."""
    return forms.IntegerField(label=label, help_text=help_text, required=False, min_value=1, max_value=most)


def lines_field(label: Text, help_text: Text, read: Callable[[str], object]) -> forms.CharField:
    """Returns an optional field of several lines, which is valid if `read` takes its text."""
    widget = forms.Textarea({"rows": 2, "spellcheck": "false"})
    return forms.CharField(
        label=label,
        required=False,
        max_length=10000,
        widget=widget,
        help_text=help_text,
        validators=[as_validator(read)],
    )


def check_factor_names(names: Sequence[str], most: int) -> None:
    """Raises a `ValidationError` unless there are from 1 to `most` names, all different."""
    if not 0 < len(names) <= most:
        raise forms.ValidationError(
            _("There are %(count)d factors; name from 1 to %(most)d.") % {"count": len(names), "most": most}
        )
    if (index := first_repeated(names)) is not None:
        raise forms.ValidationError(_("“%(value)s” is already listed.") % {"value": names[index]})
