"""A file's sheet as the preview draws it: every cell in its place, marked with its use."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from django.utils.translation import gettext as _

from labvalid.importing.preview import FIELDS_SHOWN, LINES_SHOWN, Preview
from labvalid.tables.account import uses_of_cells
from labvalid.tables.areas import read_areas
from labvalid.tables.cells import Cell, Sheet, column_letters
from labvalid.tables.tidying import hidden_cells

_LONGEST_GAP = 3


@dataclass(frozen=True)
class ShownCell:
    text: str = ""
    classes: str = ""
    title: str = ""


@dataclass(frozen=True)
class Edge:
    """The head of a row or a column: its name on the sheet, and the use that it has."""

    name: str
    use: str = ""


class SheetView:
    """One page of a sheet. Nearly every sheet is one page."""

    def __init__(self, preview: Preview, sheet: Sheet, page: str) -> None:
        self._sheet, self._hidden = sheet, hidden_cells(sheet)
        plans = preview.reading.plans if preview.reading else []
        # A guess that is in doubt gets no colours, which would only lend it credit.
        self._uses = uses_of_cells(plans) if not preview.question or (preview.reading and preview.reading.table) else {}
        self._faults = {error.where: error.message for error in (*preview.faults, *filter(None, [preview.error]))}
        self._ignored = read_areas(preview.options.ignored) if preview.reading and preview.reading.sections else []
        details = preview.shape.details if preview.shape else {}
        self._names = {"result": _("Results"), "excluded": _("Excluded because")}
        self._names |= {str(role): heading for role, heading in details.items()}
        self.turned = any(plan.layout == "columns" for plan in plans)
        rows = _chunks(_with_gaps(sheet.rows), LINES_SHOWN)
        columns = _chunks(_with_gaps({cell.column for cell in sheet.cells()}), FIELDS_SHOWN)
        pages = {
            f"{column_letters(across[0])}{down[0]}:{column_letters(across[-1])}{down[-1]}": (down, across)
            for down in rows
            for across in columns
        }
        self.pages = list(pages)
        self.page = page if page in pages else self._first_page()
        self._rows, self._columns = pages[self.page]

    def _first_page(self) -> str:
        """Returns the page of the first fault, or else the first of all."""
        wrong = [cell for cell in self._sheet.cells() if cell.address in self._faults] if len(self.pages) > 1 else []
        return next(
            (page for cell in wrong[:1] for page in self.pages if read_areas(page)[0].holds(cell)), self.pages[0]
        )

    @property
    def columns(self) -> list[Edge]:
        uses = {} if self.turned else {column: use for (_row, column), use in self._uses.items() if use != "heading"}
        return [Edge(column_letters(column), self._names.get(uses.get(column, ""), "")) for column in self._columns]

    @property
    def rows(self) -> Iterator[tuple[Edge, list[ShownCell]]]:
        uses = {row: use for (row, _column), use in self._uses.items() if use != "heading"} if self.turned else {}
        for row in self._rows:
            line = self._sheet.rows.get(row, {})
            cells = [self._shown(line[column]) if column in line else ShownCell() for column in self._columns]
            yield Edge(str(row), self._names.get(uses.get(row, ""), "")), cells

    def _shown(self, cell: Cell) -> ShownCell:
        use = self._uses.get(cell[:2], "")
        kind = use if use in ("result", "label", "level", "heading") else "detail" if use in self._names else "unread"
        ignored = any(area.holds(cell) for area in self._ignored)
        marks = {
            "number": cell.is_numeric,
            "struck": cell[:2] in self._sheet.struck,
            "left-out": ignored or cell in self._hidden,
            "wrong": cell.address in self._faults,
        }
        why = _("Hidden in the file") if cell in self._hidden else _("Ignored") if ignored else ""
        title = self._faults.get(cell.address) or why or (cell.text if len(cell.text) > 20 else "")
        return ShownCell(
            cell.text[:200], " ".join([f"use-{kind}", *(name for name, on in marks.items() if on)]), title[:500]
        )


def _with_gaps(filled: Iterable[int]) -> list[int]:
    """Returns the rows or the columns to draw: those that are filled, and the first few of each gap between them."""
    ends = pairwise([0, *sorted(filled)])
    return [n for before, end in ends for n in (*range(before + 1, min(end, before + 1 + _LONGEST_GAP)), end)] or [1]


def _chunks(numbers: Sequence[int], size: int) -> list[Sequence[int]]:
    return [numbers[start : start + size] for start in range(0, len(numbers), size)]
