from typing import Any

from crispy_forms.layout import Fieldset, Layout
from django import forms
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from labvalid.accounts.models import MANAGERS, Person
from labvalid.conformity.basis import current_protocols, reference_to
from labvalid.conformity.models import Declaration, Rule, Specification, Statement
from labvalid.conformity.models.specifications import GUARDED
from labvalid.conformity.models.statements import quantities_to_confirm
from labvalid.conformity.records import Terms
from labvalid.conformity.sentences import requirement_text
from labvalid.documents.forms import DraftForm
from labvalid.protocols.models import Protocol
from labvalid.tables.cells import tidy
from labvalid.web.forms import ChoosingForm, Form, TypedDateField, fields_of, names_in, side_by_side, version_field

LIMITS = side_by_side("lower", "lower_sign", "upper", "upper_sign")
FIELDS_BY_RULE = {**dict.fromkeys(map(str, GUARDED), ("guard_kind", "guard")), str(Rule.NON_BINARY): ("binary",)}


def rule_field(*rules: Rule) -> forms.ChoiceField:
    def choices() -> list[tuple[str, str]]:
        return [(rule.value, f"{rule.label}. {rule.protects}") for rule in rules]

    return forms.ChoiceField(label=_("Decision rule"), choices=choices, widget=forms.RadioSelect)


class SpecificationForm(ChoosingForm):
    topic = "specification"
    version = version_field()
    rule = rule_field(*Rule)
    chooser, fields_by_choice = "rule", FIELDS_BY_RULE | {str(Rule.INTERVAL): ("sigma", "first_stage", "alpha")}
    layout = Layout(
        "name",
        side_by_side("quantity", "unit"),
        LIMITS,
        side_by_side("document", "document_title", "document_edition"),
        "rule",
        side_by_side("guard_kind", "guard", "binary", "sigma", "first_stage", "alpha"),
        "agreed_with",
    )

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        return fields_of(Specification, *names_in(cls.layout))

    def clean(self) -> dict[str, Any]:
        unused = self.unused(self.cleaned_data)
        for name in unused:
            self.errors.pop(name, None)
        return self.cleaned_data | {name: Specification._meta.get_field(name).get_default() for name in unused}  # type: ignore[union-attr]


class _SpecificationChoice(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Specification) -> str:
        requirement = requirement_text(Terms.model_validate(obj))
        return f"{Truncator(obj.name).chars(70)}: {requirement}, {obj.get_rule_display().lower()}"


class _ProtocolChoice(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Protocol) -> str:
        return f"{Truncator(obj.title).chars(70)} ({obj.caption})"


class StatementForm(DraftForm):
    topic = "basis"
    specification = _SpecificationChoice(Specification.objects.filter(retired=False), label=_("Specification"))
    protocol = _ProtocolChoice(
        Protocol.objects.none(),
        label=_("Validated method"),
        required=False,
        help_text=_("Its current protocol gives U and r. Only methods that were found fit are offered."),
        error_messages={"invalid_choice": _("That protocol is no longer the method's current one. Choose again.")},
    )
    level = forms.CharField(label=_("Level"), required=False, widget=forms.HiddenInput)
    same_quantity = forms.BooleanField(required=False, widget=forms.HiddenInput)
    expanded = forms.CharField(label=_("Expanded uncertainty U"), max_length=60, required=False)
    details = Layout(
        "specification",
        side_by_side("item", "customer"),
        side_by_side("protocol", "level"),
        "same_quantity",
        "other_method",
        Fieldset(
            _("Typed figures, in place of a protocol's"),
            side_by_side("expanded", "k", "repeatability_limit"),
            "relative",
            "source",
        ),
        "remarks",
    )

    def __init__(self, statement: Statement | None, *args: Any, **kwargs: Any) -> None:
        super().__init__(statement, *args, **kwargs)
        self.fields["protocol"].queryset = current_protocols().order_by("title")  # type: ignore[attr-defined]
        levels = reference_to(statement.protocol).levels if statement and statement.protocol else ()
        if len(levels) > 1 or (statement and statement.level):
            choices = [("", _("The nearest to each result")), *((each.level, each.level) for each in levels)]
            self.fields["level"].widget = forms.Select(choices=choices)
        if statement and not self.is_bound:
            self._ask_about_quantity(statement.specification, statement.protocol)
            self.initial["same_quantity"] = statement.quantity_confirmed

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        return fields_of(Statement, *(name for name in names_in(cls.details) if name != "same_quantity"))

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if specification := values.get("specification"):
            self._read_per_cent(specification.unit)
            self._demand_confirmation(specification, values.get("protocol"))
        return values

    def _read_per_cent(self, unit: str) -> None:
        """A U typed as "5 %" is relative, unless results are in per cent themselves."""
        values = self.cleaned_data
        number, sign, rest = values.get("expanded", "").partition("%")
        if not (number and sign) or rest:
            return
        if "%" in unit and not values.get("relative"):
            message = _(
                "Results are in per cent too, so “%(value)s” has two meanings. "
                "Type the number alone, and tick the box if it is a share of the result."
            )
            self.add_error("expanded", message % {"value": values["expanded"]})
        else:
            values |= {"expanded": number.strip(), "relative": True}

    def _ask_about_quantity(self, specification: Specification, protocol: Protocol | None) -> str:
        """Shows the box where the names differ. It is sent with them as its value, so a tick holds for no others."""
        asked = quantities_to_confirm(specification, protocol)
        if asked and protocol:
            box = self["same_quantity"]
            names = {"quantity": specification.quantity, "measurand": protocol.validation.method.measurand}
            box.label = _("I confirm that “%(quantity)s” is what the method measures as “%(measurand)s”") % names
            box.field.widget = forms.CheckboxInput({"value": asked})
        return asked

    def _demand_confirmation(self, specification: Specification, protocol: Protocol | None) -> None:
        asked = self._ask_about_quantity(specification, protocol)
        if asked and self.data.get("same_quantity") not in (asked, "on"):
            self.data = {name: value for name, value in self.data.items() if name != "same_quantity"}
            message = _("The names differ. Confirm that they mean one quantity, or choose another method.")
            self.add_error("same_quantity", message)


class _SignerChoice(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Person) -> str:
        return f"{obj.local_name}, {obj.local_position}"


class DeclarationForm(DraftForm):
    valid_until = TypedDateField(label=_("Valid until"), required=False, help_text=_("A date, such as 31.12.2029."))
    signer = _SignerChoice(Person.objects.holding(*MANAGERS), label=_("Who signs for the issuer"))
    statements = forms.CharField(
        label=_("Supporting statements"),
        max_length=4000,
        required=False,
        help_text=_("Their numbers, with semicolons between them. Each must be approved, and must conform."),
    )
    details = Layout(
        side_by_side("issuer", "address"),
        "subject",
        "requirements",
        "statements",
        side_by_side("scheme", "valid_until"),
        "validity",
        "remarks",
        side_by_side("place", "signer"),
    )

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        return fields_of(Declaration, *(name for name in names_in(cls.details) if name != "statements"))

    def clean_statements(self) -> list[str]:
        return list(filter(None, map(tidy, self.cleaned_data["statements"].split(";"))))


class DeclarationReviewForm(Form):
    seen = forms.CharField(widget=forms.HiddenInput, required=False)
    comment = forms.CharField(label=_("What the review found"), max_length=5000, widget=forms.Textarea)
