from collections.abc import Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labvalid.accounts.models import Person
from labvalid.audit.services import difference, record
from labvalid.conformity.basis import current_protocols, reference_to
from labvalid.conformity.grid import SHAPE, generation_of
from labvalid.conformity.late_changes import EXPLAINED
from labvalid.conformity.models import Statement
from labvalid.conformity.models.statements import quantities_to_confirm
from labvalid.conformity.obstacles import statement_obstacles
from labvalid.conformity.records import Terms
from labvalid.conformity.services.easing import note_easing
from labvalid.conformity.snapshots import freeze_statement
from labvalid.documents.late_reasons import clean_reason
from labvalid.documents.services import (
    draft_create,
    draft_delete,
    draft_open,
    draft_restore,
    draft_revise,
    draft_update,
    restore_part,
)
from labvalid.grid.edits import CellEdit, apply_edits, cell_changes, check_size
from labvalid.grid.moves import RowMove, plan_move
from labvalid.grid.rows import Cells, Row
from labvalid.importing.rows import with_file_rows
from labvalid.metrology.errors import excerpt
from labvalid.metrology.words import quoted

IMPORTED = "samples.imported"

DETAILS = (
    *("specification", "item", "customer", "protocol", "level", "other_method"),
    *("expanded", "relative", "k", "repeatability_limit", "source", "remarks"),
)


@transaction.atomic
def statement_create(actor: Person, values: Mapping[str, Any]) -> Statement:
    """`same_quantity` among the values confirms that the specification's quantity is the method's measurand."""
    return _checked(draft_create(actor, Statement(), _with_confirmation(values), "S-"))


@transaction.atomic
def statement_update(actor: Person, statement: Statement, values: Mapping[str, Any], version: int) -> Statement:
    before = draft_open(actor, Statement, statement.pk).specification
    statement = _checked(draft_update(actor, statement, _with_confirmation(values, statement), version))
    note_easing(actor, Terms.model_validate(before), statement.specification, [statement])
    return statement


@transaction.atomic
def statement_explain(actor: Person, statement: Statement, reason: str) -> Statement:
    """Gives the reason for each change made after the outcome was known that has none yet."""
    statement = draft_open(actor, Statement, statement.pk)
    if not freeze_statement(statement).unexplained:
        raise ValidationError(_("No change is waiting for a reason."))
    if not (given := clean_reason(reason)):
        raise ValidationError({"reason": _("“%(value)s” does not say why.") % {"value": excerpt(reason)}})
    record(actor, EXPLAINED, statement, difference({}, {"reason": given}))
    return statement


def _with_confirmation(values: Mapping[str, Any], statement: Statement | None = None) -> dict[str, Any]:
    """Turns `same_quantity` into the two names that it confirms."""
    stored = dict(values)
    if "same_quantity" in stored:
        specification, protocol = (
            values.get(name, getattr(statement, name, None)) for name in ("specification", "protocol")
        )
        confirms = stored.pop("same_quantity") and specification
        stored["confirmed_quantities"] = quantities_to_confirm(specification, protocol) if confirms else ""
    return stored


def _checked(statement: Statement) -> Statement:
    statement = Statement.objects.get(pk=statement.pk)  # With its protocol and specification as they are now.
    faults = statement_obstacles(statement)
    if statement.level and "protocol" not in faults:
        levels = [each.level for each in reference_to(statement.protocol).levels] if statement.protocol else []
        if statement.level not in levels:
            message = _("The chosen method has no level “%(level)s”. It has: %(levels)s.")
            faults["level"] = message % {"level": statement.level, "levels": quoted(filter(None, levels)) or "–"}
    if faults:
        raise ValidationError(faults)
    return statement


@transaction.atomic
def samples_save(
    actor: Person, statement: Statement, edits: Sequence[CellEdit], generation: int | None = None
) -> tuple[Statement, list[CellEdit]]:
    """Stores the edits, bad values too, and gives back those refused because the cell has changed since.

    All are refused if rows have moved since the `generation` in which they were typed.
    """
    statement = draft_open(actor, Statement, statement.pk)
    stale = generation is not None and generation != generation_of(statement)
    cells, refused = apply_edits(statement.grid, edits, SHAPE, stale=stale)
    _write_samples(actor, statement, cells)
    return statement, refused


@transaction.atomic
def samples_move(
    actor: Person, statement: Statement, move: RowMove, edits: Sequence[CellEdit], generation: int
) -> Statement:
    """Inserts or deletes rows, wholly or not at all. `grid.moves.plan_move` says what the `edits` are for."""
    statement = draft_open(actor, Statement, statement.pk)
    plan = plan_move(statement.grid, move, edits, SHAPE, stale=generation != generation_of(statement))
    _write_samples(actor, statement, plan.cleared)
    if plan.shifts:
        statement.cells = plan.shifted
        statement.save(update_fields=["cells"])
        record(actor, move.action, statement, move.changes(generation))
    _write_samples(actor, statement, plan.filled)
    return statement


def _write_samples(actor: Person, statement: Statement, cells: Cells) -> None:
    if changes := cell_changes(statement.grid, cells):
        check_size(cells)
        statement.cells = cells
        statement.save(update_fields=["cells"])
        record(actor, "cells.changed", statement, changes)


@transaction.atomic
def samples_add(actor: Person, statement: Statement, rows: Sequence[Row], source: Mapping[str, str]) -> Statement:
    """Adds a file's samples to a statement, all or none. No cell that is stored changes.

    The history gets the `source`: the file's name, its digest, and the numbers in it that were left out.
    """
    statement = draft_open(actor, Statement, statement.pk)
    merge, _kept = with_file_rows(statement.grid, rows, SHAPE, replace=False)
    record(actor, IMPORTED, statement, {name: [None, text] for name, text in source.items() if text})
    _write_samples(actor, statement, merge.cells)
    return statement


@transaction.atomic
def statement_revise(actor: Person, original: Statement, reason: str) -> Statement:
    """It takes the method's current protocol, if there is one."""
    original = Statement.objects.get(pk=original.pk)
    values = {name: getattr(original, name) for name in (*DETAILS, "confirmed_quantities")}
    if original.protocol:
        current = current_protocols(original.protocol.validation.method_id).first()
        values["protocol"] = current or original.protocol
    return draft_revise(actor, original, reason, Statement(cells=original.cells), values)


@transaction.atomic
def statement_delete(actor: Person, statement: Statement) -> None:
    draft_delete(actor, statement)


@transaction.atomic
def statement_restore(actor: Person, statement: Statement) -> Statement:
    """Brings back a deleted draft, and its specification if that was deleted after it."""
    statement = draft_restore(actor, statement)
    restore_part(actor, statement.specification, "specification.restored")
    return statement
