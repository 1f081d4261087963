"""Recording a change made after the outcome was known, giving its reason, and taking the list along to a copy."""

from collections.abc import Iterable, Mapping

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.access import require
from labvalid.accounts.models import Person, Role
from labvalid.audit.services import contents, difference, record, store
from labvalid.documents.late_reasons import clean_reason
from labvalid.methods.models import Method
from labvalid.metrology.errors import excerpt
from labvalid.validations.late.records import Details
from labvalid.validations.models import Change, LateChange, State, Study, Validation
from labvalid.validations.services.drafts import open_draft
from labvalid.web.records import reloaded


@transaction.atomic
def late_change_explain(actor: Person, change: LateChange, reason: str) -> LateChange:
    """Stores the reason for a late change that has none. A reason that has been given cannot be replaced."""
    require(actor, Role.ANALYST)
    change = reloaded(LateChange.objects.all(), change.pk)
    if change.validation_id:
        open_draft(actor, change.validation_id)
    elif change.method and change.method.frozen and not change.method.validations.filter(state=State.DRAFT).exists():
        raise ValidationError(_("Every protocol that lists this change has been signed."), code="closed")
    if not (cleaned := clean_reason(reason)):
        message = _("“%(value)s” does not say why.") % {"value": excerpt(reason)}
        raise ValidationError({"reason": message if reason.strip() else _("Fill this in.")})
    if change.reason not in ("", cleaned):
        raise ValidationError(_("A reason has already been given: “%(reason)s”.") % {"reason": change.reason})
    if changes := store(change, {"reason": cleaned}):
        record(actor, "late_change.explained", change, changes, about=change.owner)
    return change


def record_change(
    actor: Person,
    target: Method | Validation | Study,
    change: Change,
    details: Details,
    reason: str,
    failure: Mapping[str, str] | None = None,
) -> None:
    """Lists a late change of `target`, unless its details are empty. A study is named as `target` names it."""
    if not details:
        return
    late = LateChange(person=actor, at=timezone.now(), values=details.model_dump(mode="json"), failure=failure or {})
    if isinstance(target, Study):
        late.validation_id, late.study = target.validation_id, target
        late.study_kind, late.subject, late.attempt = target.kind, target.subject, target.attempt
        _mark(target)
    elif isinstance(target, Validation):
        late.validation = target
    else:
        late.method = target
    changes = store(late, {"change": change.value, "reason": clean_reason(reason)})
    record(actor, "late_change.listed", late, changes, about=late.owner)


def revise_change(actor: Person, late: LateChange, details: Details, reason: str) -> None:
    """Updates a late change that is still being typed, or deletes it if it has been undone."""
    if not details:
        record(actor, "late_change.undone", late, difference({"change": late.change}, {}), about=late.owner)
        late.delete()
        return
    late.values, late.at = details.model_dump(mode="json"), timezone.now()
    if changes := store(late, {"reason": late.reason or reason}):
        record(actor, "late_change.explained", late, changes, about=late.owner)


def carry_changes(
    actor: Person, changes: Iterable[LateChange], validation: Validation, studies: Mapping[int, Study] | None = None
) -> None:
    """Copies late changes to `validation` as they were made, except those of its own method, which it lists anyway.

    `studies` holds the copy of each original study, by the original's id.
    """
    for original in changes:
        if original.method_id == validation.method_id:
            continue
        study = (studies or {}).get(original.study_id or 0)
        late = LateChange.objects.create(
            **contents(original), validation=validation, study=study, person_id=original.person_id
        )
        if study:
            _mark(study)
        values = {"change": late.change, "reason": late.reason, "original": original.owner}
        record(actor, "late_change.copied", late, difference({}, values), about=validation)


def _mark(study: Study) -> None:
    if not study.changed_late:
        study.changed_late = True
        Study.objects.filter(pk=study.pk).update(changed_late=True)
