"""A calibration line or parabola, its lack of fit, and the limits of detection and quantification (DIN 32645)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example
from labvalid.metrology.critical import fisher_f, student_t
from labvalid.metrology.detection_limit import DetectionLimits
from labvalid.metrology.errors import StudyError
from labvalid.metrology.least_squares import Fit, fit_polynomial
from labvalid.metrology.limits import Comparison, Limited, compare, compare_figures
from labvalid.metrology.resolution import resolution_variance
from labvalid.metrology.rounding import denoised, last_place
from labvalid.metrology.sample import Sample, root
from labvalid.metrology.schema import (
    Input,
    Notice,
    Number,
    Output,
    Positive,
    Result,
    Versioned,
    check_pairs,
    check_significance_level,
    notices,
    overall,
    whole_number,
)
from labvalid.metrology.versions import CALCULATIONS_VERSION

QUANTIFICATION_FACTOR = 3
"""At that limit, the confidence interval's half-width is a third of the result."""


_WEIGHT_POWERS = {"none": 0, "1/x": 1, "1/x^2": 2}
_WEIGHT_DIGITS = Context(prec=40)
"""Weights are rounded so far, as exact ones would multiply up their denominators."""


class CalibrationLimits(DetectionLimits):
    deviation_percent: Positive | None = None


class CalibrationStudy(Input):
    kind: Literal["calibration"] = "calibration"
    x: Annotated[tuple[Number, ...], Field(min_length=3)]
    y: tuple[Number, ...]
    alpha: Number = Decimal("0.05")
    weights: Literal["none", "1/x", "1/x^2"] = "none"
    degree: Annotated[int, whole_number(1, 2)] = 1
    limits: CalibrationLimits = CalibrationLimits()

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        check_pairs(self.x, self.y)
        if len(set(self.x)) < 2:
            raise StudyError(_("A line needs at least two different values of x."), "x")
        if self.degree == 2 and (len(self.x) < 4 or len(set(self.x)) < 3):
            raise StudyError(_("A parabola needs at least four points, at three different values of x."), "x")
        for index, x in enumerate(self.x if self.weights != "none" else ()):
            if x <= 0:
                message = _("x = %(value)s can have no weight. Leave that standard out, or fit without weights.")
                raise StudyError(message % {"value": x}, f"x/{index}")
        check_significance_level(self.alpha)
        return self

    @property
    def is_plain(self) -> bool:
        """Whether the fit is an unweighted line, as DIN 32645 assumes."""
        return self.weights == "none" and self.degree == 1


class LackOfFit(Output):
    F: float
    F_critical: float
    dof: tuple[int, int]
    significant: bool


class ScatterTest(Output):
    """The variances at the two ends of the range, the larger over the smaller."""

    F: float
    F_critical: float
    dof: tuple[int, int]
    significant: bool
    larger_at: Literal["lowest", "highest"]

    @property
    def inflates_limits(self) -> bool:
        return self.significant and self.larger_at == "highest"


class CalibrationResult(Result, Limited, Versioned):
    kind: Literal["calibration"]
    n: int
    alpha: float
    intercept: float
    slope: float
    curvature: float | None = None
    u_intercept: float
    u_slope: float
    u_curvature: float | None = None
    curvature_significant: bool | None = None
    s_residual: float
    r_squared: float | None
    residuals: tuple[float, ...]
    back_calculated: tuple[float | None, ...] = ()
    deviations_percent: tuple[float | None, ...] = ()
    lack_of_fit: LackOfFit | None
    scatter: ScatterTest | None = None
    decision_limit: float | None
    detection_limit: float | None
    quantification_limit: float | None


