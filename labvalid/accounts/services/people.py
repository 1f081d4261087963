"""People and their passwords. An administrator never sets or sees one."""

from collections.abc import Iterable, Mapping
from typing import Any

from axes.utils import reset as forget_failed_sign_ins
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.access import require
from labvalid.accounts.models import Grant, Person, Role
from labvalid.accounts.passwords import check_new_password
from labvalid.accounts.services.authenticators import remove_authenticator
from labvalid.accounts.services.confirmation import confirm_password
from labvalid.accounts.services.keys import key_issue, key_reseal, key_retire
from labvalid.accounts.services.links import create_link, use_link
from labvalid.accounts.services.tokens import revoke_tokens
from labvalid.audit.services import Changes, difference, record, store


@transaction.atomic
def person_invite(actor: Person, values: Mapping[str, Any]) -> tuple[Person, str]:
    """The new person, and the token of their invitation."""
    require(actor, Role.ADMINISTRATOR)
    person = create_person(actor, values)
    return person, create_link(person)


def create_person(actor: Person | None, values: Mapping[str, Any]) -> Person:
    person = Person()
    person.set_unusable_password()
    changes = _store_person(person, values)
    record(actor or person, "person.created", person, changes)
    return person


@transaction.atomic
def person_update(actor: Person, person: Person, values: Mapping[str, Any], version: int) -> Person:
    require(actor, Role.ADMINISTRATOR)
    person = _locked(person)
    person.advance(version)
    changes = _store_person(person, values)
    if not Person.objects.holding(Role.ADMINISTRATOR).exclude(password__startswith="!").exists():
        message = _("%(name)s is the only administrator who can sign in. Appoint another one first.")
        raise ValidationError(message % {"name": person.name})
    if changes:
        record(actor, "person.changed", person, changes)
    if not person.is_active:
        revoke_tokens(actor, person.tokens.all())
    return person


def _store_person(person: Person, values: Mapping[str, Any]) -> Changes:
    fields = {name: value for name, value in values.items() if name != "roles"}
    if "username" in fields:
        fields["username"] = username = Person.normalize_username(fields["username"])
        if Person.objects.filter(username=username).exclude(pk=person.pk).exists():
            raise ValidationError({"username": _("“%(value)s” is already taken.") % {"value": username}})
    changes = store(person, fields)
    return changes | _store_roles(person, values["roles"]) if "roles" in values else changes


def _store_roles(person: Person, roles: Iterable[str]) -> Changes:
    before = sorted(person.grants.values_list("role", flat=True))
    after = sorted({Role(role).value for role in roles})
    person.grants.exclude(role__in=after).delete()
    Grant.objects.bulk_create(Grant(person=person, role=role) for role in after if role not in before)
    return difference({"roles": before}, {"roles": after})


@transaction.atomic
def password_reset(actor: Person, person: Person) -> str:
    """The token of a new link. The old password stops working; the certificate and API tokens are revoked."""
    require(actor, Role.ADMINISTRATOR)
    if actor.pk == person.pk:
        raise ValidationError(_("Change your own password on your account page."))
    return _reset(actor, person)


@transaction.atomic
def password_reset_at_server(person: Person) -> str:
    """For an administrator who is locked out: whoever can run commands on the server needs no role."""
    return _reset(None, person)


def _reset(actor: Person | None, person: Person) -> str:
    person = _locked(person)
    if not person.is_active:
        raise ValidationError(_("%(name)s is deactivated. Activate them first.") % {"name": person.name})
    action = "person.invited"
    if person.has_usable_password():
        action, person.password_reset_at = "password.reset", timezone.now()
        person.set_unusable_password()
        person.save()
    record(actor, action, person)
    key_retire(actor, person, revoked=True)
    remove_authenticator(actor, person)
    revoke_tokens(actor, person.tokens.all())
    forget_failed_sign_ins(username=person.username)
    return create_link(person)


@transaction.atomic
def password_set(token: str, password: str) -> Person:
    person = use_link(token)
    assert person is not None
    set_first_password(person, password)
    return person


def set_first_password(person: Person, password: str) -> None:
    _store_password(person, password, "password.set")
    key_issue(person, password)


def password_change(person: Person, old_password: str, password: str) -> Person:
    confirmed = confirm_password(person, old_password, field="old_password")
    with transaction.atomic():
        person = _locked(person)
        if person.password != confirmed.password:
            raise ValidationError(_("Your password has just been changed or reset. Sign in again."))
        _store_password(person, password, "password.changed")
        key_reseal(person, old_password, password)
    return person


def _store_password(person: Person, password: str, action: str) -> None:
    check_new_password(password, person.username)
    person.set_password(password)
    person.save()
    record(person, action, person)


def _locked(person: Person) -> Person:
    return Person.objects.select_for_update().get(pk=person.pk)
