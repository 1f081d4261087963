from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labvalid.accounts.access import require
from labvalid.accounts.models import Person, Role
from labvalid.audit.services import Changes, contents, difference, record, store
from labvalid.conformity.models import Specification, Statement
from labvalid.conformity.records import Terms
from labvalid.conformity.services.easing import note_easing
from labvalid.conformity.studies import check_terms
from labvalid.metrology import StudyError
from labvalid.web.records import reloaded
from labvalid.web.text import searchable

AUTHORS = (Role.ANALYST, Role.QUALITY_MANAGER)


@transaction.atomic
def specification_create(actor: Person, values: Mapping[str, Any]) -> Specification:
    require(actor, *AUTHORS)
    specification = Specification()
    changes = _store(specification, values)
    record(actor, "specification.created", specification, changes)
    return specification


@transaction.atomic
def specification_update(
    actor: Person, specification: Specification, values: Mapping[str, Any], version: int
) -> Specification:
    specification = _open(actor, specification)
    if specification.is_frozen:
        raise ValidationError(_("A signed statement uses this specification, so it cannot change. Copy it instead."))
    specification.advance(version)
    terms = Terms.model_validate(specification)
    if changes := _store(specification, values):
        record(actor, "specification.changed", specification, changes)
        note_easing(actor, terms, specification, Statement.with_deleted.filter(specification=specification))
    return specification


@transaction.atomic
def specification_retire(actor: Person, specification: Specification, *, retired: bool = True) -> Specification:
    specification = _open(actor, specification)
    if changes := store(specification, {"retired": retired}):
        record(actor, "specification.retired" if retired else "specification.changed", specification, changes)
    return specification


@transaction.atomic
def specification_delete(actor: Person, specification: Specification) -> None:
    specification = _open(actor, specification)
    if used := specification.statements.first():
        raise ValidationError(
            _("%(document)s uses this specification. Retire it instead.") % {"document": used.caption}
        )
    record(actor, "specification.deleted", specification, difference(contents(specification), {}))
    specification.discard()


def _open(actor: Person, specification: Specification) -> Specification:
    require(actor, *AUTHORS)
    return reloaded(Specification.objects.all(), specification.pk)


def _store(specification: Specification, values: Mapping[str, Any]) -> Changes:
    known = vars(specification) | dict(values)
    specification.search_text = searchable(*(known[name] for name in ("name", "quantity", "document", "agreed_with")))
    changes = store(specification, values)
    try:
        check_terms(Terms.model_validate(specification))
    except StudyError as error:
        field = error.where.partition("/")[0]
        raise ValidationError({field if field in known else "upper": error.message}) from None
    return changes
