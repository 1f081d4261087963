"""A late change as plain data: as it is stored, and as it is listed.

The listed form goes into signed snapshots: add fields with defaults, and never rename or remove one.
"""

from datetime import datetime

from labvalid.web.records import Record

Address = tuple[int, str]
"""A cell's row and column."""


class Limit(Record):
    """The value of a limit, with its unit."""

    value: str
    unit: str


class LimitChange(Record):
    """The old and the new limits on one characteristic, at one level or at every level without its own."""

    characteristic: str
    level: str
    old: tuple[Limit, ...]
    new: tuple[Limit, ...]


class FieldChange(Record):
    """The old and the new value of a setting of a method, a study or a budget's input."""

    part: str
    """The sort of thing that changed: "method", "factor", "required_study", "level", "option" or "input"."""
    name: str = ""
    owner: str = ""
    """The name of the budget's input, if the field belongs to one."""
    old: str
    new: str


class CellChange(Record):
    """The old and the new text of one cell of a grid."""

    row: int
    """The row's present position, which follows it as `grid.moves.RowMove.follow` says."""
    column: str
    label: str
    level: str
    """The level that the cell's row had before the change. `label` is from before the change too."""
    old: str
    new: str

    @property
    def address(self) -> Address:
        return self.row, self.column

    @property
    def is_reading(self) -> bool:
        return self.column.isdecimal()


class Details(Record):
    """The old and the new values of a late change."""

    limits: tuple[LimitChange, ...] = ()
    fields: tuple[FieldChange, ...] = ()
    cells: tuple[CellChange, ...] = ()
    objection: tuple[tuple[str, str], ...] = ()
    """Pairs of a language and the text of the obstacles and reservations that the change ended."""

    def __bool__(self) -> bool:
        return bool(self.limits or self.fields or self.cells)


class ChangeLine(Record):
    """One line of a listed late change, in words: what changed, from what, and to what."""

    what: str
    old: str
    new: str


class LateChangeRecord(Record):
    """A change made after the outcome was known, in the words of the document that lists it."""

    id: int
    title: str
    failure: str = ""
    """The figures by which the study failed before the change, if it did."""
    objection: str = ""
    """The obstacles and reservations that the change ended."""
    lines: tuple[ChangeLine, ...]
    person: str
    at: datetime
    reason: str = ""
