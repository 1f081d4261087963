from collections.abc import Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labvalid.accounts.access import require
from labvalid.accounts.models import KEEPERS, Person
from labvalid.audit.services import difference, record
from labvalid.conformity.models import Declaration, SignedDeclaration, SignedStatement, Support
from labvalid.conformity.obstacles import declaration_obstacles, support_fault
from labvalid.conformity.snapshots import read_requirements
from labvalid.documents.services import draft_create, draft_delete, draft_restore, draft_revise, draft_update, in_force
from labvalid.metrology.errors import excerpt

DETAILS = (
    *("issuer", "address", "subject", "requirements", "validity"),
    *("valid_until", "scheme", "remarks", "place", "signer"),
)


@transaction.atomic
def declaration_create(actor: Person, values: Mapping[str, Any], statements: Sequence[str]) -> Declaration:
    """`statements` are the numbers of those that support it: each one's revision in force is taken."""
    return _supported(actor, draft_create(actor, Declaration(), values, "D-"), statements)


@transaction.atomic
def declaration_update(
    actor: Person, declaration: Declaration, values: Mapping[str, Any], statements: Sequence[str], version: int
) -> Declaration:
    return _supported(actor, draft_update(actor, declaration, values, version), statements)


def _supported(actor: Person, declaration: Declaration, numbers: Sequence[str]) -> Declaration:
    read_requirements(declaration.requirements)
    _set_supports(actor, declaration, [_supporting(number) for number in dict.fromkeys(numbers)])
    if obstacles := list(declaration_obstacles(declaration)):
        raise ValidationError(obstacles)
    return declaration


def _supporting(number: str) -> SignedStatement:
    signed = SignedStatement.in_force(number)
    if signed is None:
        message = _("No statement with the number “%(value)s” is approved and in force.")
        raise ValidationError({"statements": message % {"value": excerpt(number)}})
    if fault := support_fault(signed.caption, signed):
        raise ValidationError({"statements": fault})
    if signed.doubts:
        refusal = _("%(document)s is in doubt, so a declaration cannot rest on it.") % {"document": signed.caption}
        raise ValidationError({"statements": " ".join([refusal, *signed.doubts])})
    return signed


def _set_supports(actor: Person, declaration: Declaration, statements: Sequence[SignedStatement]) -> None:
    before, after = ({"statements": "; ".join(map(str, each))} for each in (declaration.statements, statements))
    if changes := difference(before, after):
        declaration.supports.all().delete()
        Support.objects.bulk_create(Support(declaration=declaration, statement=each) for each in statements)
        record(actor, "declaration.changed", declaration, changes)


@transaction.atomic
def declaration_revise(actor: Person, original: Declaration, reason: str) -> Declaration:
    """It rests on each statement's revision in force. One that has none stays listed, as an obstacle."""
    original = Declaration.objects.get(pk=original.pk)
    revision = draft_revise(actor, original, reason, Declaration(), {name: getattr(original, name) for name in DETAILS})
    _set_supports(actor, revision, [SignedStatement.in_force(each.number) or each for each in original.statements])
    return revision


@transaction.atomic
def declaration_delete(actor: Person, declaration: Declaration) -> None:
    draft_delete(actor, declaration)


@transaction.atomic
def declaration_restore(actor: Person, declaration: Declaration) -> Declaration:
    return draft_restore(actor, declaration)


@transaction.atomic
def declaration_review(
    actor: Person, signed: SignedDeclaration, comment: str, seen: Sequence[str]
) -> SignedDeclaration:
    """Finds that it still holds despite the lapses whose keys were `seen`."""
    require(actor, *KEEPERS)
    signed = in_force(signed)
    lapses = signed.open_lapses
    if fatal := [each.text for each in lapses if each.is_fatal]:
        raise ValidationError([*fatal, _("Without that statement the declaration must be revised or withdrawn.")])
    if not lapses or {each.key for each in lapses} != set(seen):
        raise ValidationError(_("What there is to review has changed since this page was opened. Open it again."))
    if not comment.strip():
        raise ValidationError({"comment": _("Fill this in.")})
    signed.reviewed += seen
    signed.save(update_fields=["reviewed"])
    changes = difference({}, {"reason": " ".join(each.text for each in lapses), "comment": comment})
    record(actor, "declaration.reviewed", signed, changes, about=signed.declaration)
    return signed
