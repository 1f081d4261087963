"""Quantiles and critical values. All are computed: Annex 7 of the order misprints two."""

from bisect import bisect_left
from fractions import Fraction
from functools import cache
from math import pi, sqrt

import numpy as np
from scipy import special  # scipy.stats takes a second longer to import.

MOST_IN_A_RANGE = 100
AS_GOOD_AS_INFINITE = 1e15
"""Degrees of freedom."""


def student_t(probability: float, dof: float | None) -> float:
    """The quantile of Student's t; `None` is infinite degrees of freedom."""
    return float(special.ndtri(probability) if dof is None else special.stdtrit(dof, probability))


def student_probability(quantile: float, dof: float | None) -> float:
    """The inverse of `student_t`."""
    return float(special.ndtr(quantile) if dof is None else special.stdtr(dof, quantile))


def fisher_f(probability: float, numerator_dof: float, denominator_dof: float) -> float:
    return float(special.fdtri(numerator_dof, denominator_dof, probability))


def chi_square(probability: float, dof: float) -> float:
    return float(special.chdtri(dof, 1 - probability))


def chi_square_probability(quantile: float, dof: float) -> float:
    """Returns the probability that chi-square lies below the quantile."""
    return float(special.chdtr(dof, quantile))


def cochran(alpha: float, p: int, n: int) -> float:
    """ISO 5725-2 table 4."""
    return 1 / (1 + (p - 1) / fisher_f(1 - alpha / p, n - 1, (p - 1) * (n - 1)))


def grubbs(alpha: float, p: int) -> float:
    """ISO 5725-2 table 5, one largest or one smallest."""
    return mandel_h(alpha / p, p)


def grubbs_double(alpha: float, p: int) -> float:
    """ISO 5725-2 table 5, two largest or two smallest, by an approximation fitted at 1 % and 5 %."""
    a, b, c = {0.01: (-3.6613, 0.9558, 0.0388), 0.05: (-2.8580, 0.8833, 0.0322)}[alpha]
    f = fisher_f((1 - alpha / 2) ** (1 / (a + b * p + c * p * p)), 2, p - 3)
    return 1 / (1 + 2 * f / (p - 3))


def mandel_h(alpha: float, p: int) -> float:
    """ISO 5725-2 tables 6 and 7."""
    t = student_t(1 - alpha / 2, p - 2)
    return (p - 1) / sqrt(p) * sqrt(t * t / (p - 2 + t * t))


def mandel_k(alpha: float, p: int, n: int) -> float:
    """ISO 5725-2 tables 6 and 7."""
    return sqrt(p / (1 + (p - 1) / fisher_f(1 - alpha, n - 1, (p - 1) * (n - 1))))


@cache
def range_factor(n: int, decimals: int) -> Fraction:
    """The 95 % point of the range of n normal results: Qₙ of order 6.1.1 to two decimals, f(n) of EN 932-6 to one."""
    z, step = np.linspace(-10, 10, 2001, retstep=True)
    density = np.exp(-z * z / 2) / sqrt(2 * pi)

    def probability_within(width: float) -> float:
        return float(n * step * np.sum(density * (special.ndtr(z + width) - special.ndtr(z)) ** (n - 1)))

    scale = 10**decimals
    return Fraction(
        bisect_left(range(10 * scale), 0.95, key=lambda units: probability_within((units + 0.5) / scale)), scale
    )
