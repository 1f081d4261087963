"""The critical range of determinations, and the limits for results from sampled material (EN 932-6)."""

from fractions import Fraction
from typing import Annotated, Literal

from pydantic import Field

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example
from labvalid.metrology.critical import MOST_IN_A_RANGE, range_factor
from labvalid.metrology.errors import StudyError
from labvalid.metrology.limits import Limited, compare
from labvalid.metrology.sample import Sample, root
from labvalid.metrology.schema import Input, NonNegative, Notice, Number, Output, Positive, Result, Verdict, overall

LimitName = Literal["r", "r1", "R", "R1", "R2"]

LIMIT_FACTOR = Fraction("2.8")
SOURCES: dict[LimitName, tuple[str, ...]] = {
    "r": ("s_r",),
    "r1": ("s_r", "s_SRL"),
    "R": ("s_r", "s_L"),
    "R1": ("s_r", "s_L", "s_SRL", "s_SRB"),
    "R2": ("s_r", "s_L", "s_SRL", "s_SRB", "s_S"),
}


class CriticalRangeStudy(Input):
    kind: Literal["critical_range"] = "critical_range"
    values: Annotated[tuple[Number, ...], Field(min_length=2, max_length=MOST_IN_A_RANGE)]
    s: Positive


class CriticalRangeResult(Result):
    kind: Literal["critical_range"]
    n: int
    factor: float
    range: float
    critical_range: float
    result: float | None


def evaluate_critical_range(study: CriticalRangeStudy) -> CriticalRangeResult:
    """W = f(n)·s: determinations may be averaged when their range is no wider."""
    factor = range_factor(len(study.values), decimals=1)
    observed, critical = Fraction(max(study.values)) - Fraction(min(study.values)), factor * Fraction(study.s)
    return CriticalRangeResult(
        kind=study.kind,
        n=len(study.values),
        factor=float(factor),
        range=float(observed),
        critical_range=float(critical),
        result=float(Sample.of(study.values).mean) if observed <= critical else None,
        verdict="pass" if observed <= critical else "fail",
        warnings=(),
    )


class SamplingLimits(Input):
    r: Positive | None = None
    r1: Positive | None = None
    R: Positive | None = None
    R1: Positive | None = None
    R2: Positive | None = None


class TwoResults(Input):
    results: tuple[Number, Number]
    conditions: LimitName


class SamplingStudy(Input):
    kind: Literal["sampling_precision"] = "sampling_precision"
    s_r: NonNegative | None = None
    s_L: NonNegative | None = None
    s_SRL: NonNegative | None = None
    s_SRB: NonNegative | None = None
    s_S: NonNegative | None = None
    compare: TwoResults | None = None
    limits: SamplingLimits = SamplingLimits()


class Compatibility(Output):
    conditions: LimitName
    difference: float
    limit: float
    compatible: bool
    result: float | None


class SamplingResult(Result, Limited):
    kind: Literal["sampling_precision"]
    r: float | None
    r1: float | None
    R: float | None
    R1: float | None
    R2: float | None
    compatibility: Compatibility | None


def evaluate_sampling(study: SamplingStudy) -> SamplingResult:
    """Each limit is 2.8 times the root sum of squares of the sources that its conditions let vary."""
    squares: dict[str, Fraction | None] = {}
    for name, sources in SOURCES.items():
        parts = [getattr(study, source) for source in sources]
        squares[name] = None if None in parts else LIMIT_FACTOR**2 * sum(Fraction(part) ** 2 for part in parts)
    comparisons = compare(study.limits, {name: square or None for name, square in squares.items()}, None)
    verdicts: list[Verdict] = [each.verdict for each in comparisons]
    compatibility = study.compare and _compatibility(study.compare, squares[study.compare.conditions])
    if compatibility and not compatibility.limit:
        verdicts.append("not_evaluated")
    elif compatibility:
        verdicts.append("pass" if compatibility.compatible else "fail")
    zero = Notice(code="zero_variance", message=_("The repeatability is zero, which no real method has."))
    return SamplingResult(
        kind=study.kind,
        **{name: None if square is None else root(square) for name, square in squares.items()},
        compatibility=compatibility,
        **Limited.by(comparisons),
        verdict=overall(verdicts),
        warnings=(zero,) if study.s_r == 0 else (),
    )


def _compatibility(pair: TwoResults, limit_squared: Fraction | None) -> Compatibility:
    if limit_squared is None:
        message = _("To compare results under these conditions, all of these are needed: %(names)s.")
        raise StudyError(message % {"names": ", ".join(SOURCES[pair.conditions])}, "compare/conditions")
    first, second = map(Fraction, pair.results)
    compatible = (first - second) ** 2 <= limit_squared
    return Compatibility(
        conditions=pair.conditions,
        difference=float(abs(first - second)),
        limit=root(limit_squared),
        compatible=compatible,
        result=float((first + second) / 2) if compatible else None,
    )


def _critical_range_examples() -> list[Example]:
    return [
        Example(
            _("EN 932-6, the factor of the critical range, with invented results and s = 1"),
            {"kind": "critical_range", "values": [1, 2, 3], "s": 1},
            [("f(3)", "critical_range", "3.3")],
        ),
    ]


CRITICAL_RANGE = Calculation(CriticalRangeStudy, CriticalRangeResult, evaluate_critical_range, _critical_range_examples)


def _sampling_precision_examples() -> list[Example]:
    return [
        Example(
            _("EN 932-6, the factor of a limit, with invented components whose squares add up to 1"),
            {"kind": "sampling_precision", "s_r": "0.3", "s_L": "0.7", "s_SRL": "0.4", "s_SRB": "0.5", "s_S": "0.1"},
            [("R₂", "R2", "2.8")],
        ),
    ]


SAMPLING_PRECISION = Calculation(SamplingStudy, SamplingResult, evaluate_sampling, _sampling_precision_examples)
