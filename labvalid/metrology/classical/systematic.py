"""The sum of non-excluded systematic errors (GOST 8.207, section 4)."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import product
from math import factorial, fsum, hypot, prod
from typing import Literal, NamedTuple

Rule = Literal["none", "one_term", "normal", "tabulated", "composition", "arithmetic"]

_MOST_COMPOSED = 4
_HALVINGS = 60


class SystematicSum(NamedTuple):
    bound: float
    k: float | None
    rule: Rule
    """Where k comes from; `arithmetic` where k·√Σθᵢ² would exceed the plain sum, which is then the bound."""


def systematic_sum(terms: Sequence[float], probability: Decimal, *, normal: bool) -> SystematicSum:
    """θ = k·√Σθᵢ², at most Σθᵢ. The terms are greater than zero."""
    if not terms:
        return SystematicSum(0.0, None, "none")
    k, rule = _factor(terms, probability, normal=normal)
    if k * hypot(*terms) > fsum(terms) and k > 1:
        return SystematicSum(fsum(terms), k, "arithmetic")
    return SystematicSum(k * hypot(*terms), k, rule)


def _factor(terms: Sequence[float], probability: Decimal, *, normal: bool) -> tuple[float, Rule]:
    if len(terms) == 1:
        return 1.0, "one_term"
    if normal:
        return 1.0, "normal"
    if probability == Decimal("0.95"):
        return 1.1, "tabulated"
    if len(terms) > _MOST_COMPOSED:
        return 1.4, "tabulated"
    return _uniform_sum_bound(terms, Fraction(probability)) / hypot(*terms), "composition"


def _uniform_sum_bound(half_widths: Sequence[float], probability: Fraction) -> float:
    """What a sum of uniform errors stays within. In fractions: for unequal widths the terms nearly cancel."""
    widths = [Fraction(each) for each in half_widths]
    corners = [
        (prod(signs), sum(sign * width for sign, width in zip(signs, widths, strict=True)))
        for signs in product((1, -1), repeat=len(widths))
    ]
    volume = factorial(len(widths)) * prod(2 * width for width in widths)

    def beyond(x: Fraction) -> Fraction:
        """P(sum > x), by inclusion and exclusion over the corners of the box."""
        return Fraction(sum(sign * (corner - x) ** len(widths) for sign, corner in corners if corner > x), volume)

    low, high = Fraction(0), sum(widths, Fraction(0))
    for _halving in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if 2 * beyond(middle) > 1 - probability else (low, middle)
    return float(high)
