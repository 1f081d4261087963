"""The forms for a validation's details and conclusion, and for starting its studies."""

from collections.abc import Mapping, Sequence
from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.conf import settings
from django.utils.html import format_html
from django.utils.text import Truncator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labvalid.accounts.models import Person, Role
from labvalid.documents.forms import RevisionForm
from labvalid.methods.models import Method
from labvalid.studies.forms import FurtherForm
from labvalid.studies.kinds import KINDS
from labvalid.tables.rows import LEVEL_LENGTH
from labvalid.validations.conclusion import REASON_LENGTH
from labvalid.validations.forms.attachments import AttachmentForm  # noqa: F401
from labvalid.validations.models import Conclusion, Validation
from labvalid.validations.records import Reservation
from labvalid.web.filters import symbols
from labvalid.web.forms import Form, fields_of, side_by_side, version_field
from labvalid.web.validators import validate_printable

_REASON = "reason_"


class _MethodChoice(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Method) -> str:
        return f"{obj} {Truncator(obj.name).chars(70)}"


class NewValidationForm(Form):
    method = _MethodChoice(Method.objects.only("designation", "edition", "name"), label=_("Method"))
    language = forms.ChoiceField(label=_("Language of the protocol"), choices=settings.LANGUAGES)
    number = forms.CharField(
        label=_("Protocol number"), max_length=40, required=False, help_text=_("Leave empty for the next number.")
    )
    test_object = fields_of(Validation, "test_object")["test_object"]


class CopyForm(NewValidationForm):
    """The details of a validation that starts as a copy of another."""

    with_results = forms.BooleanField(label=_("Copy the results too"), required=False)


class ValidationForm(NewValidationForm):
    """The details of an existing draft."""

    version = version_field()
    number = forms.CharField(label=_("Protocol number"), max_length=40)
    responsible = forms.ModelChoiceField(Person.objects.holding(Role.ANALYST), label=_("Responsible person"))
    layout = Layout("method", "test_object", side_by_side("number", "language"), "responsible")


class RevisionDetailsForm(RevisionForm, ValidationForm):
    """The details of a draft that revises an approved validation, with the reason for the revision."""

    layout = Layout(ValidationForm.layout, "revision_reason")


class ConclusionForm(Form):
    """The conclusion and the remarks, with a field for the reason of each reservation."""

    version = version_field()
    conclusion = forms.ChoiceField(label=_("The method is"), choices=Conclusion.choices, widget=forms.RadioSelect)
    findings = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(
        self,
        *args: Any,
        reservations: Sequence[Reservation] = (),
        outdated: Mapping[str, str] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        for each in reservations:
            help_text = gettext("Why is this acceptable? Left empty, the protocol prints “no reason was given”.")
            if earlier := (outdated or {}).get(each.rule):
                message = gettext("For other figures, the reason was: “%(reason)s”.")
                help_text = format_html("{} {}", help_text, message % {"reason": earlier})
            self.fields[_REASON + each.rule] = forms.CharField(
                label=format_html("<strong>{}.</strong> {}", _("Reservation"), symbols(each.text)),
                help_text=help_text,
                initial="" if earlier else each.reason,
                required=False,
                max_length=REASON_LENGTH,
                validators=[validate_printable],
                widget=forms.Textarea({"rows": 2}),
            )
        reasons = [name for name in self.fields if name.startswith(_REASON)]
        self.helper.layout = Layout("conclusion", *reasons, "remarks")

    def clean(self) -> dict[str, Any]:
        """Gathers the reasons under `reasons`, by rule, as the service takes them."""
        values = {name: value for name, value in self.cleaned_data.items() if not name.startswith(_REASON)}
        reasons = {name.removeprefix(_REASON): text for name, text in self.cleaned_data.items() if name not in values}
        if "findings" in self.initial:  # The answer shows the present findings, so the next attempt is for those.
            self.data = {**self.data.dict(), "findings": self.initial["findings"]}  # type: ignore[attr-defined]
        return values | {"reasons": reasons}

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        fields = fields_of(Validation, "remarks")
        fields["remarks"].help_text = _("Printed in Annex 5. For an unfit method, give the reasons.")
        fields["remarks"].widget.attrs["rows"] = 6
        return fields


class StudyStartForm(Form):
    """The subject of a study whose kind is already chosen."""

    subject = forms.CharField(label=_("Factor"), max_length=LEVEL_LENGTH, required=False)


class StudyAddForm(Form):
    """The kind and the subject of a further study."""

    kind = forms.ChoiceField(
        label=_("Study"),
        widget=forms.RadioSelect,
        choices=lambda: [(key, f"{kind.title}. {kind.question}") for key, kind in KINDS.items() if kind.further],
    )
    subject = FurtherForm.base_fields["subject"]
