"""A straight calibration line, its lack of fit, and the limits of detection and quantification (DIN 32645)."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example
from labvalid.metrology.critical import fisher_f, student_t
from labvalid.metrology.errors import StudyError
from labvalid.metrology.limits import Comparison, Limited, compare
from labvalid.metrology.resolution import resolution_variance
from labvalid.metrology.rounding import denoised, last_place
from labvalid.metrology.sample import Sample, root, sum_of_products
from labvalid.metrology.schema import Input, Notice, Number, Output, Positive, Result, Versioned, overall
from labvalid.metrology.versions import CALCULATIONS_VERSION

QUANTIFICATION_FACTOR = 3
"""At that limit, the confidence interval's half-width is a third of the result."""


class CalibrationLimits(Input):
    detection_limit: Positive | None = None
    quantification_limit: Positive | None = None


class CalibrationStudy(Input):
    kind: Literal["calibration"] = "calibration"
    x: Annotated[tuple[Number, ...], Field(min_length=3)]
    y: tuple[Number, ...]
    alpha: Number = Decimal("0.05")
    limits: CalibrationLimits = CalibrationLimits()

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        if len(self.x) != len(self.y):
            message = _("There are %(x)d values of x and %(y)d of y. Each point needs both.")
            raise StudyError(message % {"x": len(self.x), "y": len(self.y)}, "y")
        if len(set(self.x)) < 2:
            raise StudyError(_("A line needs at least two different values of x."), "x")
        if not Decimal("1e-9") <= self.alpha < Decimal("0.5"):
            raise StudyError(
                _("“%(value)s” should be a significance level, such as 0.05.") % {"value": self.alpha}, "alpha"
            )
        return self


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
    u_intercept: float
    u_slope: float
    s_residual: float
    r_squared: float | None
    residuals: tuple[float, ...]
    lack_of_fit: LackOfFit | None
    scatter: ScatterTest | None = None
    decision_limit: float | None
    detection_limit: float | None
    quantification_limit: float | None


def evaluate_calibration(study: CalibrationStudy) -> CalibrationResult:
    """Fits the line and holds its limits against those given. A lack of fit only warns: it is already in s."""
    x, y = Sample.of(study.x), Sample.of(study.y)
    slope = sum_of_products(study.x, study.y) / x.squares
    intercept = y.mean - slope * x.mean
    residual_squares = y.squares - slope**2 * x.squares
    variance = residual_squares / (x.n - 2)
    at_zero = Fraction(1, x.n) + x.mean**2 / x.squares

    decision = quantification = None
    if variance and slope:
        alpha, spread_in_x = float(study.alpha), variance / slope**2
        decision = student_t(1 - alpha, x.n - 2) * root(spread_in_x * (1 + at_zero))
        quantification = _quantification_limit(x, spread_in_x, student_t(1 - alpha / 2, x.n - 2))
    found = {"detection_limit": decision and 2 * decision, "quantification_limit": quantification}
    comparisons = compare_limits(study.limits, found)
    lack_of_fit, scatter = _lack_of_fit(study, residual_squares), _scatter(study)
    if scatter and scatter.inflates_limits:
        comparisons = tuple(
            each.model_copy(update={"verdict": "not_evaluated"}) if each.verdict == "fail" else each
            for each in comparisons
        )
    return CalibrationResult(
        kind=study.kind,
        calculations=CALCULATIONS_VERSION,
        n=x.n,
        alpha=float(study.alpha),
        intercept=float(intercept),
        slope=float(slope),
        u_intercept=root(variance * at_zero),
        u_slope=root(variance / x.squares),
        s_residual=root(variance),
        r_squared=float(1 - residual_squares / y.squares) if y.squares else None,
        residuals=tuple(
            float(Fraction(b) - intercept - slope * Fraction(a)) for a, b in zip(study.x, study.y, strict=True)
        ),
        lack_of_fit=lack_of_fit,
        scatter=scatter,
        decision_limit=decision,
        **found,
        **Limited.by(comparisons),
        verdict=overall(each.verdict for each in comparisons),
        warnings=(*_warnings(study, variance, quantification, lack_of_fit), *_scatter_warnings(scatter)),
    )


def compare_limits(limits: CalibrationLimits, found: Mapping[str, float | None]) -> tuple[Comparison, ...]:
    """Holds the limits of detection and quantification that were found against those required."""
    return compare(limits, {name: Fraction(denoised(each)) ** 2 for name, each in found.items() if each}, None)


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


def _lack_of_fit(study: CalibrationStudy, residual_squares: Fraction) -> LackOfFit | None:
    """At 5 %: the scatter of the means about the line, against that of the repeats about their means."""
    repeats = _repeats(study)
    pure = sum((Sample.of(values).squares for values in repeats.values()), Fraction(0))
    dof = len(repeats) - 2, len(study.x) - len(repeats)
    if not (pure and dof[0]):
        return None
    statistic, critical = float((residual_squares - pure) / dof[0] / (pure / dof[1])), fisher_f(0.95, *dof)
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
    elif quantification is None:
        messages["no_quantification_limit"] = _(
            "There is no limit of quantification: the line is too uncertain for any result to be known to a third."
        )
    if variance and lack_of_fit is None and 2 < len(set(study.x)) < len(study.x):
        messages["identical_repeats"] = _("The repeats are identical, so the lack of fit cannot be tested.")
    if lack_of_fit and lack_of_fit.significant:
        messages["lack_of_fit"] = _(
            "The points lie further from the line than their repeats explain. That is already in s and in the limits, "
            "so it fails nothing. If the residuals show a curve, narrow the range."
        )
    return tuple(Notice(code=code, message=message) for code, message in messages.items())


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
