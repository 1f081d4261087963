"""The example's methods in use. The products, their limits and their readings are all invented."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

from django.utils import timezone

from labvalid.accounts.models import Role
from labvalid.conformity import services
from labvalid.conformity.basis import current_protocols
from labvalid.conformity.models import Statement
from labvalid.conformity.procedures import DECLARATION, STATEMENT
from labvalid.demo.laboratory import Staff
from labvalid.documents.procedure import AnyProcedure
from labvalid.documents.services import document_begin, document_sign
from labvalid.grid.edits import CellEdit


def diesel_fuel(staff: Staff) -> None:
    """In Ukrainian: an approved statement under guarded acceptance, and a declaration that rests on it."""
    source = {"document": "ТУ 00-01 (вигадані)", "document_title": "Паливо дизельне «Приклад»", "document_edition": "2"}
    limits = {"quantity": "Температура спалаху", "unit": "°C", "lower": "55", "lower_sign": "<"}
    rule = {"rule": "guarded_acceptance", "agreed_with": "ТОВ «Приклад», договір 17, п. 2.4"}
    item = "Паливо дизельне «Приклад», партія 114"
    statement = _statement(
        staff,
        {"name": "Дизельне паливо: температура спалаху", **limits, **source, **rule},
        {"item": item, "customer": "ТОВ «Приклад»", "language": "uk", "remarks": "Усі результати вигадано."},
        "МВ 01-ПБ",
        [("Цистерна 1", "61,8", "62,4"), ("Цистерна 2", "58,1", "57,6"), ("Цистерна 3", "63,0", "63,5")],
    )
    number = _sign(staff, STATEMENT, statement, Role.HEAD_OF_UNIT).number
    declared = {
        "issuer": "Інститут вогневих випробувань «Приклад»",
        "address": "вул. Вигадана, 1, Київ",
        "subject": item,
        "requirements": "; ".join(source.values()),
        "validity": "За умови зберігання в закритій тарі.",
        "valid_until": timezone.localdate() + timedelta(days=365),
        "scheme": "1b",
        "place": "Київ",
        "signer": staff.people[Role.DIRECTOR],
        "language": "uk",
    }
    _sign(
        staff, DECLARATION, services.declaration_create(staff.people[Role.ANALYST], declared, [number]), Role.DIRECTOR
    )


def wall_panels(staff: Staff) -> None:
    """In English: a draft under the non-binary rule, with samples on both sides of the limit."""
    limits = {"quantity": "Smoke-generation coefficient", "unit": "m²/kg", "upper": "500", "rule": "non_binary"}
    source = {"document": "BR 7 (invented)", "document_title": "Classes of building materials", "document_edition": "3"}
    _statement(
        staff,
        {"name": "Moderate smoke generation", **limits, **source, "agreed_with": "Example Panels, contract 21"},
        {"item": "Wall panels of four coatings", "customer": "Example Panels", "remarks": "All readings are invented."},
        "TM 02-FS",
        [
            ("Bare", "402", "411", "395", "420", "407"),
            ("Primed", "486", "498", "479", "494", "503"),
            ("Painted", "512", "505", "521", "498", "516"),
            ("Laminated", "574", "561", "583", "569", "590"),
        ],
    )


def _statement(
    staff: Staff, terms: Mapping[str, str], details: Mapping[str, str], method: str, samples: Sequence[Sequence[str]]
) -> Statement:
    analyst = staff.people[Role.ANALYST]
    protocol = current_protocols().get(validation__method__designation=method)
    specification = services.specification_create(analyst, terms)
    statement = services.statement_create(analyst, {"specification": specification, "protocol": protocol, **details})
    today = timezone.localdate().strftime("%d.%m.%Y")
    edits = [
        CellEdit(row, column, "", text)
        for row, (label, *readings) in enumerate(samples)
        for column, text in (("label", label), ("date", today), *((str(n), each) for n, each in enumerate(readings)))
    ]
    return services.samples_save(analyst, statement, edits)[0]


def _sign(staff: Staff, procedure: AnyProcedure, draft: Any, approver: Role) -> Any:
    fingerprint = procedure.freeze(draft).fingerprint
    signed = document_begin(procedure, staff.people[Role.ANALYST], draft, staff.password, fingerprint)
    return document_sign(procedure, staff.people[approver], signed, staff.password, signed.sha256)
