"""Taking a budget's inputs to SI, and its result from there to the study's unit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from fractions import Fraction

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.formula import Formula
from labvalid.metrology.propagation import model_value, sensitivities
from labvalid.metrology.quantities import Estimate, Quantity
from labvalid.metrology.units.dimensions import check_dimensions
from labvalid.metrology.units.reading import PURE, Unit, as_decimal, read_unit

_TRUSTED = Context(prec=45)  # A factor such as 1/60 blurs the last of the model's 50 digits, and so would break a tie.


@dataclass(frozen=True)
class Conversion:
    """The units of a budget that has passed the check of its dimensions."""

    inputs: dict[str, Unit]
    result: Unit
    offset: Fraction
    """What is taken off the model's value in SI: 273.15 for a temperature in °C."""
    u_factors: dict[str, Fraction]
    """The size of each input's `u_unit` in its `unit`."""

    @classmethod
    def of(cls, formula: Formula, quantities: Sequence[Quantity], unit: str) -> "Conversion":
        """Reads and checks the units of a budget. Raises `StudyError`."""
        inputs, u_factors = {}, {}
        for index, each in enumerate(quantities):
            try:
                inputs[each.name] = read_unit(each.unit or PURE, "unit")
                u_factors[each.name] = uncertainty_factor(inputs[each.name], each.u_unit)
            except StudyError as error:
                message = _("“%(name)s”: %(cause)s") % {"name": excerpt(each.name), "cause": error.message}
                raise StudyError(message, f"inputs/{index}/{error.where}") from None
        result = read_unit(unit, "unit")
        return cls(inputs, result, check_dimensions(formula, inputs, result), u_factors)

    def estimate(self, quantity: Quantity) -> Estimate:
        """Returns an input's estimate, with its u in the input's own unit."""
        typed = quantity.estimate()
        return replace(typed, u=float(Fraction(typed.u) * self.u_factors[quantity.name]))

    def in_si(self, estimates: Mapping[str, Estimate]) -> dict[str, Estimate]:
        """Returns the estimates in SI. An uncertainty is a difference, and takes no offset."""
        return {
            name: replace(
                each,
                value=as_decimal(Fraction(each.value) * unit.factor + unit.offset),
                u=float(Fraction(each.u) * unit.factor),
            )
            for name, each in estimates.items()
            for unit in [self.inputs[name]]
        }

    def evaluate(self, formula: Formula, estimates: Mapping[str, Estimate]) -> tuple[Decimal, dict[str, float]]:
        """Returns the model's value in the result's unit, and its sensitivities in that unit per each input's."""
        values = {name: each.value for name, each in self.in_si(estimates).items()}
        value = as_decimal((Fraction(model_value(formula, values)) - self.offset) / self.result.factor)
        return _TRUSTED.plus(value), {
            name: float(Fraction(slope) * self.inputs[name].factor / self.result.factor)
            for name, slope in sensitivities(formula, values).items()
        }


def uncertainty_factor(unit: Unit, u_unit: str | None) -> Fraction:
    """Returns the size of an uncertainty's unit in its input's unit. Raises `StudyError` if their dimensions differ."""
    own = read_unit(u_unit, "u_unit") if u_unit else unit
    if own.dimension != unit.dimension:
        message = _("An uncertainty in %(other)s cannot be converted to the input's unit, %(unit)s.")
        raise StudyError(message % {"other": own.text, "unit": unit.text}, "u_unit")
    return own.factor / unit.factor
