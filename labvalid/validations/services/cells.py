"""Storing a study's grid, with its history."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from django.db import transaction
from django.utils import timezone

from labvalid.accounts.models import Person
from labvalid.audit.services import record
from labvalid.grid.edits import CellEdit, apply_edits, cell_changes, changed_rows, check_size
from labvalid.grid.rows import Cells, reason_column, results_of
from labvalid.studies.kinds import KINDS
from labvalid.tables.rows import DETAIL_COLUMNS
from labvalid.validations.cells import load_cells
from labvalid.validations.late.records import Address
from labvalid.validations.models import Reading, Series, Study
from labvalid.validations.services.drafts import open_study
from labvalid.validations.services.late_readings import record_typing


@dataclass(frozen=True)
class SavedGrid:
    """A study's grid after a save, with the edits that were refused."""

    study: Study
    cells: Cells
    refused: list[CellEdit]


def cells_save(
    actor: Person, study: Study, edits: Sequence[CellEdit], generation: int, reason: str = ""
) -> list[CellEdit]:
    """Stores edits of a grid, bad values too, and returns those refused because the cell has changed since.

    The `reason` is for those edits that are late changes.
    """
    return grid_save(actor, study, edits, generation, reason).refused


@transaction.atomic
def grid_save(actor: Person, study: Study, edits: Sequence[CellEdit], generation: int, reason: str = "") -> SavedGrid:
    """Stores edits as `cells_save` does, and returns the whole grid too, so that a page need not load it again."""
    study = open_study(actor, study)
    before, shape = load_cells(study), KINDS[study.kind].shape(study.options)
    after, refused = apply_edits(before, edits, shape, stale=generation != study.generation)
    check_size(after)
    typed = record_typing(actor, study, before, after, shape, reason) if shape else set()
    write_cells(actor, study, before, after, typed)
    return SavedGrid(study, after, refused)


def write_cells(actor: Person, study: Study, before: Cells, after: Cells, typed: Collection[Address] = ()) -> None:
    """Changes a study's stored rows from `before` to `after`, with one audit entry.

    Of the readings that it writes, only those in `typed` may still be mended as slips.
    """
    changed = changed_rows(before, after)
    if not changed:
        return
    check_size(after)
    _delete_lost(study, {row: before[row] for row in changed if row in before}, after)
    rows = [
        Series(study=study, position=row, **{name: after[row].get(name, "") for name in DETAIL_COLUMNS})
        for row in changed
        if after.get(row)
    ]
    Series.objects.bulk_create(
        rows, update_conflicts=True, unique_fields=["study", "position"], update_fields=DETAIL_COLUMNS
    )
    now, written, reasoned = timezone.now(), [], []
    for series in rows:
        old, new = before.get(series.position, {}), after[series.position]
        for column, text in results_of(new):
            reason, typed_at = new.get(reason_column(column), ""), now if (series.position, column) in typed else None
            values = {"position": int(column), "text": text, "excluded": reason, "typed_at": typed_at}
            if text != old.get(column):
                written.append(Reading(series=series, **values))
            elif reason != old.get(reason_column(column), ""):
                reasoned.append(Reading(series=series, **values))
    for readings, fields in ((written, ["text", "excluded", "typed_at"]), (reasoned, ["excluded"])):
        Reading.objects.bulk_create(
            readings, update_conflicts=True, unique_fields=["series", "position"], update_fields=fields
        )
    record(actor, "cells.changed", study, cell_changes(before, after), about=study.validation)


def _delete_lost(study: Study, before: Cells, after: Cells) -> None:
    """Deletes the rows and the readings that `after` lacks. The others stay, with the time they were typed."""
    if emptied := [row for row in before if not after.get(row)]:
        study.series.filter(position__in=emptied).delete()
    lost: dict[int, list[int]] = {}
    for row, cells in before.items():
        for column, _text in results_of(cells) if after.get(row) else ():
            if column not in after[row]:
                lost.setdefault(int(column), []).append(row)
    for position, rows in lost.items():
        Reading.objects.filter(series__study=study, series__position__in=rows, position=position).delete()
