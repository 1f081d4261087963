"""The uncertainty budget (order 6.4; GUM 5 and G.4)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from math import floor, fsum, hypot, inf, sqrt
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.budget_examples import budget_examples
from labvalid.metrology.calculation import Calculation
from labvalid.metrology.correlation import Matrix, correlation_matrix, joined
from labvalid.metrology.critical import AS_GOOD_AS_INFINITE, student_t
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.formula import Formula, parse_formula
from labvalid.metrology.limits import Limited, PercentBase, compare, zero_reference_warnings
from labvalid.metrology.look_alikes import look_alike_note
from labvalid.metrology.monte_carlo import Model, MonteCarlo, MonteCarloResult, Simulator, simulate
from labvalid.metrology.propagation import model_value, sensitivities
from labvalid.metrology.quantities import Estimate, Quantity, check_declared_once
from labvalid.metrology.rounding import Rounding, Stated, denoised, state
from labvalid.metrology.schema import (
    Input,
    Label,
    Notice,
    Number,
    Output,
    Positive,
    Result,
    notices,
    overall,
)
from labvalid.metrology.units.by_hand import conversion_warnings
from labvalid.metrology.units.conversion import Conversion
from labvalid.metrology.units.pure_numbers import pure_number_warnings

MAX_INPUTS = 100
_NOISE = 1e-14
_NEGLIGIBLE_BESIDE_RECTANGULAR = Decimal("0.3")
_USUAL_PROBABILITY = Decimal("0.95")
_HIGHEST_PROBABILITY = Decimal("0.999999999")


class Coverage(Input):
    p: Number | None = None
    k: Positive | None = None

    @model_validator(mode="after")
    def _check_one_way(self) -> Self:
        if (self.p is None) == (self.k is None):
            raise StudyError(_("The coverage needs either a probability p or a factor k."))
        if self.p is not None and not 0 < self.p <= _HIGHEST_PROBABILITY:
            message = _("“%(value)s” should be a probability between 0 and 1, such as 0.95.")
            raise StudyError(message % {"value": self.p}, "p")
        return self


class BudgetLimits(Input):
    u_c: Positive | None = None
    u_c_percent: Positive | None = None
    U: Positive | None = None
    U_percent: Positive | None = None


class BudgetStudy(Input):
    kind: Literal["budget"] = "budget"
    model: str
    unit: Label | None = None
    units: Literal["labels", "convert"] = "labels"
    """With `convert`, the model is evaluated in SI, and the result is given in `unit`."""
    inputs: Annotated[tuple[Quantity, ...], Field(min_length=1, max_length=MAX_INPUTS)]
    correlations: tuple[tuple[Label, Label, Number], ...] = ()
    simultaneous: tuple[Annotated[tuple[Label, ...], Field(min_length=2)], ...] = ()
    coverage: Coverage = Coverage(p=_USUAL_PROBABILITY)
    monte_carlo: MonteCarlo | None = None
    report: Literal["budget", "monte_carlo"] = "budget"
    """Whose u and U the limits are held against."""
    rounding: Rounding = "default"
    limits: BudgetLimits = BudgetLimits()
    mean: Number | None = None
    """Of the results that the budget is for. Limits in per cent are of it if the estimate is larger, or is 0."""

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        check_declared_once([quantity.name for quantity in self.inputs])
        if self.report == "monte_carlo" and self.monte_carlo is None:
            raise StudyError(_("“%(key)s” is missing.") % {"key": "monte_carlo"}, "monte_carlo")
        return self

    @model_validator(mode="after")
    def _check_units(self) -> Self:
        if self.units == "convert" and self.unit is None:
            raise StudyError(_("To convert units, the result needs its “unit”. That of a pure number is 1."), "unit")
        for index, quantity in enumerate(self.inputs):
            if quantity.u_unit and self.units == "labels":
                message = _("The uncertainty of “%(name)s” has a unit of its own, but units are not converted.")
                raise StudyError(message % {"name": excerpt(quantity.name)}, f"inputs/{index}/u_unit")
        return self


class BudgetRow(Output):
    name: str
    value: float
    u: float
    dof: float | None
    distribution: str
    sensitivity: float
    contribution: float
    share: float | None
    """Of the combined variance. They add up to 1; a correlation can make one negative."""


class BudgetResult(Result, Limited):
    kind: Literal["budget"]
    value: float
    u_c: float
    dof: float | None
    p: float | None
    k: float
    U: float
    stated: Stated
    inputs: tuple[BudgetRow, ...]
    correlations: tuple[tuple[str, str, float], ...] = ()
    monte_carlo: MonteCarloResult | None = None
    report: Literal["budget", "monte_carlo"] = "budget"
    mean: float | None = None
    """The study's, where limits in per cent are of it and not of the estimate."""

    @property
    def percent_base(self) -> PercentBase:
        return ("estimate", self.value) if self.mean is None else ("mean", self.mean)


