"""Two published budgets: by the GUM's law beside suncal, and by Monte Carlo beside plain numpy."""

import json
import os
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from math import isclose
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measuring import Line, compared, side_by_side
from labvalid.metrology import evaluate
from labvalid.metrology.monte_carlo import Array, simulate

Study = dict[str, Any]
Figures = dict[str, Any]

TRIALS = 1_000_000


def _bounded(name: str, value: float, half_width: float, distribution: str = "rectangular", **more: int) -> Study:
    return {"name": name, "value": value, "half_width": half_width, "distribution": distribution, **more}


END_GAUGE: Study = {
    "kind": "budget",
    "model": "l + d + d_1 + d_2 - l*(d_alpha*(theta + Delta) + alpha*d_theta)",
    "inputs": [
        {"name": "l", "value": 50_000_623, "u": 25, "dof": 18},
        {"name": "d", "value": 215, "u": 5.8, "dof": 24},
        {"name": "d_1", "value": 0, "u": 3.9, "dof": 5},
        {"name": "d_2", "value": 0, "u": 6.7, "dof": 8},
        {"name": "theta", "value": -0.1, "u": 0.2},
        _bounded("Delta", 0, 0.5, "arcsine"),
        _bounded("alpha", 11.5e-6, 2e-6),
        _bounded("d_alpha", 0, 1e-6, dof=50),
        _bounded("d_theta", 0, 0.05, dof=2),
    ],
    "coverage": {"p": 0.99},
}
MASS: Study = {
    "kind": "budget",
    "model": "(m + dm)*(1 + (a - 1.2)*(1/W - 1/R)) - 100000",
    "inputs": [
        {"name": "m", "value": 100_000, "u": 0.05},
        {"name": "dm", "value": 1.234, "u": 0.02},
        _bounded("a", 1.2, 0.1),
        _bounded("W", 8000, 1000),
        _bounded("R", 8000, 50),
    ],
    "coverage": {"p": 0.95},
}


def _end_gauge_trials(random: np.random.Generator) -> Array:
    normal, uniform = partial(random.normal, size=TRIALS), partial(random.uniform, size=TRIALS)
    length, difference = normal(50_000_623, 25), normal(215, 5.8) + normal(0, 3.9) + normal(0, 6.7)
    theta = normal(-0.1, 0.2) + 0.5 * np.sin(uniform(-np.pi / 2, np.pi / 2))
    expansion = uniform(-1e-6, 1e-6) * theta + uniform(9.5e-6, 13.5e-6) * uniform(-0.05, 0.05)
    return np.asarray(length + difference - length * expansion)


def _mass_trials(random: np.random.Generator) -> Array:
    normal, uniform = partial(random.normal, size=TRIALS), partial(random.uniform, size=TRIALS)
    buoyancy = (uniform(1.1, 1.3) - 1.2) * (1 / uniform(7000, 9000) - 1 / uniform(7950, 8050))
    return np.asarray((normal(100_000, 0.05) + normal(1.234, 0.02)) * (1 + buoyancy) - 100_000)


def _plain_numpy(trials: Callable[[np.random.Generator], Array], p: float) -> Figures:
    values, covered = trials(np.random.default_rng(1)), round(p * TRIALS)
    values.sort()
    first, shortest = (TRIALS - covered) // 2, np.argmin(values[covered:] - values[:-covered])
    low, high = values[first], values[first + covered]
    edges = np.linspace(low - (high - low) / 2, high + (high - low) / 2, 61)
    return {
        "mean": values.mean(),
        "u": values.std(ddof=1),
        "low": low,
        "high": high,
        "shortest_low": values[shortest],
        "shortest_high": values[shortest + covered],
        "histogram": np.diff(np.searchsorted(values, edges)),
    }


def _simulated(study: Study) -> Any:
    simulate.cache_clear()
    return evaluate(study).monte_carlo  # type: ignore[union-attr]


@contextmanager
def _suncal() -> Iterator[Callable[[Study], Figures]]:
    """`make bench` names its Python. The pipe adds some microseconds."""
    command = [os.environ["SUNCAL_PYTHON"], "-P", str(Path(__file__).with_name("suncal_peer.py"))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer:

        def ask(study: Study) -> Figures:
            assert peer.stdin and peer.stdout
            print(json.dumps(study), file=peer.stdin, flush=True)
            return dict(json.loads(peer.stdout.readline()))

        yield ask


def _check_agreement(ours: object, theirs: Figures, margin: float) -> None:
    for name in theirs.keys() - {"histogram"}:
        assert isclose(getattr(ours, name), theirs[name], abs_tol=margin), f"the two sides differ in {name}"


def gum() -> Iterator[Line]:
    with _suncal() as suncal:
        # suncal does not round the degrees of freedom down, so its U is a little less.
        _check_agreement(evaluate(END_GAUGE), suncal(END_GAUGE), margin=1)
        ours, theirs = side_by_side(lambda: evaluate(END_GAUGE), lambda: suncal(END_GAUGE), rounds=50)
    yield compared("GUM H.1, formula parsing included", ours, "suncal", theirs, 0.1)


def monte_carlo() -> Iterator[Line]:
    for name, budget, trials in (("GUM H.1", END_GAUGE, _end_gauge_trials), ("JCGM 101 9.3", MASS, _mass_trials)):
        study, title = budget | {"monte_carlo": {"trials": TRIALS}}, f"Monte Carlo, 10⁶ trials of {name}"
        simulation, plain = partial(_simulated, study), partial(_plain_numpy, trials, budget["coverage"]["p"])
        result = simulation()
        _check_agreement(result, plain(), margin=result.u / 10)
        ours, theirs = side_by_side(simulation, plain, rounds=30)
        yield compared(title, ours, "plain numpy", theirs, 0.7)
        with _suncal() as suncal:
            _check_agreement(result, suncal(study), margin=result.u / 10)
            ours, theirs = side_by_side(simulation, partial(suncal, study), rounds=5)
        yield compared(title, ours, "suncal", theirs, None)
