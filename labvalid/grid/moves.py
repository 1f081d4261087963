"""Inserting and deleting rows.

Only empty rows are ever inserted or deleted. A row's contents go before that, or come after it, as ordinary edits, and
are judged and recorded as such.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labvalid.audit.services import Changes, difference
from labvalid.grid.edits import CellEdit, apply_edits, check_size
from labvalid.grid.rows import Cells
from labvalid.grid.shape import GridShape

INSERTED, DELETED = MOVE_ACTIONS = "rows.inserted", "rows.deleted"
"""The actions under which the history records a move."""

T = TypeVar("T")

_SHELF = 1_000_000


@dataclass(frozen=True)
class RowMove:
    """The insertion of `count` rows at the position `row`, or with a negative `count` their deletion."""

    row: int
    count: int
    undoes: int = 0
    """For an insertion that takes a deletion back, the generation in which that deletion was made."""

    @classmethod
    def recorded(cls, action: str, changes: Changes, generation: int) -> "RowMove":
        """Returns the move that an entry of the history records, as made in `generation`."""
        first, last = changes["first_row"][1], changes["last_row"][1]
        undoes = generation - changes["moves_back"][1] if "moves_back" in changes else 0
        return cls(first - 1, (last - first + 1) * (1 if action == INSERTED else -1), undoes)

    @property
    def rows(self) -> range:
        """The positions of the rows that are inserted or deleted."""
        return range(self.row, self.row + abs(self.count))

    @property
    def action(self) -> str:
        return INSERTED if self.count > 0 else DELETED

    def changes(self, generation: int) -> Changes:
        """Returns, for the history, the rows' numbers, and how many moves before this one lies any that it undoes."""
        back = generation - self.undoes if self.undoes else None
        return difference({}, {"first_row": self.rows.start + 1, "last_row": self.rows.stop, "moves_back": back})

    def deletes(self, position: int) -> bool:
        return self.count < 0 and position in self.rows

    def follow(self, position: int, generation: int) -> int:
        """Returns the position that a row has after this move, which is made in `generation`.

        A deleted row is *shelved*: it gets a position of its own beyond every grid, so that what is on record about it
        never passes to the row that takes its place.
        """
        shelf, row = divmod(position, _SHELF)
        if shelf:
            return row if shelf == self.undoes and row in self.rows else position
        if self.deletes(position):
            return generation * _SHELF + position
        return position + self.count if position >= self.row else position

    def shift(self, rows: Mapping[int, T]) -> dict[int, T]:
        """Returns whatever is kept by row under the rows' new positions, without the deleted rows."""
        return {self.follow(position, 0): each for position, each in rows.items() if not self.deletes(position)}


def is_shelved(position: int) -> bool:
    """Tells whether a position is that of a deleted row."""
    return position >= _SHELF


def row_number(position: int) -> int:
    """Returns a row's number from 1; for a deleted row, the last that it had."""
    return position % _SHELF + 1


@dataclass(frozen=True)
class MovePlan:
    """The states that a grid passes through in a move, in their order."""

    cleared: Cells
    """The grid with the rows to delete emptied."""
    shifted: Cells
    filled: Cells
    """The grid with the inserted rows filled in."""
    shifts: bool
    """Whether rows change their positions. If none do, open pages can go on as they are."""


def plan_move(
    cells: Cells, move: RowMove, edits: Sequence[CellEdit], shape: GridShape | None, *, stale: bool
) -> MovePlan:
    """Returns the steps of a move, or raises a `ValidationError` if any part of it cannot be made.

    The `edits` must empty the rows that are deleted, which shows that the person has seen all that they hold. They may
    fill the rows that are inserted.
    """
    if not shape or shape.fixed_rows:
        raise ValidationError(_("The rows of this grid are fixed, so none can be inserted or deleted."))
    if not move.count or move.row < 0 or move.rows.stop > shape.most_rows:
        message = _("Rows %(first)d to %(last)d are not among this grid’s %(most)d rows.")
        raise ValidationError(message % {"first": move.row + 1, "last": move.rows.stop, "most": shape.most_rows})
    if any(edit.row not in move.rows for edit in edits) or not 0 <= move.undoes < (_SHELF if move.count > 0 else 1):
        raise ValidationError(_("The request was not understood"))
    if stale:
        raise ValidationError(_("Someone has moved or replaced the rows meanwhile. Look at them, and try again."))
    cleared = apply_edits(cells, edits, shape, stale=False)[0] if move.count < 0 else cells
    if unseen := sorted(filter(move.deletes, cleared)):
        message = _("Someone has changed row %(row)d meanwhile, so nothing was deleted. Look at it, and try again.")
        raise ValidationError(message % {"row": unseen[0] + 1})
    shifted = move.shift(cleared)
    if max(shifted, default=0) >= shape.most_rows:
        raise ValidationError(
            _("Nothing was inserted: this grid holds at most %(most)d rows.") % {"most": shape.most_rows}
        )
    filled, refused = apply_edits(shifted, edits, shape, stale=False) if move.count > 0 else (shifted, [])
    if refused:
        raise ValidationError(_("The request was not understood"))
    check_size(filled)
    return MovePlan(cleared, shifted, filled, shifts=shifted.keys() != cleared.keys() or bool(move.undoes))
