"""Database triggers that refuse changes to the trail and to signed files, whatever program tries.

They are no part of any migration: SQLite rebuilds a table to alter it, which drops its triggers and
trips over those of other tables. So they are taken down before migrating, and put up again after.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db import connection, transaction

from labvalid.audit.identity import reserve_recorded_ids
from labvalid.documents.models import signed_models

_SIGNED = "(SELECT state FROM validations_validation WHERE id = OLD.validation_id) <> 'draft'"
_REWRITTEN = (
    "OLD.status <> 'signing' AND (NEW.sha256 <> OLD.sha256 OR NEW.number <> OLD.number OR NEW.revision <> OLD.revision "
    "OR NEW.conclusion <> OLD.conclusion OR (NEW.status <> OLD.status "
    "AND NOT (OLD.status = 'approved' AND NEW.status IN ('superseded', 'withdrawn'))))"
)
_ALWAYS = "1 = 1"
_REFUSAL = "LabValid: this record cannot be changed"


@dataclass(frozen=True)
class Trigger:
    table: str
    event: str
    condition: str

    @property
    def name(self) -> str:
        return f"guard_{self.table}_{self.event.lower()}"

    def creation(self) -> list[str]:
        start = f"CREATE TRIGGER {self.name} BEFORE {self.event} ON {self.table} FOR EACH ROW"
        if connection.vendor == "sqlite":
            return [f"{start} WHEN {self.condition} BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"]
        if self.event == "TRUNCATE":
            start = start.replace("ROW", "STATEMENT")
        return [
            f"CREATE FUNCTION {self.name}() RETURNS trigger LANGUAGE plpgsql AS $${self._body()}$$",
            f"{start} EXECUTE FUNCTION {self.name}()",
        ]

    def removal(self) -> str:
        if connection.vendor == "sqlite":
            return f"DROP TRIGGER IF EXISTS {self.name}"
        return f"DROP FUNCTION IF EXISTS {self.name} CASCADE"

    def stored_form(self) -> str:
        return self.creation()[0] if connection.vendor == "sqlite" else self._body()

    def _body(self) -> str:
        row = "NEW" if self.event == "UPDATE" else "OLD"
        return f"BEGIN IF {self.condition} THEN RAISE EXCEPTION '{_REFUSAL}'; END IF; RETURN {row}; END"


def all_triggers() -> Sequence[Trigger]:
    guards = {
        "audit_entry": (_ALWAYS, _ALWAYS),
        "audit_head": ("NEW.number <> OLD.number + 1", _ALWAYS),
        "protocols_filedsignature": (_ALWAYS, _ALWAYS),
        "validations_attachment": (_SIGNED, _SIGNED),
    }
    keys = {}
    for model in signed_models():
        table, file = model._meta.db_table, model.table_of("file")._meta
        keys[file.db_table] = file.pk.column
        final = f"(SELECT status FROM {table} WHERE id = OLD.{file.pk.column}) <> 'signing'"
        guards[table] = (_REWRITTEN, _ALWAYS)
        guards[file.db_table] = (f"{final} OR NEW.snapshot <> OLD.snapshot", _ALWAYS)
        guards[model.table_of("signatures")._meta.db_table] = (_ALWAYS, _ALWAYS)
    triggers = [
        Trigger(table, event, condition)
        for table, conditions in guards.items()
        for event, condition in zip(("UPDATE", "DELETE"), conditions, strict=True)
    ]
    if connection.vendor == "sqlite":
        # INSERT OR REPLACE removes the old row without firing its DELETE trigger.
        return triggers + [
            Trigger(
                table,
                "INSERT",
                f"EXISTS (SELECT 1 FROM {table} WHERE {keys.get(table, 'id')} = NEW.{keys.get(table, 'id')})",
            )
            for table in guards
        ]
    return triggers + [Trigger(table, "TRUNCATE", _ALWAYS) for table in guards]


def missing_triggers() -> list[str]:
    """Also those that were disabled, or replaced by one of the same name."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
        else:
            cursor.execute(
                "SELECT tgname, prosrc FROM pg_trigger JOIN pg_proc p ON p.oid = tgfoid WHERE tgenabled = 'O'"
            )
        stored = dict(cursor.fetchall())
    return [trigger.name for trigger in all_triggers() if stored.get(trigger.name) != trigger.stored_form()]


def remove_before_migrating(plan: Sequence[object] | None = None, **_signal: object) -> None:
    if plan:
        remove_triggers()


def remove_triggers() -> None:
    _execute([trigger.removal() for trigger in all_triggers()])


def reserve_ids_after_migrating(**_signal: object) -> None:
    """The triggers are down from the start of a migration or a restore until this has run, even after a crash."""
    if missing_triggers():
        reserve_recorded_ids()


def install_after_migrating(**_signal: object) -> None:
    triggers = all_triggers()
    # Not while only a part of the schema exists, as in the middle of a restore.
    if {trigger.table for trigger in triggers} <= set(connection.introspection.table_names()):
        names = missing_triggers()
        missing = [trigger for trigger in triggers if trigger.name in names]
        _execute([statement for trigger in missing for statement in (trigger.removal(), *trigger.creation())])


def _execute(statements: Sequence[str]) -> None:
    with transaction.atomic(), connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)
