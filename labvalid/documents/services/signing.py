"""Signing and returning.

Rendering and signing take seconds, so they happen outside the transaction. The transaction then checks
that nothing has changed meanwhile, and stores the file, the signature and the audit entry together.
"""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from typing import Any, cast

from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.access import require
from labvalid.accounts.models import STAFF, Person, Role
from labvalid.accounts.services import identity_unlock
from labvalid.audit.services import difference, record
from labvalid.documents import characters
from labvalid.documents.mail import notify
from labvalid.documents.models import Draft, GivenSignature, Signed, State, Status
from labvalid.documents.procedure import AnyProcedure, D, P, Procedure, S
from labvalid.documents.rendering import STAMP_FONT, pdf_for_signing, stamp_lines
from labvalid.documents.services.register import supersede_predecessor
from labvalid.documents.snapshot import BaseSnapshot, as_written
from labvalid.documents.steps import FIRST
from labvalid.signing import pades
from labvalid.signing.certificates import Identity
from labvalid.signing.timestamps import TimestampFailed
from labvalid.web.glyphs import printable
from labvalid.web.records import reloaded
from labvalid.web.text import searchable


@contextmanager
def _refusals_recorded(actor: Person, draft: Draft) -> Iterator[None]:
    """A wrong password is recorded where it is checked; this records the other reasons."""
    try:
        yield
    except (ValidationError, PermissionDenied) as error:
        if "password" not in getattr(error, "error_dict", ()):
            reason = " ".join(error.messages) if isinstance(error, ValidationError) else str(error)
            with transaction.atomic():
                record(actor, "signing.refused", draft, difference({}, {"reason": reason}))
        raise


def document_begin(
    procedure: Procedure[D, P, Any], actor: Person, draft: D, password: str, fingerprint: str, print_codes: bool = False
) -> P:
    """The first signature: freezes the snapshot that `fingerprint` names, and renders its PDF, once.

    Characters that a PDF cannot print are refused, unless `print_codes` agrees to their codes in their place.
    """
    with _refusals_recorded(actor, draft):
        token = secrets.token_urlsafe(16)
        with transaction.atomic():
            draft, snapshot = _signable(procedure, actor, draft, fingerprint, token)
            files = procedure.enclosures(draft)
        if not print_codes:
            characters.refuse_unprintable(characters.in_document(procedure, draft, snapshot))
        identity = identity_unlock(actor, password, draft)
        unsigned = pdf_for_signing(procedure, snapshot, files)
        pdf, signature = _signed(procedure, unsigned, snapshot, FIRST, actor, identity)

        with transaction.atomic():
            draft, _same = _signable(procedure, actor, draft, fingerprint)
            signed: P = draft.documents.create(
                number=snapshot.number,
                revision=snapshot.revision,
                title=snapshot.title,
                conclusion=snapshot.conclusion,
                responsible=actor,
                search_text=searchable(snapshot.number, snapshot.title, *snapshot.keywords, snapshot.responsible.name),
                created_at=snapshot.frozen_at,
                token=token,
                **procedure.signed.copied_from(snapshot),
            )
            signed.table_of("file").objects.create(pk=signed.pk, snapshot=snapshot.model_dump_json(), pdf=pdf)
            _store_signature(procedure, signed, signature, pdf)
        return signed


def _signable(
    procedure: Procedure[D, Any, S], actor: Person, draft: D, fingerprint: str, token: str = ""
) -> tuple[D, S]:
    require(actor, Role.ANALYST)
    draft = reloaded(procedure.drafts.objects.all(), draft.pk)
    if draft.responsible_id != actor.pk:
        raise PermissionDenied(_("Only the responsible person signs first."))
    if not draft.is_draft:
        raise ValidationError(_("This has already been signed. Nothing was signed a second time."))
    snapshot = procedure.freeze(draft, token)
    if snapshot.fingerprint != fingerprint:
        raise ValidationError(_("The draft has changed since this page was opened. Read it again, then sign."))
    # The new version of a method or a specification may have been rewritten since the revision chose it.
    if draft.replaces and (departures := draft.departures_from(cast(D, draft.replaces))):
        raise ValidationError(list(departures.values()))
    procedure.check(draft, snapshot)
    return draft, snapshot


def document_sign(
    procedure: Procedure[Any, P, Any],
    actor: Person,
    signed: P,
    password: str,
    fingerprint: str,
    print_codes: bool = False,
) -> P:
    """The next signature, on the file whose SHA-256 is `fingerprint`."""
    with _refusals_recorded(actor, signed.draft):
        with transaction.atomic():
            signed = _awaiting(procedure, actor, signed, fingerprint)
            before = bytes(signed.stored("pdf"))
        snapshot = procedure.stored_snapshot(signed)
        if not print_codes:
            characters.refuse_unprintable(characters.in_stamps([Person.objects.get(pk=actor.pk)], snapshot.language))
        identity = identity_unlock(actor, password, signed.draft)
        pdf, signature = _signed(procedure, before, snapshot, signed.next_step, actor, identity)

        with transaction.atomic():
            signed = _awaiting(procedure, actor, signed, fingerprint)
            signed.table_of("file").objects.filter(pk=signed.pk).update(pdf=pdf)
            _store_signature(procedure, signed, signature, pdf)
        return signed


