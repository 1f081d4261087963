"""A sheet of cells, whatever kind of file it came from."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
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
_LIKE_A_NUMBER = re.compile(r"'?[<>≤≥~≈]?\s*[-+−–]?\s*(?:[.,]?\d[-+−\d\s.,'’eEOoОо%]*|inf|infinity|∞|nan)", re.I)


class Cell(NamedTuple):
    row: int
    column: int
    text: str
    kind: CellKind = "text"
    """What a workbook says it holds. A `formula` is one that was saved without its value."""

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row}"

    @property
    def is_date(self) -> bool:
        return self.kind == "date" or (self.kind == "text" and resembles_date(self.text))

    @property
    def is_numeric(self) -> bool:
        """Meant as a number, though perhaps a bad one such as `<0,002` or `6O.5`, or an excluded one."""
        if self.kind == "number":
            return True
        return bool(_LIKE_A_NUMBER.fullmatch(split_reason(self.text)[0])) and not self.is_date

    def error(self, message: str) -> StudyError:
        return StudyError(in_cell(self, message), self.address)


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

    def put(self, row: int, column: int, text: str, kind: CellKind = "text") -> None:
        if text := tidy(text):
            self.rows.setdefault(row, {})[column] = Cell(row, column, text, kind)
            self.size += 1
            check_cell_count(self.size)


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
