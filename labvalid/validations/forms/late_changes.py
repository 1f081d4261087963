from crispy_forms.layout import Layout
from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.validations.models.late_changes import REASON_LENGTH
from labvalid.web.forms import BaseForm, Form
from labvalid.web.text import Text


class ReasonForm(Form):
    reason = forms.CharField(label=_("Reason for the change"), max_length=REASON_LENGTH)


def add_reason(form: BaseForm, why: Text) -> None:
    """Adds the field for a late change's reason to a form, with `why` under it. It may stay empty."""
    field = ReasonForm().fields["reason"]
    field.required, field.help_text = False, why
    form.fields["reason"] = field
    if form.layout:
        form.helper.layout = Layout(form.layout, "reason")
