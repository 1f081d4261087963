"""A study's result as the screen and the PDF show it: rounded, worded and drawn."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from typing import Any, Protocol

from django.utils.safestring import SafeString

from labvalid.grid.summaries import SeriesRow
from labvalid.metrology.limits import Comparison
from labvalid.metrology.schema import Verdict, overall
from labvalid.studies.sentences import comparisons_text, limits_text
from labvalid.web.text import Text

Chart = tuple[Text, SafeString]
"""A caption and its drawing, as inline SVG."""
Figure = tuple[Text, str, str]
"""A figure's name, its symbol and its value."""


class ResultView(Protocol):
    """One level of a study as people read it. A kind's `present` returns these, and its `partial` prints one as `view`.

    Making a view must be cheap, as the checklist makes one for its `reason`: it draws only when `charts` is read.
    It takes everything from the record, so that a signed protocol is shown without calculating again.
    """

    @property
    def level(self) -> str:
        """The name of the level, or nothing where the study has only one."""

    @property
    def verdict(self) -> str:
        """The verdict at this level: "pass", "fail" or "not_evaluated"."""

    @property
    def reason(self) -> str:
        """The figures that decide, with their limits; without limits, the chief figures."""

    @property
    def rows(self) -> Sequence[SeriesRow]:
        """The rows of the grid, each with what is shown beside it."""

    @property
    def charts(self) -> Sequence[Chart]:
        """The charts, in the order in which they are printed."""


class LazyCharts(Sequence[Chart]):
    """A sequence of charts that are drawn when they are first looked at."""

    def __init__(self, draw: Callable[[], Iterable[Chart]]) -> None:
        self._draw = draw

    @cached_property
    def _charts(self) -> list[Chart]:
        return list(self._draw())

    def __len__(self) -> int:
        return len(self._charts)

    def __getitem__(self, index: Any) -> Any:
        return self._charts[index]


@dataclass(frozen=True)
class Judgement:
    """The lines "limit" and "conclusion" of an annex's form, for one characteristic."""

    limits: str
    verdict: Verdict
    reason: str
    full_reason: str = ""
    """The reason, saying also what each per cent is of."""

    @classmethod
    def of(cls, comparisons: Sequence[Comparison], unit: str, result: object = None) -> "Judgement":
        """Words the comparisons as a judgement. Their `result` lets `full_reason` say what each per cent is of."""
        return cls(
            limits_text(comparisons, unit),
            overall(comparison.verdict for comparison in comparisons),
            comparisons_text(comparisons, unit),
            comparisons_text(comparisons, unit, result),
        )


_PAGE_LETTERS = 80


@dataclass(frozen=True)
class Table:
    """A table whose cells are already worded."""

    headings: Sequence[Text]
    rows: Sequence[Sequence[Text]]

    @property
    def is_crowded(self) -> bool:
        """Whether the longest words of the columns, side by side, would be wider than a page."""
        columns = zip_longest(self.headings, *self.rows, fillvalue="")
        return (
            sum(max(len(word) for cell in column for word in str(cell).split(" ")) for column in columns)
            > _PAGE_LETTERS
        )


@dataclass(frozen=True)
class FiguresView:
    """The `ResultView` that suits most kinds: tables, then named figures, then the verdict."""

    title: str = ""
    verdict: str = "not_evaluated"
    conclusion: Text = ""
    reason: str = ""
    """The figures that decide, with their limits."""
    entered: Table | None = None
    """The grid's contents as a table, for where the grid is not shown."""
    tables: Sequence[Table] = ()
    figures: Sequence[Figure] = ()
    charts: Sequence[Chart] = ()
    """The charts. Pass `LazyCharts`, so that making the view stays cheap."""
    rows: Sequence[SeriesRow] = field(default_factory=list)
    """The rows of the grid, each with what is shown beside it."""
    model: tuple[str, str] | None = None
    """The result's symbol and its formula."""
    steps: Sequence[tuple[Text, str]] = ()
    """The steps of the working, each as its name and what was done."""
    level: str = ""
