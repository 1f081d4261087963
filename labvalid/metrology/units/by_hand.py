"""Finding the conversions that a formula makes by hand, which a budget that converts would make twice."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from math import degrees, isclose, tau
from typing import NamedTuple

from labvalid.i18n import gettext as _
from labvalid.i18n import with_decimal_mark
from labvalid.metrology.formula import Formula, Step
from labvalid.metrology.propagation import step_value
from labvalid.metrology.schema import Notice
from labvalid.metrology.units.reading import Unit, as_decimal

ANGLE_BY_HAND = "angle_by_hand"

_TURNS = (90, 180, 360)
_RADIAN = degrees(1)
_ROUGHLY = 0.005  # 0.0175 and 57.3 are meant as π/180 and its inverse.


class _Part(NamedTuple):
    """A part of the formula, as far as conversions by hand concern it."""

    constant: Decimal | None = None
    """Its value, if it has no inputs."""
    coefficient: float = 1.0
    """The product of the constants that multiply it."""
    in_degrees: bool = False
    """Whether it holds an input in degrees, other than inside sin, cos or tan."""
    size: Fraction = Fraction(1)
    """The size in SI of the unit that it would have if nothing were converted."""


def conversion_warnings(formula: Formula, inputs: Mapping[str, Unit], result: Unit) -> list[Notice]:
    """Returns the warnings of a factor that seems to convert units, and of an angle handled as if in degrees."""
    finder = _Finder(inputs, result)
    formula.run(finder.perform)
    warnings = []
    if finder.scales:
        message = _(
            "The formula multiplies or divides by %(factors)s. If that converts a unit or gives per cent, remove it: "
            "units are converted already, so it would be done twice."
        )
        factors = ", ".join(dict.fromkeys(finder.scales))
        warnings.append(Notice(code="scale_factor", message=message % {"factors": factors}))
    if finder.angle_by_hand:
        message = _(
            "The formula treats an angle as a number of degrees, but angles are in radians there already. Remove "
            "pi/180 or its like, and make a constant angle an input in °."
        )
        warnings.append(Notice(code=ANGLE_BY_HAND, message=message))
    return warnings


class _Finder:
    """The arithmetic that notes conversions by hand, for `Formula.run`."""

    def __init__(self, inputs: Mapping[str, Unit], result: Unit) -> None:
        self._inputs, self._result = inputs, result
        self.scales: list[str] = []
        self.angle_by_hand = False

    def perform(self, step: Step, parts: list[_Part]) -> _Part:
        if step.operation == "name" and (unit := self._inputs.get(step.text)):
            return _Part(in_degrees=unit.has_degrees, size=unit.factor)
        constants = [each.constant for each in parts if each.constant is not None]
        is_product = step.operation in ("times", "over")
        if is_product:
            self.scales += [with_decimal_mark(f"{abs(each).normalize():f}") for each in constants if _is_scale(each)]
        if len(constants) == len(parts):
            value = step_value(step, constants)
            return _Part(value, abs(float(value)))
        in_degrees = any(each.in_degrees for each in parts) and step.operation not in ("sin", "cos", "tan")
        if is_product:
            return self._product(step, parts, in_degrees=in_degrees)
        if step.operation in ("plus", "minus"):
            # As in 90 − θ: nobody means more than a whole turn in radians.
            self.angle_by_hand |= in_degrees and any(float(abs(each)) > tau * (1 + _ROUGHLY) for each in constants)
            return _Part(in_degrees=in_degrees, size=parts[0].size)
        return parts[0] if step.operation == "negative" else _Part(in_degrees=in_degrees)

    def _product(self, step: Step, parts: list[_Part], *, in_degrees: bool) -> _Part:
        first, last = (each.coefficient for each in parts)
        coefficient = first * last if step.operation == "times" else first / (last or 1)
        if in_degrees or self._result.has_degrees:
            self.angle_by_hand |= any(map(_converts_angle, (first, last, coefficient)))
        size = parts[0].size * parts[1].size if step.operation == "times" else parts[0].size / parts[1].size
        # Such as 60 or 3.6: the very factor that leads from the inputs' units to the result's.
        needed = as_decimal(size / self._result.factor)
        if needed != 1 and not (_is_scale(needed) or in_degrees) and isclose(coefficient, needed):
            self.scales.append(with_decimal_mark(f"{float(max(needed, 1 / needed)):.6g}"))
        return _Part(None, coefficient, in_degrees, size)


def _is_scale(number: Decimal) -> bool:
    """Tells whether a number is a power of ten, from 100 up or from 0.01 down."""
    first, *others = number.as_tuple().digits
    return first == 1 and not any(others) and abs(number.adjusted()) >= 2


def _converts_angle(factor: float) -> bool:
    """Tells whether a factor, or its inverse, is the degrees in a radian or in a usual part of a turn."""
    size = max(factor, 1 / factor) if factor else 0
    return any(isclose(size, turn) or isclose(size, _RADIAN * turn / 180, rel_tol=_ROUGHLY) for turn in _TURNS)
