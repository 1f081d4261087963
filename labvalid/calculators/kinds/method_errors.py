"""Errors of the method: a meter that loads its circuit, and an AC voltmeter on a voltage that is no sine."""

from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.methods.records import MethodRecord
from labvalid.metrology.classical.ac_voltage import AcVoltageResult
from labvalid.metrology.classical.loading import LoadingResult
from labvalid.studies.composing import filled_numbers, required_number
from labvalid.studies.example import Example, example_measurand
from labvalid.studies.forms import number_field
from labvalid.studies.kind import Context, Group, Kind
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import FiguresView, Table
from labvalid.web.figures import at_place, figure, place_of, plain, typed, with_unit
from labvalid.web.forms import ChoosingForm, side_by_side, version_field
from labvalid.web.labels import form_labels
from labvalid.web.validators import validate_non_negative, validate_number

_OHM = _("Ω")


def _entered(record: StudyRecord, form: type[ChoosingForm]) -> Table:
    labels, unused = form_labels(form), form.unused(record.options)
    shown = {name: text for name, text in record.options.items() if text and name not in unused}
    rows = [[labels[name][0], labels[name][1].get(text) or typed(text)] for name, text in shown.items()]
    return Table([_("Given"), _("Value")], rows)


class LoadingForm(ChoosingForm):
    version = version_field()
    circuit = forms.ChoiceField(
        label=_("What is measured"),
        choices=[
            ("ammeter", _("Current, by an ammeter in series with the load")),
            ("voltmeter", _("Voltage, by a voltmeter across the load")),
            ("R_A", _("Resistance, with the voltmeter across the resistor and the ammeter")),
            ("R_V", _("Resistance, with the voltmeter across the resistor alone")),
        ],
    )
    reading = number_field(_("Reading"), validate_number)
    R_meter = number_field(_("The meter's resistance, Ω"), validate_non_negative)
    R_load = number_field(_("The load's resistance, Ω"))
    R_source = number_field(_("The source's resistance, Ω"), validate_non_negative)
    U = number_field(_("The voltmeter's reading, V"))
    I = number_field(_("The ammeter's reading, A"))  # noqa: E741
    R_A = number_field(_("The ammeter's resistance, Ω"), validate_non_negative)
    R_V = number_field(_("The voltmeter's resistance, Ω"))
    layout = Layout("circuit", side_by_side("reading", "R_meter", "R_load", "R_source", "U", "I", "R_A", "R_V"))
    chooser = "circuit"
    fields_by_choice = {
        "ammeter": ("reading", "R_meter", "R_load"),
        "voltmeter": ("reading", "R_meter", "R_load", "R_source"),
        "R_A": ("U", "I", "R_A"),
        "R_V": ("U", "I", "R_V"),
    }


def _is_resistance(record: StudyRecord) -> bool:
    return record.options["circuit"] in ("R_A", "R_V")


def _compose_loading(record: StudyRecord, context: Context) -> dict[str, Any]:
    circuit, lacking = record.options["circuit"], _("Enter the readings and the resistances.")
    return {
        "kind": "loading",
        "instrument": "ammeter_and_voltmeter" if _is_resistance(record) else circuit,
        **{name: required_number(record, name, lacking) for name in LoadingForm.fields_by_choice[circuit]},
    }


