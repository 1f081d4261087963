"""The method error of a meter that loads the circuit it measures, and the correction for it."""

from fractions import Fraction
from typing import Literal, Self

from pydantic import model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example
from labvalid.metrology.errors import StudyError
from labvalid.metrology.schema import Input, NonNegative, Notice, Number, Positive, Result

Instrument = Literal["ammeter", "voltmeter", "ammeter_and_voltmeter"]

_ONE_METER = ("reading", "R_meter", "R_load")
NEEDED = {"ammeter": _ONE_METER, "voltmeter": _ONE_METER, "ammeter_and_voltmeter": ("U", "I")}
_OPTIONAL = {"ammeter": ("R_source",), "voltmeter": ("R_source",), "ammeter_and_voltmeter": ("R_A", "R_V")}


class LoadingStudy(Input):
    kind: Literal["loading"] = "loading"
    instrument: Instrument
    reading: Number | None = None
    R_meter: NonNegative | None = None
    R_load: Positive | None = None
    R_source: NonNegative | None = None
    U: Positive | None = None
    I: Positive | None = None  # noqa: E741
    R_A: NonNegative | None = None
    """Where the voltmeter spans the ammeter too."""
    R_V: Positive | None = None
    """Where the ammeter carries the voltmeter's current too."""

    @model_validator(mode="after")
    def _check_circuit(self) -> Self:
        for key, value in self:
            if value is None and key in NEEDED[self.instrument]:
                raise StudyError(_("“%(key)s” is missing.") % {"key": key}, key)
            known = ("kind", "instrument", *NEEDED[self.instrument], *_OPTIONAL[self.instrument])
            if value is not None and key not in known:
                raise StudyError(_("“%(key)s” has no part in this circuit.") % {"key": key}, key)
        if self.instrument == "voltmeter" and not self.R_meter:
            raise StudyError(_("“%(value)s” must be greater than zero.") % {"value": self.R_meter}, "R_meter")
        if self.instrument == "ammeter_and_voltmeter" and (self.R_A is None) == (self.R_V is None):
            message = _("Give R_A if the voltmeter spans the ammeter too, or R_V if it spans only the resistor.")
            raise StudyError(message, "R_A")
        return self


class LoadingResult(Result):
    kind: Literal["loading"]
    uncorrected: float
    error_percent: float
    """Of the true value."""
    correction: float
    corrected: float


def evaluate_loading(study: LoadingStudy) -> LoadingResult:
    known = {key: Fraction(value) for key, value in study if value is not None and not isinstance(value, str)}
    if study.instrument == "ammeter_and_voltmeter":
        shown = known["U"] / known["I"]
        factor = _resistance(shown, known) / shown
    else:
        shown = known["reading"]
        factor = 1 + (known["R_meter"] / known["R_load"] if study.instrument == "ammeter" else _shunting(known))
    return LoadingResult(
        kind=study.kind,
        uncorrected=float(shown),
        error_percent=float(100 * (1 / factor - 1)),
        correction=float(shown * (factor - 1)),
        corrected=float(shown * factor),
        verdict="not_evaluated",
        warnings=_warnings(study),
    )


def _shunting(known: dict[str, Fraction]) -> Fraction:
    """The load and the source in parallel, over the voltmeter: δ = −1/(1 + R_meter/R_load + R_meter/R_source)."""
    load, source = known["R_load"], known.get("R_source")
    return (load if source is None else load * source / (load + source)) / known["R_meter"]


def _resistance(shown: Fraction, known: dict[str, Fraction]) -> Fraction:
    """U/I − R_A, or 1/(I/U − 1/R_V)."""
    about = {"value": f"{float(shown):g}"}
    if "R_A" in known:
        if shown <= known["R_A"]:
            raise StudyError(_("U/I is %(value)s, which must exceed the ammeter's own resistance.") % about, "R_A")
        return shown - known["R_A"]
    if shown >= known["R_V"]:
        raise StudyError(_("U/I is %(value)s, which must be below the voltmeter's own resistance.") % about, "R_V")
    return 1 / (1 / shown - 1 / known["R_V"])


def _warnings(study: LoadingStudy) -> tuple[Notice, ...]:
    if study.instrument == "ammeter" and study.R_source:
        message = _("The source's resistance is not used for an ammeter. Add it to the load's if it matters.")
        return (Notice(code="unused_input", message=message),)
    if study.instrument == "voltmeter" and study.R_source is None:
        message = _("Without the source's resistance it is taken as infinite, which gives the largest error.")
        return (Notice(code="no_source_resistance", message=message),)
    return ()


def _examples() -> list[Example]:
    return [
        Example(
            _("An invented divider that a voltmeter loads; the figures are derived by Ohm's law, not published"),
            {"kind": "loading", "instrument": "voltmeter", "reading": 4, "R_meter": 2, "R_load": 1, "R_source": 1},
            [("δ, %", "error_percent", "-20.00"), ("U", "corrected", "5.000")],
        ),
    ]


CALCULATION = Calculation(LoadingStudy, LoadingResult, evaluate_loading, _examples)