def evaluate_calibration(study: CalibrationStudy) -> CalibrationResult:
    """Fits the curve and holds its figures against the limits. A lack of fit only warns: it is already in s."""
    signals = {x: Sample.of(values) for x, values in _repeats(study).items()}
    weights = {Fraction(x): Fraction(_weight(x, study.weights)) for x in signals}
    fit = fit_polynomial({Fraction(x): each for x, each in signals.items()}, weights, study.degree)
    points = [(Fraction(x), Fraction(y)) for x, y in zip(study.x, study.y, strict=True)]
    fitted, read_back = {x: fit.at(x) for x in weights}, _read_back(fit, points)
    deviations = [
        None if found is None or not x else float(100 * (found - x) / abs(x))
        for found, (x, _y) in zip(read_back or [None] * len(points), points, strict=True)
    ]
    decision, quantification = _din_limits(study, fit)
    found = {"detection_limit": decision and 2 * decision, "quantification_limit": quantification}
    lack_of_fit, scatter = _lack_of_fit(fit, len(signals)), _scatter(study) if study.is_plain else None
    comparisons = compare_limits(study.limits, found)
    if scatter and scatter.inflates_limits:
        comparisons = tuple(
            each.model_copy(update={"verdict": "not_evaluated"}) if each.verdict == "fail" else each
            for each in comparisons
        )
    comparisons = _with_deviation(study, comparisons, deviations)
    names = ("intercept", "slope", "curvature")
    return CalibrationResult(
        kind=study.kind,
        calculations=CALCULATIONS_VERSION,
        n=len(points),
        alpha=float(study.alpha),
        **{name: float(each) for name, each in zip(names, fit.coefficients, strict=False)},
        **{f"u_{name}": root(fit.variance * each) for name, each in zip(names, fit.cofactors, strict=False)},
        curvature_significant=_is_curved(fit) if study.degree == 2 else None,
        s_residual=root(fit.variance),
        r_squared=float(1 - fit.residual_squares / fit.total_squares) if fit.total_squares else None,
        residuals=tuple(float(y - fitted[x]) for x, y in points),
        back_calculated=tuple(None if x is None else float(x) for x in read_back or [None] * len(points)),
        deviations_percent=tuple(deviations),
        lack_of_fit=lack_of_fit,
        scatter=scatter,
        decision_limit=decision,
        **found,
        **Limited.by(comparisons),
        verdict=overall(each.verdict for each in comparisons),
        warnings=(
            *_warnings(study, fit.variance, quantification, lack_of_fit),
            *_scatter_warnings(scatter),
            *_warnings_on_other_fits(study, is_monotonic=read_back is not None),
        ),
    )


def compare_limits(limits: CalibrationLimits, found: Mapping[str, float | None]) -> tuple[Comparison, ...]:
    """Holds the limits of detection and quantification that were found against those required."""
    return compare(limits, {name: Fraction(denoised(each)) ** 2 for name, each in found.items() if each}, None)


def _weight(x: Decimal, weights: str) -> Decimal:
    return Decimal(1) if weights == "none" else _WEIGHT_DIGITS.power(x, -_WEIGHT_POWERS[weights])


def _read_back(fit: Fit, points: Sequence[tuple[Fraction, Fraction]]) -> list[Fraction | None] | None:
    """Returns each point's x as its signal gives it, or `None` if the curve turns or is level among the standards."""
    first, last = (fit.slope_at(end(x for x, _y in points)) for end in (min, max))
    return [fit.x_of(y, rising=first > 0) for _x, y in points] if first * last > 0 else None


def _with_deviation(
    study: CalibrationStudy, comparisons: Sequence[Comparison], deviations: Sequence[float | None]
) -> tuple[Comparison, ...]:
    """Returns the comparisons with that of the largest deviation. A standard that cannot be read back fails it."""
    sizes = [None if each is None else abs(each) for x, each in zip(study.x, deviations, strict=True) if x]
    largest = None if None in sizes else max(filter(None, sizes), default=0.0)
    only = CalibrationLimits(deviation_percent=study.limits.deviation_percent)
    found = compare_figures(only, {"deviation_percent": largest})
    judged = (each.model_copy(update={"verdict": "fail"}) if largest is None else each for each in found)
    return (*(each for each in comparisons if each.name != "deviation_percent"), *judged)


def _is_curved(fit: Fit) -> bool:
    """Tells whether the coefficient of x² differs from 0, at two-sided 5 %. That is Mandel's test."""
    return fit.coefficients[2] ** 2 > Fraction(student_t(0.975, fit.dof)) ** 2 * fit.variance * fit.cofactors[2]


def _din_limits(study: CalibrationStudy, fit: Fit) -> tuple[float | None, float | None]:
    """Returns the decision limit and the limit of quantification, which only an unweighted line has."""
    if not (study.is_plain and fit.variance and fit.coefficients[1]):
        return None, None
    alpha, spread_in_x = float(study.alpha), fit.variance / fit.coefficients[1] ** 2
    decision = student_t(1 - alpha, fit.dof) * root(spread_in_x * (1 + fit.cofactors[0]))
    return decision, _quantification_limit(Sample.of(study.x), spread_in_x, student_t(1 - alpha / 2, fit.dof))


def _quantification_limit(x: Sample, spread_in_x: Fraction, t: float) -> float | None:
    """The least positive root of x = 3·t·g(x), which squared is (1 − a)·x² + 2a·x̄·x − c = 0."""
    scale = Fraction(QUANTIFICATION_FACTOR * t) ** 2 * spread_in_x
    a = scale / x.squares
    c = scale * (1 + Fraction(1, x.n)) + a * x.mean**2
    discriminant = (a * x.mean) ** 2 + (1 - a) * c
    if discriminant < 0 or (a >= 1 and x.mean <= 0):
        return None
    return float(c / (a * x.mean + Fraction(root(discriminant))))


