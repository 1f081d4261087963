"""Importing a file: staged for its preview, then stored whole or not at all, with the file kept as its source."""

from collections.abc import Sequence
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.models import Person
from labvalid.audit.services import contents
from labvalid.metrology import StudyError
from labvalid.studies.kinds import KINDS
from labvalid.tables import TableGroup
from labvalid.tables.budgets import BudgetTable
from labvalid.tables.sources import check_file_size
from labvalid.validations.cells import load_cells
from labvalid.validations.models import Change, PendingImport, Study
from labvalid.validations.services.attachments import keep_source, short_name
from labvalid.validations.services.budgets import write_budget
from labvalid.validations.services.cells import write_cells
from labvalid.validations.services.drafts import open_study
from labvalid.validations.services.late_additions import record_addition
from labvalid.validations.services.late_studies import record_replacement, watching_study
from labvalid.validations.transfer.budgets import with_file_inputs, with_file_settings
from labvalid.validations.transfer.rows import row_of, with_file_rows
from labvalid.web.records import reloaded

_KEPT = timedelta(days=1)


@transaction.atomic
def import_stage(actor: Person, study: Study, name: str, content: bytes) -> PendingImport:
    """Keeps an uploaded file for its preview, and drops all those that have waited for more than a day."""
    study = open_study(actor, study)
    try:
        check_file_size(content)
    except StudyError as error:
        raise ValidationError({"file": error.message}) from None
    PendingImport.objects.filter(created_at__lt=timezone.now() - _KEPT).delete()
    return PendingImport.objects.create(study=study, person=actor, name=short_name(name), content=content)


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
    shape = KINDS[study.kind].shape(study.options)
    assert shape is not None
    before = load_cells(study)
    rows = [row_of(group, shape) for group in groups]
    if shape.fixed_rows and len(rows) > shape.rows:
        message = _("Robustness compares results at exactly 2 values of a factor, not %(count)d.")
        if not KINDS[study.kind].per_factor:
            message = _("The file has %(count)d rows of results, and this study has room for %(most)d.")
        raise ValidationError(message % {"count": len(rows), "most": shape.rows})
    merge, kept = with_file_rows(before, rows, shape, replace=replace)
    after = merge.cells
    if not kept:
        study.generation += 1
        study.save()
    study.left_out = (study.left_out if kept else []) + ([f"{pending.name}: {', '.join(left_out)}"] if left_out else [])
    study.save(update_fields=["left_out"])
    if replace:
        record_replacement(actor, study, before, after, reason)
    else:
        record_addition(actor, study, before, after, reason)
    write_cells(actor, study, before, after)
    return study


@transaction.atomic
def import_budget(
    actor: Person, pending: PendingImport, table: BudgetTable, *, replace: bool, reason: str = ""
) -> Study:
    """Stores a file's budget, with its inputs added to the study's own or in their place, and keeps it as a source."""
    study = _take(actor, pending)
    kept = [] if replace else [contents(row) for row in study.inputs.all()]
    inputs = with_file_inputs(kept, table.inputs)
    # A file without correlations must not inherit those of the inputs that it replaces.
    settings = {"correlations": "", **table.settings} if replace else with_file_settings(study.options, table.settings)
    study.advance(None)
    with watching_study(actor, study, reason, Change.IMPORTED if replace else Change.SETTINGS):
        write_budget(actor, study, settings, inputs)
    return study


def _take(actor: Person, pending: PendingImport) -> Study:
    study = open_study(actor, pending.study)
    # Once only, also after a double click.
    pending = reloaded(PendingImport.objects.filter(person=actor), pending.pk)
    keep_source(actor, study.validation, pending.name, bytes(pending.content))
    pending.delete()
    return study
