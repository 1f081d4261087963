"""Comparing a new method with an established one, on the same samples (Bland and Altman, 1986 and 1999)."""

from collections.abc import Sequence
from fractions import Fraction
from math import sqrt
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example
from labvalid.metrology.comparison_lines import DemingLine, Line, Pair, Range, Sums, around, deming, passing_bablok
from labvalid.metrology.critical import student_t
from labvalid.metrology.errors import StudyError
from labvalid.metrology.limits import PERCENT, Limited, compare_figures
from labvalid.metrology.sample import Sample, fine_root
from labvalid.metrology.schema import Input, Notice, Number, Output, Positive, Result, check_pairs, notices, overall

AGREEMENT_FACTOR = Fraction("1.96")
FEWEST_PAIRS = 3
MOST_PAIRS = 500
RECOMMENDED_PAIRS = 20


class ComparisonLimits(Input):
    """The limits, in the unit of the differences."""

    bias: Positive | None = None
    agreement: Positive | None = None


class ComparisonStudy(Input):
    kind: Literal["comparison"] = "comparison"
    x: Annotated[tuple[Number, ...], Field(min_length=FEWEST_PAIRS, max_length=MOST_PAIRS)]
    """The established method's results."""
    y: tuple[Number, ...]
    differences: Literal["absolute", "percent"] = "absolute"
    s_x: Positive | None = None
    s_y: Positive | None = None
    limits: ComparisonLimits = ComparisonLimits()

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_pairs(self.x, self.y)
        if bool(self.s_x) != bool(self.s_y):
            raise StudyError(_("Give both methods' standard deviations, or neither."), "s_y" if self.s_x else "s_x")
        for index, (x, y) in enumerate(zip(self.x, self.y, strict=True)):
            if self.differences == "percent" and x <= -y:
                message = _("The mean of %(x)s and %(y)s is not above 0, so their difference has no per cent.")
                raise StudyError(message % {"x": x, "y": y}, f"x/{index}")
        return self


class BlandAltman(Output):
    """The differences y − x: their mean, and the limits within which 95 % of them are expected."""

    differences: tuple[float, ...]
    bias: float
    s: float
    bias_interval: Range
    significant: bool
    lower: float
    upper: float
    lower_interval: Range
    upper_interval: Range


class ComparisonResult(Result, Limited):
    """With differences in per cent, the names of its `comparisons` say so, as other kinds' do."""

    kind: Literal["comparison"]
    n: int
    differences: Literal["absolute", "percent"]
    bland_altman: BlandAltman
    deming: DemingLine | None
    passing_bablok: Line | None


def evaluate_comparison(study: ComparisonStudy) -> ComparisonResult:
    """Holds the differences against the limits. The two lines show the kind of a bias, and decide nothing."""
    pairs = [(Fraction(x), Fraction(y)) for x, y in zip(study.x, study.y, strict=True)]
    in_per_cent = study.differences == "percent"
    differences = [200 * (y - x) / (x + y) if in_per_cent else y - x for x, y in pairs]
    sample = Sample.of(differences)
    reach = AGREEMENT_FACTOR * fine_root(sample.variance)
    figures = {"bias": abs(sample.mean), "agreement": abs(sample.mean) + reach if reach else None}
    comparisons = compare_figures(study.limits, figures)
    lines = _lines(study, pairs)
    return ComparisonResult(
        kind=study.kind,
        n=sample.n,
        differences=study.differences,
        bland_altman=_bland_altman(differences, sample, reach),
        deming=lines[0] if lines else None,
        passing_bablok=lines[1] if lines else None,
        comparisons=tuple(each.model_copy(update={"name": each.name + PERCENT * in_per_cent}) for each in comparisons),
        checks={each.name: each.verdict for each in comparisons},
        verdict=overall(each.verdict for each in comparisons),
        warnings=_warnings(sample, lines),
    )


def _bland_altman(differences: Sequence[Fraction], sample: Sample, reach: Fraction) -> BlandAltman:
    n, s = sample.n, float(reach / AGREEMENT_FACTOR)
    spread = student_t(0.975, n - 1) * s
    of_bias = around(sample.mean, spread / sqrt(n))
    of_limit = spread * sqrt(Fraction(1, n) + AGREEMENT_FACTOR**2 / (2 * n - 2))
    return BlandAltman(
        differences=tuple(map(float, differences)),
        bias=float(sample.mean),
        s=s,
        bias_interval=Range.of(of_bias),
        significant=not of_bias[0] <= 0 <= of_bias[1],
        lower=float(sample.mean - reach),
        upper=float(sample.mean + reach),
        lower_interval=Range.of(around(sample.mean - reach, of_limit)),
        upper_interval=Range.of(around(sample.mean + reach, of_limit)),
    )


def _lines(study: ComparisonStudy, pairs: Sequence[Pair]) -> tuple[DemingLine, Line | None] | None:
    """Returns both lines, or `None` if y does not rise with x."""
    if Sums.of(pairs).xy <= 0:
        return None
    return deming(pairs, (Fraction(study.s_y or 1) / Fraction(study.s_x or 1)) ** 2), passing_bablok(pairs)


def _warnings(sample: Sample, lines: Sequence[Line | None] | None) -> tuple[Notice, ...]:
    messages = {}
    if sample.n < RECOMMENDED_PAIRS:
        message = _("The number of samples is %(count)d. With fewer than 20, the agreement is poorly known.")
        messages["few_pairs"] = message % {"count": sample.n}
    if not sample.squares:
        messages["zero_variance"] = _(
            "All the differences are the same, so they give no limits of agreement. Check that the two columns are "
            "different measurements."
        )
    if lines is None:
        messages["no_correlation"] = _(
            "The new method's results do not rise with the established one's, so no line is fitted. Use samples that "
            "span the range."
        )
    elif not all(line and line.slope_interval for line in lines):
        messages["no_interval"] = _("The samples are too few or too alike to give both lines their intervals.")
    return notices(messages)


PEAK_FLOW = {
    "x": [512, 430, 520, 428, 500, 600, 364, 380, 658, 445, 432, 626, 260, 477, 259, 350, 451],
    "y": [494, 395, 516, 434, 476, 557, 413, 442, 650, 433, 417, 656, 267, 478, 178, 423, 427],
}
"""Bland and Altman's readings of 17 people's peak flow, in L/min, by two meters."""


def _examples() -> list[Example]:
    figures = [("b", "bland_altman/bias", "-2.1"), ("s", "bland_altman/s", "38.8")]
    return [Example(_("Bland and Altman 1986, peak flow"), {"kind": "comparison", **PEAK_FLOW}, figures)]


CALCULATION = Calculation(ComparisonStudy, ComparisonResult, evaluate_comparison, _examples)
