"""A file's groups of results as rows of a grid."""

import dataclasses
from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labvalid.grid.edits import check_excludes_results
from labvalid.grid.merging import Merge, MergeError, meets_a_waiting_row, merge_rows
from labvalid.grid.rows import Cells, Row, reason_column
from labvalid.grid.shape import GridShape
from labvalid.metrology.errors import excerpt
from labvalid.tables import TableGroup
from labvalid.tables.options import Target
from labvalid.tables.reasons import says_no
from labvalid.tables.rows import NAMING_COLUMNS


def target_of(shape: GridShape) -> Target:
    """Returns what the reader of tables needs to know of a grid."""
    return Target(
        positions=shape.details if shape.by_position else None,
        columns=tuple(map(str, shape.columns)),
        has_x=shape.numeric_label,
        x_is_added=shape.labels_are_additions,
        needs_contents=shape.needs_contents,
        has_levels="level" in shape.details,
        unlike_rows=shape.unlike_rows,
        one_series="level" not in shape.details,
    )


def merge_file_rows(before: Cells, rows: Sequence[Row], shape: GridShape, *, replace: bool) -> tuple[Merge, bool]:
    """Returns the grid with a file's rows in it, and whether its own rows were kept. Raises `MergeError`."""
    if shape.fixed_rows and len(rows) > shape.rows:
        message = _("The file has %(count)d rows of results, and this study has room for %(most)d.")
        raise MergeError(message % {"count": len(rows), "most": shape.rows}, None)
    keeps = not (replace or _gives_way(before, rows, shape))
    return merge_rows(before if keeps else {}, rows, shape, in_order=True), keeps


def with_file_rows(before: Cells, rows: Sequence[Row], shape: GridShape, *, replace: bool) -> tuple[Merge, bool]:
    """Does as `merge_file_rows` does, for a service: it raises a `ValidationError`."""
    try:
        return merge_file_rows(before, rows, shape, replace=replace)
    except MergeError as error:
        raise ValidationError(_("Nothing was imported.") + " " + refusal_text(error, rows)) from None


def refusal_text(error: MergeError, rows: Sequence[Row]) -> str:
    """Returns why a file's rows do not fit, with the row of the file or of the grid that is to blame."""
    if error.source:
        message = _("The file's “%(name)s” does not fit. %(cause)s")
        return message % {"name": name_of_row(rows, error.source[0]), "cause": error.message}
    if error.position is not None:
        return _("Row %(row)d of the grid would be wrong: %(cause)s Change that row first, or this import.") % {
            "row": error.position + 1,
            "cause": error.message,
        }
    return error.message


def name_of_row(rows: Sequence[Row], index: int) -> str:
    """Returns the name by which a message calls one of a file's rows."""
    return excerpt(rows[index].get("label") or f"№ {index + 1}")


def _gives_way(cells: Cells, rows: Sequence[Row], shape: GridShape) -> bool:
    """Tells whether the grid holds only names, as a copied validation's does, and the file has no use for them."""
    if cells and shape.whole_rows_only:
        return False  # A sample that was named must not be forgotten.
    if not all(row.keys() <= set(NAMING_COLUMNS) for row in cells.values()):
        return False
    if cells and shape.fixed_rows and (shape.by_position or not any("label" in row for row in rows)):
        return False  # The names say which row is which, as when runs are listed in the order performed.
    return not meets_a_waiting_row(cells, rows)


def row_of(group: TableGroup, shape: GridShape) -> Row:
    """Returns a file's group of results as a row of a grid.

    Where the grid cannot exclude a row, each of its results takes the row's reason.
    """
    if group.excluded_results and not group.values and shape.whole_rows_only and "excluded" in shape.details:
        values, reason = [each.text for each in group.excluded_results], group.excluded_results[0].reason
        group = dataclasses.replace(group, values=values, excluded=group.excluded or reason, excluded_results=[])
    row: Row = {role: text for role in shape.details if (text := getattr(group, role))}
    shared = "" if "excluded" in shape.details or says_no(group.excluded) else group.excluded
    if shared and not shape.excludes_results:
        message = _("The file excludes a row (“%(reason)s”), and this study cannot. Skip the row, or clear the reason.")
        raise ValidationError(message % {"reason": excerpt(shared)})
    for place, (text, reason) in enumerate(group.all_results):
        row[str(place)] = text
        if reason or shared:
            check_excludes_results(shape)
            row[reason_column(place)] = reason or shared
    return row
