"""One-time links. Only a hash of each is stored, and a new one voids the one before."""

import secrets
from datetime import timedelta
from hashlib import sha256

from django.core.exceptions import PermissionDenied
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.models import OneTimeLink, Person

LINK_DAYS = 7


def create_link(person: Person | None, *, keep_earlier: bool = False) -> str:
    token = secrets.token_urlsafe(32)
    if not keep_earlier:
        OneTimeLink.objects.filter(person=person).delete()
    OneTimeLink.objects.create(
        digest=digest_of(token), person=person, expires_at=timezone.now() + timedelta(days=LINK_DAYS)
    )
    return token


def find_link(token: str, *, for_set_up: bool = False) -> OneTimeLink:
    links = OneTimeLink.objects.filter(digest=digest_of(token), expires_at__gt=timezone.now())
    link = (links.filter(person=None) if for_set_up else links.filter(person__is_active=True)).first()
    if link is None:
        raise PermissionDenied(_("This link has been used, has expired or was replaced by a newer one."))
    return link


def use_link(token: str, *, for_set_up: bool = False) -> Person | None:
    link = find_link(token, for_set_up=for_set_up)
    deleted, _counts = OneTimeLink.objects.filter(person=link.person).delete()  # Set-up may have several.
    if not deleted:  # Another request got there first.
        raise PermissionDenied
    return link.person


def digest_of(token: str) -> str:
    return sha256(token.encode()).hexdigest()
