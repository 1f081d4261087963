"""Listing what is done to a study as a whole: deleting it, replacing its data, or altering it while it fails."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy

from labvalid.accounts.models import Person
from labvalid.grid.rows import Cells
from labvalid.studies.kinds import KINDS
from labvalid.studies.records import StudyRecord
from labvalid.validations.cells import load_cells
from labvalid.validations.dossier import bare_record
from labvalid.validations.late.cells import losses
from labvalid.validations.late.failures import Outcome
from labvalid.validations.late.objections import join_texts, texts_of
from labvalid.validations.late.records import CellChange, Details, FieldChange
from labvalid.validations.models import Change, Reading, Study
from labvalid.validations.services.late_changes import record_change
from labvalid.validations.services.late_readings import before_erasing, remember, settled_among


def record_deletion(actor: Person, study: Study, reason: str) -> None:
    """Lists a study's deletion as a late change: all of a failed study, or else the readings that had stood."""
    details, failure = _deleted(study)
    record_change(actor, study, Change.DELETED, details, reason, failure)


def deletion_is_late(study: Study) -> bool:
    """Tells whether deleting a study would be listed as a late change."""
    return bool(_deleted(study)[0])


def _deleted(study: Study) -> tuple[Details, Mapping[str, str]]:
    cells, failure = _lost_cells(study, load_cells(study), {})
    unset = {f"/{name}": text for name, text in (KINDS[study.kind].defaults | {"subject": study.subject}).items()}
    entered = {key: text for key, text in _settings(bare_record(study)).items() if text != unset.get(key)}
    return Details(cells=tuple(cells), fields=_differences(entered, {}) if failure else ()), failure


def record_replacement(actor: Person, study: Study, before: Cells, after: Cells, reason: str) -> None:
    """Lists what an import replaces in a grid: all of it if the study failed, and otherwise the readings that stood.

    Call it before the cells are written.
    """
    cells, failure = _lost_cells(study, before, after)
    record_change(actor, study, Change.IMPORTED, Details(cells=tuple(cells)), reason, failure)
    remember(study, "retyped", None)
    # Also a reading that the file only repeats is now an imported one.
    Reading.objects.filter(series__study=study).update(typed_at=None)


def _lost_cells(study: Study, before: Cells, after: Cells) -> tuple[list[CellChange], Mapping[str, str]]:
    """Returns the cells to list, and the study's failure: as it is now, or as it was before cells were just erased."""
    shape, earlier = KINDS[study.kind].shape(study.options), before_erasing(study, before)
    failure = Outcome.of(study, before).failure()
    if earlier != before and (then := Outcome.of(study, earlier).failure()):
        before, failure = earlier, then
    lost = losses(before, after, shape) if shape else []
    return (lost if failure else settled_among(study, lost)), failure


@contextmanager
def watching_study(actor: Person, study: Study, reason: str, change: Change = Change.SETTINGS) -> Iterator[None]:
    """Lists the enclosed change of settings or inputs if it renames or replaces a failed study, or ends an objection.

    The old values are those with which the study first failed, so that small steps hide nothing.
    """
    before, named = Outcome.of(study), copy(study)
    raised = {key: texts_of(found) for key, found in before.raised.items()}
    yield
    if not (before.own_failed_levels or raised):
        remember(study, "failed", None)
        return
    after = Outcome.of(study)
    first = study.remembered.get("failed") or {"settings": _settings(before.record)}
    failure, first_raised = first.get("failure") or before.own_failure(), raised | first.get("raised", {})
    # With the defaults, as what an earlier release remembered lacks the options that have been added since.
    defaults = {f"/{name}": text for name, text in KINDS[study.kind].defaults.items()}
    fields = _differences(defaults | first["settings"], _settings(after.record))
    set_aside = before.own_failed_levels and (named.subject != study.subject or change == Change.IMPORTED)
    rescued = bool(before.own_failed_levels - after.own_failed_levels or set_aside)
    # A reservation that gives way to a failure has not been got rid of.
    worse = after.own_failed_levels - before.own_failed_levels
    objection = join_texts(first_raised[key] for key in raised if key not in after.raised and not worse)
    listed = rescued or objection
    remember(study, "failed", first | {"failure": failure, "raised": first_raised} if fields and not listed else None)
    if listed:
        details = Details(fields=fields, objection=tuple(objection.items()))
        record_change(actor, named, change, details, reason, failure if rescued else None)
        study.changed_late = named.changed_late


def _settings(record: StudyRecord) -> dict[str, str]:
    """Returns a study's settings by address: "/coverage" for an option, and "a/amount" for a field of the input a."""
    options = {f"/{name}": text for name, text in ({"subject": record.subject} | record.options).items()}
    return options | {
        f"{row.name}/{name}": text for row in record.inputs for name, text in row.model_dump(exclude={"name"}).items()
    }


def _differences(old: Mapping[str, str], new: Mapping[str, str]) -> tuple[FieldChange, ...]:
    changes = [
        FieldChange(part="input" if owner else "option", owner=owner, name=name, old=was, new=now)
        for key in {**new, **old}
        for owner, _slash, name in [key.partition("/")]
        if (was := old.get(key, "")) != (now := new.get(key, ""))
    ]
    return tuple(sorted(changes, key=lambda each: each.owner))
