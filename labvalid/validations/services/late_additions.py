"""Listing results that are added to a failed factor and end its failure, which a repeat would have kept on record."""

from datetime import datetime

from django.utils import timezone

from labvalid.accounts.models import Person
from labvalid.grid.rows import Cells
from labvalid.validations.late.failures import factor_fails
from labvalid.validations.late.records import Details
from labvalid.validations.models import Change, Study
from labvalid.validations.services.late_changes import record_change
from labvalid.validations.services.late_readings import SLIP_TIME, remember, rescuing_additions


def record_addition(actor: Person, study: Study, before: Cells, after: Cells, reason: str = "") -> None:
    """Lists imported results as a late change if they end a factor's failure. Call it before the cells are written."""
    if rescue := rescuing_additions(study, before, after):
        added, outcome = rescue
        record_change(actor, study, Change.READINGS, Details(cells=tuple(added)), reason, outcome.failure())


def record_sending(actor: Person, study: Study, before: Cells, after: Cells) -> None:
    """Lists results that a program sends as a late change if they end a factor's failure.

    A program may send results one by one, so a failure that it has just caused is passed over.
    """
    now, began = timezone.now(), study.remembered.get("sent_failing")
    if factor_fails(study, after):
        if not factor_fails(study, before):
            remember(study, "sent_failing", {"at": now.isoformat()})
    elif not began or now - datetime.fromisoformat(began["at"]) >= SLIP_TIME:
        record_addition(actor, study, before, after)
