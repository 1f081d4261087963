from crispy_forms.layout import Layout
from django import forms
from django.conf import settings
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from labvalid.accounts.models import Person, Role
from labvalid.documents.forms import RevisionForm
from labvalid.validations.forms.attachments import AttachmentForm  # noqa: F401
from labvalid.validations.kinds import KINDS
from labvalid.validations.kinds.figures import FurtherForm
from labvalid.validations.models import Conclusion, Method, Validation
from labvalid.validations.models.methods import LEVEL_LENGTH
from labvalid.web.forms import Form, fields_of, side_by_side, version_field


class _MethodChoice(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Method) -> str:
        return f"{obj} {Truncator(obj.name).chars(70)}"


class NewValidationForm(Form):
    method = _MethodChoice(Method.objects.only("designation", "edition", "name"), label=_("Method"))
    language = forms.ChoiceField(label=_("Language of the protocol"), choices=settings.LANGUAGES)
    number = forms.CharField(
        label=_("Protocol number"), max_length=40, required=False, help_text=_("Leave empty for the next number.")
    )


class CopyForm(NewValidationForm):
    with_results = forms.BooleanField(label=_("Copy the results too"), required=False)


class ValidationForm(NewValidationForm):
    version = version_field()
    number = forms.CharField(label=_("Protocol number"), max_length=40)
    responsible = forms.ModelChoiceField(Person.objects.holding(Role.ANALYST), label=_("Responsible person"))
    layout = Layout("method", side_by_side("number", "language"), "responsible")


class RevisionDetailsForm(RevisionForm, ValidationForm):
    layout = Layout(ValidationForm.layout, "revision_reason")


class ConclusionForm(Form):
    version = version_field()
    conclusion = forms.ChoiceField(label=_("The method is"), choices=Conclusion.choices, widget=forms.RadioSelect)
    layout = Layout("conclusion", "remarks")

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        fields = fields_of(Validation, "remarks")
        fields["remarks"].help_text = _("Printed in Annex 5. For an unfit method, give the reasons.")
        fields["remarks"].widget.attrs["rows"] = 6
        return fields


class StudyStartForm(Form):
    subject = forms.CharField(label=_("Factor"), max_length=LEVEL_LENGTH, required=False)


class StudyAddForm(Form):
    kind = forms.ChoiceField(
        label=_("Study"),
        widget=forms.RadioSelect,
        choices=lambda: [(key, f"{kind.title}. {kind.question}") for key, kind in KINDS.items() if kind.further],
    )
    subject = FurtherForm.base_fields["subject"]
