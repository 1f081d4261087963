"""Creating, changing, copying, revising, deleting and concluding a validation."""

from collections.abc import Mapping
from itertools import count
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from labvalid.accounts.access import require
from labvalid.accounts.models import Person, Role
from labvalid.audit.services import difference, record, store
from labvalid.documents.services import (
    draft_create,
    draft_delete,
    draft_restore,
    draft_revise,
    draft_update,
    restore_part,
)
from labvalid.methods.models import Method
from labvalid.validations.conclusion import (
    accepted_reasons,
    check_conclusion,
    dossier_for_protocol,
    findings_fingerprint,
    obstacles_text,
    outdated_reasons,
)
from labvalid.validations.models import PendingImport, Reading, Validation
from labvalid.validations.services.attachments import copy_attachment
from labvalid.validations.services.drafts import open_draft
from labvalid.validations.services.late_methods import record_method_taken
from labvalid.validations.services.studies import copy_studies
from labvalid.web.records import reloaded


@transaction.atomic
def validation_create(actor: Person, values: Mapping[str, Any]) -> Validation:
    """Starts a draft validation. Without a number among its `values`, it gets the year's next one."""
    return draft_create(actor, Validation(), values)


@transaction.atomic
def validation_update(
    actor: Person, validation: Validation, values: Mapping[str, Any], version: int, reason: str = ""
) -> Validation:
    """Saves a draft's details. Taking an easier method once there are results is a late change, with `reason`."""
    previous = open_draft(actor, validation.pk).method
    validation = draft_update(actor, validation, values, version)
    record_method_taken(actor, validation, previous, reason)
    return validation


@transaction.atomic
def validation_copy(
    actor: Person, original: Validation, values: Mapping[str, Any], *, with_results: bool, reason: str = ""
) -> Validation:
    """Starts a new validation as a copy of another, with or without its results.

    The studies' set-up and the budgets come along; the conclusion and the files never do.
    """
    require(actor, Role.ANALYST)
    original = reloaded(Validation.objects.all(), original.pk)
    takes_results = with_results and Reading.objects.filter(series__study__validation=original).exists()
    validation = Validation(copied_from=[*original.copied_from, original.number] if takes_results else [])
    inherited = {name: getattr(original, name) for name in ("method", "language", "test_object")}
    draft_create(actor, validation, {**inherited, **values})
    record(actor, "validation.copied", validation, difference({}, {"original": original}))
    copy_studies(actor, original, validation, with_results=with_results, reason=reason)
    return validation


@transaction.atomic
def validation_revise(actor: Person, original: Validation, reason: str) -> Validation:
    """Starts the correction of an approved validation: a draft under the same number, with its studies and files.

    The remarks and the reasons come along too, but the conclusion must be drawn again.
    """
    original = reloaded(Validation.objects.all(), original.pk)
    carried = ("remarks", "concluded_despite", "concluded_reservations", "reservation_reasons", "copied_from")
    validation = Validation(**{name: getattr(original, name) for name in carried})
    draft_revise(actor, original, reason, validation, {"method": original.method, "test_object": original.test_object})
    copy_studies(actor, original, validation, with_results=True)
    for attachment in original.attachments.all():
        copy_attachment(actor, attachment, validation)
    return validation


@transaction.atomic
def validation_delete(actor: Person, validation: Validation) -> None:
    """Hides a draft with its studies and files. `validation_restore` brings it back."""
    validation = open_draft(actor, validation.pk)
    PendingImport.objects.filter(
        Q(study__validation=validation) | Q(destination=f"validation:{validation.pk}")
    ).delete()
    files = "; ".join(f"{name} ({digest})" for name, digest in validation.attachments.values_list("name", "sha256"))
    # The reasons are in the history already, each under the words of its reservation.
    draft_delete(actor, validation, {"files": files, "reservation_reasons": None})


@transaction.atomic
def validation_restore(actor: Person, validation: Validation) -> Validation:
    """Brings back a deleted draft, and its method if that was deleted after it."""
    validation = draft_restore(actor, validation)
    method, edition = validation.method, validation.method.edition
    # Its place may have been taken meanwhile, by a version with other limits.
    others, suffixes = Method.objects.filter(designation=method.designation).exclude(pk=method.pk), count(2)
    while others.filter(edition=method.edition).exists():
        method.edition = f"{edition[:24]} ({next(suffixes)})"
    restore_part(actor, method, "method.restored", difference({"edition": edition}, {"edition": method.edition}))
    return validation


@transaction.atomic
def validation_conclude(
    actor: Person,
    validation: Validation,
    conclusion: str,
    remarks: str,
    version: int,
    reasons: Mapping[str, str] | None = None,
    findings: str = "",
) -> Validation:
    """Records the conclusion. `reasons` says, by each reservation's rule, why it is accepted.

    `findings` is the fingerprint of those that the person saw, if a page showed them.
    """
    validation = open_draft(actor, validation.pk)
    validation.advance(version)
    dossier = dossier_for_protocol(validation)
    if findings and findings != findings_fingerprint(dossier):
        raise ValidationError(_("The findings have changed since this page was opened. Read them again, then save."))
    check_conclusion(dossier, conclusion, remarks)
    reasons = {**dict.fromkeys(outdated_reasons(validation, dossier), ""), **(reasons or {})}
    validation.concluded_despite = obstacles_text(dossier, validation.language)
    validation.concluded_reservations = {each.rule: each.text for each in dossier.reservations}
    earlier, validation.reservation_reasons = validation.reservation_reasons, accepted_reasons(dossier, reasons)
    changes = store(validation, {"conclusion": conclusion, "remarks": remarks})
    for each in dossier.reservations:
        if (old := earlier.get(each.rule)) != (new := validation.reservation_reasons.get(each.rule)):
            changes[each.text] = [old, new]
    record(actor, "validation.concluded", validation, changes)
    return validation
