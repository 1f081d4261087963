"""Many factors at once, each at two levels, in 8 or 12 runs (Youden; Plackett and Burman)."""

from fractions import Fraction
from itertools import combinations, product
from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example
from labvalid.metrology.critical import student_t
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.numbers import read_number
from labvalid.metrology.sample import root
from labvalid.metrology.schema import (
    DegreesOfFreedom,
    Input,
    Label,
    Number,
    NumberText,
    Positive,
    Result,
    check_distinct,
)

MOST_FACTORS = 11

_YOUDEN = ("+++++++", "++-+---", "+-+-+--", "+----++", "-++--+-", "-+--+-+", "--++--+", "---+++-")
_FIRST_OF_TWELVE = "++-+++---+-"


def design(factors: int) -> list[tuple[int, ...]]:
    """The runs to perform. Stored results are paired with these rows, so they can never change."""
    twelve = [_FIRST_OF_TWELVE[-shift:] + _FIRST_OF_TWELVE[:-shift] for shift in range(11)] + ["-" * 11]
    return [tuple(1 if sign == "+" else -1 for sign in run[:factors]) for run in (_YOUDEN if factors <= 7 else twelve)]


def _read_level(value: object) -> int:
    if abs(level := read_number(str(value))) != 1:
        raise StudyError(
            _("“%(value)s” is not allowed here. Use %(expected)s.") % {"value": excerpt(value), "expected": "1, -1"}
        )
    return int(level)


class Run(Input):
    levels: tuple[Annotated[int, PlainValidator(_read_level, json_schema_input_type=Literal[1, -1] | NumberText)], ...]
    value: Number


class RuggednessStudy(Input):
    kind: Literal["ruggedness"] = "ruggedness"
    factors: Annotated[tuple[Label, ...], Field(min_length=1, max_length=MOST_FACTORS)]
    runs: Annotated[tuple[Run, ...], Field(min_length=2, max_length=1000)]
    s: Positive
    dof: DegreesOfFreedom

    @model_validator(mode="after")
    def _check_design(self) -> Self:
        check_distinct(self.factors, "factors")
        for index, run in enumerate(self.runs):
            if len(run.levels) != len(self.factors):
                message = _("“%(value)s” should name one value of each of these: %(names)s.")
                raise StudyError(
                    message % {"value": excerpt(list(run.levels)), "names": ", ".join(self.factors)},
                    f"runs/{index}/levels",
                )
        columns = dict(zip(self.factors, zip(*(run.levels for run in self.runs), strict=True), strict=True))
        for name, column in columns.items():
            if sum(column):
                raise StudyError(
                    _("“%(factor)s” must be at +1 in exactly half of the runs.") % {"factor": name}, "runs"
                )
        for a, b in combinations(columns, 2):
            if sum(x * y for x, y in zip(columns[a], columns[b], strict=True)):
                message = _("In these runs the effects of “%(a)s” and “%(b)s” cannot be told apart.")
                raise StudyError(message % {"a": a, "b": b}, "runs")
        return self


class RuggednessResult(Result):
    kind: Literal["ruggedness"]
    effects: dict[str, float]
    s: float
    dof: float
    t_critical: float
    critical_effect: float
    significant: tuple[str, ...]


def evaluate_ruggedness(study: RuggednessStudy) -> RuggednessResult:
    """An effect is the mean at +1 less the mean at −1, and is significant beyond t·2s/√runs."""
    runs = len(study.runs)
    effects = {
        name: float(2 * sum(run.levels[index] * Fraction(run.value) for run in study.runs) / runs)
        for index, name in enumerate(study.factors)
    }
    t = student_t(0.975, float(study.dof))
    critical = t * root(4 * Fraction(study.s) ** 2 / runs)
    significant = tuple(name for name, effect in effects.items() if abs(effect) > critical)
    return RuggednessResult(
        kind=study.kind,
        effects=effects,
        s=float(study.s),
        dof=float(study.dof),
        t_critical=t,
        critical_effect=critical,
        significant=significant,
        verdict="fail" if significant else "pass",
        warnings=(),
    )


def _examples() -> list[Example]:
    yields = zip(product((-1, 1), repeat=3), (60, 72, 54, 68, 52, 83, 45, 80), strict=True)
    runs = [{"levels": levels, "value": value} for levels, value in yields]
    return [
        Example(
            _("Box, Hunter and Hunter, the main effects in a pilot plant"),
            {"kind": "ruggedness", "factors": ["K", "C", "T"], "runs": runs, "s": 2, "dof": 8},
            [("T", "effects/T", "23.0"), ("C", "effects/C", "-5.0"), ("K", "effects/K", "1.5")],
        ),
    ]


CALCULATION = Calculation(RuggednessStudy, RuggednessResult, evaluate_ruggedness, _examples)
