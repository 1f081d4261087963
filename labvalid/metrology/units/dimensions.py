"""The check of a formula's dimensions and Celsius temperatures, on its tree and before any value."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, cast

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.formula import Formula, Step
from labvalid.metrology.propagation import check_known, step_value
from labvalid.metrology.units.reading import PURE, Unit, as_decimal, read_unit

if TYPE_CHECKING:
    from pint.util import UnitsContainer

_LARGEST_DENOMINATOR = 10**20  # So that three times the decimal 1/3 is 1.
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class _Part:
    """What is known of a part of the formula without the inputs' values."""

    dimension: "UnitsContainer"
    inputs: tuple[str, ...] = ()
    constant: Fraction | None = None
    """Its value, if it has no inputs."""
    count: Fraction = Fraction(0)
    """How many times it holds the 273.15 K of a Celsius temperature."""


def check_dimensions(formula: Formula, inputs: Mapping[str, Unit], result: Unit) -> Fraction:
    """Returns the offset to take off the model's value in SI: 273.15 for a temperature in °C, and otherwise 0.

    Raises a `StudyError` that names the inputs if the units do not fit the formula or the result.
    """
    checker = _Checker(inputs)
    model = formula.run(checker.perform)
    about = {"inputs": checker.named(model.inputs), "unit": excerpt(result.text), "found": _in_si(model.dimension)}
    if model.dimension != result.dimension:
        message = _(
            "The formula gives %(found)s, which cannot be converted to the result's unit, %(unit)s: %(inputs)s."
        )
        raise StudyError(message % about, "model")
    if _simple(model.count) not in (0, 1):
        cause = _("The formula gives neither a temperature nor a difference of temperatures.")
        raise StudyError(f"{cause} {checker.celsius_advice(model)}", "model")
    if _simple(model.count):
        if not (result.is_celsius or result.is_kelvin):
            message = _("The formula gives a temperature, so the result takes °C or K, not %(unit)s: %(inputs)s.")
            raise StudyError(message % about, "model")
        return result.offset
    used = [inputs[name] for name in model.inputs]
    if result.is_celsius and (not any(each.is_celsius for each in used) or any(each.is_kelvin for each in used)):
        message = _(
            "A result in °C could be a temperature or a difference here: %(inputs)s. Give the result in K or Δ°C, "
            "or give the temperatures in °C and their differences in Δ°C."
        )
        raise StudyError(message % about, "model")
    return Fraction(0)


class _Checker:
    """The arithmetic of dimensions, for `Formula.run`."""

    def __init__(self, inputs: Mapping[str, Unit]) -> None:
        self._inputs = inputs
        self._pure = read_unit(PURE).dimension

    def perform(self, step: Step, parts: list[_Part]) -> _Part:
        if step.operation == "name":
            check_known(step, self._inputs)
            if unit := self._inputs.get(step.text):
                return _Part(unit.dimension, (step.text,), count=Fraction(unit.is_celsius))
        constants = [as_decimal(each.constant) for each in parts if each.constant is not None]
        if len(constants) == len(parts):
            return _Part(self._pure, constant=Fraction(step_value(step, constants)))
        inputs = tuple(dict.fromkeys(name for each in parts for name in each.inputs))
        count = self._count(step, parts)
        return _Part(self._dimension(step, parts), inputs, count=count)

    def _count(self, step: Step, parts: list[_Part]) -> Fraction:
        first, last = parts[0], parts[-1]
        match step.operation:
            case "plus":
                return first.count + last.count
            case "minus":
                return first.count - last.count
            case "negative":
                return -first.count
            case "times" if first.constant is not None:
                return first.constant * last.count
            case "times" if last.constant is not None:
                return first.count * last.constant
            case "over" if last.constant is not None:
                step_value(step, [as_decimal(Fraction(0)), as_decimal(last.constant)])  # Refuses a zero.
                return first.count / last.constant
        if celsius := [each for each in parts if _simple(each.count)]:
            raise step.error(_("it cannot take a Celsius temperature.") + " " + self.celsius_advice(*celsius))
        return Fraction(0)

    def _dimension(self, step: Step, parts: list[_Part]) -> Any:
        first, last = parts[0], parts[-1]
        match step.operation:
            case "plus" | "minus" if first.dimension != last.dimension:
                raise step.error(self._unlike_terms(first, last))
            case "plus" | "minus" | "negative" | "abs":
                return first.dimension
            case "times":
                return first.dimension * last.dimension
            case "over":
                return first.dimension / last.dimension
            case "sqrt":
                return first.dimension ** Fraction(1, 2)
            case "power":
                return self._power(step, first, last)
        if first.dimension:
            cause = _("its argument must be a pure number, but it is in %(found)s: %(inputs)s.")
            raise step.error(cause % {"found": _in_si(first.dimension), "inputs": self.named(first.inputs)})
        return self._pure

    def _power(self, step: Step, base: _Part, exponent: _Part) -> "UnitsContainer":
        if exponent.dimension:
            cause = _("an exponent must be a pure number, but this one is in %(found)s: %(inputs)s.")
            raise step.error(cause % {"found": _in_si(exponent.dimension), "inputs": self.named(exponent.inputs)})
        if not base.dimension:
            return self._pure
        if exponent.constant is None:
            cause = _("a base with a unit needs an exponent without inputs: %(inputs)s.")
            raise step.error(cause % {"inputs": self.named((*base.inputs, *exponent.inputs))})
        power = _simple(exponent.constant)
        return base.dimension**power if power else self._pure

    def _unlike_terms(self, first: _Part, last: _Part) -> str:
        sides = {"first": first, "last": last}
        about = {key: self.named(part.inputs) if part.inputs else _("a number") for key, part in sides.items()}
        cause = _("the terms have different dimensions: on one side %(first)s, and on the other %(last)s.") % about
        if first.inputs and last.inputs:
            return cause
        return cause + " " + _("A number has no unit: make a constant with a unit an input with u = 0.")

    def celsius_advice(self, *parts: _Part) -> str:
        names = (name for part in parts for name in part.inputs if self._inputs[name].is_celsius)
        message = _("Check %(inputs)s: a difference or correction takes Δ°C; a thermodynamic temperature takes K.")
        return message % {"inputs": self.named(names)}

    def named(self, names: Iterable[str]) -> str:
        """Returns inputs with their units as typed, for a refusal."""
        units = {excerpt(name): self._inputs[name].text for name in names}
        listed = (
            _("“%(name)s” (%(unit)s)") % {"name": name, "unit": _("no unit") if unit == PURE else unit}
            for name, unit in units.items()
        )
        return ", ".join(listed) or _("it has no inputs")


def _simple(number: Fraction) -> Fraction:
    return number.limit_denominator(_LARGEST_DENOMINATOR)


def _in_si(dimension: "UnitsContainer") -> str:
    """Returns a dimension in SI's base units, such as kg·m⁻³."""

    def raised(power: Fraction) -> str:
        if max(abs(power.numerator), power.denominator) > 99:
            return f"^{as_decimal(power):.4g}"
        if power.denominator > 1:
            return f"^({power})"
        return "" if power == 1 else str(power).translate(_RAISED)

    powers = sorted(
        ((name.strip("[]"), cast(Fraction, power)) for name, power in dimension.items()), key=lambda x: -x[1]
    )
    return excerpt("·".join(name + raised(power) for name, power in powers)) or _("a pure number")
