"""Finding the angles of a budget that its formula takes in the wrong unit."""

from collections.abc import Mapping
from decimal import Decimal
from math import isclose, radians, sqrt

from labvalid.metrology import StudyError
from labvalid.metrology.budget import BudgetResult
from labvalid.metrology.formula import Formula, Step, parse_formula
from labvalid.metrology.propagation import sensitivities
from labvalid.studies.kinds.budget.units import converts
from labvalid.studies.records import StudyRecord

_DEGREES = {"°", "º", "˚", "deg", "degree", "degrees", "град", "градус", "градуси", "градусів"}
_STEEPEST = sqrt(radians(1))
"""The steepest slope of a converted angle: halfway, as a ratio, between π/180 and the 1 of an unconverted one."""


def unconverted_angles(budget: StudyRecord) -> list[str]:
    """Returns the names of a budget's inputs in degrees that reach sin, cos or tan without a factor of π/180.

    It goes by the slope of the function's argument, so every way of writing that factor is recognised.
    """
    if converts(budget.options):
        return []
    angles = [row.name for row in budget.inputs if row.unit.strip(" .").casefold() in _DEGREES]
    if not (angles and isinstance(budget.result, BudgetResult)):
        return []
    estimates = {row.name: Decimal(repr(row.value)) for row in budget.result.inputs}
    slopes = [_slopes(argument, estimates) for argument in _arguments(parse_formula(budget.options["model"]))]
    return [name for name in angles if any(_lacks_pi(abs(each.get(name, 0))) for each in slopes)]


def _arguments(formula: Formula) -> list[Formula]:
    found = []

    def collect(step: Step, operands: list[tuple[Step, ...]]) -> tuple[Step, ...]:
        if step.operation in ("sin", "cos", "tan"):
            found.append(Formula(operands[0]))
        return (*(each for operand in operands for each in operand), step)

    formula.run(collect)
    return found


def _slopes(argument: Formula, estimates: Mapping[str, Decimal]) -> dict[str, float]:
    try:
        return sensitivities(argument, estimates)
    except StudyError:  # The whole model has a derivative, so this is only a part's overflow.
        return {}


def _lacks_pi(slope: float) -> bool:
    """Tells whether a slope is that of an unconverted angle, or of one only divided by a whole number such as 180."""
    return slope > _STEEPEST or (slope > 1e-6 and isclose(1 / slope, round(1 / slope), rel_tol=1e-12))
