"""Edits to a grid, cell by cell: two people may fill one, but neither overwrites the other unseen."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labvalid.audit.services import Changes, difference
from labvalid.metrology.errors import excerpt
from labvalid.tables.cells import tidy
from labvalid.validations.grid import MAX_AREA, MAX_RESULTS, MAX_ROWS, Cells, GridShape, width_of

LONGEST_CELL = 10_000

_RESULT_COLUMNS = {str(position): position for position in range(MAX_RESULTS)}


@dataclass(frozen=True)
class CellEdit:
    row: int
    column: str
    old: str
    """What the person saw there before typing."""
    new: str


def apply_edits(
    cells: Cells, edits: Sequence[CellEdit], shape: GridShape | None, *, stale: bool
) -> tuple[Cells, list[CellEdit]]:
    """The cells afterwards, and the edits refused because their cell has changed since, or all rows are `stale`."""
    after = {position: dict(row) for position, row in cells.items()}
    refused = []
    for edit in edits:
        _check_edit(edit, shape)
        row, new = after.setdefault(edit.row, {}), tidy(edit.new)
        stored = row.get(edit.column, "")
        # A resent edit finds its own value, which is no conflict.
        if stored != new and (stale or stored != tidy(edit.old)):
            refused.append(edit)
        elif new:
            row[edit.column] = new
        else:
            row.pop(edit.column, None)
    return {position: row for position, row in after.items() if row}, refused


def _check_edit(edit: CellEdit, shape: GridShape | None) -> None:
    known = shape and (
        edit.column in shape.details or _RESULT_COLUMNS.get(edit.column, MAX_RESULTS) < shape.most_results
    )
    if not (shape and known and 0 <= edit.row < shape.most_rows):
        raise ValidationError(_("“%(value)s” lies outside the grid.") % {"value": excerpt(edit.new)})
    if len(edit.new) > LONGEST_CELL:
        raise ValidationError(_("“%(value)s” is far too long for one cell.") % {"value": excerpt(edit.new)})


def changed_rows(before: Cells, after: Cells) -> list[int]:
    return sorted(row for row in before.keys() | after.keys() if before.get(row, {}) != after.get(row, {}))


def cell_changes(before: Cells, after: Cells) -> Changes:
    """For the history, by address: `3/operator`, or `3/2` for the second result of the third row."""
    changed = changed_rows(before, after)

    def by_address(cells: Cells) -> dict[str, str]:
        return {
            f"{row + 1}/{int(column) + 1 if column.isdecimal() else column}": text
            for row in changed
            for column, text in cells.get(row, {}).items()
        }

    return difference(by_address(before), by_address(after))


def check_size(cells: Cells) -> None:
    height, width = max((row + 1 for row in cells if cells[row]), default=0), width_of(cells.values())
    if height > MAX_ROWS or width > MAX_RESULTS or height * width > MAX_AREA:
        message = _("A study holds at most %(rows)d rows, %(results)d results in a row, and %(cells)d cells.")
        raise ValidationError(message % {"rows": MAX_ROWS, "results": MAX_RESULTS, "cells": MAX_AREA})
