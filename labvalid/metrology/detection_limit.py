"""The limits of detection and quantification, from the scatter of blanks (Eurachem 2014, 6.2)."""

from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal

from pydantic import Field, field_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example
from labvalid.metrology.errors import StudyError
from labvalid.metrology.limits import Limited, compare
from labvalid.metrology.numbers import read_number
from labvalid.metrology.resolution import resolution_floor_warning, resolution_variance
from labvalid.metrology.sample import Sample, root
from labvalid.metrology.schema import Input, Number, Positive, Result, notices, overall, whole_number

DETECTION_FACTOR = 3
RECOMMENDED_RESULTS = 10
MOST_AVERAGED = 1000
_HIGH_MEAN = 20
"""In standard deviations: twice the usual LOQ, so that a sample spiked near the limit passes."""


def read_quantification_factor(text: str) -> Decimal:
    """Returns the multiple of s₀′ that is LOQ, or raises `StudyError` if it would put LOQ below LOD."""
    if (factor := read_number(text)) < DETECTION_FACTOR:
        message = _("“%(value)s” would put LOQ below LOD. The factor is at least 3, and usually 10.")
        raise StudyError(message % {"value": text})
    return factor


class DetectionLimits(Input):
    detection_limit: Positive | None = None
    quantification_limit: Positive | None = None


class DetectionStudy(Input):
    kind: Literal["detection_limit"] = "detection_limit"
    values: Annotated[tuple[Number, ...], Field(min_length=2)]
    replicates: Annotated[int, whole_number(1, MOST_AVERAGED)] = 1
    """The results that are averaged in routine work."""
    blanks: Annotated[int, whole_number(1, MOST_AVERAGED)] | None = None
    """The blanks that are averaged for the routine correction, if there is one."""
    quantification_factor: Number = Decimal(10)
    resolution: Positive | None = None
    limits: DetectionLimits = DetectionLimits()

    @field_validator("quantification_factor")
    @classmethod
    def _check_factor(cls, factor: Decimal) -> Decimal:
        return read_quantification_factor(str(factor))


class DetectionResult(Result, Limited):
    kind: Literal["detection_limit"]
    n: int
    mean: float
    s_0: float
    s_0_prime: float
    detection_limit: float | None
    quantification_limit: float | None


def evaluate_detection_limit(study: DetectionStudy) -> DetectionResult:
    """Returns LOD = 3·s₀′ and LOQ = k·s₀′, where s₀′ is the scatter of a routine result on a blank."""
    sample = Sample.of(study.values)
    variance = sample.variance and max(sample.variance, resolution_variance(study.resolution))
    routine = variance * (Fraction(1, study.replicates) + (Fraction(1, study.blanks) if study.blanks else 0))
    factors = {"detection_limit": Decimal(DETECTION_FACTOR), "quantification_limit": study.quantification_factor}
    squares = {name: Fraction(factor) ** 2 * routine or None for name, factor in factors.items()}
    comparisons, messages = compare(study.limits, squares, None), {}
    if not routine:
        messages["zero_variance"] = _(
            "The results are identical, so no limit follows from them. Measure a sample spiked near the limit instead."
        )
    if variance > sample.variance:
        messages["resolution_floor"] = resolution_floor_warning().message
    if routine and sample.mean**2 > _HIGH_MEAN**2 * variance:
        messages["high_blank"] = _(
            "The mean is over 20 times s₀, and is not in the limits. They hold only for results that are corrected "
            "for it."
        )
    if sample.n < RECOMMENDED_RESULTS:
        message = _("The number of results is %(count)d. With fewer than ten, the limits are poorly known.")
        messages["few_results"] = message % {"count": sample.n}
    return DetectionResult(
        kind=study.kind,
        n=sample.n,
        mean=float(sample.mean),
        s_0=root(variance),
        s_0_prime=root(routine),
        **{name: root(square) if square else None for name, square in squares.items()},
        **Limited.by(comparisons),
        verdict=overall(each.verdict for each in comparisons),
        warnings=notices(messages),
    )


def _examples() -> list[Example]:
    source = _("Invented blanks with s = 1, each corrected by one blank; the figures are derived, not published")
    study = {"kind": "detection_limit", "values": [1, 2, 3], "blanks": 1}
    return [Example(source, study, [("LOD", "detection_limit", "4.243"), ("LOQ", "quantification_limit", "14.14")])]


CALCULATION = Calculation(DetectionStudy, DetectionResult, evaluate_detection_limit, _examples)
