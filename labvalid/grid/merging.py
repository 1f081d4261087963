"""Adding whole rows to a grid, from a file or from a program. They go in as edits of empty cells."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from labvalid.grid.edits import CellEdit, EditError, apply_edits, check_size
from labvalid.grid.inspection import ERROR, inspect_cells
from labvalid.grid.rows import Cells, Row, result_column, results_of, shifted, width_of
from labvalid.grid.shape import GridShape
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.tables.dates import read_date
from labvalid.tables.reasons import is_bare_mark, says_no
from labvalid.tables.rows import NAMING_COLUMNS

Source = tuple[int, str]
"""A place among the added rows: the row's index, and its column there."""


class MergeError(Exception):
    """An error that keeps rows from being added. It names the added cell to blame, the grid's wrong row, or both."""

    def __init__(self, message: str, source: Source | None, position: int | None = None) -> None:
        super().__init__(message)
        self.message, self.source, self.position = message, source, position
        self.others: list[MergeError] = []
        """The errors of the further cells that the grid could not read."""


@dataclass
class Merge:
    """A grid with rows added to it."""

    cells: Cells
    positions: list[int] = field(default_factory=list)
    """The grid's row that each added row went to."""
    warnings: list[tuple[Source, str]] = field(default_factory=list)
    """The messages on added cells that the grid took all the same."""


def merge_rows(cells: Cells, rows: Sequence[Row], shape: GridShape, *, in_order: bool = False) -> Merge:
    """Returns the grid with all the rows added, or raises `MergeError`. No stored cell changes, and none is dropped.

    A row goes to the grid's row of its name, and its results follow those that are there. Where the rows are fixed,
    `in_order` says that they are one table, as a file's are: each is another row, and unnamed ones keep their order.
    """
    merge = Merge(dict(cells))
    sources: dict[tuple[int, str], Source] = {}
    waiting = _waiting_rows(cells)
    for index, row in enumerate(rows):
        if shape.fixed_rows:
            position = _fixed_row(merge, row, shape, in_order=in_order)
        else:
            position = (waiting.get(_name_of(row)) or [max(merge.cells, default=-1) + 1]).pop(0)
        stored = merge.cells.get(position, {})
        start = width_of([stored])
        # The row also answers for a detail that it should have brought.
        columns: dict[str, str] = {name: name for name in shape.details if name not in stored}
        columns |= {shifted(column, start): column for column in row if column not in shape.details}
        sources |= {(position, column): (index, own) for column, own in columns.items()}
        merge.cells[position] = _filled(stored, row, position, shape, index)
        merge.warnings += [((index, column), text) for column, text in _side_effects(stored, row, shape)]
        merge.positions.append(position)
    check_size(merge.cells)
    known, errors = inspect_cells(cells, shape).notes, []
    for (position, column), message in inspect_cells(merge.cells, shape).notes.items():
        source = sources.get((position, column))
        # A bare "yes" is stored as a bad cell, and waits for a person to say why.
        waits = column == "excluded" and is_bare_mark(merge.cells[position][column])
        if message.kind == ERROR and not waits and (source or (position, column) not in known):
            errors.append(MergeError(message.text, source, position))
        elif source:
            merge.warnings.append((source, message.text))
    if errors:
        errors[0].others = errors[1:]
        raise errors[0]
    return merge


def meets_a_waiting_row(cells: Cells, rows: Sequence[Row]) -> bool:
    """Tells whether any added row has the name of a row that waits for its results."""
    return not _waiting_rows(cells).keys().isdisjoint(map(_name_of, rows))


def _side_effects(stored: Row, row: Row, shape: GridShape) -> Iterator[tuple[str, str]]:
    """Yields a column and a warning wherever one row's detail comes to hold for the other's results too."""
    if (reason := stored.get("excluded", "")) and not says_no(reason) and "excluded" not in row:
        message = _("The grid excludes this row (“%(reason)s”), so the added results count in no figure.")
        yield "label", message % {"reason": excerpt(reason)}
    for column in shape.details if results_of(stored) else ():
        if column in row and column not in stored and column not in NAMING_COLUMNS:
            message = _("“%(value)s” will also stand for the results that this row already has.")
            yield column, message % {"value": excerpt(row[column])}


