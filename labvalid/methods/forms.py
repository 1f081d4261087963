"""The forms for a method and for its requirements."""

from crispy_forms.layout import Layout
from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.methods.models import Factor, Method, RequiredStudy, Requirement, Scatter
from labvalid.web.forms import Form, fields_of, side_by_side, version_field


class MethodForm(Form):
    topic = "method"
    version = version_field()
    layout = Layout(
        side_by_side("designation", "edition"),
        "name",
        side_by_side("measurand", "unit"),
        side_by_side("resolution", "range_low", "range_high"),
        side_by_side("determinations", "scatter"),
        "intended_use",
        "procedure",
    )

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        fields = fields_of(Method, *(field.name for field in cls.layout.get_field_names()))
        proposed = ("", _("As the limits propose: proportional if they are in per cent"))
        fields["scatter"].choices = [proposed, *Scatter.choices]  # type: ignore[attr-defined]
        return fields


class RequirementForm(Form):
    topic = "requirements"
    version = version_field()
    layout = Layout(side_by_side("characteristic", "limit"), "relative", "level", side_by_side("source", "document"))

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        return fields_of(Requirement, "characteristic", "limit", "relative", "level", "source", "document")


class FactorForm(Form):
    version = version_field()
    layout = Layout("name", side_by_side("source", "document"))

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        return fields_of(Factor, "name", "source", "document")


class RequiredStudyForm(Form):
    version = version_field()
    layout = Layout("kind", side_by_side("source", "document"))

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        return fields_of(RequiredStudy, "kind", "source", "document")
