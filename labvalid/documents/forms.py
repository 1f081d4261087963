from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.conf import settings
from django.utils.translation import gettext_lazy as _

from labvalid.accounts.forms import PasswordForm
from labvalid.accounts.models import Laboratory, Person, Role
from labvalid.documents.models import Draft
from labvalid.web.forms import Form, side_by_side, version_field


class SignForm(PasswordForm):
    fingerprint = forms.CharField(widget=forms.HiddenInput)
    print_codes = forms.BooleanField(label=_("Leave them, and print each as its code in brackets"), required=False)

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


class DraftForm(Form):
    """A kind's own `details`, and then what every draft has. `draft` is `None` for a new one."""

    details: Layout
    version = version_field()
    number = forms.CharField(
        label=_("Number"), max_length=40, required=False, help_text=_("Leave empty for the next number.")
    )
    language = forms.ChoiceField(label=_("Language of the document"), choices=settings.LANGUAGES)
    responsible = forms.ModelChoiceField(Person.objects.holding(Role.ANALYST), label=_("Responsible person"))
    revision_reason = RevisionForm.base_fields["revision_reason"]

    def __init__(self, draft: Draft | None, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        shared = ["number", "language", "responsible"] if draft else ["number", "language"]
        reason = ["revision_reason"] if draft and draft.replaces else []
        for name in {"responsible", "revision_reason"} - {*shared, *reason}:
            del self.fields[name]
        self.helper.layout = Layout(self.details, side_by_side(*shared), *reason)
        if draft:
            self.fields["number"].required, self.fields["number"].help_text = True, ""
            self.initial.update({name: getattr(draft, name) for name in ("version", *shared, *reason)})
        else:
            self.initial.setdefault("language", Laboratory.objects.values_list("language", flat=True).get())
