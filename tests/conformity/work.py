"""Statements on the test laboratory's protocol, whose U is 1 °C at k = 2 and whose S_r is 0.5 °C."""

from labvalid.conformity import services
from labvalid.conformity.models import Statement
from labvalid.conformity.procedures import DECLARATION, STATEMENT
from labvalid.conformity.snapshots import freeze_statement
from labvalid.documents.services import document_begin, document_sign
from labvalid.grid.edits import CellEdit
from tests.laboratory import PASSWORD

SPECIFICATION = {
    "name": "Diesel fuel",
    "quantity": "Flash point",
    "unit": "°C",
    "lower": "61",
    "document": "TS 9",
    "rule": "guarded_acceptance",
    "agreed_with": "Contract 17",
}
DECLARED = {
    "issuer": "Test Institute",
    "address": "1 Example Street",
    "subject": "Diesel fuel, batch 4",
    "requirements": "TS 9; Fuel; diesel; 2024",
    "place": "Kyiv",
}
TYPED = {"other_method": "ISO 2719", "expanded": "2", "source": "The method's own table"}


def new_statement(cast, protocol, *rows, terms=None, **details):
    """Without a protocol, U is typed."""
    specification = services.specification_create(cast.analyst, SPECIFICATION | (terms or {}))
    values = {"specification": specification, "protocol": protocol, "item": "Batch 4", "customer": "A buyer"}
    statement = services.statement_create(cast.analyst, values | ({} if protocol else TYPED) | details)
    cells = {(row, str(column)): text for row, texts in enumerate(rows) for column, text in enumerate(texts)}
    return type_samples(cast, statement, cells)


def type_samples(cast, statement, cells):
    stored = Statement.objects.get(pk=statement.pk).grid
    edits = [CellEdit(row, key, stored.get(row, {}).get(key, ""), text) for (row, key), text in cells.items()]
    return services.samples_save(cast.analyst, statement, edits)[0]


def samples_of(statement):
    return freeze_statement(Statement.objects.get(pk=statement.pk)).samples


def begin(cast, draft):
    procedure = STATEMENT if isinstance(draft, Statement) else DECLARATION
    draft = type(draft).objects.get(pk=draft.pk)
    return document_begin(procedure, cast.analyst, draft, PASSWORD, procedure.freeze(draft).fingerprint)


def approve(person, signed):
    procedure = STATEMENT if signed.KEY == "statement" else DECLARATION
    return document_sign(procedure, person, signed, PASSWORD, signed.sha256)


def issue(cast, draft):
    return approve(cast.head, begin(cast, draft))


def new_declaration(cast, *statements, **values):
    numbers = [each.number for each in statements]
    return services.declaration_create(cast.analyst, DECLARED | {"signer": cast.head} | values, numbers)
