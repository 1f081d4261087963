"""Verdicts in words, each with its figure and its limit."""

from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from labvalid.methods.catalogue import SYMBOLS, limit_unit, sign_of
from labvalid.metrology.limits import Comparison, Limited
from labvalid.metrology.robustness import RobustnessResult
from labvalid.web.figures import (
    DIGITS,
    figure,
    figure_beside,
    statistic_and_criticals,
    with_unit,
    written,
)


def too_few_laboratories_text() -> str:
    return _("Fewer than three laboratories give no S_R and no U; a budget must give U.")


def reference_text(comparison: Comparison, result: object, unit: str) -> str:
    """Returns what a comparison in per cent is a per cent of, such as "of the mean 62.0 °C", and otherwise ""."""
    base = result.percent_base if isinstance(result, Limited) else None
    if not (base and comparison.relative) or comparison.observed is None:
        return ""
    message = {
        "reference": _("of the reference value %(value)s"),
        "mean": _("of the mean %(value)s"),
        "estimate": _("of the estimate %(value)s"),
    }[base[0]]
    return message % {"value": with_unit(figure(base[1]), unit)}


def comparisons_on(comparisons: Sequence[Comparison], *characteristics: str) -> list[Comparison]:
    return [each for each in comparisons if each.characteristic in characteristics]


def characteristic_figure(value: float | None, name: str, comparisons: Sequence[Comparison]) -> str:
    """Returns a characteristic, such as S_r or U, with enough digits to agree with the verdicts on its limits.

    This is the one way to print it, so that every annex shows the same digits.
    """
    return figure_beside(value, [each for each in comparisons if each.name == name])


def _unit_of(comparison: Comparison, unit: str) -> str:
    return limit_unit(comparison.characteristic, unit, relative=comparison.relative)


def limit_text(comparison: Comparison, unit: str) -> str:
    """Returns a comparison's limit with its unit, such as "0.50 °C"."""
    return with_unit(written(Decimal(comparison.limit)), _unit_of(comparison, unit))


def required_text(comparison: Comparison, unit: str) -> str:
    """Returns what a comparison requires, such as "S_r ≤ 0.50 °C"."""
    name = comparison.characteristic
    return f"{SYMBOLS[name]}\u00a0{sign_of(name)}\u00a0{limit_text(comparison, unit)}"


def limits_text(comparisons: Sequence[Comparison], unit: str) -> str:
    """Returns the limits for a line of an annex's form, such as "≤ 0.50 °C; r ≤ 1.4 °C".

    Only r and R get their symbols: a line such as "Limit for S_r" already names the other characteristic.
    """
    symbols = {"r": "r\u00a0", "R": "R\u00a0"}
    limits = (f"{symbols.get(each.characteristic, '')}≤\u00a0{limit_text(each, unit)}" for each in comparisons)
    return "; ".join(limits) or _("not set")


def observed_text(comparison: Comparison, unit: str) -> str:
    """Returns the figure that was held against a limit, such as "S_r = 0.503 °C"."""
    symbol = SYMBOLS[comparison.characteristic]
    if comparison.observed is None:
        return _("%(symbol)s cannot be judged") % {"symbol": symbol}
    observed = with_unit(figure_beside(comparison.observed, [comparison]), _unit_of(comparison, unit))
    return f"{symbol}\u00a0=\u00a0{observed}"


def comparison_text(comparison: Comparison, unit: str) -> str:
    """Returns a comparison in words, such as "S_r = 0.503 °C > 0.50 °C"."""
    met, missed = "≥<" if comparison.is_lower else "≤>"
    observed, sign = observed_text(comparison, unit), met if comparison.verdict == "pass" else missed
    return observed if comparison.observed is None else f"{observed} {sign}\u00a0{limit_text(comparison, unit)}"


def comparisons_text(comparisons: Sequence[Comparison], unit: str, result: object = None) -> str:
    """Returns all the comparisons as one text. Given their `result`, it says what each per cent is of."""
    parts = ((comparison_text(each, unit), reference_text(each, result, unit)) for each in comparisons)
    return "; ".join(" ".join(filter(None, part)) for part in parts)


def robustness_text(result: RobustnessResult) -> str:
    """Returns the tests of a robustness study in words, such as "F = 1.08 ≤ 3.18; t = 0.66 ≤ 2.10"."""
    parts = []
    if result.F is not None and result.F_critical is not None:
        parts.append(statistic_text("F", result.F, result.F_critical, passed=result.t is not None))
    if result.t is not None and result.t_critical is not None:
        parts.append(statistic_text("t", result.t, result.t_critical, passed=result.verdict == "pass"))
    return "; ".join(parts)


def statistic_text(symbol: str, statistic: float, critical: float, *, passed: bool) -> str:
    """Returns a statistic against its critical value, such as "F = 1.08 ≤ 3.18"."""
    observed, limit = statistic_and_criticals(statistic, critical)
    return f"{symbol}\u00a0=\u00a0{observed} {'≤' if passed else '>'}\u00a0{limit}"


def inequality_text(symbol: str, value: float, limit_symbol: str, limit: float, unit: str, *, within: bool) -> str:
    """Returns a figure against a computed limit, such as "|b| = 0.50 °C ≤ 2u = 0.88 °C".

    Both get the digits that it takes to show an excess.
    """
    digits = next((n for n in range(DIGITS, 16) if within or figure(value, n) != figure(limit, n)), DIGITS)
    left, right = (with_unit(figure(each, digits), unit) for each in (value, limit))
    named = f"{limit_symbol}\u00a0=\u00a0" if limit_symbol else ""
    return f"{symbol}\u00a0=\u00a0{left} {'≤' if within else '>'}\u00a0{named}{right}"
