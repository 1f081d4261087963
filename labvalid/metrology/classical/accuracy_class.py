"""The limits of an instrument's error at a reading, from its accuracy class (GOST 8.401)."""

from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example
from labvalid.metrology.errors import StudyError
from labvalid.metrology.schema import Input, Label, NonNegative, Notice, Number, Positive, Result

Normalizing = Literal["given", "span", "limit"]


class AccuracyClass(Input):
    reduced: Positive | None = None
    relative: Positive | None = None
    c: Positive | None = None
    d: NonNegative | None = None
    a: NonNegative | None = None
    b: NonNegative | None = None

    @model_validator(mode="after")
    def _check_one_way(self) -> Self:
        given = {name for name, value in self if value is not None}
        if given not in ({"reduced"}, {"relative"}, {"c", "d"}, {"a"}, {"a", "b"}, {"b"}):
            raise StudyError(_("A class is one of: reduced; relative; c with d; a, b or both."))
        if not any(value for _name, value in self):
            raise StudyError(_("“%(value)s” must be greater than zero.") % {"value": "a + bX"})
        return self


class HyperbolicScale(Input):
    """An ohmmeter's, from zero to infinity: its class is in per cent of the length."""

    length: Positive
    position: Positive

    @model_validator(mode="after")
    def _check_on_the_scale(self) -> Self:
        if self.position >= self.length:
            message = _("The pointer at %(position)s is not inside a scale of length %(length)s.")
            raise StudyError(message % dict(self), "position")
        return self


class AccuracyClassStudy(Input):
    kind: Literal["accuracy_class"] = "accuracy_class"
    reading: Number
    unit: Label | None = None
    accuracy: Annotated[AccuracyClass, Field(alias="class")]
    range: tuple[Number, Number] | None = None
    electrical: StrictBool = False
    normalizing_value: Positive | None = None
    scale: HyperbolicScale | None = None

    @model_validator(mode="after")
    def _check_instrument(self) -> Self:
        if self.scale and (not self.accuracy.reduced or self.normalizing_value):
            message = _("A hyperbolic scale takes a reduced class, and its length is the normalizing value.")
            raise StudyError(message, "scale")
        if self.scale and self.reading <= 0:
            raise StudyError(_("“%(value)s” must be greater than zero.") % {"value": self.reading}, "reading")
        if self.range:
            _check_range(self.reading, *self.range)
        elif self.accuracy.c or (self.accuracy.reduced and not (self.scale or self.normalizing_value)):
            raise StudyError(_("This class needs the instrument's range."), "range")
        return self


class AccuracyClassResult(Result):
    kind: Literal["accuracy_class"]
    absolute: float
    relative_percent: float | None
    reduced_percent: float | None
    normalizing_value: float | None
    normalized_by: Normalizing | None


def evaluate_accuracy_class(study: AccuracyClassStudy) -> AccuracyClassResult:
    absolute, (normalizing, normalized_by) = error_limit(study), _normalizing(study)
    reduced = 100 * absolute / normalizing if normalizing else study.accuracy.reduced
    warnings = []
    if not study.reading:
        warnings.append(Notice(code="zero_reading", message=_("At a reading of zero the relative error is undefined.")))
    return AccuracyClassResult(
        kind=study.kind,
        absolute=float(absolute),
        relative_percent=float(100 * absolute / abs(Fraction(study.reading))) if study.reading else None,
        reduced_percent=None if reduced is None else float(reduced),
        normalizing_value=float(normalizing) if normalizing else None,
        normalized_by=normalized_by,
        verdict="not_evaluated",
        warnings=tuple(warnings),
    )


def error_limit(study: AccuracyClassStudy) -> Fraction:
    """Δ at the reading. No form divides by the reading, so each holds at zero."""
    x, given = abs(Fraction(study.reading)), {name: Fraction(value or 0) for name, value in study.accuracy}
    if study.scale:
        length, position = Fraction(study.scale.length), Fraction(study.scale.position)
        return given["reduced"] * length**2 / (position * (length - position)) * x / 100
    if given["reduced"]:
        return given["reduced"] * _normalizing(study)[0] / 100
    if given["c"]:
        return (given["c"] * x + given["d"] * (_larger_limit(study) - x)) / 100
    return given["relative"] * x / 100 + given["a"] + given["b"] * x


def _normalizing(study: AccuracyClassStudy) -> tuple[Fraction, Normalizing | None]:
    """GOST 8.401 2.3.3 to 2.3.6; zero where there is none in the reading's unit."""
    if study.normalizing_value:
        return Fraction(study.normalizing_value), "given"
    if study.scale or not study.range:
        return Fraction(0), None
    low, high = map(Fraction, study.range)
    if not low <= 0 <= high or (study.electrical and low < 0 < high):
        return high - low, "span"
    return _larger_limit(study), "limit"


def _larger_limit(study: AccuracyClassStudy) -> Fraction:
    return max(abs(Fraction(limit)) for limit in study.range or ())


def _check_range(reading: Decimal, low: Decimal, high: Decimal) -> None:
    about = {"value": reading, "low": low, "high": high}
    if low >= high:
        raise StudyError(_("A range cannot run from %(low)s to %(high)s. Put the lower limit first.") % about, "range")
    if not low <= reading <= high:
        message = _("The reading %(value)s is outside the range from %(low)s to %(high)s, where the class holds.")
        raise StudyError(message % about, "reading")


def _examples() -> list[Example]:
    return [
        Example(
            _("GOST 8.401, class 0.02/0.01 at a quarter of the range; the figures are derived, not published"),
            {"kind": "accuracy_class", "reading": 25, "range": [0, 100], "class": {"c": "0.02", "d": "0.01"}},
            [("δ, %", "relative_percent", "0.0500"), ("Δ", "absolute", "0.0125")],
        ),
    ]


CALCULATION = Calculation(AccuracyClassStudy, AccuracyClassResult, evaluate_accuracy_class, _examples)
