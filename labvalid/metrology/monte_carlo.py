"""Propagating distributions by a Monte Carlo method (JCGM 101)."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache, partial
from math import ceil, sqrt
from typing import Annotated, Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import special

from labvalid.i18n import gettext as _
from labvalid.metrology.correlation import ROUNDING_OF_EIGENVALUES
from labvalid.metrology.errors import StudyError
from labvalid.metrology.formula import CONSTANTS, Formula, Step
from labvalid.metrology.numbers import read_number
from labvalid.metrology.propagation import LARGEST_EXPONENT, OPERATORS
from labvalid.metrology.quantities import SQUARED_DIVISORS, Estimate
from labvalid.metrology.rounding import denoised, last_place, to_digits
from labvalid.metrology.schema import Input, Output, whole_number

Array = NDArray[np.float64]
T = TypeVar("T")

MOST_TRIALS = 10_000_000
MOST_WORK = 1_000_000_000
"""Trials times `Model.work`: a few seconds."""

_CHUNK = 50_000  # Each has its own seed, so that memory stays small and the figures do not depend on how they are run.
_THREADS = min(os.cpu_count() or 1, 4)
_SAMPLE = 10_000
_BINS = 60
_QUICK = ("number", "name", "plus", "minus", "times", "over", "negative", "abs")
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **OPERATORS,
    **{name: getattr(np, name) for name in ("sqrt", "exp", "sin", "cos", "tan", "abs")},
    "ln": np.log,
    "lg": np.log10,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
}
# Quantile functions of the bounded distributions on [−1, 1].
_QUANTILES: dict[str, Callable[[Array], Array]] = {
    "rectangular": lambda q: 2 * q - 1,
    "triangular": lambda q: np.sign(q - 0.5) * (1 - np.sqrt(1 - np.abs(2 * q - 1))),
    "arcsine": lambda q: np.sin(np.pi * (q - 0.5)),
}


class MonteCarlo(Input):
    trials: Annotated[int, whole_number(1000, MOST_TRIALS)] = 1_000_000
    seed: Annotated[int, whole_number(0, 2**63 - 1)] = 1


class Histogram(Output):
    edges: tuple[float, ...]
    counts: tuple[int, ...]


class MonteCarloResult(Output):
    trials: int
    seed: int
    outside: int
    """Draws for which the model has no value. The figures are of the others."""
    p: float
    mean: float | None
    u: float | None
    low: float
    high: float
    shortest_low: float
    shortest_high: float
    U: float
    """From the budget's estimate to the farther end of the symmetric interval."""
    budget_low: float
    budget_high: float
    tolerance: float
    confirms_budget: bool
    histogram: Histogram


@dataclass(frozen=True)
class Model:
    """All that a simulation depends on, so that pages need not repeat one."""

    formula: Formula
    inputs: tuple[tuple[str, Estimate], ...]
    correlations: tuple[tuple[float, ...], ...]
    noise: float = 0.0
    """Values that differ by no more than this differ only by the rounding of floats."""

    @property
    def work(self) -> int:
        """Of one trial, in additions."""
        # Through the copula, each draw of a t inverts its distribution function.
        inverted = sum(
            each.distribution == "t" and sum(map(bool, row)) > 1
            for (_name, each), row in zip(self.inputs, self.correlations, strict=True)
        )
        steps = sum(1 if step.operation in _QUICK else 10 for step in self.formula.steps)
        return steps + 10 * len(self.inputs) + 100 * inverted

    @property
    def least_dof(self) -> float:
        """A t with two degrees has no variance, and one with a single degree no mean."""
        used = [each for name, each in self.inputs if name in self.formula.names and each.u]
        return min((each.dof for each in used if each.distribution == "t" and each.dof), default=float("inf"))


Simulator = Callable[[Model, MonteCarlo, float, float, float, float], MonteCarloResult]


