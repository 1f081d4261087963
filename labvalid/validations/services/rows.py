"""Inserting and deleting rows of a study, with all that refers to them by their position."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import F

from labvalid.accounts.models import Person
from labvalid.audit.services import record
from labvalid.grid.edits import CellEdit
from labvalid.grid.moves import RowMove, plan_move
from labvalid.grid.shape import MAX_ROWS
from labvalid.studies.kinds import KINDS
from labvalid.validations.cells import load_cells
from labvalid.validations.models import Study
from labvalid.validations.services.cells import SavedGrid, write_cells
from labvalid.validations.services.drafts import open_study
from labvalid.validations.services.late_readings import record_typing, remember


@transaction.atomic
def rows_move(
    actor: Person, study: Study, move: RowMove, edits: Sequence[CellEdit], generation: int, reason: str = ""
) -> SavedGrid:
    """Inserts or deletes rows, wholly or not at all. `grid.moves.plan_move` says what the `edits` are for.

    The `reason` is stored if the edits are a late change. The rows that only move are none.
    """
    study = open_study(actor, study)
    before, shape = load_cells(study), KINDS[study.kind].shape(study.options)
    plan = plan_move(before, move, edits, shape, stale=generation != study.generation)
    assert shape is not None
    write_cells(actor, study, before, plan.cleared, record_typing(actor, study, before, plan.cleared, shape, reason))
    if plan.shifts:
        _shift_series(study, move)
        _follow_in_records(study, move)
        study.generation += 1
        study.save(update_fields=["generation"])
        record(actor, move.action, study, move.changes(generation), about=study.validation)
    typed = record_typing(actor, study, plan.shifted, plan.filled, shape, reason)
    write_cells(actor, study, plan.shifted, plan.filled, typed)
    return SavedGrid(study, plan.filled, [])


def _shift_series(study: Study, move: RowMove) -> None:
    """Renumbers the stored rows, whose readings thus keep their exclusions and the time they were typed."""
    # By way of positions that no row has, as the database checks after each row that no two are the same.
    aside = 2 * MAX_ROWS
    study.series.filter(position__gte=move.row).update(position=F("position") + aside)
    study.series.filter(position__gte=aside).update(position=F("position") - aside + move.count)


def _follow_in_records(study: Study, move: RowMove) -> None:
    """Gives the rows their new positions in the study's late changes, and in the values that it remembers."""
    for late in study.late_changes.all():
        details = late.details
        cells = tuple(
            cell.model_copy(update={"row": move.follow(cell.row, study.generation)}) for cell in details.cells
        )
        if cells != details.cells:
            late.values = details.model_copy(update={"cells": cells}).model_dump(mode="json")
            late.save(update_fields=["values"])
    if kept := study.remembered.get("retyped"):
        rows = [(move.follow(position, study.generation), row) for position, row in kept["rows"]]
        remember(study, "retyped", kept | {"rows": rows})
