"""Starting, configuring, repeating, deleting and copying the studies of a validation."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labvalid.accounts.models import Person
from labvalid.audit.services import Changes, contents, difference, record
from labvalid.studies.kind import check_layout_kept
from labvalid.studies.kinds import KINDS
from labvalid.tables.cells import tidy
from labvalid.tables.rows import NAMING_COLUMNS
from labvalid.validations.cells import load_cells
from labvalid.validations.dossier import evaluated_study
from labvalid.validations.models import Study, Validation
from labvalid.validations.services.cells import write_cells
from labvalid.validations.services.drafts import open_draft, open_study
from labvalid.validations.services.inputs import write_inputs
from labvalid.validations.services.late_methods import record_copy
from labvalid.validations.services.late_studies import record_deletion, watching_study


@transaction.atomic
def study_start(
    actor: Person, validation: Validation, kind: str, subject: str = "", options: Mapping[str, str] | None = None
) -> Study:
    """Starts a study of a kind and a subject, or returns the one that exists: a double click must not make two.

    The `options` stand in for the kind's defaults. A budget that starts from another level's formula takes that one's.
    """
    validation = open_draft(actor, validation.pk)
    subject = "" if KINDS[kind].levels_in_rows else tidy(subject)
    if KINDS[kind].per_factor and not subject:
        raise ValidationError({"subject": _("Fill this in.")})
    if existing := validation.studies.filter(kind=kind, subject=subject).last():
        return existing
    # One level's budget is most likely the last one's with other estimates.
    previous = validation.studies.filter(kind=kind).last() if KINDS[kind].has_inputs else None
    inherited, own = previous.options if previous else {}, dict(options or {})
    study = _create(actor, validation, kind, subject, inherited if inherited.get("model") else inherited | own)
    if previous:
        write_inputs(actor, study, [{**contents(row), "estimate": ""} for row in previous.inputs.all()])
    return study


@transaction.atomic
def study_configure(actor: Person, study: Study, values: Mapping[str, Any], version: int, reason: str = "") -> Study:
    """Saves a study's subject and options. The `reason` is stored if this is a late change."""
    study = open_study(actor, study)
    study.advance(version, study.options)
    check_layout_kept(KINDS[study.kind], study.options, values, load_cells(study))
    with watching_study(actor, study, reason):
        if changes := store_settings(study, values):
            record(actor, "study.changed", study, changes, about=study.validation)
    return study


def store_settings(study: Study, values: Mapping[str, Any]) -> Changes:
    """Stores an open study's subject and options, and returns what changed for the caller's audit entry."""
    kind = KINDS[study.kind]
    before = {**kind.defaults, **study.options, "subject": study.subject}
    subject = tidy(values.get("subject", study.subject))
    if subject != study.subject:
        if study.attempt > 1:
            message = _("This study repeats the failed one of “%(factor)s”, so both keep that name.")
            raise ValidationError({"subject": message % {"factor": study.subject}})
        if study.validation.studies.filter(kind=study.kind, subject=subject).exists():
            raise ValidationError({"subject": _("“%(value)s” already has a study of its own.") % {"value": subject}})
    study.subject = subject
    study.options = kind.options_in({**before, **values})
    study.full_clean()
    study.save()
    return difference(before, {**study.options, "subject": subject})


@transaction.atomic
def study_repeat(actor: Person, study: Study, cause: str, action: str) -> Study:
    """Starts the next attempt at a failed factor, with the cause found and the action taken (order 6.3).

    The failure stays on record.
    """
    study = open_study(actor, study)
    failed = evaluated_study(study)
    if not KINDS[study.kind].per_factor or failed.bad_cells or not failed.result or failed.result.verdict != "fail":
        raise ValidationError(_("Only a robustness study that is complete and has failed can be repeated."))
    if not (cause.strip() and action.strip()):
        raise ValidationError(_("Record the cause and the action first."))
    options = {**study.options, "cause": cause, "action": action}
    repeat = _create(actor, study.validation, study.kind, study.subject, options, study.attempt + 1)
    write_cells(actor, repeat, {}, {series.position: {"label": series.label} for series in failed.series})
    return repeat


@transaction.atomic
def study_delete(actor: Person, study: Study, reason: str = "") -> None:
    """Deletes a study, and lists that as a late change if it is one. An attempt that repeats a failure is refused."""
    study = open_study(actor, study)
    if study.attempt > 1:
        raise ValidationError(
            _("A repeated study stays on record with the failure that it answers. Its cells can be cleared.")
        )
    record_deletion(actor, study, reason)
    delete_study(actor, study)


def delete_study(actor: Person, study: Study) -> None:
    """Deletes an open study with its cells and inputs, without checks. The history keeps every value that goes."""
    write_cells(actor, study, load_cells(study), {})
    write_inputs(actor, study, [])
    record(actor, "study.deleted", study, difference(study.options, {}), about=study.validation)
    study.delete()


def copy_studies(
    actor: Person, original: Validation, validation: Validation, *, with_results: bool, reason: str = ""
) -> None:
    """Copies the studies of one validation to another; without the results, only the first attempts.

    Their late changes come along, so that a copy is no cleaner than its original.
    """
    studies = [study for study in original.studies.all() if with_results or study.attempt == 1]
    copies = {study.pk: copy_study(actor, study, validation, with_results=with_results) for study in studies}
    record_copy(actor, original, validation, copies, with_results=with_results, reason=reason)


def copy_study(actor: Person, original: Study, validation: Validation, *, with_results: bool) -> Study:
    """Copies a study's settings and inputs to a validation, with its whole grid or only the names of its rows."""
    options = original.options | dict.fromkeys(() if with_results else KINDS[original.kind].results_in_options, "")
    study = _create(actor, validation, original.kind, original.subject, options, original.attempt)
    cells = load_cells(original)
    if not with_results:
        cells = {row: {key: each[key] for key in NAMING_COLUMNS if key in each} for row, each in cells.items()}
    else:
        # The late changes that come along know deleted rows by their generation, which must not recur.
        study.left_out, study.generation = original.left_out, original.generation
        study.save(update_fields=["left_out", "generation"])
    write_cells(actor, study, {}, cells)
    write_inputs(actor, study, [contents(row) for row in original.inputs.all()])
    return study


def _create(
    actor: Person, validation: Validation, kind: str, subject: str, options: Mapping[str, str], attempt: int = 1
) -> Study:
    study = Study(
        validation=validation, kind=kind, subject=subject, attempt=attempt, options={**KINDS[kind].defaults, **options}
    )
    study.full_clean()
    study.save()
    record(actor, "study.started", study, difference({}, study.options), about=validation)
    return study
