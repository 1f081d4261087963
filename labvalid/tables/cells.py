"""A sheet of cells, whatever kind of file it came from."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal, NamedTuple

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError
from labvalid.tables.dates import resembles_date
from labvalid.tables.reasons import split_reason
from labvalid.tables.symbol_font import from_symbol_font

MAX_FILE_MEGABYTES = 10
MAX_UNPACKED_MEGABYTES = 100
MAX_READINGS = 100_000
MAX_CELLS = 1_000_000

CellKind = Literal["text", "number", "date", "formula"]

_INVISIBLE = dict.fromkeys([*range(9), *range(14, 28), 127, *map(ord, "\u200b\u200e\u200f\u2060\ufeff\ufffe\uffff")])
_FOOTNOTE = r"[*†‡⁰¹²³⁴-⁹⁽ᵃᵇᶜ^][*†‡⁾)\w]{0,3}|(?<=[\d ])\(\w\)"
_LIKE_A_NUMBER = re.compile(
    rf"'?[<>≤≥~≈]?\s*[-+−–]?\s*(?:[.,]?\d[-+−\d\s.,'’eEOoОо%]*(?:{_FOOTNOTE})?|"
    r"\d+[.,]\d+ ?(?-i:[a-dабв])|inf|infinity|∞|nan)",
    re.I,
)
_BETWEEN_NUMBERS = re.compile(r"(?<=\d)(?:\s{2,}|[\t\n\r])(?=\d)")


class Cell(NamedTuple):
    row: int
    column: int
    text: str
    kind: CellKind = "text"
    """What a workbook says it holds. A `formula` is one that was saved without its value."""
    unit: str = ""
    """The unit that stood after the number, and was taken off `text`."""

    @property
    def shown(self) -> str:
        return f"{self.text} {self.unit}" if self.unit else self.text

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row}"

    @property
    def is_date(self) -> bool:
        return self.kind == "date" or (self.kind == "text" and resembles_date(self.text))

    @property
    def is_numeric(self) -> bool:
        """Meant as a number, though perhaps a bad one such as `<0,002` or `6O.5`, or an excluded one."""
        return self.kind == "number" or (self.kind != "date" and _is_like_a_number(self.text))

    @property
    def is_word(self) -> bool:
        return not (self.is_numeric or self.is_date)

    def error(self, message: str) -> StudyError:
        return StudyError(in_cell(self, message), self.address)


@lru_cache(maxsize=2**15)  # Each stage of reading asks, and readings repeat.
def _is_like_a_number(text: str) -> bool:
    return bool(_LIKE_A_NUMBER.fullmatch(split_reason(text)[0])) and not resembles_date(text)


Line = dict[int, Cell]
"""The cells of a row that are not empty, by column; or those of a column, by row."""


@dataclass
class Sheet:
    name: str = ""
    rows: dict[int, Line] = field(default_factory=dict)
    field_counts: dict[int, int] = field(default_factory=dict)
    """Of a text file's rows, empty fields included."""
    encoding: str = ""
    size: int = 0
    struck: set[tuple[int, int]] = field(default_factory=set)
    """The rows and columns of a workbook's cells that are struck through."""
    formulas: set[tuple[int, int]] = field(default_factory=set)
    """The rows and columns of a workbook's cells that hold a formula."""
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    separator: str = ""
    """The character between a text file's fields."""

    def put(self, row: int, column: int, text: str, kind: CellKind = "text") -> None:
        # Closed up to one space, "1   171.0" would be a number with its thousands apart.
        if text := "  ".join(map(tidy, _BETWEEN_NUMBERS.split(text))) if len(text) > 4 else tidy(text):
            self.rows.setdefault(row, {})[column] = Cell(row, column, text, kind)
            self.size += 1
            check_cell_count(self.size)

    def cells(self) -> Iterator[Cell]:
        return (cell for line in self.rows.values() for cell in line.values())

    def with_cells(self, cells: Iterable[Cell]) -> "Sheet":
        """Returns the same sheet with only these cells, in the order of their rows and columns."""
        rows: dict[int, Line] = {}
        for cell in sorted(cells):
            rows.setdefault(cell.row, {})[cell.column] = cell
        return replace(self, rows=rows)

    def with_rows(self, rows: Iterable[int]) -> "Sheet":
        return replace(self, rows={row: self.rows[row] for row in rows})


def tidy(text: str) -> str:
    """Without padding, line breaks and characters that cannot be seen, and with Word's Symbol font as Unicode."""
    return " ".join(from_symbol_font(text).translate(_INVISIBLE).split())


def check_cell_count(count: int) -> None:
    if count > MAX_CELLS:
        raise StudyError(_("The table is too large: it has more than %(most)d cells.") % {"most": MAX_CELLS})


def in_cell(cell: Cell, message: str) -> str:
    return _("Cell %(cell)s: %(message)s") % {"cell": cell.address, "message": message}


def column_letters(column: int) -> str:
    letters = ""
    while column:
        column, rest = divmod(column - 1, 26)
        letters = chr(ord("A") + rest) + letters
    return letters


def by_column(rows: Iterable[Line]) -> dict[int, Line]:
    columns: dict[int, Line] = {}
    for line in rows:
        for cell in line.values():
            columns.setdefault(cell.column, {})[cell.row] = cell
    return dict(sorted(columns.items()))


def count_from_one(cells: Iterable[Cell]) -> bool:
    """1, 2, 3 and so on, at least to 2."""
    texts = [cell.text.removesuffix(".").removesuffix(".0") for cell in cells]
    return len(texts) > 1 and all(text == str(number) for number, text in enumerate(texts, 1))


def first_cell(line: Line) -> Cell:
    return next(iter(line.values()))


def holds_numbers(line: Line) -> bool:
    return any(cell.is_numeric for cell in line.values())
