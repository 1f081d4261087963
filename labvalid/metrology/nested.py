"""Variance components of a nested design, balanced, staggered or neither (ISO 5725-3)."""

from collections import defaultdict
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example, example_groups
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.limits import Limited, PercentBase, compare, zero_reference_warnings
from labvalid.metrology.precision.examples import CREOSOTE
from labvalid.metrology.sample import Sample, root
from labvalid.metrology.schema import Input, Label, Notice, Number, Output, Positive, Result, check_distinct, overall

MOST_FACTORS = 4

Units = dict[tuple[str, ...], Sample]
"""The days, or the runs within days: each by its path from the outermost factor."""


class NestedRow(Input):
    path: tuple[Label, ...]
    value: Number


class NestedLimits(Input):
    s_r: Positive | None = None
    s_r_percent: Positive | None = None
    s_I: Positive | None = None
    s_I_percent: Positive | None = None


class NestedStudy(Input):
    kind: Literal["nested"] = "nested"
    factors: Annotated[tuple[Label, ...], Field(min_length=1, max_length=MOST_FACTORS)]
    """The outermost first."""
    rows: Annotated[tuple[NestedRow, ...], Field(min_length=1)]
    limits: NestedLimits = NestedLimits()

    @model_validator(mode="after")
    def _check_paths(self) -> Self:
        check_distinct(self.factors, "factors")
        for index, row in enumerate(self.rows):
            if len(row.path) != len(self.factors):
                message = _("“%(value)s” should name one value of each of these: %(names)s.")
                details = {"value": excerpt(" / ".join(row.path)), "names": ", ".join(self.factors)}
                raise StudyError(message % details, f"rows/{index}/path")
        return self


class Component(Output):
    factor: str
    dof: int
    mean_square: float
    s: float
    s_cumulative: float
    """With all below it: the intermediate precision when this factor varies."""


class NestedResult(Result, Limited):
    kind: Literal["nested"]
    n: int
    mean: float
    components: tuple[Component, ...]
    s_r: float
    dof_r: int
    s_total: float

    @property
    def percent_base(self) -> PercentBase:
        return "mean", self.mean


def evaluate_nested(study: NestedStudy) -> NestedResult:
    """Equates the sequential sums of squares to their expectations, from the innermost factor outwards."""
    depths = [_units(study, depth) for depth in range(len(study.factors) + 1)]
    within = [sum((unit.squares for unit in units.values()), Fraction(0)) for units in depths]
    dof_r = len(study.rows) - len(depths[-1])
    if not dof_r:
        raise StudyError(_("Repeatability needs at least two results under the same values of every factor."), "rows")
    repeatability = total = within[-1] / dof_r

    estimates: dict[int, Fraction] = {}
    components, warnings = [], []
    for depth, factor in reversed(list(enumerate(study.factors, 1))):
        outer, own = depths[depth - 1 : depth + 1]
        if not (dof := len(own) - len(outer)):
            message = (
                _("“%(factor)s” never takes two values within the factor above it, so its effect cannot be told.")
                if depth > 1
                else _("“%(factor)s” takes only one value, so its effect cannot be told.")
            )
            raise StudyError(message % {"factor": factor}, f"factors/{depth - 1}")
        squares = within[depth - 1] - within[depth]
        explained = dof * repeatability + sum(
            (_weight(own, depths[inner]) - _weight(outer, depths[inner])) * estimate
            for inner, estimate in estimates.items()
        )
        estimates[depth] = (squares - explained) / (len(study.rows) - _weight(outer, own))
        if estimates[depth] < 0:
            message = _("The variance due to “%(factor)s” came out negative, and is taken as zero.")
            warnings.append(Notice(code="negative_component", message=message % {"factor": factor}))
        variance = max(estimates[depth], Fraction(0))
        total += variance
        components.append(
            Component(
                factor=factor, dof=dof, mean_square=float(squares / dof), s=root(variance), s_cumulative=root(total)
            )
        )

    if not repeatability:
        warnings.append(Notice(code="zero_variance", message=_("The repeatability is zero, which no real method has.")))
    mean = depths[0][()].mean
    comparisons = compare(study.limits, {"s_r": repeatability, "s_I": total} if repeatability else {}, mean)
    return NestedResult(
        kind=study.kind,
        n=len(study.rows),
        mean=float(mean),
        components=tuple(reversed(components)),
        s_r=root(repeatability),
        dof_r=dof_r,
        s_total=root(total),
        **Limited.by(comparisons),
        verdict=overall(each.verdict for each in comparisons),
        warnings=(*warnings, *zero_reference_warnings(study.limits, mean)),
    )


def _units(study: NestedStudy, depth: int) -> Units:
    values: dict[tuple[str, ...], list[Decimal]] = defaultdict(list)
    for row in study.rows:
        values[row.path[:depth]].append(row.value)
    return {path: Sample.of(found) for path, found in values.items()}


def _weight(outer: Units, inner: Units) -> Fraction:
    """Σ n²(inner unit) / n(the outer unit that holds it)."""
    depth = len(next(iter(outer)))
    return sum((Fraction(unit.n**2, outer[path[:depth]].n) for path, unit in inner.items()), Fraction(0))


def _examples() -> list[Example]:
    # The standard leaves the first laboratory out, as an outlier.
    rows = [
        {"path": [group["label"]], "value": value}
        for group in example_groups(CREOSOTE)[1:]
        for value in group["values"]
    ]
    return [
        Example(
            _("ISO 5725-2, example 3 (creosote oil), level 4, as a nested design of one factor"),
            {"kind": "nested", "factors": ["laboratory"], "rows": rows},
            [("x̄", "mean", "15.59"), ("S_r", "s_r", "0.337"), ("S_R", "s_total", "0.579")],
        ),
    ]


CALCULATION = Calculation(NestedStudy, NestedResult, evaluate_nested, _examples)
