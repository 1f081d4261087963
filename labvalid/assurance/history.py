"""The audit trail in a reader's words, and which part of it each role may read."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from math import inf
from typing import Any

from django.apps import apps
from django.db.models import CharField, Q, QuerySet, Value
from django.db.models.functions import Cast, Concat
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.models import Person, Role
from labvalid.assurance.actions import action_name
from labvalid.audit.identity import entries_about, of_predecessors
from labvalid.audit.models import Entry
from labvalid.conformity.grid import SHAPE as SAMPLES
from labvalid.conformity.models import Declaration, Specification, Statement
from labvalid.documents.models import Draft
from labvalid.grid.moves import MOVE_ACTIONS
from labvalid.grid.rows import result_column
from labvalid.methods.models import Method
from labvalid.studies.kinds import KINDS
from labvalid.tables.export import Value as Cell
from labvalid.tables.rows import FACTORS
from labvalid.validations.models import BudgetInput, State, Validation
from labvalid.web.labels import field_label, field_value, form_labels

CHANGES_SHOWN = 30
_DIGEST = re.compile(r"\b([0-9a-f]{16})[0-9a-f]{48}\b")


def readable_by(person: Person) -> QuerySet[Entry]:
    """Returns the entries of the history that a person may read.

    Those who read drafts get all. Others get the entries on accounts, and an auditor also those on instruments, and on
    approved documents with their methods and specifications.
    """
    if person.reads_drafts:
        return Entry.objects.all()
    allowed = Q(about__startswith="accounts.")
    if person.holds(Role.AUDITOR):
        shown = [
            *(model.objects.filter(state=State.APPROVED) for model in (Validation, Statement, Declaration)),
            Method.objects.filter(validations__state=State.APPROVED),
            Specification.objects.filter(statements__state=State.APPROVED),
        ]
        for records in shown:
            allowed |= Q(about__in=_references(records))
        allowed &= ~of_predecessors(Entry.objects.all())
        allowed |= Q(about__startswith="validations.instrument:")
    return Entry.objects.filter(allowed)


def _references(records: QuerySet[Any]) -> QuerySet[Any, Any]:
    name = Concat(Value(f"{records.model._meta.label_lower}:"), Cast("pk", CharField()))
    references: QuerySet[Any, Any] = records.annotate(reference=name).values("reference")
    return references


def history_of(draft: Draft) -> QuerySet[Entry]:
    """Returns the entries about a draft and about what it rests on, such as a validation's method."""
    return entries_about(*draft.parts_of_history)


