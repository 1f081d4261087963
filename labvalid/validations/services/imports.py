"""Importing a file: staged for its preview, then stored whole or not at all, with the file kept as its source."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.db import transaction

from labvalid.accounts.models import Person
from labvalid.audit.services import contents
from labvalid.importing.budgets import merged_budget
from labvalid.importing.destination import checked_options
from labvalid.importing.rows import row_of, with_file_rows
from labvalid.studies.kinds import KINDS
from labvalid.tables import TableGroup
from labvalid.tables.budgets import BudgetTable
from labvalid.validations.cells import load_cells
from labvalid.validations.models import Change, PendingImport, Study, Validation
from labvalid.validations.services.attachments import keep_source
from labvalid.validations.services.budgets import write_budget
from labvalid.validations.services.cells import write_cells
from labvalid.validations.services.drafts import open_draft, open_study
from labvalid.validations.services.late_additions import record_addition
from labvalid.validations.services.late_studies import record_replacement, watching_study
from labvalid.validations.services.studies import study_configure, study_start
from labvalid.validations.services.uploads import stage_upload, take_upload


@dataclass(frozen=True)
class WorkbookPart:
    """One table of a workbook as it was read, with the study that it goes to."""

    kind: str
    subject: str
    groups: Sequence[TableGroup] = ()
    budget: BudgetTable | None = None
    left_out: Sequence[str] = ()


@transaction.atomic
def import_stage(actor: Person, study: Study, name: str, content: bytes) -> PendingImport:
    """Keeps an uploaded file for its preview, and drops all those that have waited for more than a day."""
    return stage_upload(actor, open_study(actor, study), name, content)


@transaction.atomic
def import_series(
    actor: Person,
    pending: PendingImport,
    groups: Sequence[TableGroup],
    *,
    replace: bool,
    reason: str = "",
    left_out: Sequence[str] = (),
) -> Study:
    """Stores a file's series, added to the study's own or in their place, and keeps the file as a source.

    `left_out` names the numbers that the person chose not to take, for the protocol.
    """
    study = _take(actor, pending)
    _write_series(actor, study, groups, _named(pending, left_out), replace=replace, reason=reason)
    return study


@transaction.atomic
def import_budget(
    actor: Person, pending: PendingImport, table: BudgetTable, *, replace: bool, reason: str = ""
) -> Study:
    """Stores a file's budget, with its inputs added to the study's own or in their place, and keeps it as a source."""
    study = _take(actor, pending)
    _write_budget(actor, study, table, replace=replace, reason=reason)
    return study


@transaction.atomic
def import_options(
    actor: Person, pending: PendingImport, values: Mapping[str, str], *, replace: bool, reason: str = ""
) -> Study:
    """Stores a file's values in a study that has only a form, and keeps the file as a source."""
    study = _take(actor, pending)
    options = checked_options(KINDS[study.kind], study.options, values, replace=replace)
    return study_configure(actor, study, options, study.version, reason)


@transaction.atomic
def import_workbook(
    actor: Person, validation: Validation, pending: PendingImport, parts: Sequence[WorkbookPart]
) -> None:
    """Adds each table of a workbook to its study, which is started if need be, and keeps the file as a source."""
    validation = open_draft(actor, validation.pk)
    pending = take_upload(actor, pending)
    keep_source(actor, validation, pending.name, bytes(pending.content))
    for part in parts:
        earlier = set(validation.studies.values_list("pk", flat=True))
        study = open_study(actor, study_start(actor, validation, part.kind, part.subject))
        if part.budget:
            # A budget that was just started holds only a copy of the last one's inputs.
            _write_budget(actor, study, part.budget, replace=study.pk not in earlier, reason="")
        else:
            _write_series(actor, study, part.groups, _named(pending, part.left_out), replace=False, reason="")


def _take(actor: Person, pending: PendingImport) -> Study:
    assert pending.study is not None
    study = open_study(actor, pending.study)
    pending = take_upload(actor, pending)
    keep_source(actor, study.validation, pending.name, bytes(pending.content))
    return study


def _named(pending: PendingImport, left_out: Sequence[str]) -> list[str]:
    return [f"{pending.name}: {', '.join(left_out)}"] if left_out else []


def _write_series(
    actor: Person, study: Study, groups: Sequence[TableGroup], left_out: list[str], *, replace: bool, reason: str
) -> None:
    shape = KINDS[study.kind].shape(study.options)
    assert shape is not None
    before = load_cells(study)
    merge, kept = with_file_rows(before, [row_of(group, shape) for group in groups], shape, replace=replace)
    study.generation += not kept
    study.left_out = (study.left_out if kept else []) + left_out
    study.save(update_fields=["generation", "left_out"])
    (record_replacement if replace else record_addition)(actor, study, before, merge.cells, reason)
    write_cells(actor, study, before, merge.cells)


def _write_budget(actor: Person, study: Study, table: BudgetTable, *, replace: bool, reason: str) -> None:
    settings, inputs = merged_budget(
        study.options, [contents(row) for row in study.inputs.all()], table, replace=replace
    )
    study.advance(None)
    with watching_study(actor, study, reason, Change.IMPORTED if replace else Change.SETTINGS):
        write_budget(actor, study, settings, inputs)
