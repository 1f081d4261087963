"""Personal tokens for the API. They hold no roles of their own: each request takes its owner's as they then are."""

import secrets

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.models import Person, Token
from labvalid.accounts.services.confirmation import confirm_password
from labvalid.accounts.services.links import digest_of
from labvalid.audit.services import record

_PREFIX = "labvalid_"  # So that one which has strayed into a log or a repository can be recognised.


def token_create(person: Person, name: str, password: str) -> str:
    """The token itself, which is stored nowhere. It outlives the session, so a session alone cannot make one."""
    confirmed = confirm_password(person, password)
    with transaction.atomic():
        person = Person.objects.select_for_update().get(pk=person.pk)
        if person.password != confirmed.password or not person.is_active:
            raise ValidationError(_("Your password has just been changed or reset. Sign in again."))
        if person.tokens.filter(name=name, revoked_at=None).exists():
            raise ValidationError({"name": _("“%(value)s” is already taken.") % {"value": name}})
        secret = _PREFIX + secrets.token_urlsafe(32)
        token = Token(person=person, name=name, digest=digest_of(secret), created_at=timezone.now())
        token.full_clean()
        token.save()
        record(person, "token.created", token, about=person)
    return secret


def check_owner(person: Person, token: Token) -> None:
    if token.person_id != person.pk:
        raise PermissionDenied(_("This token is someone else's."))


@transaction.atomic
def token_revoke(actor: Person, token: Token) -> None:
    check_owner(actor, token)
    revoke_tokens(actor, actor.tokens.filter(pk=token.pk))


def revoke_tokens(actor: Person | None, tokens: QuerySet[Token]) -> None:
    for token in tokens.filter(revoked_at=None):
        token.revoked_at = timezone.now()
        token.save(update_fields=["revoked_at"])
        record(actor, "token.revoked", token, about=token.person)


def token_owner(secret: str) -> Person | None:
    live = Token.objects.filter(revoked_at=None, person__is_active=True)
    token = live.filter(digest=digest_of(secret)).select_related("person").first()
    # By the day, so that reading does not mean writing.
    if token and token.used_on != (today := timezone.localdate()):
        Token.objects.filter(pk=token.pk).update(used_on=today)
    return token.person if token else None
