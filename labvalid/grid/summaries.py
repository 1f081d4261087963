"""A row with the figures that are shown beside it, in a grid and in a printed table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from labvalid.grid.records import SeriesRecord
from labvalid.tables.reasons import with_reason
from labvalid.web.figures import typed


class Results(str):
    """A row's results as plain text. `results/row_results.html` prints its `parts`, the excluded struck through."""

    parts: list[tuple[str, str]]

    def __new__(cls, results: Sequence[tuple[str, str]]) -> "Results":
        parts = [(typed(text), reason) for text, reason in results]
        made = super().__new__(cls, "; ".join(with_reason(*part) for part in parts))
        made.parts = parts
        return made


@dataclass(frozen=True)
class SeriesRow:
    """A series with its mean, deviation and status in words: a line of a grid, or of the table in Annexes 1 to 3."""

    series: SeriesRecord
    mean: str
    deviation: str
    status: str = ""
    counts: bool = True
    """Whether the series counts in the study's figures."""

    @property
    def readings(self) -> Results:
        """All the results of the series, including the excluded ones."""
        return Results(self.series.all_results)

    @property
    def excluded_results(self) -> Results:
        return Results([(each.text, each.reason) for each in self.series.excluded_results])


class Summarised(Protocol):
    """A view, or any other object, that has figures to show beside a grid's rows."""

    @property
    def rows(self) -> Sequence[SeriesRow]: ...
