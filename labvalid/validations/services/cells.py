"""Storing a study's grid, with its history."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db import transaction

from labvalid.accounts.models import Person
from labvalid.audit.services import record
from labvalid.validations.edits import CellEdit, apply_edits, cell_changes, changed_rows, check_size
from labvalid.validations.grid import DETAIL_COLUMNS, Cells, load_cells, reason_column, results_of
from labvalid.validations.kinds import KINDS
from labvalid.validations.models import Reading, Series, Study
from labvalid.validations.services.drafts import open_study


@dataclass(frozen=True)
class SavedGrid:
    study: Study
    cells: Cells
    refused: list[CellEdit]


def cells_save(actor: Person, study: Study, edits: Sequence[CellEdit], generation: int) -> list[CellEdit]:
    """Stores the edits, bad values too, and gives back those refused because the cell has changed since."""
    return grid_save(actor, study, edits, generation).refused


@transaction.atomic
def grid_save(actor: Person, study: Study, edits: Sequence[CellEdit], generation: int) -> SavedGrid:
    """The same, for a page that then shows the grid and need not load it again."""
    study = open_study(actor, study)
    before, shape = load_cells(study), KINDS[study.kind].shape(study.options)
    after, refused = apply_edits(before, edits, shape, stale=generation != study.generation)
    write_cells(actor, study, before, after)
    return SavedGrid(study, after, refused)


def write_cells(actor: Person, study: Study, before: Cells, after: Cells) -> None:
    """Makes the stored rows, which are `before`, into `after`, with one audit entry."""
    changed = changed_rows(before, after)
    if not changed:
        return
    check_size(after)
    # A row that loses a cell is written anew. In the others, only what differs is.
    kept = {row: cells for row, cells in before.items() if cells.keys() <= after.get(row, {}).keys()}
    if dropped := before.keys() - kept.keys():
        study.series.filter(position__in=dropped).delete()
    rows = [
        Series(study=study, position=row, **{name: after[row].get(name, "") for name in DETAIL_COLUMNS})
        for row in changed
        if after.get(row)
    ]
    Series.objects.bulk_create(
        rows, update_conflicts=True, unique_fields=["study", "position"], update_fields=DETAIL_COLUMNS
    )
    readings = [
        Reading(series=series, position=int(column), text=text, excluded=reason)
        for series in rows
        for column, text in results_of(after[series.position])
        for old, reason in [(kept.get(series.position, {}), after[series.position].get(reason_column(column), ""))]
        if (text, reason) != (old.get(column), old.get(reason_column(column), ""))
    ]
    Reading.objects.bulk_create(
        readings, update_conflicts=True, unique_fields=["series", "position"], update_fields=["text", "excluded"]
    )
    record(actor, "cells.changed", study, cell_changes(before, after), about=study.validation)