@dataclass(frozen=True)
class Propagated:
    """The law of propagation applied to a model, before any coverage is chosen."""

    estimates: dict[str, Estimate]
    matrix: Matrix
    value: Decimal
    u_c: float
    rows: tuple[BudgetRow, ...]
    dof: float | None

    @property
    def correlations(self) -> tuple[tuple[str, str, float], ...]:
        names, pairs = list(self.estimates), np.argwhere(np.triu(self.matrix, 1))
        return tuple((names[i], names[j], float(self.matrix[i, j])) for i, j in pairs)


def propagate(
    formula: Formula,
    inputs: Sequence[Quantity],
    correlations: Sequence[tuple[str, str, Decimal]],
    simultaneous: Sequence[Sequence[str]],
    conversion: Conversion | None = None,
) -> Propagated:
    """Applies the law of propagation. Each row stays in its input's unit, with or without a `conversion`."""
    estimates = {each.name: conversion.estimate(each) if conversion else each.estimate() for each in inputs}
    names, values = list(estimates), {name: estimate.value for name, estimate in estimates.items()}
    matrix = correlation_matrix(inputs, correlations, simultaneous)
    if conversion:
        value, coefficients = conversion.evaluate(formula, estimates)
    else:
        value, coefficients = model_value(formula, values), sensitivities(formula, values)
    u_c, rows = _combined(estimates, coefficients, matrix)
    dof = _effective_dof(rows, joined(matrix, [[names.index(name) for name in each] for each in simultaneous]))
    return Propagated(estimates, matrix, value, u_c, rows, dof)


def evaluate_budget(study: BudgetStudy, simulator: Simulator = simulate) -> BudgetResult:
    """Verification passes its own `simulator`, to learn what follows from the draws of another day."""
    formula = parse_formula(study.model)
    conversion = Conversion.of(formula, study.inputs, str(study.unit)) if study.units == "convert" else None
    found = propagate(formula, study.inputs, study.correlations, study.simultaneous, conversion)
    value, u_c, rows, dof = found.value, found.u_c, found.rows, found.dof
    k = _coverage_factor(study.coverage, dof)
    reported: dict[str, float | None] = {"u_c": u_c, "U": k * u_c}
    mean = study.mean if study.mean and (not value or abs(study.mean) < abs(value)) else None
    warnings = [*model_warnings(formula, rows), *zero_reference_warnings(study.limits, Fraction(mean or value))]
    if conversion:
        warnings += conversion_warnings(formula, conversion.inputs, conversion.result)
        warnings += pure_number_warnings(formula, study.inputs, conversion.inputs)

    simulation = None
    if study.monte_carlo:
        model = _simulated(formula, found, conversion)
        p = study.coverage.p or _USUAL_PROBABILITY
        at_p = _coverage_factor(Coverage(p=p), dof) * u_c
        simulation = simulator(model, study.monte_carlo, float(p), float(value), u_c, at_p)
        warnings += _simulation_warnings(simulation, study.report)
        if study.report == "monte_carlo":
            warnings = [each for each in warnings if each.code != "zero_sensitivity"]  # The simulation includes them.
            reported = {"u_c": simulation.u, "U": simulation.U}
    else:
        warnings += _dominance_warnings(found, study.coverage.p or _USUAL_PROBABILITY, k)
    if not reported["U"]:
        message = _("The combined uncertainty is zero, so there is nothing to compare with a limit.")
        warnings.append(Notice(code="zero_variance", message=message))

    squares = {name: Fraction(denoised(figure)) ** 2 for name, figure in reported.items() if figure}
    comparisons = compare(study.limits, squares, Fraction(mean or value))
    return BudgetResult(
        kind=study.kind,
        value=float(value) + 0.0,
        u_c=u_c,
        dof=dof,
        p=None if study.coverage.p is None else float(study.coverage.p),
        k=k,
        U=k * u_c,
        stated=state(value, k * u_c, study.rounding),
        inputs=rows,
        correlations=found.correlations,
        monte_carlo=simulation,
        report=study.report,
        mean=None if mean is None else float(mean),
        **Limited.by(comparisons),
        verdict=overall(comparison.verdict for comparison in comparisons),
        warnings=tuple(warnings),
    )


def _simulated(formula: Formula, found: Propagated, conversion: Conversion | None) -> Model:
    """Returns the model for Monte Carlo. With a `conversion` it draws in SI, and gives values in the result's unit."""
    sizes = fsum(abs(row.sensitivity * row.value) + row.contribution for row in found.rows)
    noise = _NOISE * (abs(float(found.value)) + sizes)
    model = Model(formula, tuple(found.estimates.items()), tuple(map(tuple, found.matrix.tolist())), noise)
    if not conversion:
        return model
    offsets = fsum(abs(row.sensitivity) * float(conversion.inputs[row.name].offset) for row in found.rows)
    return replace(
        model,
        inputs=tuple(conversion.in_si(found.estimates).items()),
        noise=noise + _NOISE * offsets,
        offset=float(conversion.offset),
        factor=float(conversion.result.factor),
    )


