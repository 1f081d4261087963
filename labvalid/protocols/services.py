"""Every change to a protocol: one function for each thing a person does."""

from collections.abc import Sequence
from datetime import date
from hashlib import sha256

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.access import require
from labvalid.accounts.models import KEEPERS, STAFF, Person
from labvalid.audit.services import difference, record
from labvalid.documents.services import document_begin, document_return, document_sign, document_withdraw, in_force
from labvalid.protocols.models import Contradiction, FiledSignature, Protocol
from labvalid.protocols.procedure import PROTOCOL
from labvalid.protocols.standing import matters_for_review
from labvalid.validations.models import Validation
from labvalid.validations.services.attachments import short_name
from labvalid.web.filters import day

# How such files begin: DER or PEM for CMS, and ZIP for an ASiC container.
_QUALIFIED_FORMS = {".p7s": (b"0", b"-----", b"MI"), ".asice": (b"PK",)}


def protocol_begin(
    actor: Person, validation: Validation, password: str, fingerprint: str, print_codes: bool = False
) -> Protocol:
    return document_begin(PROTOCOL, actor, validation, password, fingerprint, print_codes)


def protocol_sign(
    actor: Person, protocol: Protocol, password: str, fingerprint: str, print_codes: bool = False
) -> Protocol:
    return document_sign(PROTOCOL, actor, protocol, password, fingerprint, print_codes)


def protocol_return(actor: Person, protocol: Protocol, comment: str) -> Protocol:
    return document_return(actor, protocol, comment)


def protocol_withdraw(actor: Person, protocol: Protocol, reason: str) -> Protocol:
    return document_withdraw(actor, protocol, reason)


@transaction.atomic
def protocol_review(
    actor: Person, protocol: Protocol, review_on: date, comment: str, seen: Sequence[str] | None = None
) -> Protocol:
    """Finds that it still holds, also despite `matters_for_review`. `seen` are the keys of those that were shown."""
    require(actor, *KEEPERS)
    protocol = in_force(protocol)
    if review_on < timezone.localdate():
        raise ValidationError({"review_on": _("%(date)s has already passed.") % {"date": day(review_on)}})
    matters = matters_for_review(protocol)
    if seen is not None and not matters.keys() <= set(seen):
        raise ValidationError(_("What there is to review has changed since this page was opened. Open it again."))
    if matters and not comment.strip():
        raise ValidationError({"comment": _("Fill this in.")})
    found = {"review_on": review_on, "reason": " ".join(matters.values()), "comment": comment}
    changes = difference({"review_on": protocol.review_on}, found)
    settled = [each.unfit_id for each in protocol.open_contradictions if each.can_be_reviewed]
    Contradiction.objects.filter(protocol__number=protocol.number, unfit__in=settled).update(reviewed=True)
    protocol.review_on, protocol.objections_open = review_on, False
    protocol.save()
    record(actor, "protocol.reviewed", protocol, changes, about=protocol.validation)
    return protocol


@transaction.atomic
def signature_file(actor: Person, protocol: Protocol, name: str, content: bytes) -> Protocol:
    require(actor, *STAFF)
    protocol = in_force(protocol)
    name, digest = short_name(name), sha256(content).hexdigest()
    if not any(name.lower().endswith(end) and content.startswith(starts) for end, starts in _QUALIFIED_FORMS.items()):
        raise ValidationError({"file": _("“%(name)s” is not a .p7s or .asice signature.") % {"name": name}})
    if not protocol.filed_signatures.filter(sha256=digest).exists():
        filed = FiledSignature.objects.create(
            protocol=protocol, name=name, sha256=digest, content=content, filed_by=actor, filed_at=timezone.now()
        )
        record(actor, "signature.filed", filed, difference({}, {"sha256": digest}), about=protocol.validation)
    return protocol
