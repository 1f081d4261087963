"""The checks that come before a change: the actor is an analyst, and the draft or the study is still open."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labvalid.accounts.models import Person
from labvalid.documents.services import draft_open
from labvalid.validations.models import Study, Validation
from labvalid.web.records import reloaded


def open_draft(actor: Person, pk: int) -> Validation:
    """Returns a validation, freshly loaded for a change. Raises unless it is a draft and the actor is an analyst."""
    return draft_open(actor, Validation, pk)


def open_study(actor: Person, study: Study) -> Study:
    """Returns a study, freshly loaded for a change. Raises as `open_draft` does, and if the study was repeated."""
    validation = open_draft(actor, study.validation_id)
    study = reloaded(validation.studies.all(), study.pk)
    if study.was_repeated:
        raise ValidationError(_("This study has been repeated, so it stays on record as it was."), code="closed")
    return study
