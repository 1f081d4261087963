"""Listing what is typed over in a grid. Filling an empty cell, which is the usual save, costs no query here."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q
from django.utils import timezone

from labvalid.accounts.models import Person
from labvalid.documents.late_reasons import clean_reason
from labvalid.grid.edits import changed_rows
from labvalid.grid.rows import Cells, results_of
from labvalid.grid.shape import GridShape
from labvalid.methods.records import method_record
from labvalid.studies.kinds import KINDS
from labvalid.validations.late.cells import (
    data_changes,
    is_loss,
    is_void,
    losses,
    mostly_lost_levels,
    overlay_cells,
    renamed_levels,
    thinned_levels,
)
from labvalid.validations.late.failures import Outcome, factor_fails
from labvalid.validations.late.records import Address, CellChange, Details
from labvalid.validations.late.requirements import is_looser
from labvalid.validations.models import Change, LateChange, Reading, Study
from labvalid.validations.services.late_changes import record_change, revise_change

SLIP_TIME = timedelta(minutes=10)
"""The time for which a typed reading can be changed as a slip. After that it has *stood*, and a change is late."""


def record_typing(
    actor: Person, study: Study, before: Cells, after: Cells, shape: GridShape, reason: str
) -> set[Address]:
    """Lists the late changes in a save of a grid, and returns the addresses that count as newly typed.

    Call it before the cells are written.
    """
    edits, reason = list(data_changes(before, after, shape)), clean_reason(reason)
    if not edits:
        return set()
    recent = _recent_changes(study)
    own = [late for late in recent if late.person_id == actor.pk and (not reason or late.reason in ("", reason))]
    continued = {cell.address for late in own for cell in late.details.cells}
    # Typing over a listed value again, or filling a cell that was erased, never makes it a new reading.
    listed = {cell.address for late in recent for cell in late.details.cells}
    touched = [each for each in edits if each.address not in continued and (each.old or is_loss(each, before))]
    settled = settled_among(study, touched)
    late_cells = [each for each in settled if is_loss(each, before)]
    late_cells += [each for each in edits if not each.old and each.address in listed - continued]

    change, outcome = Change.READINGS, None
    if overwritten := _follow_retyping(study, before, after, edits, shape):
        lost, outcome = overwritten
        change = Change.OVERWRITTEN
        late_cells += [each for each in lost if each.address not in listed]
    elif rescue := rescuing_additions(study, before, after):
        added, outcome = rescue
        late_cells += [each for each in added if each.address not in listed]
    late_cells = list({each.address: each for each in late_cells}.values())

    typed = {each.address: each.new for each in edits}
    joined = next((late for late in own if late.reason == reason), None) if late_cells else None
    for late in own:
        cells = late.details.cells
        if late == joined or any(cell.address in typed for cell in cells):
            now = [cell.model_copy(update={"new": typed.get(cell.address, cell.new)}) for cell in cells]
            if outcome and late == joined:
                late.change, late.failure = change if overwritten else late.change, late.failure or outcome.failure()
            revise_change(actor, late, _details(study, now + (late_cells if late == joined else []), after), reason)
    if not joined and (details := _details(study, late_cells, after)):
        record_change(actor, study, change, details, reason, (outcome or Outcome.of(study, before)).failure())
    return typed.keys() - listed - {each.address for each in (*settled, *late_cells)}


def rescuing_additions(study: Study, before: Cells, after: Cells) -> tuple[list[CellChange], Outcome] | None:
    """Returns the added results that end a factor's failure, with the failed outcome; `None` if there are none.

    The factor must have failed with only those readings that had stood.
    """
    if not factor_fails(study, before) or factor_fails(study, after):
        return None
    shape = KINDS[study.kind].shape(study.options)
    assert shape is not None
    readings = [each for each in data_changes({}, before, shape) if each.is_reading]
    fresh = {each.address for each in readings} - {each.address for each in settled_among(study, readings)}
    stood = {row: {key: text for key, text in each.items() if (row, key) not in fresh} for row, each in before.items()}
    added = [each for each in data_changes(stood, after, shape) if each.is_reading and not each.old]
    return (added, Outcome.of(study, stood)) if added and factor_fails(study, stood) else None


def settled_among(study: Study, changes: Sequence[CellChange]) -> list[CellChange]:
    """Returns the changes that touch a reading which was not typed just now, or that move a row which has one."""
    if not changes:
        return []
    readings = Reading.objects.filter(series__study=study, series__position__in={each.row for each in changes})
    stood = readings.filter(Q(typed_at=None) | Q(typed_at__lte=timezone.now() - SLIP_TIME))
    cells = {(row, str(column)) for row, column in stood.values_list("series__position", "position")}
    rows = {row for row, _column in cells}
    return [each for each in changes if (each.address in cells if each.is_reading else each.row in rows)]


def _recent_changes(study: Study) -> list[LateChange]:
    """Returns the late changes typed in the grid whose new values have not stood yet: further typing joins them."""
    if not study.changed_late:
        return []
    typed = study.late_changes.filter(change__in=(Change.READINGS, Change.OVERWRITTEN))
    return list(typed.filter(at__gt=timezone.now() - SLIP_TIME))


def _details(study: Study, cells: Sequence[CellChange], after: Cells) -> Details:
    """Returns the cells to list, without undone changes or a level that only got another name and no looser limits."""
    cells = [each for each in cells if not is_void(each)]
    if renamed := renamed_levels(cells, after):
        method, names = method_record(study.validation.method), KINDS[study.kind].limits
        harmless = [pair for pair in renamed if not is_looser(*(method.limits(level, *names) for level in pair))]
        cells = [each for each in cells if each.column != "level" or (each.old, each.new) not in harmless]
    return Details(cells=tuple(cells))


def _follow_retyping(
    study: Study, before: Cells, after: Cells, edits: Sequence[CellChange], shape: GridShape
) -> tuple[list[CellChange], Outcome] | None:
    """Returns all the cells that a failed study has lost, however new its readings are, with the failed outcome.

    It returns `None` until the study has lost half of a level, or erasing several readings has ended the failure. The
    study remembers what was typed over, so that emptying it cell by cell counts as doing so at once.
    """
    remembered = retyped = _retyped(study)
    lost = [each for each in edits if each.old and is_loss(each, before)]
    if any(each.is_reading and not each.old and each.column not in retyped.get(each.row, {}) for each in edits):
        retyped = _erased(retyped, before)  # The person goes on entering: what was retyped before were slips.
    if retyped and _were_slips(study, retyped, before, lost):
        retyped = {}
    found = None
    if lost:
        gone = {
            row: {
                column: text for column, text in before.get(row, {}).items() if after.get(row, {}).get(column) != text
            }
            for row in changed_rows(before, after)
        }
        retyped = overlay_cells({row: cells for row, cells in gone.items() if cells}, retyped)
        earlier = overlay_cells(before, retyped)
        all_lost = [each for each in losses(earlier, after, shape) if each.old]
        if levels := mostly_lost_levels(earlier, all_lost):
            outcome = Outcome.of(study, earlier)
            if levels & outcome.failed_levels:
                found = all_lost, outcome
            else:
                retyped = {row: cells for row, cells in retyped.items() if earlier[row].get("level", "") not in levels}
        if not found and (levels := thinned_levels(all_lost)):
            outcome = Outcome.of(study, earlier)
            if (failed := levels & outcome.failed_levels) and failed - Outcome.of(study, after).failed_levels:
                found = all_lost, outcome
    if lost or not retyped or retyped != remembered:
        remember(
            study, "retyped", {"at": timezone.now().isoformat(), "rows": list(retyped.items())} if retyped else None
        )
    return found


def _were_slips(study: Study, retyped: Cells, before: Cells, lost: Sequence[CellChange]) -> bool:
    """Tells whether the values typed over so far can be forgotten.

    They matter only if the study failed with them and still does.
    """
    # Deleting a cell's text key by key is still one edit of that cell.
    moves_on = any(
        not (old := retyped.get(each.row, {}).get(each.column)) or not (each.new or old.startswith(each.old))
        for each in lost
    )
    if not moves_on or _erased(retyped, before) or _can_wait(retyped, before, lost):
        return False
    now = Outcome.of(study, before)
    return not (
        (now.failed_levels or now.record.bad_cells) and Outcome.of(study, overlay_cells(before, retyped)).failed_levels
    )


def _can_wait(retyped: Cells, before: Cells, lost: Sequence[CellChange]) -> bool:
    """Tells whether so little has been typed over that no level is near being lost. Judging takes a whole dossier."""
    sizes = Counter(row.get("level", "") for row in before.values() for _reading in results_of(row))
    count = sum(map(len, retyped.values())) + len(lost)
    return all(each.is_reading and each.new for each in lost) and count <= min(8, min(sizes.values(), default=0) // 4)


def before_erasing(study: Study, cells: Cells) -> Cells:
    """Returns the grid with the cells that have been erased in the last minutes put back."""
    return overlay_cells(cells, _erased(_retyped(study), cells))


def _retyped(study: Study) -> Cells:
    kept = study.remembered.get("retyped")
    return dict(kept["rows"]) if kept and timezone.now() - datetime.fromisoformat(kept["at"]) < SLIP_TIME else {}


def _erased(retyped: Cells, cells: Cells) -> Cells:
    """Returns the part of `retyped` that is still empty, or that lies in a row which has moved to another level."""
    missing = {
        row: {column: text for column, text in old.items() if column == "level" or column not in cells.get(row, {})}
        for row, old in retyped.items()
    }
    return {row: old for row, old in missing.items() if old}


def remember(study: Study, key: str, value: dict[str, Any] | None) -> None:
    """Stores a value under `key` in `Study.remembered`, or removes the key if the value is empty."""
    remembered = {name: each for name, each in (study.remembered | {key: value}).items() if each}
    if remembered != study.remembered:
        study.remembered = remembered
        Study.objects.filter(pk=study.pk).update(remembered=remembered)
