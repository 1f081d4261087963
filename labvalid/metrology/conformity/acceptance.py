"""Accepting a product by a confidence interval for its mean: with σ known, or in two stages (Stein)."""

from decimal import Decimal
from fractions import Fraction
from math import ceil
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example
from labvalid.metrology.critical import chi_square, student_t
from labvalid.metrology.errors import StudyError
from labvalid.metrology.sample import Sample, root
from labvalid.metrology.schema import Input, Notice, Number, Output, Positive

Accepted = Literal["pass", "fail", "more_data", "not_evaluated"]

_LEAST_ALPHA = Decimal("1e-9")
_SCATTER_PROBABILITY = 0.99


class AcceptanceStudy(Input):
    kind: Literal["acceptance"] = "acceptance"
    values: Annotated[tuple[Number, ...], Field(min_length=1)]
    second_stage: tuple[Number, ...] = ()
    nominal: Number
    tolerance: Positive
    alpha: Number = Decimal("0.05")
    sigma: Positive | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not _LEAST_ALPHA <= self.alpha <= Decimal("0.5"):
            message = _("“%(value)s” should be a significance level above 0 and up to 0.5, such as 0.05.")
            raise StudyError(message % {"value": self.alpha}, "alpha")
        if self.sigma is None and len(self.values) < 2:
            raise StudyError(_("Without a known σ, the first stage needs at least two results."), "values")
        return self


class AcceptanceResult(Output):
    kind: Literal["acceptance"]
    n: int
    mean: float
    s: float
    """σ, or the first stage's standard deviation."""
    dof: int | None
    quantile: float
    half_width: float
    low: float
    high: float
    n_required: int
    n_more: int
    """How many measurements are still to be taken."""
    verdict: Accepted
    warnings: tuple[Notice, ...]


def evaluate_acceptance(study: AcceptanceStudy) -> AcceptanceResult:
    """`n_required` makes the interval no longer than Δ, so that it cannot hold both the nominal and a limit."""
    first, everything = Sample.of(study.values), Sample.of(study.values + study.second_stage)
    variance, dof = (first.variance, first.n - 1) if study.sigma is None else (Fraction(study.sigma) ** 2, None)
    quantile = -student_t(float(study.alpha) / 2, dof)
    tolerance, spread = Fraction(study.tolerance), Fraction(quantile) ** 2 * variance
    half_width = Fraction(root(spread / everything.n))
    required, offset = ceil(4 * spread / tolerance**2), abs(everything.mean - Fraction(study.nominal))

    verdict: Accepted = "pass" if offset + half_width < tolerance else "fail"
    holds_both = verdict == "fail" and offset <= half_width
    if everything.n < required if study.sigma is None else holds_both:
        verdict = "more_data"
    warnings = []
    if not variance:
        verdict = "not_evaluated"
        message = _("The first stage's results are all equal, so they show no scatter. Read more digits, or give σ.")
        warnings.append(Notice(code="zero_variance", message=message))
    if study.sigma and everything.n > 1 and _scatters_beyond(everything, variance):
        message = _("The results scatter more than the known σ allows (χ² at 99 per cent): the interval is too short.")
        warnings.append(Notice(code="scatter_exceeds_sigma", message=message))
    return AcceptanceResult(
        kind=study.kind,
        n=everything.n,
        mean=float(everything.mean),
        s=root(variance),
        dof=dof,
        quantile=quantile,
        half_width=float(half_width),
        low=float(everything.mean - half_width),
        high=float(everything.mean + half_width),
        n_required=required,
        n_more=max(1, required - everything.n) if verdict == "more_data" else 0,
        verdict=verdict,
        warnings=tuple(warnings),
    )


def _scatters_beyond(sample: Sample, variance: Fraction) -> bool:
    return sample.squares / variance > chi_square(_SCATTER_PROBABILITY, sample.n - 1)


def _examples() -> list[Example]:
    return [
        Example(
            _("Two-stage acceptance of invented results; the figures are derived from t = 4.303, not published"),
            {"kind": "acceptance", "values": [9, 10, 11], "nominal": 10, "tolerance": 2},
            [("t·s/√n", "half_width", "2.484"), ("n", "n_required", "19")],
        ),
    ]


CALCULATION = Calculation(AcceptanceStudy, AcceptanceResult, evaluate_acceptance, _examples)
