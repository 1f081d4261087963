from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.urls import reverse

from labvalid.accounts.access import require
from labvalid.accounts.models import Laboratory, Person, Role
from labvalid.accounts.services.keys import authority_create
from labvalid.accounts.services.links import create_link, use_link
from labvalid.accounts.services.people import create_person, set_first_password
from labvalid.audit.services import record, store


@transaction.atomic
def setup_link_create(*, keep_earlier: bool = False) -> str | None:
    """The path of a new set-up link, while there is no laboratory yet."""
    if Laboratory.objects.exists():
        return None
    return reverse("set_up", args=[create_link(None, keep_earlier=keep_earlier)])


@transaction.atomic
def laboratory_set_up(
    token: str, details: Mapping[str, Any], administrator: Mapping[str, Any], password: str
) -> Person:
    use_link(token, for_set_up=True)
    laboratory = Laboratory()
    changes = store(laboratory, details)
    authority_create(laboratory.organisation)
    person = create_person(None, {**administrator, "roles": [Role.ADMINISTRATOR]})
    record(person, "laboratory.created", laboratory, changes)
    set_first_password(person, password)
    return person


@transaction.atomic
def laboratory_update(actor: Person, values: Mapping[str, Any], version: int) -> Laboratory:
    require(actor, Role.ADMINISTRATOR)
    laboratory = Laboratory.objects.select_for_update().get()
    laboratory.advance(version)
    if changes := store(laboratory, values):
        record(actor, "laboratory.changed", laboratory, changes)
    return laboratory
