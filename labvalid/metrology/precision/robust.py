"""Robust estimates of one level, which clip outlying groups and remove none (ISO 5725-5 6; ISO 13528 annex C)."""

from fractions import Fraction
from math import sqrt
from statistics import median

import numpy as np
from numpy.typing import NDArray

from labvalid.metrology.critical import chi_square, chi_square_probability
from labvalid.metrology.outliers import Groups, commonest_size
from labvalid.metrology.precision.components import Components
from labvalid.metrology.precision.result import Robust

FEWEST_GROUPS = 5
"""Among fewer means, none can lie far enough out for Algorithm A to clip it."""

_CLIP = 1.5
_SETTLED = 1e-12
_MOST_ROUNDS = 10_000

Figures = NDArray[np.float64]


def robust_components(groups: Groups, floor: Fraction, *, conservative: bool) -> tuple[Components, Robust] | None:
    """Returns the components by Algorithms A and S, or `None` where these cannot be used."""
    if len(groups) < FEWEST_GROUPS:
        return None
    labels, n = np.array(list(groups), dtype=object), commonest_size(groups)
    centre = median(sample.mean for sample in groups.values())
    means = np.array([float(sample.mean - centre) for sample in groups.values()])
    if (location := _algorithm_a(means)) is None:
        return None
    shift, s_means = location
    mean, of_means = centre + Fraction(shift), Fraction(s_means) ** 2
    far = tuple(labels[np.abs(means - shift) > _CLIP * s_means])
    if n == 1:
        found = Components(mean, total=max(of_means, floor), floored=floor > of_means)
        return found, Robust(s_means=s_means, s_within=None, clipped_means=far, clipped_deviations=())

    deviations = np.array([sample.s for sample in groups.values()])
    eta, xi = _factors(n - 1)
    if (s_within := _algorithm_s(deviations, eta, xi)) is None:
        return None
    observed = Fraction(s_within) ** 2
    repeatability = max(observed, floor)
    between = of_means if conservative else max(Fraction(0), of_means - repeatability / n)
    found = Components(mean, repeatability, between, repeatability + between, floored=floor > observed)
    wide = tuple(labels[deviations > eta * s_within])
    return found, Robust(s_means=s_means, s_within=s_within, clipped_means=far, clipped_deviations=wide)


def _algorithm_a(means: Figures) -> tuple[float, float] | None:
    """Returns x* and s* of means whose median is 0 (ISO 5725-5 6.2)."""
    location, scale = 0.0, 1.483 * float(np.median(np.abs(means)))
    for _round in range(_MOST_ROUNDS if scale else 0):
        clipped = np.clip(means, location - _CLIP * scale, location + _CLIP * scale)
        before = location, scale
        location, scale = float(clipped.mean()), 1.134 * float(clipped.std(ddof=1))
        if max(abs(location - before[0]), abs(scale - before[1])) <= _SETTLED * scale:
            return location, scale
    return None


def _factors(dof: int) -> tuple[float, float]:
    """Returns η and ξ of Algorithm S, which the standard tabulates to three decimals."""
    eta_squared = chi_square(0.9, dof) / dof
    return sqrt(eta_squared), 1 / sqrt(chi_square_probability(dof * eta_squared, dof + 2) + 0.1 * eta_squared)


def _algorithm_s(deviations: Figures, eta: float, xi: float) -> float | None:
    """Returns w* of the groups' standard deviations (ISO 5725-5 6.3)."""
    scale = float(np.median(deviations))
    if not scale or np.count_nonzero(deviations) / len(deviations) <= 1 / (xi * eta) ** 2:
        return None  # With so many zeros w* would sink to 0, which passes any limit.
    for _round in range(_MOST_ROUNDS):
        before, scale = scale, xi * sqrt(np.mean(np.minimum(deviations, eta * scale) ** 2))
        if abs(scale - before) <= _SETTLED * scale:
            return scale
    return None
