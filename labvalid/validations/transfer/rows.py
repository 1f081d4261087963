"""A file's groups of results as rows of a grid."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labvalid.grid.edits import check_excludes_results
from labvalid.grid.rows import Row, reason_column
from labvalid.grid.shape import GridShape
from labvalid.metrology.errors import excerpt
from labvalid.tables import TableGroup
from labvalid.tables.reasons import says_no


def row_of(group: TableGroup, shape: GridShape) -> Row:
    """Returns a file's group of results as a row of a grid.

    Where the grid cannot exclude a row, each of its results takes the row's reason.
    """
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
