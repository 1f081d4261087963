"""Variance components of one level, from the groups that screening left (ISO 5725-2 7.4)."""

from dataclasses import dataclass
from fractions import Fraction
from math import sqrt

from labvalid.metrology.critical import chi_square
from labvalid.metrology.outliers import Groups, sample_of_means
from labvalid.metrology.precision.result import Interval
from labvalid.metrology.sample import root


@dataclass(frozen=True)
class Components:
    mean: Fraction | None = None
    repeatability: Fraction | None = None
    """S_r²."""
    between: Fraction | None = None
    """S_L²."""
    total: Fraction | None = None
    """S_R² between laboratories, s_I² within one."""
    repeatability_interval: Interval | None = None
    total_interval: Interval | None = None
    floored: bool = False

    @property
    def without_spread(self) -> bool:
        return 0 in (self.repeatability, self.total)


def plain_components(groups: Groups, floor: Fraction, *, conservative: bool = False) -> Components:
    """Returns the components of groups that all have repeats, or that all have one result."""
    if not groups:
        return Components()
    if all(sample.n == 1 for sample in groups.values()):
        return from_single_results(groups, floor)
    return from_replicates(groups, floor, conservative=conservative)


def from_replicates(groups: Groups, floor: Fraction, *, conservative: bool) -> Components:
    """7.4.4 and 7.4.5, for groups of any sizes."""
    samples, p = groups.values(), len(groups)
    results = sum(sample.n for sample in samples)
    mean = sum((sample.n * sample.mean for sample in samples), Fraction(0)) / results
    observed = sum((sample.squares for sample in samples), Fraction(0)) / (results - p)
    repeatability = max(observed, floor)
    floored = floor > observed
    # The floor is no estimate from the data, so no confidence interval goes with it.
    interval = None if floored else _interval((observed, results - p))
    if p == 1:
        return Components(mean, repeatability, repeatability_interval=interval, floored=floored)

    if conservative:
        between = sample_of_means(groups).variance
        terms = [(between, p - 1), (repeatability, results - p)]
    else:
        s_d_squared = sum((sample.n * (sample.mean - mean) ** 2 for sample in samples), Fraction(0)) / (p - 1)
        n_bar = effective_size(groups)
        between = max(Fraction(0), (s_d_squared - repeatability) / n_bar)
        terms = [(s_d_squared / n_bar, p - 1), (repeatability * (1 - 1 / n_bar), results - p)]
    total_interval = _interval(*terms) if between and not floored else interval
    return Components(mean, repeatability, between, repeatability + between, interval, total_interval, floored)


def effective_size(groups: Groups) -> Fraction:
    """Returns n̄ of 7.4.5.2: the size of equal groups that would weigh as these two or more do."""
    sizes = [sample.n for sample in groups.values()]
    return (sum(sizes) - Fraction(sum(size**2 for size in sizes), sum(sizes))) / (len(sizes) - 1)


def satterthwaite(*terms: tuple[Fraction, int]) -> Fraction:
    """Returns the degrees of freedom of a sum of variances, each given with its own."""
    total = sum((variance for variance, _ in terms), Fraction(0))
    return total**2 / sum(variance**2 / degrees for variance, degrees in terms if variance)


def from_single_results(groups: Groups, floor: Fraction) -> Components:
    """Order 6.2 at m = 1: the spread of the results is S_R, and nothing shows S_r."""
    results = sample_of_means(groups)
    if results.n == 1:
        return Components(results.mean)
    if floor > results.variance:
        return Components(results.mean, total=floor, floored=True)
    interval = _interval((results.variance, results.n - 1))
    return Components(results.mean, total=results.variance, total_interval=interval)


def _interval(*terms: tuple[Fraction, int]) -> Interval | None:
    """For the root of a sum of (variance, degrees of freedom), by Satterthwaite's approximation."""
    total = sum((variance for variance, _ in terms), Fraction(0))
    if not total:
        return None
    dof = float(satterthwaite(*terms))
    low, high = (root(total) * sqrt(dof / chi_square(probability, dof)) for probability in (0.975, 0.025))
    return Interval(low=low, high=high, dof=dof)
