"""The one rule for changing a grid: a cell is written only by someone who has seen what it holds.

So two people may fill one grid, but neither overwrites the other unseen. Files and programs come here through
`merging`, as writers who have seen nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labvalid.audit.services import Changes, difference
from labvalid.grid.rows import Cells, reason_column, result_column, shifted, width_of
from labvalid.grid.shape import MAX_AREA, MAX_RESULTS, MAX_ROWS, GridShape
from labvalid.metrology.errors import excerpt
from labvalid.tables.cells import tidy

LONGEST_CELL = 10_000

_RESULT_COLUMNS = {str(position): position for position in range(MAX_RESULTS)}


@dataclass(frozen=True)
class CellEdit:
    """A change to the text of one cell."""

    row: int
    column: str
    old: str
    """The text that the person saw in the cell before typing."""
    new: str


class EditError(ValidationError):
    """An error for an edit that no grid of the given shape can take."""

    def __init__(self, message: str, edit: CellEdit) -> None:
        super().__init__(message)
        self.edit = edit


def apply_edits(
    cells: Cells, edits: Sequence[CellEdit], shape: GridShape | None, *, stale: bool
) -> tuple[Cells, list[CellEdit]]:
    """Returns the cells after the edits, and the edits that were refused.

    An edit is refused if its cell has changed since the writer saw it, or if all rows are `stale`. One that does not
    fit the shape raises `EditError`.

    A reason for an exclusion belongs to the value that it was given for: a result that is retyped or cleared loses it,
    and it is refused where that value is gone.
    """
    after = {position: dict(row) for position, row in cells.items()}
    refused: list[CellEdit] = []
    disputed: set[tuple[int, str]] = set()
    reasoned = {(edit.row, result_column(edit.column)) for edit in edits if tidy(edit.new)}
    for edit in sorted(edits, key=lambda edit: bool(result_column(edit.column))):  # Results before their reasons.
        _check_edit(edit, shape)
        row, new = after.setdefault(edit.row, {}), tidy(edit.new)
        stored = tidy(row.get(edit.column, ""))
        result = result_column(edit.column)
        adrift = result and ((edit.row, result) in disputed or (new and result not in row))
        # A resent edit finds its own value, which is no conflict.
        if stored != new and (stale or adrift or stored != tidy(edit.old)):
            refused.append(edit)
            disputed.add((edit.row, edit.column))
            continue
        if edit.column.isdecimal() and stored != new and not (new and (edit.row, edit.column) in reasoned):
            row.pop(reason_column(edit.column), None)
        if new:
            row[edit.column] = new
        else:
            row.pop(edit.column, None)
    return {position: row for position, row in after.items() if row}, refused


def _check_edit(edit: CellEdit, shape: GridShape | None) -> None:
    column = result_column(edit.column) or edit.column
    known = shape and (column in shape.details or _RESULT_COLUMNS.get(column, MAX_RESULTS) < shape.most_results)
    if not (shape and known and 0 <= edit.row < shape.most_rows):
        raise EditError(_("“%(value)s” lies outside the grid.") % {"value": excerpt(edit.new)}, edit)
    if column != edit.column and not shape.excludes_results:
        raise EditError(_why_no_exclusion(shape), edit)
    if len(edit.new) > LONGEST_CELL:
        raise EditError(_("“%(value)s” is far too long for one cell.") % {"value": excerpt(edit.new)}, edit)


def check_excludes_results(shape: GridShape) -> None:
    """Raises a `ValidationError` where a single result cannot be excluded."""
    if not shape.excludes_results:
        raise ValidationError(_why_no_exclusion(shape))


def _why_no_exclusion(shape: GridShape) -> str:
    if shape.whole_rows_only:
        return _("A single result cannot be excluded here. Leave out its whole row, with a reason.")
    return _("A single result cannot be excluded here: this study needs a value in every column.")


def changed_rows(before: Cells, after: Cells) -> list[int]:
    return sorted(row for row in before.keys() | after.keys() if before.get(row, {}) != after.get(row, {}))


def cell_changes(before: Cells, after: Cells) -> Changes:
    """Returns the changed cells by address, for the history.

    An address counts from 1: `3/operator`, `3/2` for row 3's second result, `3/excluded_2` for that result's reason.
    """
    changed = changed_rows(before, after)

    def by_address(cells: Cells) -> dict[str, str]:
        return {
            f"{row + 1}/{shifted(column, 1)}": text for row in changed for column, text in cells.get(row, {}).items()
        }

    return difference(by_address(before), by_address(after))


def check_size(cells: Cells) -> None:
    """Raises a `ValidationError` if the grid has too many rows, results in a row, or cells."""
    height, width = max((row + 1 for row in cells if cells[row]), default=0), width_of(cells.values())
    if height > MAX_ROWS or width > MAX_RESULTS or height * width > MAX_AREA:
        message = _("A study holds at most %(rows)d rows, %(results)d results in a row, and %(cells)d cells.")
        raise ValidationError(message % {"rows": MAX_ROWS, "results": MAX_RESULTS, "cells": MAX_AREA})
