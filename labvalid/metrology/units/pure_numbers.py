"""Finding what a budget that converts takes for a pure number, though its author probably meant a unit."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from math import degrees, isclose
from typing import NamedTuple

from labvalid.i18n import gettext as _
from labvalid.i18n import with_decimal_mark
from labvalid.metrology.formula import Formula, Step
from labvalid.metrology.propagation import step_value
from labvalid.metrology.quantities import Quantity
from labvalid.metrology.schema import Notice
from labvalid.metrology.units.reading import Unit, read_unit
from labvalid.metrology.words import quoted

NUMBER_BESIDE_UNIT, ABSOLUTE_PER_CENT = "number_beside_unit", "absolute_per_cent"

_KEEP_THE_SCALE = ("negative", "abs", "sqrt", "power", "lg", "ln")


class _Part(NamedTuple):
    """A part of the formula, as far as its inputs in %, ppm, mg/kg or ° concern it."""

    constant: Decimal | None = None
    """Its value, if it has no inputs."""
    scale: Fraction = Fraction(1)
    """What those units multiply it by. In a ratio of two percentages they cancel."""
    inputs: tuple[str, ...] = ()
    """The inputs in such units."""
    bare: tuple[str, ...] = ()
    """Its name, if it is just an input without a unit."""


def pure_number_warnings(
    formula: Formula, quantities: Sequence[Quantity], inputs: Mapping[str, Unit]
) -> Iterator[Notice]:
    """Yields the warnings of sums such as 100 − w with w in %, and of an uncertainty in % that is not relative."""
    finder = _Finder(inputs)
    formula.run(finder.perform)
    for number, names in finder.numbers.items():
        message = _(
            "In a sum with %(inputs)s, %(number)s is a pure number, and 1 is 100 %%. Write 1 − w for 100 − w, and make "
            "any other constant an input with its unit and u = 0."
        )
        about = {"number": number, "inputs": quoted(dict.fromkeys(names))}
        yield Notice(code=NUMBER_BESIDE_UNIT, message=message % about)
    if finder.bare:
        message = _(
            "These inputs have no unit, but stand in a sum with one in %% or the like, where 1 is 100 %%: %(inputs)s."
        )
        yield Notice(code="input_without_unit", message=message % {"inputs": quoted(dict.fromkeys(finder.bare))})
    per_cent = read_unit("%").powers
    with_own = (each for each in quantities if each.u_unit and read_unit(each.u_unit).powers == per_cent)
    if absolute := [each.name for each in with_own if inputs[each.name].powers != per_cent]:
        message = _(
            "The uncertainty of %(inputs)s has the unit %%, which is an absolute 0.01, not a share of the estimate. "
            "Give it as u in per cent, or in the input's own unit."
        )
        yield Notice(code=ABSOLUTE_PER_CENT, message=message % {"inputs": quoted(absolute)})


class _Finder:
    """The arithmetic that notes pure numbers in sums, for `Formula.run`."""

    def __init__(self, inputs: Mapping[str, Unit]) -> None:
        self._inputs = inputs
        self.numbers: dict[str, list[str]] = {}
        self.bare: list[str] = []

    def perform(self, step: Step, parts: list[_Part]) -> _Part:
        if step.operation == "name" and (unit := self._inputs.get(step.text)):
            if not unit.powers:
                return _Part(bare=(step.text,))
            return _Part() if unit.dimension else _Part(None, unit.factor, (step.text,))
        if len(constants := [each.constant for each in parts if each.constant is not None]) == len(parts):
            return _Part(step_value(step, constants))
        first, last = parts[0], parts[-1]
        if step.operation in ("times", "over"):
            scale = first.scale * last.scale if step.operation == "times" else first.scale / last.scale
            return _Part(None, scale, () if scale == 1 else tuple(dict.fromkeys(first.inputs + last.inputs)))
        if step.operation in ("plus", "minus"):
            return self._sum(first, last) if first.scale != 1 else self._sum(last, first)
        return _Part(None, first.scale, first.inputs) if step.operation in _KEEP_THE_SCALE else _Part()

    def _sum(self, scaled: _Part, other: _Part) -> _Part:
        if scaled.scale == 1:
            return _Part()
        self.bare += other.bare
        if not other.constant:
            return scaled
        number = abs(other.constant)
        if any(self._inputs[name].has_degrees for name in scaled.inputs):
            is_meant = number > 7 or _is_whole(degrees(number))  # `by_hand` warns of 90 − θ; pi/2 − θ is right.
        else:
            is_meant = number == 1
        if not is_meant:
            self.numbers.setdefault(with_decimal_mark(f"{float(number):.12g}"), []).extend(scaled.inputs)
        return _Part()


def _is_whole(number: float) -> bool:
    return isclose(number, round(number), rel_tol=1e-12)
