"""Means and variances as exact fractions; a float is made only at the very end."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import cached_property
from math import isqrt, lcm

_ROOT = Context(prec=40)


@dataclass(frozen=True)
class Sample:
    n: int
    mean: Fraction
    squares: Fraction
    """The sum of squared deviations from the mean."""

    @classmethod
    def of(cls, values: Sequence[Decimal] | Sequence[Fraction]) -> "Sample":
        scaled, scale = _as_integers(values)
        n, total = len(scaled), sum(scaled)
        squares = Fraction(n * sum(x * x for x in scaled) - total * total, n * scale * scale)
        return cls(n, Fraction(total, n * scale), squares)

    @cached_property
    def variance(self) -> Fraction:
        return self.squares / (self.n - 1)

    @property
    def s(self) -> float | None:
        return root(self.variance) if self.n > 1 else None

    def standardized(self, value: Fraction) -> float:
        """(value − mean)/s."""
        size = root((value - self.mean) ** 2 / self.variance)
        return size if value >= self.mean else -size


def root(square: Fraction) -> float:
    return float(_ROOT.sqrt(_ROOT.divide(square.numerator, square.denominator)))


def fine_root(square: Fraction) -> Fraction:
    """Returns a square root to compute on with: exact if it is rational, and otherwise right to 50 digits."""
    scale = 10**50
    return Fraction(isqrt(square.numerator * square.denominator * scale**2), square.denominator * scale)


def sum_of_products(xs: Sequence[Decimal | Fraction], ys: Sequence[Decimal | Fraction]) -> Fraction:
    """Σ(x − x̄)(y − ȳ)."""
    (a, a_scale), (b, b_scale) = _as_integers(xs), _as_integers(ys)
    total = sum(x * y for x, y in zip(a, b, strict=True))
    return Fraction(len(a) * total - sum(a) * sum(b), len(a) * a_scale * b_scale)


def _as_integers(values: Sequence[Decimal | Fraction]) -> tuple[list[int], int]:
    """Over one denominator: as exact as adding fractions, and far quicker."""
    ratios = [value.as_integer_ratio() for value in values]
    scale = lcm(*(denominator for _, denominator in ratios))
    return [numerator * (scale // denominator) for numerator, denominator in ratios], scale
