"""The forms for instruments and their calibrations."""

from crispy_forms.layout import Layout
from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.instruments.models import Certificate, Instrument
from labvalid.web.forms import Form, TypedDateField, fields_of, names_in, side_by_side, version_field

_DESCRIPTION = Layout(
    side_by_side("name", "serial_number"),
    side_by_side("range_low", "range_high", "resolution", "unit"),
    side_by_side("class_form", "accuracy"),
    "normalizing_value",
    "electrical",
)


class NewInstrumentForm(Form):
    topic = "accuracy_class"
    layout = _DESCRIPTION

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        return fields_of(Instrument, *names_in(_DESCRIPTION))


class InstrumentForm(NewInstrumentForm):
    """The form that changes a registered instrument, and can also retire it."""

    version = version_field()
    retired_on = TypedDateField(
        label=_("Retired on"),
        required=False,
        help_text=_("Its last day in use. It stays on record, and is no longer offered."),
    )
    layout = Layout(_DESCRIPTION, "retired_on")


class CertificateForm(Form):
    topic = "certificate"
    version = version_field()
    calibrated_on = TypedDateField(label=_("Calibrated on"))
    due_on = TypedDateField(label=_("Valid until"))
    layout = Layout(side_by_side("calibrated_on", "due_on"), "number", side_by_side("expanded", "k"))

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        return fields_of(Certificate, "number", "expanded", "k")