def _combined(
    estimates: dict[str, Estimate], coefficients: dict[str, float], matrix: Matrix
) -> tuple[float, tuple[BudgetRow, ...]]:
    """GUM 5.2.2: u_c² = Σᵢ Σⱼ cᵢuᵢ·rᵢⱼ·cⱼuⱼ. An input's share is its row of that sum."""
    signed = np.array([coefficients[name] * estimate.u for name, estimate in estimates.items()])
    scale = hypot(*signed.tolist())  # u_c without correlations; in its units no square can overflow.
    parts = signed / (scale or 1) * (matrix @ (signed / (scale or 1)))
    # What full correlations cancel leaves only noise, which must not drown a small input outside them.
    for group in joined(matrix):
        if fsum(parts[group]) <= _NOISE * fsum((signed[group] / (scale or 1)) ** 2):
            parts[group] = 0
    total = fsum(parts)
    rows = tuple(
        BudgetRow(
            name=name,
            value=float(estimate.value),
            u=estimate.u,
            dof=estimate.dof,
            distribution=estimate.distribution,
            sensitivity=coefficients[name],
            contribution=abs(float(signed[index])),
            share=float(parts[index]) / total + 0.0 if total else None,
        )
        for index, (name, estimate) in enumerate(estimates.items())
    )
    return scale * sqrt(total) if np.triu(matrix, 1).any() else scale, rows


def _effective_dof(rows: Sequence[BudgetRow], groups: list[list[int]]) -> float | None:
    """GUM G.4.1 (Welch–Satterthwaite), in shares of the variance. Correlated inputs are one, with their least dof."""
    inverse = 0.0
    for group in groups:
        dof = min((rows[index].dof or inf for index in group), default=inf)
        inverse += fsum(rows[index].share or 0 for index in group) ** 2 / dof
    return 1 / inverse if inverse > 1 / AS_GOOD_AS_INFINITE else None


def _coverage_factor(coverage: Coverage, dof: float | None) -> float:
    """GUM G.6.4: t at the degrees of freedom rounded down, where 3.9999999999 is 4."""
    if coverage.p is None:
        return float(coverage.k or 0)
    return student_t(float((1 + coverage.p) / 2), dof and max(1, floor(round(dof, 9))))


def model_warnings(formula: Formula, rows: Sequence[BudgetRow]) -> list[Notice]:
    warnings, used = [], formula.names
    for index, row in enumerate(rows):
        if note := look_alike_note(row.name, (earlier.name for earlier in rows[:index])):
            warnings.append(Notice(code="look_alike", message=note))
        if row.name not in used:
            message = _("The model does not use the input “%(name)s”.")
            warnings.append(Notice(code="unused_input", message=message % {"name": row.name}))
        elif row.u and not row.sensitivity:
            message = _(
                "The sensitivity to “%(name)s” is zero at these estimates, so the budget leaves its "
                "uncertainty out. A Monte Carlo evaluation (JCGM 101) would show whether it matters."
            )
            warnings.append(Notice(code="zero_sensitivity", message=message % {"name": row.name}))
    return warnings


def _dominance_warnings(found: Propagated, p: Decimal, k: float) -> list[Notice]:
    """EA-4/02 S9: where one rectangular input dominates, so is the result rectangular, and its k is p·√3."""
    largest = max(found.rows, key=lambda row: row.contribution)
    enough = round(float(p) * sqrt(3), 2)
    if largest.distribution != "rectangular" or not largest.contribution or k <= enough:
        return []
    others = {row.name: 0.0 if row is largest else row.sensitivity for row in found.rows}
    rest, _rows = _combined(found.estimates, others, found.matrix)
    if denoised(rest / largest.contribution) > _NEGLIGIBLE_BESIDE_RECTANGULAR:
        return []
    message = _(
        "The rectangular input “%(name)s” dominates: all else is at most 0.3 of its contribution. The result is then "
        "far from normal, and k is too large (EA-4/02 S9). A Monte Carlo evaluation would give the right interval."
    )
    return [Notice(code="dominant_rectangular", message=message % {"name": largest.name})]


def _simulation_warnings(simulation: MonteCarloResult, report: str) -> list[Notice]:
    messages = {}
    if simulation.outside:
        message = _("In %(count)d of %(trials)d Monte Carlo trials the model had no value. They were left out.")
        messages["outside_domain"] = message % {"count": simulation.outside, "trials": simulation.trials}
    if simulation.u is None:
        messages["no_variance"] = _(
            "With fewer than four observations a t distribution has no variance, so Monte Carlo gives "
            "intervals but no u."
        )
    if not simulation.confirms_budget and report == "budget":
        messages["not_confirmed"] = _("Monte Carlo does not confirm the budget's interval.")
    return list(notices(messages))


CALCULATION = Calculation(BudgetStudy, BudgetResult, evaluate_budget, budget_examples)
