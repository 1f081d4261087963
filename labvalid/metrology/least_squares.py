"""A weighted polynomial fit in exact fractions: with x² near 10¹³, floats would lose most of its digits."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from labvalid.metrology.sample import Sample, fine_root

Matrix = list[list[Fraction]]


@dataclass(frozen=True)
class Fit:
    """A line or a parabola through repeated signals, with its weighted sums of squares."""

    coefficients: tuple[Fraction, ...]
    """Those of 1, x and, for a parabola, x²."""
    cofactors: tuple[Fraction, ...]
    """The diagonal of (XᵀWX)⁻¹."""
    residual_squares: Fraction
    pure_squares: Fraction
    """Those of the repeats about their own means."""
    total_squares: Fraction
    dof: int

    @property
    def variance(self) -> Fraction:
        return self.residual_squares / self.dof

    def at(self, x: Fraction) -> Fraction:
        return sum((each * x**power for power, each in enumerate(self.coefficients)), Fraction(0))

    def slope_at(self, x: Fraction) -> Fraction:
        _intercept, slope, curvature = (*self.coefficients, Fraction(0))[:3]
        return slope + 2 * curvature * x

    def x_of(self, y: Fraction, *, rising: bool) -> Fraction | None:
        """Returns the x at which the curve's rising or falling side gives y, or `None` if it never does."""
        intercept, slope, curvature = (*self.coefficients, Fraction(0))[:3]
        if not curvature:
            return (y - intercept) / slope
        if (discriminant := slope**2 + 4 * curvature * (y - intercept)) < 0:
            return None
        steepness = fine_root(discriminant) * (1 if rising else -1)
        # Both forms are the same root; each avoids the other's cancellation.
        return (
            2 * (y - intercept) / (slope + steepness)
            if slope * steepness > 0
            else (steepness - slope) / (2 * curvature)
        )


def fit_polynomial(signals: Mapping[Fraction, Sample], weights: Mapping[Fraction, Fraction], degree: int) -> Fit:
    """Solves the normal equations for the signals at each x. The weights are scaled to a mean of 1."""
    n, powers = sum(each.n for each in signals.values()), range(degree + 1)
    rows = [(x, weights[x] * each.n, each.mean) for x, each in signals.items()]
    scale = n / sum((weight for _x, weight, _y in rows), Fraction(0))
    moments = [scale * sum(weight * x**power for x, weight, _y in rows) for power in range(2 * degree + 1)]
    products = [scale * sum(weight * x**power * y for x, weight, y in rows) for power in powers]
    inverse = _inverse([moments[power : power + degree + 1] for power in powers])
    coefficients = tuple(sum((a * b for a, b in zip(row, products, strict=True)), Fraction(0)) for row in inverse)
    pure = scale * sum(weights[x] * each.squares for x, each in signals.items())
    about_zero = pure + scale * sum(weight * y**2 for _x, weight, y in rows)
    return Fit(
        coefficients,
        tuple(inverse[power][power] for power in powers),
        residual_squares=about_zero - sum(a * b for a, b in zip(coefficients, products, strict=True)),
        pure_squares=pure,
        total_squares=about_zero - products[0] ** 2 / n,
        dof=n - degree - 1,
    )


def _inverse(matrix: Matrix) -> Matrix:
    """Inverts by Gauss and Jordan. A positive definite matrix needs no pivoting."""
    size = len(matrix)
    rows = [[*row, *(Fraction(place == index) for place in range(size))] for index, row in enumerate(matrix)]
    for index in range(size):
        pivot = [each / rows[index][index] for each in rows[index]]
        rows = [[a - row[index] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows[index] = pivot
    return [row[size:] for row in rows]
