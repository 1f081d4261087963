"""The reason that a person gives for a change made after the outcome was known."""

from crispy_forms.layout import Layout
from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from labvalid.tables.cells import tidy
from labvalid.tables.reasons import reason_in
from labvalid.web.forms import BaseForm, Form
from labvalid.web.text import Text
from labvalid.web.validators import validate_printable

REASON_LENGTH = 1000


class ReasonForm(Form):
    """The form that asks for the reason of a late change."""

    reason = forms.CharField(label=_("Reason for the change"), max_length=REASON_LENGTH)


def add_reason(form: BaseForm, why: Text) -> None:
    """Adds the field for a late change's reason to a form, with `why` under it. It may stay empty."""
    field = ReasonForm().fields["reason"]
    field.required, field.help_text = False, why
    form.fields["reason"] = field
    if form.layout:
        form.helper.layout = Layout(form.layout, "reason")


def clean_reason(text: str) -> str:
    """Returns a reason tidied, or "" for a text such as "-", so that the reason is asked for again.

    Raises `ValidationError` for characters that cannot be printed.
    """
    reason = reason_in(tidy(text))
    try:
        validate_printable(reason)
    except ValidationError as error:
        raise ValidationError({"reason": error.messages}) from None
    return reason
