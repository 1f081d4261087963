"""What happens to a document after its approval. None of it touches the file."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.access import require
from labvalid.accounts.models import KEEPERS, Person
from labvalid.audit.services import difference, record
from labvalid.documents.models import Signed, Status
from labvalid.documents.procedure import P
from labvalid.web.records import reloaded


@transaction.atomic
def document_withdraw(actor: Person, signed: P, reason: str) -> P:
    require(actor, *KEEPERS)
    signed = in_force(signed)
    if not reason.strip():
        raise ValidationError({"reason": _("Fill this in.")})
    signed.status, signed.withdrawal_reason = Status.WITHDRAWN, reason
    signed.withdrawn_at, signed.withdrawn_by = timezone.now(), actor
    signed.save()
    record(actor, f"{signed.KEY}.withdrawn", signed, difference({}, {"reason": reason}), about=signed.draft)
    return signed


def supersede_predecessor(actor: Person, new: Signed) -> None:
    """The revision that it replaces, unless that was withdrawn."""
    replaced = new.draft.replaces
    if old := replaced and replaced.documents.filter(status=Status.APPROVED).first():
        old.status = Status.SUPERSEDED
        old.save()
        record(actor, f"{old.KEY}.superseded", old, difference({}, {"replacement": new}), about=old.draft)


def in_force(signed: P) -> P:
    """As it is now. It stays so until the transaction ends."""
    signed = reloaded(type(signed)._default_manager.all(), signed.pk)
    if signed.status != Status.APPROVED:
        raise ValidationError(signed.not_in_force_text)
    return signed
