"""A study's result as the screen and the PDF show it: rounded, worded and drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from django.utils.safestring import SafeString

from labvalid.grid.summaries import SeriesRow
from labvalid.metrology.limits import Comparison
from labvalid.metrology.schema import Verdict, overall
from labvalid.studies.sentences import comparisons_text, limits_text
from labvalid.web.text import Text


@dataclass(frozen=True)
class Judgement:
    """A form's lines "limit" and "conclusion" for one characteristic."""

    limits: str
    verdict: Verdict
    reason: str
    full_reason: str = ""
    """The reason, saying also what each per cent is of."""

    @classmethod
    def of(cls, comparisons: Sequence[Comparison], unit: str, result: object = None) -> "Judgement":
        return cls(
            limits_text(comparisons, unit),
            overall(comparison.verdict for comparison in comparisons),
            comparisons_text(comparisons, unit),
            comparisons_text(comparisons, unit, result),
        )


_PAGE_LETTERS = 80


@dataclass(frozen=True)
class Table:
    headings: Sequence[Text]
    rows: Sequence[Sequence[Text]]

    @property
    def is_crowded(self) -> bool:
        """Whether its longest words, side by side, would be wider than a page."""
        columns = zip_longest(self.headings, *self.rows, fillvalue="")
        return (
            sum(max(len(word) for cell in column for word in str(cell).split(" ")) for column in columns)
            > _PAGE_LETTERS
        )


@dataclass(frozen=True)
class FigureSheet:
    title: str = ""
    verdict: str = "not_evaluated"
    conclusion: Text = ""
    reason: str = ""
    """The figures that decide, with their limits."""
    entered: Table | None = None
    """What the grid holds, for where the grid is not shown."""
    tables: Sequence[Table] = ()
    figures: Sequence[tuple[Text, str, str]] = ()
    """A name, its symbol and its value."""
    charts: Sequence[tuple[Text, SafeString]] = ()
    rows: Sequence[SeriesRow] = field(default_factory=list)
    """What the grid shows beside each row."""
    model: tuple[str, str] | None = None
    """A symbol and its formula."""
    steps: Sequence[tuple[Text, str]] = ()
    """The working: a name, and what was done."""
