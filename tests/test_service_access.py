"""Services check roles themselves, whatever calls them. The rules are stated here, not read from the code."""

from inspect import getmembers, isfunction, signature

from django.core.exceptions import PermissionDenied
from django.db import transaction

from labvalid.accounts import services as accounts
from labvalid.accounts.models import Issuer, Person
from labvalid.conformity import services as conformity
from labvalid.conformity.models import SignedDeclaration
from labvalid.instruments.models import Certificate, Instrument
from labvalid.protocols import services as protocols
from labvalid.validations import services as validations
from labvalid.validations.models import PendingImport
from tests.conformity.work import new_declaration, new_statement
from tests.routes import EVERYONE, STAFF

# By the start of a service's name; the longest counts.
RULES = [
    ({"administrator"}, "issuer_ laboratory_ password_ person_"),
    ({"analyst", "quality"}, "instrument_ certificate_ specification_"),
    ({"quality", "director"}, "protocol_review protocol_withdraw declaration_review"),
    (STAFF, "protocol_sign protocol_return signature_file"),
    ({"analyst"}, "method_ require factor_ validation_ study_ budget_ cells_ grid_ series_ import_ attachment_"),
    ({"analyst"}, "rows_ level_ late_change_ protocol_begin statement_ samples_ declaration_"),
]
ALLOWED = {start: roles for roles, starts in RULES for start in starts.split()}


def acting_services():
    for module in (accounts, validations, protocols, conformity):
        for name, service in getmembers(module, isfunction):
            is_own = service.__module__.startswith(module.__name__)
            if is_own and "actor" in signature(service).parameters and name != "token_revoke":  # Its owner's.
                yield name, service


def test_every_service_refuses_other_roles_and_whoever_has_left(cast, approved):
    validation, statement = approved.validation, new_statement(cast, None)
    study, method = validation.studies.first(), validation.method
    records = [approved, validation, study, method, validation.attachments.get(), cast.colleague]
    records += [statement, statement.specification, new_declaration(cast), SignedDeclaration(pk=1), Issuer(pk=1)]
    records += [Instrument(pk=1), Certificate(instrument_id=1), PendingImport(pk=1, study=study)]
    by_type = {type(record): record for record in records}

    def refuses(service, actor):
        parameters = signature(service).parameters.values()
        given = {each.name: by_type.get(each.annotation, "") for each in parameters if each.default is each.empty}
        others = {"actor": actor, "values": {}, "part": method.requirements.first()}
        try:
            with transaction.atomic():
                service(**given | {name: others[name] for name in given.keys() & others.keys()})
        except PermissionDenied:
            return True
        except Exception:  # It got past the check, and stumbled over these arguments.
            return False
        return False

    rules = {service: ALLOWED[max(filter(name.startswith, ALLOWED), key=len)] for name, service in acting_services()}
    assert len(rules) > 50
    outsiders = [(service, who) for service, roles in rules.items() for who in EVERYONE - roles]
    assert [(each.__name__, who) for each, who in outsiders if not refuses(each, getattr(cast, who))] == []
    Person.objects.update(is_active=False)
    assert [each.__name__ for each, roles in rules.items() if not refuses(each, getattr(cast, min(roles)))] == []
