"""The mean of a sample's determinations, and its uncertainty."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import floor, isfinite

from labvalid.metrology.conformity.study import DecisionStudy, Repeatability
from labvalid.metrology.critical import range_factor, student_probability, student_t
from labvalid.metrology.rounding import denoised
from labvalid.metrology.sample import Sample


@dataclass(frozen=True)
class Measured:
    value: Fraction
    variance: Fraction
    k: Fraction
    dof: float | None
    spread: Fraction | None = None
    """The range of several determinations."""
    permitted_spread: Fraction | None = None
    reduced: bool = False

    @property
    def expanded_squared(self) -> Fraction:
        return self.k**2 * self.variance

    @property
    def agrees(self) -> bool:
        return self.spread is None or self.permitted_spread is None or self.spread <= self.permitted_spread


def measured(study: DecisionStudy) -> Measured:
    values, repeatability = study.determinations, study.repeatability
    dof = None if study.dof is None else float(study.dof)
    one = Measured(Sample.of(values).mean, study.u_of_one**2, study.coverage_factor, dof)
    if len(values) == 1 or repeatability is None:
        return one
    spread = Fraction(max(values)) - Fraction(min(values))
    mean = replace(one, spread=spread, permitted_spread=range_factor(len(values), 2) * repeatability.deviation)
    return _reduced(mean, repeatability, len(values)) if repeatability.in_u else mean


def _reduced(one: Measured, repeatability: Repeatability, n: int) -> Measured:
    """Averaging divides S_r² by n, and leaves every other part of u² as it is."""
    part = min(repeatability.deviation**2, one.variance)
    if not part:
        return one
    mean = replace(one, variance=one.variance - part + part / n, reduced=True)
    if one.dof is None:
        return mean
    # Welch–Satterthwaite again: what remains may rest on fewer degrees of freedom. k keeps its coverage probability.
    whole = one.variance**2 / Fraction(one.dof)
    own = min(part**2 / Fraction(repeatability.dof), whole) if repeatability.dof else Fraction(0)
    dof = max(1, floor(denoised(float(mean.variance**2 / (whole - own + own / n**2)))))
    k = -student_t(student_probability(-float(one.k), one.dof), dof)
    if not isfinite(k) or k <= 0:
        return one
    mean = replace(mean, dof=float(dof), k=Fraction(denoised(k)))
    return mean if mean.expanded_squared < one.expanded_squared else one
