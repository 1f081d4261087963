"""A statement's changes made after the outcome was known, read from the history of all its revisions."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from labvalid.audit.models import Entry
from labvalid.audit.services import reference
from labvalid.conformity.assessment import assess
from labvalid.conformity.lost_results import SIGNED, lost_results
from labvalid.conformity.models import Rule, Specification, Statement
from labvalid.conformity.records import Basis, Terms
from labvalid.conformity.studies import USUAL_GUARDS
from labvalid.documents.models import Draft
from labvalid.grid.moves import MOVE_ACTIONS, is_shelved, row_number
from labvalid.grid.records import SeriesRecord
from labvalid.metrology.numbers import read_number
from labvalid.validations.late.records import ChangeLine, LateChangeRecord
from labvalid.validations.models import Change
from labvalid.web.figures import DASH, typed
from labvalid.web.labels import field_label, field_value
from labvalid.web.text import same_unit

EASED, EXPLAINED = "late_change.listed", "late_change.explained"

_LAXEST_FIRST = (Rule.GUARDED_REJECTION, Rule.SIMPLE, Rule.NON_BINARY, Rule.GUARDED_ACCEPTANCE)
_NUMBERS = ("lower", "upper", "guard", "sigma")


class LateChanges(NamedTuple):
    listed: tuple[LateChangeRecord, ...]
    erased: tuple[SeriesRecord, ...]
    """The samples that were erased with results beyond a limit."""


def late_changes_of(statement: Statement, terms: Terms, basis: Basis) -> LateChanges:
    """Gives them in the active language."""
    history = _history(statement)
    lines = {entry: list(_eased_lines(entry)) for entry in history if entry.action == EASED}
    erased = []
    for loss in lost_results(history, statement.grid):
        old = loss.old.model_copy(update={"label": loss.old.label or _unnamed(loss.old.position)})
        left_out = old.model_copy(update={"excluded": "erased"})
        is_beyond = not loss.new and assess(terms, basis, [left_out])[0].beyond_limit
        if is_beyond:
            erased.append(old)
        if is_beyond or loss.had_stood:
            new = "; ".join(map(typed, loss.new)) or _("erased")
            line = ChangeLine(what=" ".join([_("Sample"), old.label]), old=old.readings_text, new=new)
            lines.setdefault(loss.entry, []).append(line)
    reasons = [entry for entry in history if entry.action == EXPLAINED]
    listed = (
        LateChangeRecord(
            id=entry.pk,
            title=str((Change.REQUIREMENTS if entry.action == EASED else Change.READINGS).label),
            lines=tuple(lines[entry]),
            person=entry.actor.local_name if entry.actor else entry.actor_name,
            at=entry.at.replace(microsecond=0),
            reason=next((each.changes["reason"][1] for each in reasons if each.pk > entry.pk), ""),
        )
        for entry in sorted(lines, key=lambda each: each.pk)
    )
    return LateChanges(tuple(listed), tuple(erased))


def _unnamed(position: int) -> str:
    """Returns the name of a sample that has none. The number of a deleted row has passed to another sample."""
    number = row_number(position)
    return _("%(row)d (deleted row)") % {"row": number} if is_shelved(position) else str(number)


def has_had_results(statement: Statement) -> bool:
    addresses = (name for entry in _history(statement) if entry.action == "cells.changed" for name in entry.changes)
    return any(name.partition("/")[2].isdecimal() for name in addresses)


def _history(statement: Statement) -> list[Entry]:
    revisions: list[Draft] = [statement]
    while earlier := revisions[-1].replaces:
        revisions.append(earlier)
    actions = ("cells.changed", *MOVE_ACTIONS, EASED, EXPLAINED, *SIGNED)
    entries = Entry.objects.filter(about__in=[reference(each) for each in revisions], action__in=actions)
    return list(entries.only("at", "actor", "actor_name", "action", "changes"))


def _eased_lines(entry: Entry) -> Iterator[ChangeLine]:
    for name in (each for each in Terms.model_fields if each in entry.changes):
        old, new = (_shown(name, value) for value in entry.changes[name])
        yield ChangeLine(what=field_label(Specification, name), old=old, new=new)


def _shown(name: str, value: object) -> str:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if not value:
        return DASH
    return typed(str(value)) if name in _NUMBERS else field_value(Specification, name, value)


def is_eased(old: Terms, new: Terms) -> bool:
    """Whether a result might fare better under the new terms. Those that cannot be compared count as easier."""
    sides = (
        (old.lower, old.lower_sign, new.lower, new.lower_sign, -1),
        (old.upper, old.upper_sign, new.upper, new.upper_sign, 1),
    )
    for was, was_sign, now, sign, outward in sides:
        if was:
            moved = outward * read_number(now).compare(read_number(was)) if now else 1
            if moved > 0 or (moved == 0 and (was_sign, sign) == ("<", "≤")):
                return True
    return not same_unit(old.unit, new.unit) or _is_rule_eased(old, new)


def _is_rule_eased(old: Terms, new: Terms) -> bool:
    if old.rule != new.rule:
        if old.rule in _LAXEST_FIRST and new.rule in _LAXEST_FIRST:
            return _LAXEST_FIRST.index(new.decision_rule) < _LAXEST_FIRST.index(old.decision_rule)
        return old.rule != Rule.NO_STATEMENT
    if old.rule == Rule.INTERVAL:
        return (old.sigma, old.first_stage, old.alpha) != (new.sigma, new.first_stage, new.alpha)
    if old.rule in (Rule.GUARDED_ACCEPTANCE, Rule.GUARDED_REJECTION):
        was, now = (read_number(each.guard or USUAL_GUARDS[each.guard_kind]) for each in (old, new))
        return old.guard_kind != new.guard_kind or (now < was if old.rule == Rule.GUARDED_ACCEPTANCE else now > was)
    return new.is_yes_or_no and not old.is_yes_or_no
