"""Propagating distributions by a Monte Carlo method (JCGM 101)."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache
from math import ceil, fsum, sqrt
from typing import Annotated, Any, NamedTuple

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

MOST_TRIALS = 10_000_000
MOST_WORK = 1_000_000_000
"""Trials times `Model.work`: a few seconds."""

_CHUNK = 50_000  # Each has its own seed, so that memory stays small and the figures do not depend on how they are run.
_THREADS = min(os.cpu_count() or 1, 4)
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
    offset: float = 0.0
    factor: float = 1.0
    """The result is the formula's value less the `offset`, in units of this size."""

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
    chunks = _chunks(model, run, value)
    count = sum(len(each.ordered) for each in chunks)
    if count < run.trials / 2 or not _has_interval(count, p):
        message = _("Only %(count)d of %(trials)d trials gave the model a value: too few for an interval.")
        raise StudyError(message % {"count": count, "trials": run.trials}, "monte_carlo")
    first, covered = symmetric_ranks(count, p)
    # Every interval that spans so many values starts in the lower tail and ends in the upper.
    starts, ends = _tails(chunks, count - covered)
    mean, deviation = _moments(chunks, value)
    low, high, shortest = float(starts[first]), float(ends[first]), int(np.argmin(ends - starts))
    # 7.9.2 and 8.2: half a unit in the second digit of u_c.
    tolerance = 10.0 ** last_place(to_digits(denoised(u_c), 2)) / 2 if u_c else 0.0
    return MonteCarloResult(
        trials=run.trials,
        seed=run.seed,
        outside=run.trials - count,
        p=p,
        mean=mean if model.least_dof > 1 else None,
        u=deviation if model.least_dof > 2 else None,
        low=low,
        high=high,
        shortest_low=float(starts[shortest]),
        shortest_high=float(ends[shortest]),
        budget_low=value - expanded,
        budget_high=value + expanded,
        tolerance=tolerance,
        **against_budget(low, high, value, expanded, tolerance),
        histogram=_histogram(chunks, low, high),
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
    return np.sort(np.concatenate([np.empty(0), *(each.ordered for each in _chunks(model, run, value))]))


class _Chunk(NamedTuple):
    ordered: Array
    shift: float
    """Its mean less the budget's estimate, so that equal values have no scatter at all."""
    squares: float
    """About its own mean."""


def _chunks(model: Model, run: MonteCarlo, value: float) -> list[_Chunk]:
    """Of the trials in which the model has a value. `value` is the budget's estimate."""
    matrix = np.array(model.correlations)
    correlated = np.flatnonzero(np.count_nonzero(matrix, axis=0) > 1)
    # The symmetric root: a full correlation has no Cholesky factor, and eigenvectors' signs vary between machines.
    eigenvalues, vectors = np.linalg.eigh(matrix[np.ix_(correlated, correlated)])
    factor = vectors * np.sqrt(np.where(eigenvalues > ROUNDING_OF_EIGENVALUES, eigenvalues, 0)) @ vectors.T

    def chunk(index: int) -> _Chunk | None:
        generator, size = np.random.default_rng([run.seed, index]), min(_CHUNK, run.trials - index * _CHUNK)
        normals = dict(
            zip(correlated.tolist(), factor @ generator.standard_normal((len(correlated), size)), strict=True)
        )
        draws = {}
        for position, (name, each) in enumerate(model.inputs):
            draws[name] = drawn = _standard_draws(each, generator, size, normals.get(position))
            drawn *= each.u
            drawn += float(each.value)
        ordered, largest = np.sort(np.broadcast_to(_evaluate(model, draws), size)), 10.0**LARGEST_EXPONENT
        if not (-largest < ordered[0] and ordered[-1] < largest):  # What is not a number is sorted last.
            ordered = ordered[np.abs(ordered) < largest]
        return _summarised(ordered, value) if len(ordered) else None

    with ThreadPoolExecutor(_THREADS) as threads:
        chunks = list(filter(None, threads.map(chunk, range(ceil(run.trials / _CHUNK)))))
    if chunks and np.ptp([each.ordered[[0, -1]] for each in chunks]) <= model.noise:
        return [_Chunk(np.full_like(each.ordered, value), 0.0, 0.0) for each in chunks]
    return chunks


def _summarised(ordered: Array, value: float) -> _Chunk:
    deviations = ordered - value
    shift = float(deviations.mean())
    deviations -= shift
    deviations *= deviations
    return _Chunk(ordered, shift, float(deviations.sum()))


def _moments(chunks: list[_Chunk], value: float) -> tuple[float, float]:
    """The mean, and the standard deviation from the squares within the chunks and between them."""
    count = sum(len(each.ordered) for each in chunks)
    shift = fsum(len(each.ordered) * each.shift for each in chunks) / count
    squares = fsum(each.squares + len(each.ordered) * (each.shift - shift) ** 2 for each in chunks)
    return value + shift, sqrt(squares / (count - 1))


def _tails(chunks: list[_Chunk], count: int) -> tuple[Array, Array]:
    """The least and the greatest values, in order. Each chunk has its share within the cuts, so none is missed."""
    parts = [each.ordered for each in chunks]
    total = sum(map(len, parts))
    shares = [(part, -(-count * len(part) // total)) for part in parts]
    lower, upper = max(part[share - 1] for part, share in shares), min(part[-share] for part, share in shares)
    least = np.concatenate([part[: part.searchsorted(lower, "right")] for part in parts])
    greatest = np.concatenate([part[part.searchsorted(upper) :] for part in parts])
    return np.sort(least)[:count], np.sort(greatest)[-count:]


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
    draws = _QUANTILES[estimate.distribution](uniform)
    draws *= sqrt(SQUARED_DIVISORS[estimate.distribution])
    return draws


def _evaluate(model: Model, draws: dict[str, Array]) -> Any:
    known = {**{name: np.float64(value) for name, value in CONSTANTS.items()}, **draws}

    def perform(step: Step, operands: list[Any]) -> Any:
        if step.operation == "number":
            return np.float64(read_number(step.text))
        return known[step.text] if step.operation == "name" else _OPERATIONS[step.operation](*operands)

    with np.errstate(all="ignore"):
        values = model.formula.run(perform)
        return (values - model.offset) / model.factor if model.offset or model.factor != 1 else values


def _histogram(chunks: list[_Chunk], low: float, high: float) -> Histogram:
    """Of the interval and half its width to each side: far tails would flatten the rest."""
    margin = (high - low) / 2 or abs(high) / 1000 or 1.0
    edges = np.linspace(low - margin, high + margin, _BINS + 1)
    bounds = np.append(edges[:-1], np.nextafter(edges[-1], np.inf))  # The last bin includes its upper edge.
    counts = np.diff(np.sum([each.ordered.searchsorted(bounds) for each in chunks], axis=0))
    return Histogram(edges=tuple(edges.tolist()), counts=tuple(counts.tolist()))
