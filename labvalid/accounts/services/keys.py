"""The life of signing keys: issued, sealed again under a new password, renewed, revoked."""

from datetime import timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.models import Authority, Issuer, Laboratory, Person, SigningKey
from labvalid.accounts.services.confirmation import confirm_password
from labvalid.audit.services import record
from labvalid.signing.certificates import Identity, create_authority, issue_identity, to_pem
from labvalid.signing.sealing import WrongSecret, seal, unseal

RENEWAL_BEFORE_EXPIRY = timedelta(days=60)


def authority_create(organisation: str) -> None:
    identity = create_authority(organisation, timezone.now())
    Authority.objects.create(
        certificate=to_pem(identity.certificate), sealed_key=identity.sealed_key(settings.AUTHORITY_SECRET)
    )


def authority_pem() -> str:
    """Every certificate that this laboratory's signatures rest on, or ever did."""
    return "".join([Authority.objects.get().certificate, *Issuer.objects.values_list("certificate", flat=True)])


def current_key(person: Person) -> SigningKey | None:
    return SigningKey.objects.filter(person=person, retired_at=None).first()


def identity_unlock(person: Person, password: str, about: Model | None = None) -> Identity:
    """The person's key, for one signature. This is the moment to renew it, as only now is the password known."""
    person = confirm_password(person, password, signing=about)
    key, now = current_key(person), timezone.now()
    if key and key.issuer and (not key.issuer.accepted or key.expires_at < now):
        raise ValidationError(
            _("Your own certificate has expired, or its issuer is no longer accepted. Replace it in your account.")
        )
    if key and (key.issuer or (key.issued_to == person.name and key.expires_at > now + RENEWAL_BEFORE_EXPIRY)):
        return Identity.unsealed(key.certificate + key.chain, bytes(key.sealed_key), password)
    return key_issue(person, password)


def key_issue(person: Person, password: str) -> Identity:
    identity = issue_identity(_authority(), person.name, Laboratory.objects.get().organisation, timezone.now())
    key_store(person, identity, password, person.name, None)
    return identity


def key_store(person: Person, identity: Identity, password: str, issued_to: str, issuer: Issuer | None) -> None:
    sealed_key = identity.sealed_key(password)
    with transaction.atomic():
        if Person.objects.select_for_update().get(pk=person.pk).password != person.password:
            raise ValidationError(_("Your password has just been changed or reset. Sign in again."))
        key_retire(person, person, revoked=False)
        key = SigningKey.objects.create(
            person=person,
            certificate=to_pem(identity.certificate),
            chain=to_pem(*identity.chain),
            sealed_key=sealed_key,
            issued_to=issued_to,
            issuer=issuer,
            serial=identity.serial,
            expires_at=identity.certificate.not_valid_after_utc,
        )
        record(person, "key.loaded" if issuer else "key.issued", key, about=person)


def key_reseal(person: Person, old_password: str, new_password: str) -> None:
    if key := current_key(person):
        key.sealed_key = seal(unseal(bytes(key.sealed_key), old_password), new_password)
        key.save()


def key_retire(actor: Person | None, person: Person, *, revoked: bool) -> None:
    if key := current_key(person):
        key.retired_at, key.revoked, key.sealed_key = timezone.now(), revoked, b""
        key.save()
        record(actor, "key.revoked" if revoked else "key.retired", key, about=person)


def authority_fault() -> str:
    """Why this process could not issue a certificate, if it could not."""
    try:
        if Authority.objects.exists():
            _authority()
    except ValidationError as error:
        return error.messages[0]
    return ""


def _authority() -> Identity:
    stored = Authority.objects.get()
    try:
        return Identity.unsealed(stored.certificate, bytes(stored.sealed_key), settings.AUTHORITY_SECRET)
    except WrongSecret:
        raise ValidationError(
            _(
                "No certificate can be issued: LABVALID_AUTHORITY_SECRET, or else the file authority_secret in the "
                "data folder, does not belong to this database. Ask the administrator to restore it."
            )
        ) from None