def _awaiting(procedure: Procedure[Any, P, Any], actor: Person, signed: P, fingerprint: str) -> P:
    require(actor, *STAFF)
    signed = reloaded(type(signed)._default_manager.all(), signed.pk)
    if signed.status != Status.SIGNING or signed.sha256 != fingerprint:
        raise ValidationError(
            _("The document has been signed or returned since this page was opened. Nothing was signed now.")
        )
    if not signed.awaits(Person.objects.get(pk=actor.pk)):
        raise PermissionDenied(_("This document does not wait for your signature."))
    procedure.check_approval(signed)
    return signed


def _signed(
    procedure: AnyProcedure, pdf: bytes, snapshot: BaseSnapshot, field: str, actor: Person, identity: Identity
) -> tuple[bytes, GivenSignature]:
    actor = Person.objects.get(pk=actor.pk)  # The name on the stamp must be the one in the certificate.
    step = procedure.signed.STEPS(field)
    signature: GivenSignature = procedure.signed.table_of("signatures")(
        step=step.value,
        signer=actor,
        name=actor.wording("name", snapshot.language),
        position=actor.wording("position", snapshot.language),
        signed_at=timezone.now().replace(microsecond=0),
        time_stamped=bool(settings.TIMESTAMP_URL),
        certificate_serial=identity.serial,
    )
    with as_written(snapshot):
        signing = pades.Signing(
            field=step.value,
            name=signature.name,
            meaning=step.meaning,
            at=signature.signed_at,
            lines=[printable(line) for line in stamp_lines(signature, step)],
            font=STAMP_FONT,
            certify=step == FIRST,
            timestamp_url=settings.TIMESTAMP_URL,
        )
    try:
        return pades.sign(pdf, signing, identity), signature
    except pades.CertificateNotValid:
        raise ValidationError(_("Your certificate is not valid at this time. Check the server's clock.")) from None
    except TimestampFailed as failure:
        message = _("Nothing was signed, because of the time-stamp service: %(cause)s")
        raise ValidationError(message % {"cause": failure}) from None


def _store_signature(procedure: AnyProcedure, signed: Signed, signature: GivenSignature, pdf: bytes) -> None:
    if not signature.signer.keys.filter(serial=signature.certificate_serial, retired_at=None).exists():
        raise ValidationError(_("Your password has just been changed or reset. Sign in again."))
    signed.signatures.add(signature, bulk=False)  # type: ignore[attr-defined]
    following, before = signed.STEPS(signature.step).following, signed.sha256
    signed.sha256, signed.next_step = sha256(pdf).hexdigest(), following or ""
    if following is None:
        signed.status, signed.approved_at = Status.APPROVED, signature.signed_at
        procedure.approve(signed)
    signed.save()
    _set_state(signed, State.SIGNING if following else State.APPROVED)
    changes = difference({"sha256": before}, {"step": signature.step, "sha256": signed.sha256})
    record(signature.signer, f"{signed.KEY}.signed", signed, changes, about=signed.draft)
    if following is None:
        supersede_predecessor(signature.signer, signed)
    transaction.on_commit(lambda: notify(signed), robust=True)


@transaction.atomic
def document_return(actor: Person, signed: P, comment: str) -> P:
    """Its draft can be changed again. The PDF is kept as it is, and is void."""
    require(actor, *STAFF)
    signed = reloaded(type(signed)._default_manager.all(), signed.pk)
    if signed.status != Status.SIGNING:
        raise ValidationError(_("This document is no longer being signed, so it cannot be returned."))
    if not signed.may_be_returned_by(Person.objects.get(pk=actor.pk)):
        raise PermissionDenied(_("Only a document's signers can return it."))
    if not comment.strip():
        raise ValidationError({"comment": _("Fill this in.")})
    signed.status, signed.next_step = Status.RETURNED, ""
    signed.returned_at, signed.returned_by, signed.return_comment = timezone.now(), actor, comment
    signed.save()
    _set_state(signed, State.DRAFT)
    record(actor, f"{signed.KEY}.returned", signed, difference({}, {"comment": comment}), about=signed.draft)
    transaction.on_commit(lambda: notify(signed), robust=True)
    return signed


def _set_state(signed: Signed, state: State) -> None:
    signed.draft.state = state
    signed.draft.save(update_fields=["state", "changed_at"])
