"""Years of invented validations, as far as lists read them. Signing as many would take days."""

from datetime import UTC, datetime, timedelta

from django.db import transaction

from labvalid.accounts.models import Person
from labvalid.methods.models import Method
from labvalid.protocols.models import Protocol, Status, Step
from labvalid.validations.models import State, Validation
from labvalid.web.text import searchable

_MEASURANDS = ("температури спалаху", "кисневого індексу")
_STATES = (State.DRAFT, State.SIGNING, State.APPROVED, State.APPROVED)
_START = datetime(2020, 1, 1, tzinfo=UTC)


@transaction.atomic
def fill_archive(analyst: Person, serials: range) -> None:
    """A method for every four. Half are approved, and a quarter each wait or are drafts: 100 fill every list."""
    names = [(f"МВ {serial}", f"Визначення {_MEASURANDS[serial // 4 % 2]} матеріалів") for serial in serials[::4]]
    methods = Method.objects.bulk_create(
        Method(designation=designation, name=name, search_text=searchable(designation, name))
        for designation, name in names
    )
    validations = Validation.objects.bulk_create(
        Validation(
            method=methods[index // 4],
            number=(number := f"{2020 + serial // 2000}-{serial % 2000:03d}"),
            search_text=searchable(number),
            language="uk",
            responsible=analyst,
            state=_STATES[serial % 4],
            conclusion="fit",
        )
        for index, serial in enumerate(serials)
    )
    Protocol.objects.bulk_create(
        _protocol(validation, _START + timedelta(hours=4 * serial))
        for serial, validation in zip(serials, validations, strict=True)
        if not validation.is_draft
    )


def _protocol(validation: Validation, at: datetime) -> Protocol:
    approved, title = validation.state == State.APPROVED, f"{validation.method.designation} {validation.method.name}"
    return Protocol(
        validation=validation,
        status=Status.APPROVED if approved else Status.SIGNING,
        next_step="" if approved else Step.DIRECTOR,
        number=validation.number,
        revision=1,
        title=title,
        conclusion=validation.conclusion,
        responsible=validation.responsible,
        search_text=searchable(validation.number, title, validation.responsible.name),
        created_at=at,
        approved_at=at if approved else None,
        review_on=(at + timedelta(days=3 * 365)).date() if approved else None,
        sha256="0" * 64,
        token=f"{validation.pk:022d}",
    )
