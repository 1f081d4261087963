"""The differences between two states of a grid, as far as they bear on the study's figures."""

from collections import Counter
from collections.abc import Iterable, Iterator

from labvalid.grid.edits import changed_rows
from labvalid.grid.rows import Cells, Row, results_of
from labvalid.grid.shape import GridShape
from labvalid.metrology import StudyError
from labvalid.metrology.numbers import read_number
from labvalid.tables.rows import FACTORS
from labvalid.validations.late.records import CellChange

_FEWEST_LOST = 3
"""The number of lost readings that slips no longer explain. Fewer count only if they are all that a level had."""


def data_changes(before: Cells, after: Cells, shape: GridShape) -> Iterator[CellChange]:
    """Yields each reading that differs, and each cell that says where a row's readings belong."""
    placing = ("level", *FACTORS, *(["label"] if shape.numeric_label else []))
    for position in changed_rows(before, after):
        old, new = before.get(position, {}), after.get(position, {})
        label, level = old.get("label", ""), old.get("level", "")
        for column in (*placing, *dict(results_of(old | new))):
            if (was := old.get(column, "")) != (now := new.get(column, "")):
                yield CellChange(row=position, column=column, label=label, level=level, old=was, new=now)


def is_loss(change: CellChange, before: Cells) -> bool:
    """Tells whether a change alters, erases or moves a reading that was there."""
    if change.is_reading:
        return bool(change.old) and not is_void(change)
    return bool(change.old or change.column == "level") and bool(results_of(before.get(change.row, {})))


def is_void(change: CellChange) -> bool:
    """Tells whether a change leaves the value as it was, as one from 0.5 to 0,50 does."""
    try:
        return change.old == change.new or (change.is_reading and read_number(change.old) == read_number(change.new))
    except StudyError:
        return False


def losses(before: Cells, after: Cells, shape: GridShape) -> list[CellChange]:
    """Returns the changes between two grids that alter, erase or move a reading."""
    return [each for each in data_changes(before, after, shape) if is_loss(each, before)]


def mostly_lost_levels(before: Cells, lost: Iterable[CellChange]) -> set[str]:
    """Returns the levels that have lost all of their readings, or at least half and more than slips explain."""
    gone: set[tuple[int, str]] = set()
    for each in lost:
        columns = [each.column] if each.is_reading else dict(results_of(before[each.row]))
        gone |= {(each.row, column) for column in columns}
    counts = Counter(_level(before[row]) for row, _column in gone)
    totals = {level: sum(len(results_of(row)) for row in before.values() if _level(row) == level) for level in counts}
    return {
        level for level, count in counts.items() if count >= min(totals[level], max(_FEWEST_LOST, totals[level] / 2))
    }


def thinned_levels(lost: Iterable[CellChange]) -> set[str]:
    """Returns the levels at which more readings have been erased than slips explain."""
    counts = Counter(each.level for each in lost if each.is_reading and not each.new)
    return {level for level, count in counts.items() if count >= _FEWEST_LOST}


def renamed_levels(changes: Iterable[CellChange], after: Cells) -> set[tuple[str, str]]:
    """Returns the old and the new name of each level whose rows all took a name that no other row has."""
    moved: dict[tuple[str, str], set[int]] = {}
    for each in changes:
        if each.column == "level" and results_of(after.get(each.row, {})):
            moved.setdefault((each.old, each.new), set()).add(each.row)

    def rows_at(level: str) -> set[int]:
        return {position for position, row in after.items() if _level(row) == level and results_of(row)}

    return {(old, new) for (old, new), rows in moved.items() if rows_at(new) == rows and not rows_at(old)}


def overlay_cells(cells: Cells, values: Cells) -> Cells:
    """Returns the grid `cells` with `values` written over it, cell by cell."""
    return cells | {position: cells.get(position, {}) | row for position, row in values.items()}


def _level(row: Row) -> str:
    return row.get("level", "")