def _present_loading(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    result = record.result
    if not isinstance(result, LoadingResult):
        return []
    unit = str(_OHM) if _is_resistance(record) else method.unit
    # To the correction's third digit, so that it shows in the corrected value however small it is.
    uncorrected, corrected = (
        with_unit(at_place(value, place_of(abs(result.correction)) - 1) if result.correction else plain(value), unit)
        for value in (result.uncorrected, result.corrected)
    )
    figures = [
        *([(_("Uncorrected"), "U/I", uncorrected)] if _is_resistance(record) else []),
        (_("Method error"), "δ", with_unit(figure(result.error_percent), "%")),
        (_("Correction"), "", with_unit(figure(result.correction), unit)),
        (_("Corrected value"), "", corrected),
    ]
    return [FiguresView(tables=[_entered(record, LoadingForm)], figures=figures)]


def _loading_example() -> Example:
    return Example(example_measurand(""), {"circuit": "R_V", "U": "12", "I": "0.12", "R_V": "3000"})


LOADING = Kind(
    title=_("Loading by a meter"),
    question=_("How much does an ammeter or a voltmeter change what it measures?"),
    guidance=_("A meter's own resistance changes the circuit. The correction gives the value without the meter."),
    formulas=_(
        "An ammeter: δ = −1/(1 + R(load)/R(meter)). A voltmeter: δ = −1/(1 + R(meter)/R(load) + R(meter)/R(source)). "
        "The correction is −δ/(1 + δ) times the reading. A resistance is U/I − R_A or 1/(I/U − 1/R_V), by its circuit."
    ),
    form=LoadingForm,
    defaults={"circuit": "ammeter"} | dict.fromkeys(LoadingForm.unused({}), ""),
    grid=None,
    compose=_compose_loading,
    present=_present_loading,
    group=Group.INSTRUMENTS,
    example=_loading_example,
    terms=(
        (_("Method error"), _("It comes from connecting the meter, however accurate that is.")),
        (_("Correction"), _("What is added to the uncorrected value to remove a known error.")),
    ),
)


class AcVoltageForm(ChoosingForm):
    version = version_field()
    reading = number_field(_("Reading"), validate_non_negative)
    detector = forms.ChoiceField(
        label=_("Detector"), choices=[("average", _("Averaging")), ("peak", _("Peak")), ("rms", _("RMS"))]
    )
    scale = forms.ChoiceField(
        label=_("Scale"), choices=[("rms", _("RMS values of a sine")), ("peak", _("Peak values of a sine"))]
    )
    coupling = forms.ChoiceField(
        label=_("The voltmeter's input"),
        choices=[("open", _("Open: passes the DC part")), ("closed", _("Closed: drops the DC part"))],
    )
    waveform = forms.ChoiceField(
        label=_("Waveform"),
        choices=[
            ("sine", _("Sine")),
            ("triangle", _("Triangle or sawtooth, symmetric about zero")),
            ("square", _("Square, symmetric about zero")),
            ("half_wave", _("Half-wave rectified sine")),
            ("full_wave", _("Full-wave rectified sine")),
            ("pulse", _("Rectangular pulses of one polarity")),
            ("typed", _("Another, by its factors")),
        ],
    )
    duty_cycle = number_field(_("Duty cycle"), help_text=_("The pulse's length over the period, such as 0.25."))
    crest_factor = number_field(_("Crest factor"))
    form_factor = number_field(_("Form factor"))
    layout = Layout(
        side_by_side("reading", "detector", "scale"),
        side_by_side("coupling", "waveform", "duty_cycle", "crest_factor", "form_factor"),
    )
    chooser = "waveform"
    fields_by_choice = {"pulse": ("duty_cycle",), "typed": ("crest_factor", "form_factor")}


def _compose_voltage(record: StudyRecord, context: Context) -> dict[str, Any]:
    options, waveform = record.options, record.options["waveform"]
    return {
        "kind": "ac_voltage",
        "reading": required_number(record, "reading", _("Enter the reading.")),
        "detector": options["detector"],
        "scale": options["scale"],
        "closed_input": options["coupling"] == "closed",
        "waveform": None if waveform == "typed" else waveform,
        **filled_numbers(record, *AcVoltageForm.fields_by_choice.get(waveform, ())),
    }


def _present_voltage(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    result = record.result
    if not isinstance(result, AcVoltageResult):
        return []
    voltages = [
        (_("What the detector responds to"), result.detected),
        (_("Peak value"), result.peak),
        (_("RMS value"), result.rms),
        (_("Average rectified value"), result.average_rectified),
        *([(_("DC part"), result.dc)] if result.dc else []),
    ]
    figures = [(name, "", with_unit(figure(value, 4), method.unit)) for name, value in voltages]
    figures += [
        (_("Crest factor"), "", figure(result.crest_factor)),
        (_("Form factor"), "", figure(result.form_factor)),
    ]
    return [FiguresView(tables=[_entered(record, AcVoltageForm)], figures=figures)]


def _ac_voltage_example() -> Example:
    return Example(
        example_measurand(_("V")),
        {"reading": "6", "detector": "peak", "coupling": "closed", "waveform": "pulse", "duty_cycle": "0.2"},
    )


AC_VOLTAGE = Kind(
    title=_("AC voltmeter"),
    question=_("What does a voltmeter's reading mean when the voltage is not a sine?"),
    guidance=_("A voltmeter responds to one parameter of the voltage, but its scale is graduated on a sine."),
    formulas=_(
        "The reading and the sine's factors give the parameter that the detector responds to. The waveform's crest "
        "factor (peak over RMS) and form factor (RMS over average rectified) give the others. A closed input drops "
        "the DC part before the detector; the figures are those of the whole voltage."
    ),
    form=AcVoltageForm,
    defaults={"reading": "", "detector": "average", "scale": "rms", "coupling": "open", "waveform": "sine"}
    | dict.fromkeys(AcVoltageForm.unused({}), ""),
    grid=None,
    compose=_compose_voltage,
    present=_present_voltage,
    group=Group.INSTRUMENTS,
    example=_ac_voltage_example,
    terms=(
        (_("Crest factor"), _("The peak value over the RMS value.")),
        (_("Form factor"), _("The RMS value over the average rectified value.")),
    ),
)
