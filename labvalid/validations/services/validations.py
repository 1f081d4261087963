from collections.abc import Mapping
from typing import Any

from django.db import transaction

from labvalid.accounts.models import Person
from labvalid.audit.services import difference, record, store
from labvalid.documents.services import draft_create, draft_delete, draft_revise, draft_update
from labvalid.validations.conclusion import check_conclusion, dossier_for_protocol, obstacles_text
from labvalid.validations.models import Validation
from labvalid.validations.services.attachments import attachment_add
from labvalid.validations.services.drafts import open_draft
from labvalid.validations.services.studies import copy_study, delete_study


@transaction.atomic
def validation_create(actor: Person, values: Mapping[str, Any]) -> Validation:
    return draft_create(actor, Validation(), values)


@transaction.atomic
def validation_update(actor: Person, validation: Validation, values: Mapping[str, Any], version: int) -> Validation:
    return draft_update(actor, validation, values, version)


@transaction.atomic
def validation_copy(
    actor: Person, original: Validation, values: Mapping[str, Any], *, with_results: bool
) -> Validation:
    """The studies' set-up and the budgets come along; the conclusion and the files never do."""
    validation = validation_create(actor, {"method": original.method, "language": original.language, **values})
    record(actor, "validation.copied", validation, difference({}, {"original": original}))
    for study in original.studies.all():
        if with_results or study.attempt == 1:
            copy_study(actor, study, validation, with_results=with_results)
    return validation


@transaction.atomic
def validation_revise(actor: Person, original: Validation, reason: str) -> Validation:
    """A correction: a draft with everything that the approved one has, under the same number."""
    original = Validation.objects.get(pk=original.pk)
    validation = Validation(remarks=original.remarks, concluded_despite=original.concluded_despite)
    draft_revise(actor, original, reason, validation, {"method": original.method})
    for study in original.studies.all():
        copy_study(actor, study, validation, with_results=True)
    for attachment in original.attachments.all():
        attachment_add(actor, validation, attachment.name, bytes(attachment.content))
    return validation


@transaction.atomic
def validation_delete(actor: Person, validation: Validation) -> None:
    validation = open_draft(actor, validation.pk)
    for study in validation.studies.all():
        delete_study(actor, study)
    draft_delete(actor, validation)


@transaction.atomic
def validation_conclude(
    actor: Person, validation: Validation, conclusion: str, remarks: str, version: int
) -> Validation:
    validation = open_draft(actor, validation.pk)
    validation.advance(version)
    dossier = dossier_for_protocol(validation)
    check_conclusion(dossier, conclusion, remarks)
    validation.concluded_despite = obstacles_text(dossier, validation.language)
    changes = store(validation, {"conclusion": conclusion, "remarks": remarks})
    record(actor, "validation.concluded", validation, changes)
    return validation
