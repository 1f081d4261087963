"""Robustness to one factor: Fisher's test on the variances, then Student's on the means (order 6.3)."""

from fractions import Fraction
from typing import Literal, Self

from pydantic import model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example, example_groups
from labvalid.metrology.critical import fisher_f, student_t
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.resolution import resolution_floor_warning, resolution_variance
from labvalid.metrology.rounding import denoised
from labvalid.metrology.sample import Sample, root
from labvalid.metrology.schema import Input, Label, Notice, Number, Output, Positive, Result, Verdict

FEWEST_RESULTS = 3
RECOMMENDED_RESULTS = 10

TFormula = Literal["order", "student"]


class FactorValue(Input):
    label: Label
    values: tuple[Number, ...]

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if len(self.values) < FEWEST_RESULTS:
            raise StudyError(
                _("“%(label)s” needs at least 3 results (10 are recommended), and has %(count)d.")
                % {"label": excerpt(self.label), "count": len(self.values)},
                "values",
            )
        return self


class RobustnessStudy(Input):
    kind: Literal["robustness"] = "robustness"
    factor: Label | None = None
    groups: tuple[FactorValue, ...]
    resolution: Positive | None = None
    t_formula: TFormula = "order"

    @model_validator(mode="after")
    def _check_two_groups(self) -> Self:
        if len(self.groups) != 2:
            raise StudyError(
                _("Robustness compares results at exactly 2 values of a factor, not %(count)d.")
                % {"count": len(self.groups)},
                "groups",
            )
        return self


class FactorValueResult(Output):
    label: str
    n: int
    mean: float
    s: float


class RobustnessResult(Result):
    kind: Literal["robustness"]
    factor: str | None
    groups: tuple[FactorValueResult, ...]
    resolution_floor: bool
    t_formula: TFormula
    """The one that decided; unequal groups always use Student's."""
    F: float | None = None
    F_critical: float | None = None
    F_dof: tuple[int, int] | None = None
    t: float | None = None
    t_student: float | None = None
    t_critical: float | None = None
    t_dof: int | None = None


def evaluate_robustness(study: RobustnessStudy) -> RobustnessResult:
    observed = [Sample.of(group.values) for group in study.groups]
    floor = resolution_variance(study.resolution)
    floored = any(sample.variance < floor for sample in observed)
    a, b = (Sample(each.n, each.mean, max(each.variance, floor) * (each.n - 1)) for each in observed)
    t_formula = study.t_formula if a.n == b.n else "student"
    warnings = _design_warnings(a, b, floored)

    def result(verdict: Verdict, **tests: object) -> RobustnessResult:
        return RobustnessResult(
            kind=study.kind,
            factor=study.factor,
            groups=tuple(
                FactorValueResult(label=group.label, n=each.n, mean=float(each.mean), s=root(each.variance))
                for group, each in zip(study.groups, observed, strict=True)
            ),
            resolution_floor=floored,
            t_formula=t_formula,
            verdict=verdict,
            warnings=tuple(warnings),
            **tests,
        )

    if not (a.variance and b.variance):
        warnings.append(_zero_variance())
        return result("not_evaluated")

    larger, smaller = (a, b) if a.variance >= b.variance else (b, a)
    f, f_dof = float(larger.variance / smaller.variance), (larger.n - 1, smaller.n - 1)
    f_critical = fisher_f(0.95, *f_dof)
    fisher = {"F": f, "F_critical": f_critical, "F_dof": f_dof}
    if _exceeds(f, f_critical):
        return result("fail", **fisher)

    t_dof = a.n + b.n - 2
    t_critical, t_student = student_t(0.975, t_dof), _pooled_t(a, b)
    t_order = _order_t(a, b) if a.n == b.n else t_student
    if _exceeds(t_order, t_critical) != _exceeds(t_student, t_critical):
        warnings.append(_formulas_disagree())
    t = t_order if t_formula == "order" else t_student
    verdict: Verdict = "fail" if _exceeds(t, t_critical) else "pass"
    return result(verdict, **fisher, t=t, t_student=t_student, t_critical=t_critical, t_dof=t_dof)


def _exceeds(statistic: float, critical: float) -> bool:
    """Noise must not decide a tie: F(0.05; 2; 2) is exactly 19, and readings can give exactly that."""
    return denoised(statistic) > denoised(critical)


def _order_t(a: Sample, b: Sample) -> float:
    """Order 6.3: |x̄₁ − x̄₂| / √(S₁² + S₂²) · √(m − 1)."""
    return root((a.mean - b.mean) ** 2 / (a.variance + b.variance) * (a.n - 1))


def _pooled_t(a: Sample, b: Sample) -> float:
    """ISO 2854: two means with a common, unknown variance."""
    pooled = (a.squares + b.squares) / (a.n + b.n - 2)
    return root((a.mean - b.mean) ** 2 / (pooled * (Fraction(1, a.n) + Fraction(1, b.n))))


def _design_warnings(a: Sample, b: Sample, floored: bool) -> list[Notice]:
    warnings = []
    if min(a.n, b.n) < RECOMMENDED_RESULTS:
        message = _("The order recommends 10 results at each value of the factor; fewer may miss its effect.")
        warnings.append(Notice(code="few_results", message=message))
    if floored:
        warnings.append(resolution_floor_warning())
    return warnings


def _zero_variance() -> Notice:
    message = _(
        "The results at one value of the factor are identical, so the variances cannot be compared. "
        "State the resolution, or record more digits."
    )
    return Notice(code="zero_variance", message=message)


def _formulas_disagree() -> Notice:
    message = _("The method passes by the order's t, with √(m − 1), but fails by Student's stricter t, with √m.")
    return Notice(code="t_formulas_disagree", message=message)


def _examples() -> list[Example]:
    return [
        Example(
            _("Order No. 648, Annexes 7 and 8, for ten results at each value"),
            {"kind": "robustness", "groups": example_groups("0 1 2 3 4 5 6 7 8 9 | 1 2 3 4 5 6 7 8 9 10")},
            [(_("F_crit"), "F_critical", "3.18"), (_("t_crit"), "t_critical", "2.10")],
        ),
        Example(
            _("Student's sleep data (1908), as two independent groups in R's t.test"),
            {
                "kind": "robustness",
                "t_formula": "student",
                "groups": example_groups(
                    "0.7 -1.6 -0.2 -1.2 -0.1 3.4 3.7 0.8 0.0 2.0 | 1.9 0.8 1.1 0.1 -0.1 4.4 5.5 1.6 4.6 3.4"
                ),
            },
            [("x̄₁", "groups/0/mean", "0.75"), ("x̄₂", "groups/1/mean", "2.33"), ("t", "t", "1.8608")],
        ),
    ]


CALCULATION = Calculation(RobustnessStudy, RobustnessResult, evaluate_robustness, _examples)
