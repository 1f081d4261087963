from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.assurance.actions import ACTIONS
from labvalid.web.forms import Form, TypedDateField


class HistoryFilter(Form):
    q = forms.CharField(label=_("Search"), required=False, max_length=200, widget=forms.SearchInput)
    action = forms.ChoiceField(label=_("Action"), required=False, choices=[("", _("All")), *ACTIONS.items()])
    since = TypedDateField(label=_("From the day"), required=False)
    until = TypedDateField(label=_("To the day"), required=False)


class VerificationForm(Form):
    file = forms.FileField(label=_("The signed PDF"))