def _name_of(row: Row) -> tuple[str | None, ...]:
    return tuple(row.get(name) for name in NAMING_COLUMNS)


def _waiting_rows(cells: Cells) -> dict[tuple[str | None, ...], list[int]]:
    """Returns the labelled rows that have no results yet, as in a copied validation, by their names."""
    waiting: dict[tuple[str | None, ...], list[int]] = {}
    for position, row in sorted(cells.items()):
        if "label" in row and not results_of(row):
            waiting.setdefault(_name_of(row), []).append(position)
    return waiting


def _fixed_row(merge: Merge, row: Row, shape: GridShape, *, in_order: bool) -> int:
    """Returns the position of the row that an added row's label names, or else that of a free row.

    A row of the grid that has no label is named by its number.
    """
    cells, label, source = merge.cells, row.get("label"), (len(merge.positions), "label")
    names = [cells.get(position, {}).get("label", str(position + 1)) for position in range(shape.rows)]
    label = next((name for name in names if label and label not in names and _same_text(label, name)), label)
    # A file's factor values 2 and 3 keep their order: an untouched row's number is then no name.
    if label in names and (names.index(label) in cells or shape.by_position or not in_order):
        if in_order and names.index(label) in merge.positions:
            message = _("“%(value)s” is used twice at one level. Give each its own name.")
            raise MergeError(message % {"value": excerpt(label)}, source)
        return names.index(label)
    free = [position for position in range(shape.rows) if not results_of(cells.get(position, {}))]
    if not in_order:
        free = [position for position in free if position not in cells]
    if label is not None or not in_order:
        # Where a row stands for settings that the application laid out, the wrong one would give wrong effects.
        free = [position for position in free if "label" not in cells.get(position, {}) and not shape.by_position]
    if not free and label is None and in_order:
        raise MergeError(_("Every row of this study has its results. Name the row that these belong to."), source)
    if not free:
        message = _("This study has a fixed set of rows. Give one of these labels: %(names)s.")
        raise MergeError(message % {"names": ", ".join(names)}, source)
    return free[0]


def _filled(stored: Row, row: Row, position: int, shape: GridShape, index: int) -> Row:
    """Returns a stored row with an added one written into it."""
    start = width_of([stored])
    if start >= shape.most_results and (added := results_of(row)):
        message = _("This row already has its result, so there is no place for “%(value)s”.")
        raise MergeError(message % {"value": excerpt(added[0][1])}, (index, added[0][0]))
    edits = {
        CellEdit(position, shifted(column, start), "", text): column
        for column, text in row.items()
        if _is_new(column, row, stored, shape, index)
    }
    check_size({position: {edit.column: edit.new for edit in edits}})
    try:
        after, refused = apply_edits({position: stored}, list(edits), shape, stale=False)
    except EditError as error:
        raise MergeError(error.messages[0], (index, edits[error.edit])) from None
    if refused:
        message = _("“%(value)s” differs from “%(stored)s”, which this row already has.")
        texts = {"value": excerpt(refused[0].new), "stored": excerpt(stored.get(refused[0].column, ""))}
        raise MergeError(message % texts, (index, edits[refused[0]]))
    return after.get(position, {})


def _is_new(column: str, row: Row, stored: Row, shape: GridShape, index: int) -> bool:
    """Tells whether an added cell says something that must be written. Raises `MergeError` if it has no place."""
    if result := result_column(column):
        if shape.excludes_results and result not in row:
            message = _("This series has no result at place %(place)s. Places count from 0.")
            raise MergeError(message % {"place": result}, (index, column))
    elif not column.isdecimal() and column not in shape.details:
        if column == "excluded" and says_no(row[column]):
            return False
        raise MergeError(_("This study's grid has no column “%(key)s”.") % {"key": column}, (index, column))
    if column in shape.details and column in stored:
        return not (_same_day if column == "date" else _same_text)(row[column], stored[column])
    return True


def _same_day(one: str, other: str) -> bool:
    try:
        return read_date(one) == read_date(other)
    except StudyError:
        return False


def _same_text(one: str, other: str) -> bool:
    """Tells whether two texts differ only in case, in the decimal mark, or in the order of a list."""
    first, second = ({each.strip() for each in text.casefold().replace(",", ".").split(";")} for text in (one, other))
    return first == second
