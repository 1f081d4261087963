"""Bias and recovery against a reference value (Eurachem)."""

from decimal import Decimal
from fractions import Fraction
from math import floor
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example
from labvalid.metrology.critical import AS_GOOD_AS_INFINITE, student_t
from labvalid.metrology.errors import StudyError
from labvalid.metrology.limits import Limited, PercentBase, compare, zero_reference_warnings
from labvalid.metrology.sample import Sample, root
from labvalid.metrology.schema import (
    Input,
    Label,
    NonNegative,
    Notice,
    Number,
    Positive,
    Result,
    Verdict,
    Versioned,
    notices,
    overall,
)
from labvalid.metrology.versions import CALCULATIONS_VERSION

LEAST_COVERAGE_FACTOR = 2.0


class Reference(Input):
    value: Number
    u: NonNegative | None = None
    expanded: NonNegative | None = None
    k: Positive | None = None

    @model_validator(mode="after")
    def _check_one_way(self) -> Self:
        if (self.u is None) == (self.expanded is None) or (self.expanded is None) != (self.k is None):
            raise StudyError(_("The reference needs either u, or an expanded uncertainty with its k."))
        return self

    @property
    def variance(self) -> Fraction:
        return (Fraction(self.u or self.expanded or 0) / Fraction(self.k or 1)) ** 2


class TruenessLimits(Input):
    bias: Positive | None = None
    bias_percent: Positive | None = None


class TruenessGroup(Input):
    """The results of one day, or of one series."""

    label: Label | None = None
    values: Annotated[tuple[Number, ...], Field(min_length=1)]


class TruenessStudy(Input):
    kind: Literal["trueness"] = "trueness"
    values: Annotated[tuple[Number, ...], Field(min_length=2)] | None = None
    groups: Annotated[tuple[TruenessGroup, ...], Field(min_length=1)] | None = None
    reference: Reference
    limits: TruenessLimits = TruenessLimits()

    @model_validator(mode="after")
    def _check_results(self) -> Self:
        if (self.values is None) == (self.groups is None):
            raise StudyError(_("A trueness study needs either values, or groups of them."), "values")
        if len(self.results) < 2:
            raise StudyError(_("Results needed: at least %(count)d.") % {"count": 2}, "groups")
        return self

    @property
    def results(self) -> tuple[Decimal, ...]:
        return self.values or tuple(value for group in self.groups or () for value in group.values)


class TruenessResult(Result, Limited, Versioned):
    kind: Literal["trueness"]
    n: int
    mean: float
    s: float
    s_means: float | None = None
    """Of the groups' means, where it is they that give the mean's uncertainty."""
    bias: float
    bias_percent: float | None
    recovery_percent: float | None
    u_reference: float
    u_bias: float
    dof: float | None = None
    k: float = LEAST_COVERAGE_FACTOR
    significant: bool | None

    @property
    def percent_base(self) -> PercentBase:
        return "reference", self.mean - self.bias


def evaluate_trueness(study: TruenessStudy) -> TruenessResult:
    """Holds the bias against its limits or, without any, against k·u, where u² = v + u_ref²."""
    sample, reference = Sample.of(study.results), Fraction(study.reference.value)
    source = _source_of_scatter(study, sample)
    of_mean = source.variance / source.n
    bias, variance = sample.mean - reference, of_mean + study.reference.variance
    dof = _effective_dof(variance, of_mean, source.n - 1)
    k = max(LEAST_COVERAGE_FACTOR, student_t(0.975, dof and floor(dof)))
    reach_squared = Fraction(k) ** 2 * variance
    significant = bias**2 > reach_squared if variance else None

    comparisons = compare(study.limits, {"bias": bias**2}, reference)
    verdict = overall(each.verdict for each in comparisons) if comparisons else verdict_by_significance(significant)
    uncertain = verdict == "pass" and any(reach_squared > (limit - abs(bias)) ** 2 for limit in _in_the_unit(study))
    return TruenessResult(
        kind=study.kind,
        calculations=CALCULATIONS_VERSION,
        n=sample.n,
        mean=float(sample.mean),
        s=root(sample.variance),
        s_means=None if source is sample else source.s,
        bias=float(bias),
        bias_percent=float(100 * bias / reference) if reference else None,
        recovery_percent=float(100 * sample.mean / reference) if reference else None,
        u_reference=root(study.reference.variance),
        u_bias=root(variance),
        dof=dof,
        k=k,
        significant=significant,
        **Limited.by(comparisons),
        verdict=verdict,
        warnings=(
            *zero_reference_warnings(study.limits, reference),
            *_warnings(significant, limited=bool(comparisons), uncertain=uncertain),
        ),
    )


def verdict_by_significance(significant: bool | None) -> Verdict:
    """Gives the verdict of the test alone, which is `None` where nothing shows an uncertainty."""
    return "not_evaluated" if significant is None else "fail" if significant else "pass"


def _source_of_scatter(study: TruenessStudy, results: Sample) -> Sample:
    """Gives the results or the groups' means, whichever leave the mean less certain. Repeats share a day's error."""
    if not study.groups or len(study.groups) < 2:
        return results
    means = Sample.of([Sample.of(group.values).mean for group in study.groups])
    return max(results, means, key=lambda sample: sample.variance / sample.n)


def _effective_dof(variance: Fraction, of_mean: Fraction, dof_of_mean: int) -> float | None:
    """GUM G.4.1 (Welch–Satterthwaite), the reference having infinite degrees of freedom."""
    if not of_mean:
        return None
    dof = dof_of_mean * (variance / of_mean) ** 2
    return float(dof) if dof < AS_GOOD_AS_INFINITE else None


def _in_the_unit(study: TruenessStudy) -> list[Fraction]:
    one_percent = abs(Fraction(study.reference.value)) / 100
    scales = ((study.limits.bias, Fraction(1)), (study.limits.bias_percent, one_percent))
    return [Fraction(limit) * scale for limit, scale in scales if limit is not None]


def _warnings(significant: bool | None, *, limited: bool, uncertain: bool) -> list[Notice]:
    messages = {}
    if significant is None and limited:
        messages["zero_variance"] = _(
            "Neither the results nor the reference show any uncertainty, so the bias is held against its limit as if "
            "it were exact."
        )
    elif significant is None:
        messages["zero_variance"] = no_uncertainty_text()
    if significant and limited:
        messages["bias_significant"] = _(
            "The bias is significant: it exceeds k·u. The limit decides the verdict, but correct the results for the "
            "bias, or include it in their uncertainty."
        )
    if uncertain:
        messages["bias_uncertain"] = _(
            "The bias meets its limit, but |b| + k·u does not, so the true bias may be beyond it. More series, or a "
            "better known reference, would tell."
        )
    return list(notices(messages))


def no_uncertainty_text() -> str:
    """Says why a bias could not be tested."""
    return _("Neither the results nor the reference show any uncertainty, so the bias cannot be judged.")


def _examples() -> list[Example]:
    return [
        Example(
            _("Miller and Miller, a mean against a known value"),
            {
                "kind": "trueness",
                "values": ["50.4", "50.7", "49.1", "49.0", "51.1"],
                "reference": {"value": 50, "u": 0},
            },
            [("x̄", "mean", "50.06"), ("s", "s", "0.956"), ("k = t(4)", "k", "2.78")],
        ),
    ]


CALCULATION = Calculation(TruenessStudy, TruenessResult, evaluate_trueness, _examples)