@lru_cache(maxsize=64)
def simulate(model: Model, run: MonteCarlo, p: float, value: float, u_c: float, expanded: float) -> MonteCarloResult:
    """`value`, `u_c` and `expanded` are the budget's, the last at the probability p."""
    if run.trials * model.work > MOST_WORK:
        message = _("%(trials)d trials of so large a model would take too long. Ask for at most %(most)d.")
        raise StudyError(message % {"trials": run.trials, "most": MOST_WORK // model.work}, "monte_carlo/trials")
    if not _has_interval(run.trials, p):
        message = _("%(trials)d trials are too few for an interval at the probability %(p)s.")
        raise StudyError(message % {"trials": run.trials, "p": p}, "monte_carlo/trials")
    values = _values(model, run, value)
    if len(values) < run.trials / 2 or not _has_interval(len(values), p):
        message = _("Only %(count)d of %(trials)d trials gave the model a value: too few for an interval.")
        raise StudyError(message % {"count": len(values), "trials": run.trials}, "monte_carlo")
    first, covered = symmetric_ranks(len(values), p)
    # Every interval that spans so many values starts in the lower tail and ends in the upper.
    starts, negated_ends = _in_threads(partial(_least, count=len(values) - covered), (values, -values))
    ends = -negated_ends[::-1]
    low, high, shortest = float(starts[first]), float(ends[first]), int(np.argmin(ends - starts))
    # 7.9.2 and 8.2: half a unit in the second digit of u_c.
    tolerance = 10.0 ** last_place(to_digits(denoised(u_c), 2)) / 2 if u_c else 0.0
    centred = values - value  # So that equal values have no scatter at all.
    return MonteCarloResult(
        trials=run.trials,
        seed=run.seed,
        outside=run.trials - len(values),
        p=p,
        mean=value + float(centred.mean()) if model.least_dof > 1 else None,
        u=float(centred.std(ddof=1)) if model.least_dof > 2 else None,
        low=low,
        high=high,
        shortest_low=float(starts[shortest]),
        shortest_high=float(ends[shortest]),
        budget_low=value - expanded,
        budget_high=value + expanded,
        tolerance=tolerance,
        **against_budget(low, high, value, expanded, tolerance),
        histogram=_histogram(values, low, high),
    )


def symmetric_ranks(count: int, p: float) -> tuple[int, int]:
    """7.7: where the symmetric interval starts among the sorted values, and how many it spans."""
    covered = int(p * count + 0.5)
    return (count - covered + 1) // 2 - 1, covered


def against_budget(low: float, high: float, value: float, expanded: float, tolerance: float) -> dict[str, Any]:
    """What follows from the symmetric interval: U, and whether both ends agree with the budget's (8.2)."""
    apart = max(abs(value - expanded - low), abs(value + expanded - high))
    return {"U": max(high - value, value - low), "confirms_budget": bool(tolerance) and apart <= tolerance}


def _has_interval(count: int, p: float) -> bool:
    return 0 < symmetric_ranks(count, p)[1] < count - 1


def sorted_values(model: Model, run: MonteCarlo, value: float) -> Array:
    return np.sort(_values(model, run, value))


def _values(model: Model, run: MonteCarlo, value: float) -> Array:
    """Of the trials in which the model has one. `value` is the budget's estimate."""
    matrix = np.array(model.correlations)
    correlated = np.flatnonzero(np.count_nonzero(matrix, axis=0) > 1)
    # The symmetric root: a full correlation has no Cholesky factor, and eigenvectors' signs vary between machines.
    eigenvalues, vectors = np.linalg.eigh(matrix[np.ix_(correlated, correlated)])
    factor = vectors * np.sqrt(np.where(eigenvalues > ROUNDING_OF_EIGENVALUES, eigenvalues, 0)) @ vectors.T

    def chunk(index: int) -> Array:
        generator, size = np.random.default_rng([run.seed, index]), min(_CHUNK, run.trials - index * _CHUNK)
        normals = dict(
            zip(correlated.tolist(), factor @ generator.standard_normal((len(correlated), size)), strict=True)
        )
        draws = {
            name: float(each.value) + each.u * _standard_draws(each, generator, size, normals.get(position))
            for position, (name, each) in enumerate(model.inputs)
        }
        values: Array = np.broadcast_to(_evaluate(model.formula, draws), size)
        return values[np.abs(values) < 10.0**LARGEST_EXPONENT]

    values = np.concatenate(_in_threads(chunk, range(ceil(run.trials / _CHUNK))))
    return np.full_like(values, value) if len(values) and np.ptp(values) <= model.noise else values


def _in_threads(work: Callable[[Any], T], parts: Iterable[Any]) -> list[T]:
    with ThreadPoolExecutor(_THREADS) as threads:
        return list(threads.map(work, parts))


def _least(values: Array, count: int) -> Array:
    """In order. Sorting all would take longer than drawing them, so a sample says roughly where to cut."""
    cut = np.quantile(values[:_SAMPLE], min(1.1 * count / len(values) + 0.005, 1))
    below = values[values <= cut]
    return np.sort(below if len(below) >= count else values)[:count]


def _standard_draws(estimate: Estimate, generator: np.random.Generator, size: int, normals: Array | None) -> Array:
    """In units of u (6.4). Correlated inputs take theirs from `normals`, through a Gaussian copula."""
    if estimate.distribution == "normal":
        return generator.standard_normal(size) if normals is None else normals
    if estimate.distribution == "t":
        assert estimate.dof is not None
        if normals is None:
            return generator.standard_t(estimate.dof, size)
        return np.asarray(special.stdtrit(estimate.dof, special.ndtr(normals)))
    uniform = generator.random(size) if normals is None else np.asarray(special.ndtr(normals))
    return sqrt(SQUARED_DIVISORS[estimate.distribution]) * _QUANTILES[estimate.distribution](uniform)


def _evaluate(formula: Formula, draws: dict[str, Array]) -> Any:
    known = {**{name: np.float64(value) for name, value in CONSTANTS.items()}, **draws}

    def perform(step: Step, operands: list[Any]) -> Any:
        if step.operation == "number":
            return np.float64(read_number(step.text))
        return known[step.text] if step.operation == "name" else _OPERATIONS[step.operation](*operands)

    with np.errstate(all="ignore"):
        return formula.run(perform)


def _histogram(values: Array, low: float, high: float) -> Histogram:
    """Of the interval and half its width to each side: far tails would flatten the rest."""
    margin = (high - low) / 2 or abs(high) / 1000 or 1.0
    edges = np.linspace(low - margin, high + margin, _BINS + 1)
    # Told their number, numpy counts without sorting; but it refuses bins too narrow for floats to tell apart.
    count = partial(np.histogram, bins=_BINS if np.diff(edges).all() else edges, range=(edges[0], edges[-1]))
    counts = np.sum([counts for counts, _edges in _in_threads(count, np.array_split(values, _THREADS))], axis=0)
    return Histogram(edges=tuple(edges.tolist()), counts=tuple(counts.tolist()))
