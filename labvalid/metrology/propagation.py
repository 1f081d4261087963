"""The value of a model and its sensitivity coefficients (GUM 5.1.3).

The value is computed in decimal, so that a difference of close estimates keeps its digits and a tie
rounds as it would on paper. The derivatives come from GTC.
"""

import math
import operator
from collections.abc import Callable, Collection, Mapping
from decimal import Context, Decimal, DivisionByZero, InvalidOperation, Overflow, localcontext
from threading import Lock
from typing import Any

from labvalid.i18n import gettext as _
from labvalid.metrology.formula import CONSTANTS, Formula, Step
from labvalid.metrology.look_alikes import look_alike_note
from labvalid.metrology.numbers import read_number

LARGEST_EXPONENT = 100

_DECIMAL = Context(
    prec=50, Emax=LARGEST_EXPONENT, Emin=-LARGEST_EXPONENT, traps=[DivisionByZero, InvalidOperation, Overflow]
)
_GTC_LOCK = Lock()  # GTC numbers its inputs with an unguarded counter.
OPERATORS: dict[str, Callable[..., Any]] = {
    "plus": operator.add,
    "minus": operator.sub,
    "times": operator.mul,
    "over": operator.truediv,
    "power": operator.pow,
    "negative": operator.neg,
}
_TRIGONOMETRIC = ("sin", "cos", "tan", "asin", "acos", "atan")


def _through_float(function: Callable[[float], float]) -> Callable[[Decimal], Decimal]:
    return lambda x: +Decimal(repr(function(float(x))))


_DECIMAL_OPERATIONS: dict[str, Callable[..., Decimal]] = {
    **OPERATORS,
    **{name: _through_float(getattr(math, name)) for name in _TRIGONOMETRIC},
    "sqrt": Decimal.sqrt,
    "exp": Decimal.exp,
    "ln": Decimal.ln,
    "lg": Decimal.log10,
    "abs": abs,
}


def model_value(formula: Formula, estimates: Mapping[str, Decimal]) -> Decimal:
    def perform(step: Step, operands: list[Decimal]) -> Decimal:
        if step.operation == "name":
            check_known(step, estimates)
            if step.text in estimates:
                return estimates[step.text]
        return step_value(step, operands)

    return formula.run(perform)


def check_known(step: Step, inputs: Collection[str]) -> None:
    """Raises `StudyError` if a name in the formula is neither an input nor a constant."""
    if step.text not in inputs and step.text not in CONSTANTS:
        advice = _("no input has this name. Add the input, or correct the name.")
        raise step.error(f"{advice} {look_alike_note(step.text, inputs)}".strip())


def step_value(step: Step, operands: list[Decimal]) -> Decimal:
    """Returns the value of a number, a constant or an operation. Raises `StudyError` where it has none."""
    if step.operation == "number":
        return read_number(step.text)
    if step.operation == "name":
        return CONSTANTS[step.text]
    with localcontext(_DECIMAL):
        return _perform_in_decimal(step, operands)


def _perform_in_decimal(step: Step, operands: list[Decimal]) -> Decimal:
    if step.operation == "over" and not operands[1]:
        raise step.error(_("the estimates make this a division by zero."))
    try:
        value = _DECIMAL_OPERATIONS[step.operation](*operands)
    except Overflow:
        raise step.error(_("the estimates make this result too large.")) from None
    except (ArithmeticError, ValueError):
        value = Decimal("NaN")
    if not value.is_finite():
        shown = "; ".join(f"{float(operand):g}" for operand in operands)
        raise step.error(_("it is not defined for %(values)s.") % {"values": shown})
    return value


def sensitivities(formula: Formula, estimates: Mapping[str, Decimal]) -> dict[str, float]:
    """∂f/∂xᵢ for every input, at estimates that `model_value` has accepted."""
    import GTC  # Takes over a second, which only budgets should pay.

    operations: dict[str, Callable[..., Any]] = {
        **OPERATORS,
        **{name: getattr(GTC, name) for name in (*_TRIGONOMETRIC, "sqrt", "exp")},
        "ln": GTC.log,
        "lg": GTC.log10,
        "abs": GTC.magnitude,  # The built-in drops the uncertainty.
    }
    with _GTC_LOCK:
        # GTC reports no sensitivity where u = 0, so every input gets u = 1.
        inputs = {name: GTC.ureal(float(estimate), 1) for name, estimate in estimates.items()}
    known = {**{name: float(value) for name, value in CONSTANTS.items()}, **inputs}

    def perform(step: Step, operands: list[Any]) -> Any:
        if step.operation == "number":
            return float(read_number(step.text))
        if step.operation == "name":
            return known[step.text]
        try:
            result = operations[step.operation](*operands)
            if math.isfinite(GTC.value(result)) and GTC.uncertainty(result) < 10.0**LARGEST_EXPONENT:
                return result
        except (ArithmeticError, ValueError, TypeError):  # TypeError: a negative base turned complex.
            pass
        raise step.error(_("it has no finite derivative at the estimates, so no budget can be made here."))

    output = formula.run(perform)
    if isinstance(output, float):
        return dict.fromkeys(inputs, 0.0)
    return {name: float(GTC.reporting.sensitivity(output, x)) + 0.0 for name, x in inputs.items()}
