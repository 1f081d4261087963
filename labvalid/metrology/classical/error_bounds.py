"""The bounds of the error of a direct or indirect, multiple or single measurement (GOST 8.207, MI 1317)."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from math import hypot, sqrt
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.budget import MAX_INPUTS, BudgetRow, model_warnings, propagate
from labvalid.metrology.calculation import Calculation, Example
from labvalid.metrology.classical.gross_errors import MOST_WITHOUT_POWER, Observations, without_gross_errors
from labvalid.metrology.classical.systematic import Rule, systematic_sum
from labvalid.metrology.correlation import correlation_matrix
from labvalid.metrology.critical import student_t
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.formula import Formula, parse_formula
from labvalid.metrology.limits import Limited, PercentBase, compare, zero_reference_warnings
from labvalid.metrology.quantities import Quantity, check_declared_once, check_name
from labvalid.metrology.rounding import Stated, denoised, state
from labvalid.metrology.schema import (
    Input,
    Label,
    NonNegative,
    Notice,
    Number,
    Output,
    Positive,
    Result,
    check_distinct,
    overall,
    whole_number,
)

Branch = Literal["random", "systematic", "combined"]

SINGLE_FACTORS = {Decimal("0.95"): 2.0, Decimal("0.99"): 2.6}
RANDOM_BELOW = {False: Decimal("0.8"), True: Decimal("0.5")}
"""θ/S under which the systematic error is neglected, by whether the measurement is single."""
SYSTEMATIC_ABOVE = Decimal(8)


class Measured(Input):
    name: Label = "x"
    description: Label | None = None
    unit: Label | None = None
    observations: Annotated[tuple[Number, ...], Field(min_length=2)] | None = None
    value: Number | None = None
    s_mean: NonNegative | None = None
    n: Annotated[int, whole_number(2, 10**9)] | None = None
    systematic: tuple[NonNegative, ...] = ()

    @model_validator(mode="after")
    def _check_description(self) -> Self:
        check_name(self.name)
        about = {"name": excerpt(self.name)}
        if self.observations and (self.value, self.s_mean, self.n) != (None, None, None):
            raise StudyError(_("“%(name)s” has observations, which give its value, s_mean and n.") % about)
        if not self.observations and self.value is None:
            raise StudyError(_("“%(name)s” needs observations, or a value.") % about, "value")
        if self.n and self.s_mean is None:
            raise StudyError(_("“%(name)s” has a number of observations, but no standard deviation.") % about, "s_mean")
        return self

    def quantity(self, observations: Observations | None) -> Quantity:
        """As an input of a budget, with the observations that were kept."""
        if observations:
            return Quantity.model_construct(name=self.name, observations=observations)
        dof = Decimal(self.n - 1) if self.n else None
        return Quantity.model_construct(name=self.name, value=self.value, u=self.s_mean, dof=dof)


class ErrorLimits(Input):
    permissible: Positive | None = None
    permissible_percent: Positive | None = None


class ErrorBoundsStudy(Input):
    kind: Literal["error_bounds"] = "error_bounds"
    model: str | None = None
    unit: Label | None = None
    inputs: Annotated[tuple[Measured, ...], Field(min_length=1, max_length=MAX_INPUTS)]
    correlations: tuple[tuple[Label, Label, Number], ...] = ()
    simultaneous: tuple[Annotated[tuple[Label, ...], Field(min_length=2)], ...] = ()
    probability: Number = Decimal("0.95")
    single: StrictBool = False
    systematic_distribution: Literal["uniform", "normal"] = "uniform"
    limits: ErrorLimits = ErrorLimits()
    permissible: Positive | None = None
    """Short for the same key of `limits`."""

    @model_validator(mode="after")
    def _check_measurement(self) -> Self:
        check_declared_once([each.name for each in self.inputs])
        check_distinct([name for names in self.simultaneous for name in names], "simultaneous")
        if self.probability not in SINGLE_FACTORS:
            message = _("“%(value)s” is not a probability that error bounds are stated at. Use 0.95 or 0.99.")
            raise StudyError(message % {"value": self.probability}, "probability")
        if self.model is None and len(self.inputs) > 1:
            raise StudyError(_("A direct measurement has one input. For several, give the formula."), "model")
        if self.permissible and self.limits.permissible:
            raise StudyError(_("“%(value)s” is already listed.") % {"value": "permissible"}, "limits/permissible")
        return self


class PartialError(Output):
    name: str
    value: float
    n: int | None
    s_mean: float
    gross_errors: tuple[float, ...]
    sensitivity: float
    partial_error: float
    negligible: bool
    """Under S/3. It is in S all the same."""
    systematic: tuple[float, ...]
    """θᵢ: each of its bounds times |c|."""


class ErrorBoundsResult(Result, Limited):
    kind: Literal["error_bounds"]
    probability: float
    single: bool
    direct: bool
    value: float
    gross_errors: tuple[float, ...]
    inputs: tuple[PartialError, ...]
    correlations: tuple[tuple[str, str, float], ...]
    s_mean: float
    dof: float | None
    t: float
    random_bound: float
    k: float | None
    systematic_rule: Rule
    systematic_bound: float
    s_systematic: float
    ratio: float | None
    """θ/S."""
    branch: Branch
    bound: float
    bound_percent: float | None
    stated: Stated

    @property
    def percent_base(self) -> PercentBase:
        return "estimate", self.value


def evaluate_error_bounds(study: ErrorBoundsStudy) -> ErrorBoundsResult:
    formula = parse_formula(study.inputs[0].name if study.model is None else study.model)
    kept, gross = _screened(study)
    quantities = [each.quantity(kept.get(each.name)) for each in study.inputs]
    found = propagate(formula, quantities, study.correlations, study.simultaneous)
    s, value = found.u_c, Fraction(found.value)
    rows = [
        _partial(each, row, gross.get(each.name, ()), s) for each, row in zip(study.inputs, found.rows, strict=True)
    ]

    p = study.probability
    t = SINGLE_FACTORS[p] if study.single else student_t(float((1 + p) / 2), found.dof)
    terms = [term for row in rows for term in row.systematic if term]
    theta, k, rule = systematic_sum(terms, p, normal=study.systematic_distribution == "normal")
    s_theta = hypot(*terms) / sqrt(3)
    branch = _branch(theta, s, single=study.single)
    if branch == "combined":
        bound = _combined(study, t * s, s, theta, s_theta)
    else:
        bound = t * s if branch == "random" else theta

    limits = study.limits.model_copy(update={"permissible": study.permissible or study.limits.permissible})
    comparisons = compare(limits, {"permissible": Fraction(denoised(bound)) ** 2 or None}, value)
    warnings = [*_warnings(study, formula, found.rows, bound), *zero_reference_warnings(limits, value)]
    return ErrorBoundsResult(
        kind=study.kind,
        probability=float(p),
        single=study.single,
        direct=study.model is None,
        value=float(value),
        gross_errors=tuple(each for row in rows for each in row.gross_errors),
        inputs=tuple(rows),
        correlations=found.correlations,
        s_mean=s,
        dof=found.dof,
        t=t,
        random_bound=t * s,
        k=k,
        systematic_rule=rule,
        systematic_bound=theta,
        s_systematic=s_theta,
        ratio=theta / s if s else None,
        branch=branch,
        bound=bound,
        bound_percent=100 * bound / abs(float(value)) if value else None,
        stated=state(found.value, bound, "mi1317"),
        **Limited.by(comparisons),
        verdict=overall(each.verdict for each in comparisons),
        warnings=tuple(warnings),
    )


def _screened(study: ErrorBoundsStudy) -> tuple[dict[str, Observations], dict[str, Observations]]:
    """By input: the observations that stay, and the gross errors."""
    # For its refusals: screening takes it that simultaneous series are of one length.
    correlation_matrix([each.quantity(each.observations) for each in study.inputs], (), study.simultaneous)
    observed = {each.name: each.observations for each in study.inputs if each.observations}
    alone = [(name,) for name in observed if not any(name in names for names in study.simultaneous)]
    kept: dict[str, Observations] = {}
    gross: dict[str, Observations] = {}
    for names in (*study.simultaneous, *alone):
        staying, dropped = without_gross_errors([observed[name] for name in names])
        kept.update(zip(names, staying, strict=True))
        gross.update(zip(names, dropped, strict=True))
    return kept, gross


def _partial(measured: Measured, row: BudgetRow, gross: Observations, s: float) -> PartialError:
    return PartialError(
        name=row.name,
        value=row.value,
        n=round(row.dof) + 1 if row.dof else None,
        s_mean=row.u,
        gross_errors=tuple(map(float, gross)),
        sensitivity=row.sensitivity,
        partial_error=row.contribution,
        negligible=bool(s) and denoised(3 * row.contribution / s) < 1,
        systematic=tuple(abs(row.sensitivity) * float(bound) for bound in measured.systematic),
    )


def _branch(theta: float, s: float, *, single: bool) -> Branch:
    """GOST 8.207 5.1. A ratio on either limit lies between them."""
    if not s:
        return "systematic" if theta else "random"
    ratio = denoised(theta / s)
    return "random" if ratio < RANDOM_BELOW[single] else "systematic" if ratio > SYSTEMATIC_ABOVE else "combined"


def _combined(study: ErrorBoundsStudy, epsilon: float, s: float, theta: float, s_theta: float) -> float:
    """GOST 8.207 5.2, and its simpler forms for a single measurement."""
    if not study.single:
        return (epsilon + theta) / (s + s_theta) * hypot(s, s_theta)
    return 0.8 * (theta + epsilon) if study.model is None else hypot(theta, epsilon)


def _warnings(study: ErrorBoundsStudy, formula: Formula, rows: Sequence[BudgetRow], bound: float) -> Iterator[Notice]:
    yield from (each for each in model_warnings(formula, rows) if each.code != "zero_sensitivity")
    for each, row in zip(study.inputs, rows, strict=True):
        about = {"name": each.name, "most": MOST_WITHOUT_POWER}
        if each.name in formula.names and not row.sensitivity and (row.u or any(each.systematic)):
            message = _("The sensitivity to “%(name)s” is zero at these estimates, so its errors are left out.")
            yield Notice(code="zero_sensitivity", message=message % about)
        if each.observations and len(each.observations) <= MOST_WITHOUT_POWER:
            message = _("“%(name)s”: among %(most)d observations or fewer, the 3s rule cannot find a gross error.")
            yield Notice(code="gross_errors_undetectable", message=message % about)
        if each.observations and study.single:
            message = _(
                "“%(name)s” has repeated observations, yet the measurement is taken as single, without Student's t."
            )
            yield Notice(code="single_with_observations", message=message % about)
    if not bound:
        message = _("Neither a random nor a systematic error is known, so the result has no bounds.")
        yield Notice(code="zero_variance", message=message)


def _examples() -> list[Example]:
    currents = "16.0065 16.0154 15.5878 15.1454 16.1341 16.8065 15.0154 15.1587 15.9145 16.8134"
    return [
        Example(
            _("Gusinsky and others (2025), an exercise's data; the figures are derived, not published"),
            {"kind": "error_bounds", "inputs": [{"name": "I", "observations": currents.split()}]},
            [("I", "value", "15.860"), ("S", "s_mean", "0.2033"), ("t", "t", "2.262"), ("Δ", "bound", "0.460")],
        ),
        Example(
            _("GOST 8.207, two equal systematic errors at P = 0.99; k = 0.9·√2 is derived, not published"),
            {"kind": "error_bounds", "probability": "0.99", "inputs": [{"value": 0, "systematic": [1, 1]}]},
            [("k", "k", "1.2728"), ("θ", "systematic_bound", "1.8000")],
        ),
    ]


CALCULATION = Calculation(ErrorBoundsStudy, ErrorBoundsResult, evaluate_error_bounds, _examples)
