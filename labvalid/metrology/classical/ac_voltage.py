"""What an AC voltmeter's reading says of a voltage that is not the sine its scale was graduated on."""

from math import asin, cos, pi, sqrt
from typing import Literal, NamedTuple, Self

from pydantic import StrictBool, model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example
from labvalid.metrology.errors import StudyError
from labvalid.metrology.schema import Input, Label, NonNegative, Notice, Positive, Result, notices

Waveform = Literal["sine", "triangle", "sawtooth", "square", "half_wave", "full_wave", "pulse"]


class Shape(NamedTuple):
    """A waveform's parameters in units of its peak, named as the detectors that respond to them."""

    peak: float
    rms: float
    average: float
    dc: float = 0.0


_SINE = Shape(1, 1 / sqrt(2), 2 / pi)
_TRIANGLE = Shape(1, 1 / sqrt(3), 1 / 2)
_SHAPES = {
    "sine": _SINE,
    "triangle": _TRIANGLE,
    "sawtooth": _TRIANGLE,
    "square": Shape(1, 1, 1),
    "half_wave": Shape(1, 1 / 2, 1 / pi, dc=1 / pi),
    "full_wave": _SINE._replace(dc=2 / pi),
}
_ARCHES = {"half_wave": 1, "full_wave": 2}


class AcVoltageStudy(Input):
    kind: Literal["ac_voltage"] = "ac_voltage"
    reading: NonNegative
    unit: Label | None = None
    detector: Literal["peak", "rms", "average"]
    scale: Literal["peak", "rms"] = "rms"
    closed_input: StrictBool = False
    waveform: Waveform | None = None
    duty_cycle: Positive | None = None
    crest_factor: Positive | None = None
    form_factor: Positive | None = None

    @model_validator(mode="after")
    def _check_waveform(self) -> Self:
        factors = {"crest_factor": self.crest_factor, "form_factor": self.form_factor}
        if any(factors.values()) if self.waveform else not all(factors.values()):
            raise StudyError(_("Give either a waveform, or both its crest factor and its form factor."), "waveform")
        for key, factor in factors.items():
            if factor and factor < 1:
                raise StudyError(
                    _("“%(value)s” is too small: no waveform has a factor below 1.") % {"value": factor}, key
                )
        if (self.waveform == "pulse") != bool(self.duty_cycle):
            raise StudyError(_("Pulses need a duty cycle, and no other waveform has one."), "duty_cycle")
        if self.duty_cycle and self.duty_cycle >= 1:
            message = _("“%(value)s” should be the share of the period that a pulse lasts, such as 0.25.")
            raise StudyError(message % {"value": self.duty_cycle}, "duty_cycle")
        return self


class AcVoltageResult(Result):
    kind: Literal["ac_voltage"]
    detected: float
    """What the detector responds to: behind a closed input, of the voltage less its DC part."""
    peak: float
    rms: float
    average_rectified: float
    dc: float | None
    crest_factor: float
    form_factor: float


def evaluate_ac_voltage(study: AcVoltageStudy) -> AcVoltageResult:
    """The figures are those of the whole voltage, with its DC part, whichever the input."""
    detected = float(study.reading) * (getattr(_SINE, study.detector) / getattr(_SINE, study.scale))
    shape = _shape(study)
    peak = detected / getattr(_without_dc(study, shape) if study.closed_input else shape, study.detector)
    return AcVoltageResult(
        kind=study.kind,
        detected=detected,
        peak=peak,
        rms=peak * shape.rms,
        average_rectified=peak * shape.average,
        dc=peak * shape.dc if study.waveform else None,
        crest_factor=1 / shape.rms,
        form_factor=shape.rms / shape.average,
        verdict="not_evaluated",
        warnings=_warnings(study),
    )


def _shape(study: AcVoltageStudy) -> Shape:
    if study.crest_factor and study.form_factor:
        return Shape(1, float(1 / study.crest_factor), float(1 / (study.crest_factor * study.form_factor)))
    if study.duty_cycle:
        duty = float(study.duty_cycle)
        return Shape(1, sqrt(duty), duty, dc=duty)
    return _SHAPES[str(study.waveform)]


def _without_dc(study: AcVoltageStudy, shape: Shape) -> Shape:
    """What passes a closed input. A peak detector takes the peak of the pulses' own polarity."""
    dc = shape.dc
    if study.duty_cycle:
        pause = float(1 - study.duty_cycle)
        return Shape(pause, sqrt(dc * pause), 2 * dc * pause)
    if not dc:
        return shape
    # As much area lies below the mean as above it, where each arch of the sine stands out between two crossings.
    crossing = asin(dc)
    above = _ARCHES[str(study.waveform)] * (2 * cos(crossing) - dc * (pi - 2 * crossing)) / (2 * pi)
    return Shape(1 - dc, sqrt(shape.rms**2 - dc**2), 2 * above)


def _warnings(study: AcVoltageStudy) -> tuple[Notice, ...]:
    messages = {}
    if study.closed_input and not study.waveform:
        messages["dc_unknown"] = _(
            "Typed factors do not tell the DC part, so these figures are of the alternating part alone."
        )
    if study.crest_factor and study.form_factor and study.form_factor > study.crest_factor:
        messages["factors_exchanged"] = _(
            "No waveform has a form factor above its crest factor. Check that they are not exchanged."
        )
    return notices(messages)


def _examples() -> list[Example]:
    return [
        Example(
            _("A square wave on an averaging voltmeter; 2√2/π of the reading is derived, not published"),
            {"kind": "ac_voltage", "reading": 1, "detector": "average", "scale": "rms", "waveform": "square"},
            [("U", "rms", "0.9003")],
        ),
    ]


CALCULATION = Calculation(AcVoltageStudy, AcVoltageResult, evaluate_ac_voltage, _examples)
