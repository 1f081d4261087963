from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.accounts.forms import PasswordForm
from labvalid.web.forms import Form


class SignForm(PasswordForm):
    fingerprint = forms.CharField(widget=forms.HiddenInput)

    def show_fingerprint(self, current: str) -> None:
        """After a refusal the page shows the present state, so the next attempt is for that."""
        self.initial["fingerprint"] = current
        if self.is_bound:
            self.data = {**self.data.dict(), "fingerprint": current}  # type: ignore[attr-defined]


class ReturnForm(Form):
    comment = forms.CharField(label=_("What must be corrected"), max_length=5000, widget=forms.Textarea)


class WithdrawalForm(Form):
    reason = forms.CharField(label=_("Reason"), max_length=5000, widget=forms.Textarea)


class RevisionForm(Form):
    revision_reason = forms.CharField(
        label=_("Reason for the revision"),
        max_length=1000,
        widget=forms.Textarea,
        help_text=_("Printed in the document."),
    )
