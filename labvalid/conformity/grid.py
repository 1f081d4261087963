"""The grid in which a statement's samples are entered: a sample a row, with its determinations."""

from django.utils.translation import gettext_lazy as _

from labvalid.audit.models import Entry
from labvalid.audit.services import reference
from labvalid.documents.models import Draft
from labvalid.grid.inspection import Inspection, inspect_cells
from labvalid.grid.moves import MOVE_ACTIONS
from labvalid.grid.records import SeriesRecord
from labvalid.grid.rows import Cells
from labvalid.grid.shape import GridShape
from labvalid.tables.reasons import reason_in

SHAPE = GridShape(
    before={"label": _("Sample")},
    after={"date": _("Date"), "excluded": _("Left out because")},
    rows=5,
    results=3,
    row_limit=500,
    means=False,
    marks=_("Verdict"),
    marks_warn=False,
    unlike_rows=True,
    whole_rows_only=True,
)


def generation_of(statement: Draft) -> int:
    """Returns a number that rises whenever a statement's rows move, so that an open page cannot write into others."""
    return 1 + Entry.objects.filter(about=reference(statement), action__in=MOVE_ACTIONS).count()


def inspect_samples(cells: Cells) -> Inspection:
    """A sample that is named but has no results is listed too, so that it cannot be forgotten."""
    # A sample without a name goes by its row, as the grid numbers them, whatever rows are empty.
    named = {position: {"label": str(position + 1)} | row for position, row in cells.items()}
    inspection = inspect_cells(named, SHAPE)
    seen = {series.position for series in inspection.series}
    seen |= {row for row, column in inspection.notes if column == "label"}
    for position in named.keys() - seen:
        label, excluded = named[position]["label"], reason_in(named[position].get("excluded", ""))
        inspection.series.append(SeriesRecord(position=position, label=label, excluded=excluded, readings=()))
    inspection.series.sort(key=lambda series: series.position)
    return inspection
