"""Places on a sheet, written as in a spreadsheet: `C`, `B:D`, `7`, `B2:D11`, or several with commas between."""

import re
from collections.abc import Callable, Iterable
from functools import reduce
from itertools import groupby
from typing import NamedTuple

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.tables.cells import Cell, column_letters

_CORNER = re.compile(r"([A-Z]{1,3})?([1-9][0-9]{0,6})?")
_LATIN = str.maketrans("АВСЕНІКМОРТХ", "ABCEHIKMOPTX", "$ ")


class Area(NamedTuple):
    """A block of cells. Whole columns have no `rows`, and whole rows have no `columns`."""

    rows: range | None
    columns: range | None

    def holds(self, cell: Cell) -> bool:
        return (not self.rows or cell.row in self.rows) and (not self.columns or cell.column in self.columns)


def read_areas(text: str) -> list[Area]:
    """Returns the areas that a text names. Raises `StudyError` if it is written in another way."""
    areas = []
    for piece in filter(None, text.upper().translate(_LATIN).split(",")):
        first, colon, last = piece.partition(":")
        start, end = _CORNER.fullmatch(first), _CORNER.fullmatch(last if colon else first)
        if not (first and start and end and all(bool(start[n]) == bool(end[n]) for n in (1, 2))):
            message = _("“%(value)s” is no place on a sheet. Write a column (C), a row (7) or a block (B2:D11).")
            raise StudyError(message % {"value": excerpt(text)})
        rows = _between(int(start[2]), int(end[2])) if start[2] else None
        areas.append(Area(rows, _between(_column_number(start[1]), _column_number(end[1])) if start[1] else None))
    return areas


def name_columns(columns: Iterable[int]) -> str:
    """Returns such as `B:D,F`."""
    return ",".join(_span(run, column_letters) for run in runs_of(columns))


def name_rows(rows: Iterable[int]) -> str:
    """Returns such as `2:5,7`."""
    return ",".join(_span(run, str) for run in runs_of(rows))


def name_block(rows: Iterable[int], columns: Iterable[int]) -> str:
    """Returns such as `B2:D5,B7:D9`: the cells in which these rows and columns cross."""
    across = runs_of(columns)
    return ",".join(
        f"{column_letters(run[0])}{down[0]}:{column_letters(run[-1])}{down[-1]}"
        for down in runs_of(rows)
        for run in across
    )


def in_prose(place: str) -> str:
    """Returns a place such as `2:5,7` as a sentence has it: `2–5, 7`."""
    return place.replace(":", "–").replace(",", ", ")


def runs_of(numbers: Iterable[int]) -> list[range]:
    """Returns the unbroken runs of the numbers, in order."""
    runs = (list(run) for _key, run in groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0]))
    return [range(run[0][1], run[-1][1] + 1) for run in runs]


def _span(run: range, name: Callable[[int], str]) -> str:
    return name(run[0]) if len(run) == 1 else f"{name(run[0])}:{name(run[-1])}"


def _between(one: int, other: int) -> range:
    return range(min(one, other), max(one, other) + 1)


def _column_number(letters: str) -> int:
    return reduce(lambda number, letter: 26 * number + ord(letter) - ord("A") + 1, letters, 0)
