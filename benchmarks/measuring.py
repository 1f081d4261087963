"""Timing pairs, and the lines of the table."""

import gc
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median
from time import perf_counter

Work = Callable[[], object]

HEADING = "| Work | LabValid | Beside it | Ratio | Target |\n|---|--:|---|--:|---|"


@dataclass(frozen=True)
class Line:
    work: str
    measured: str
    beside: str = ""
    ratio: str = ""
    target: str = ""
    met: bool = True

    def __str__(self) -> str:
        target = self.target if self.met else f"{self.target}: **missed**"
        return f"| {self.work} | {self.measured} | {self.beside} | {self.ratio} | {target} |"


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def megabytes(size: float) -> str:
    return f"{size / 1e6:.3g} MB"


def compared(
    work: str, ours: float, baseline: str, theirs: float, most: float | None, shown: Callable[[float], str] = duration
) -> Line:
    ratio = ours / theirs
    target = f"≤ {most:g}" if most else ""
    return Line(work, shown(ours), f"{baseline}, {shown(theirs)}", f"{ratio:.2f}", target, ratio <= (most or ratio))


def side_by_side(*works: Work, rounds: int, before: Work = lambda: None) -> list[float]:
    """Each one's median. They take turns, and turns at going first, so that a busy moment slows all alike."""
    times: list[list[float]] = [[] for _work in works]
    for number in range(1 + rounds):
        before()
        for work, taken in list(zip(works, times, strict=True))[:: -1 if number % 2 else 1]:
            start = perf_counter()
            work()
            taken.append(perf_counter() - start)
    return [median(taken[1:]) for taken in times]  # The first round pays for imports.


def peak_memory(work: Work) -> int:
    """What the work itself allocates. The whole process's size would hide its growth behind the libraries'."""
    gc.collect()
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