@dataclass(frozen=True)
class EntryView:
    """An entry of the history in a reader's words."""

    entry: Entry

    @property
    def who(self) -> str:
        return self.entry.actor_name or "–"

    @property
    def action(self) -> str:
        return action_name(self.entry.action)

    @property
    def subject(self) -> str:
        """The name of the record that the entry is about, followed by the part of it that changed."""
        subject = self.entry.subject
        if self._kind:
            subject = str(KINDS[self._kind].title) + subject.removeprefix(self._kind)
        return " · ".join(dict.fromkeys([self.entry.about_name, subject]))

    @property
    def _kind(self) -> str:
        """The key of the study's kind, or "" if the entry is not about a study.

        It is read from the entry, as the study may have been deleted.
        """
        key = re.split(r"[: ]", self.entry.subject)[0]
        return key if self.entry.entity == "validations.study" and key in KINDS else ""

    @cached_property
    def _options(self) -> dict[str, tuple[str, dict[str, str]]]:
        """The labels of a study's options and of their choices, by its own kind's form."""
        return (form_labels(KINDS[self._kind].form) if self._kind else {}) | {"subject": (_("Factor or level"), {})}

    @cached_property
    def _headings(self) -> dict[str, str]:
        """The headings of the grid whose cells changed, by column."""
        headings: dict[str, str] = {}
        for shape in KINDS["repeatability"].shape({}), KINDS[self._kind].shape({}) if self._kind else SAMPLES:
            if shape:
                headings |= dict[str, str](shape.details.items())
                headings |= {str(number): str(name) for number, name in enumerate(shape.columns, 1)}
        return headings | {name: _("Factor") + f" {number}" for number, name in enumerate(FACTORS, 1)}

    def changes(self) -> Iterator[tuple[str, str, str]]:
        """Yields the label, the old value and the new value of each change, in words."""
        changes = list(self.entry.changes.items())
        if self.entry.action == "cells.changed":  # PostgreSQL does not keep the order of an object's keys.
            changes.sort(key=lambda change: _reading_order(change[0]))
        elif self.entry.action in MOVE_ACTIONS:
            changes.sort()
        for key, (old, new) in changes:
            yield self._label(key), self._value(key, old), self._value(key, new)

    @property
    def first_changes(self) -> list[tuple[str, str, str]]:
        """The first changes, for the page. A hash is cut to its start there; the export has it whole."""
        shown = islice(self.changes(), CHANGES_SHOWN)
        return [(what, _DIGEST.sub(r"\1…", old), _DIGEST.sub(r"\1…", new)) for what, old, new in shown]

    @property
    def further_changes(self) -> int:
        """The number of changes that `first_changes` leaves out."""
        return max(0, len(self.entry.changes) - CHANGES_SHOWN)

    def _label(self, key: str) -> str:
        row, _slash, column = key.rpartition("/")
        if self.entry.action == "cells.changed":
            name = self._headings.get(column) or _("Result {number}").format(number=column)
            if result := result_column(column):
                name = _("Result {number} excluded because").format(number=result)
            return _("Row {row}, {column}").format(row=row, column=name)
        if self.entry.action in MOVE_ACTIONS:
            return {"first_row": _("From row"), "last_row": _("To row"), "moves_back": _("Undoes a deletion")}[key]
        if self.entry.action == "inputs.changed":
            return f"{row}: {field_label(BudgetInput, column)}"
        if self.entry.entity == "validations.study":
            return self._options[key][0] if key in self._options else key
        label = field_label(apps.get_model(self.entry.entity), key)
        return _other_labels().get(key, key) if label == key else label

    def _value(self, key: str, value: object) -> str:
        if self.entry.action in MOVE_ACTIONS and key == "moves_back" and value is not None:
            value = True
        if value is None or isinstance(value, bool):
            return {None: "", True: _("yes"), False: _("no")}[value]
        if isinstance(value, list):
            return ", ".join(str(Role(each).label if key == "roles" else each) for each in value)
        if isinstance(value, dict):
            return "; ".join(f"{name}: {each}" for name, each in value.items())
        if self.entry.action == "inputs.changed":
            return field_value(BudgetInput, key.rpartition("/")[2], value)
        if self.entry.entity == "validations.study":
            return self._options.get(key, ("", {}))[1].get(str(value), str(value))
        if key == "step":
            return str(apps.get_model(self.entry.entity).STEPS(value).label)
        return field_value(apps.get_model(self.entry.entity), key, value)


def _reading_order(address: str) -> tuple[int, float, str]:
    """Returns the key that sorts cells by row, and within a row as the name, the results and the other details."""
    row, _slash, column = address.partition("/")
    result = result_column(column) or column
    return int(row), int(result) if result.isdecimal() else 0 if column == "label" else inf, column


def _other_labels() -> dict[str, str]:
    """Returns the labels for values that are recorded under a name which is not a labelled field of the record."""
    return {
        "address": _("From the address"),
        "comment": _("Comment"),
        "files": _("Files"),
        "level": _("Level"),
        "numbers_left_out": _("Numbers left out"),
        "original": _("Copied from"),
        "reason": _("Reason"),
        "replacement": _("Replaced by"),
        "replaces": _("Replaces"),
        "revision": _("Revision"),
        "roles": _("Roles"),
        "sha256": "SHA-256",
        "statements": _("Supporting statements"),
        "step": _("Signed as"),
        "accepted": _("Accepted"),
        "state": _("Status"),
    }


def history_rows(entries: Iterable[Entry]) -> list[list[Cell]]:
    """Returns entries as the rows of a spreadsheet: a header, and then a row for each changed value."""
    zone = timezone.get_current_timezone_name()
    header = ["№", _("When") + f" ({zone})", _("Who"), _("Action"), _("Record"), _("Field"), _("Before"), _("After")]
    rows: list[list[Cell]] = [[*header, "SHA-256"]]
    for view in map(EntryView, entries):
        when = f"{timezone.localtime(view.entry.at):%Y-%m-%d %H:%M:%S}"
        for change in list(view.changes()) or [("", "", "")]:
            rows.append([view.entry.id, when, view.who, view.action, view.subject, *change, view.entry.hash])
    return rows
