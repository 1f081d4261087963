"""Noting in a statement's history that its requirements were eased after its results were in."""

from collections.abc import Iterable

from labvalid.accounts.models import Person
from labvalid.audit.services import difference, record
from labvalid.conformity.late_changes import EASED, has_had_results, is_eased
from labvalid.conformity.models import Specification, Statement
from labvalid.conformity.records import Terms


def note_easing(actor: Person, old: Terms, specification: Specification, statements: Iterable[Statement]) -> None:
    new = Terms.model_validate(specification)
    if is_eased(old, new):
        for statement in filter(has_had_results, statements):
            record(actor, EASED, specification, difference(old.model_dump(), new.model_dump()), about=statement)