def _repeats(study: CalibrationStudy) -> dict[Decimal, list[Decimal]]:
    repeats: dict[Decimal, list[Decimal]] = defaultdict(list)
    for x, y in zip(study.x, study.y, strict=True):
        repeats[x].append(y)
    return repeats


def _lack_of_fit(fit: Fit, standards: int) -> LackOfFit | None:
    """At 5 %: the scatter of the means about the curve, against that of the repeats about their means."""
    pure, of_means = fit.pure_squares, standards - len(fit.coefficients)
    dof = of_means, fit.dof - of_means
    if not (pure and of_means):
        return None
    statistic, critical = float((fit.residual_squares - pure) / dof[0] / (pure / dof[1])), fisher_f(0.95, *dof)
    return LackOfFit(F=statistic, F_critical=critical, dof=dof, significant=denoised(statistic) > denoised(critical))


def _scatter(study: CalibrationStudy) -> ScatterTest | None:
    """At 1 %: whether the repeats scatter alike at the lowest and at the highest x."""
    repeats = _repeats(study)
    lowest, highest = (Sample.of(repeats[end(repeats)]) for end in (min, max))
    if min(lowest.n, highest.n) < 2 or not (lowest.squares or highest.squares):
        return None
    smaller, larger = sorted((lowest, highest), key=lambda sample: sample.variance)
    # Identical repeats show only that the scatter is below the signals' last digit.
    least = smaller.variance or resolution_variance(Decimal(1).scaleb(min(map(last_place, study.y))))
    dof = larger.n - 1, smaller.n - 1
    statistic, critical = float(larger.variance / least), fisher_f(0.99, *dof)
    return ScatterTest(
        F=statistic,
        F_critical=critical,
        dof=dof,
        significant=denoised(statistic) > denoised(critical),
        larger_at="highest" if larger is highest else "lowest",
    )


def _scatter_warnings(scatter: ScatterTest | None) -> list[Notice]:
    if not (scatter and scatter.significant):
        return []
    if scatter.inflates_limits:
        message = _(
            "The signals scatter far more at the highest x than at the lowest. The limits of detection and "
            "quantification found here are then far too high, and cannot fail. Find them from standards near them."
        )
    else:
        message = _(
            "The signals scatter far more at the lowest x than at the highest. The limits of detection and "
            "quantification found here may then be too low. Find them from standards near them."
        )
    return [Notice(code="uneven_scatter", message=message)]


def _warnings(
    study: CalibrationStudy, variance: Fraction, quantification: float | None, lack_of_fit: LackOfFit | None
) -> tuple[Notice, ...]:
    messages = {}
    if not variance:
        messages["zero_variance"] = _("The points lie exactly on a line, so no limit of detection follows from them.")
    elif quantification is None and study.is_plain:
        messages["no_quantification_limit"] = _(
            "There is no limit of quantification: the line is too uncertain for any result to be known to a third."
        )
    if variance and lack_of_fit is None and study.degree + 1 < len(set(study.x)) < len(study.x):
        messages["identical_repeats"] = _("The repeats are identical, so the lack of fit cannot be tested.")
    if lack_of_fit and lack_of_fit.significant:
        messages["lack_of_fit"] = _(
            "The points lie further from the line than their repeats explain. That is already in s and in the limits, "
            "so it fails nothing. If the residuals show a curve, narrow the range."
        )
    return notices(messages)


def _warnings_on_other_fits(study: CalibrationStudy, *, is_monotonic: bool) -> tuple[Notice, ...]:
    messages = {}
    if study.degree == 2 and not is_monotonic:
        messages["not_monotonic"] = _(
            "The parabola turns within the range of the standards, so a signal gives no single x. Narrow the range."
        )
    if not study.is_plain and (study.limits.detection_limit or study.limits.quantification_limit):
        messages["no_limits_for_this_fit"] = _(
            "DIN 32645 gives LOD and LOQ only for a line without weights. Find them from blanks instead."
        )
    return notices(messages)


def _examples() -> list[Example]:
    signals = [3060, 3522, 3707, 4280, 5058, 5510, 5703, 6205, 7156, 7178]
    return [
        Example(
            _("DIN 32645, the example of a calibration line"),
            {"kind": "calibration", "alpha": "0.01", "x": [f"{5 * step}e-2" for step in range(1, 11)], "y": signals},
            [
                ("x_NG", "decision_limit", "0.07"),
                ("x_EG", "detection_limit", "0.14"),
                ("x_BG", "quantification_limit", "0.212"),
            ],
        ),
    ]


CALCULATION = Calculation(CalibrationStudy, CalibrationResult, evaluate_calibration, _examples)
