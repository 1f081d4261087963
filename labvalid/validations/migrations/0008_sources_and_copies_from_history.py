"""Earlier releases recorded neither that a file was imported nor that results were copied. Their history shows both.

Transactions take turns, so the entries of one import or one copy follow each other without a gap.
"""

import re
from datetime import timedelta
from typing import Any

from django.db import migrations
from django.db.models import F, Sum

from labvalid.tables.sheet_list import list_sheets

AT_ONCE = timedelta(seconds=30)
"""Generous: a report taken for a source can be put back, but a source in a signed PDF cannot be taken out."""
PASTED = ("pasted table.txt", "вставлена таблиця.txt")
STORING = ("cells.changed", "study.changed", "inputs.changed")
NEVER_A_TABLE = (
    b"%PDF",
    b"{\\rtf",
    b"\x89PNG",
    b"\xff\xd8\xff",
    b"II*\0",
    b"MM\0*",
    b"PK\x03\x04",
    b"\xd0\xcf\x11\xe0",
)


def tell_sources_from_reports(apps: Any, _editor: object) -> None:
    """Signed validations are sorted too, for their revisions. What their PDFs hold is in their snapshots."""
    files, entries = apps.get_model("validations", "Attachment").objects, apps.get_model("audit", "Entry").objects
    owners = apps.get_model("validations", "Validation").objects.filter(pk__in=files.values("validation"))
    for validation in owners.order_by("pk"):
        history = entries.filter(about=f"validations.validation:{validation.pk}")
        own = list(files.filter(validation=validation).defer("content"))
        inherited = set(files.filter(validation=validation.replaces_id, role="source").values_list("sha256", flat=True))
        imported = {file.pk for file in own if file.name in PASTED or _was_imported(file, history)}
        # An import that replaces rows is counted even if it changes none, and then it leaves no other trace.
        replacements = validation.studies.aggregate(count=Sum(F("generation") - 1, default=0))["count"]
        unexplained = replacements > 0 and _has_silent_import(validation, history, replacements)
        for file in own:
            suspect = unexplained or file.pk in imported or file.sha256 in inherited
            if not suspect and validation.state == "approved":
                continue
            content = bytes(files.values_list("content", flat=True).get(pk=file.pk))
            workbook = list_sheets(content)
            if suspect and (workbook.is_workbook or _may_be_a_text_table(content)):
                files.filter(pk=file.pk).update(role="source", embedded=False, presumed=True)
            elif workbook.may_hide_sheets:
                files.filter(pk=file.pk).update(embedded=False)


def _was_imported(file: Any, history: Any) -> bool:
    """Whether a study changed with its arrival. A file of which the history knows nothing may have been."""
    added = history.filter(action="attachment.added", entity_id=file.pk).order_by("id").last()
    return added is None or _stored_after(added, history).exists()


def _stored_after(added: Any, history: Any) -> Any:
    return history.filter(id=added.id + 1, actor=added.actor_id, action__in=STORING, at__lte=added.at + AT_ONCE)


def _has_silent_import(validation: Any, history: Any, replacements: int) -> bool:
    """Whether rows were replaced more often than a file arrived with new ones."""
    studies = validation.studies.filter(generation__gt=1).values("pk")
    arrivals = history.filter(action="attachment.added")
    explained: int = sum(_stored_after(added, history).filter(entity_id__in=studies).exists() for added in arrivals)
    return replacements > explained


def _may_be_a_text_table(content: bytes) -> bool:
    return not content.startswith(NEVER_A_TABLE) and re.search(rb"[0-9]", content) is not None


def note_copied_results(apps: Any, _editor: object) -> None:
    validations, entries = apps.get_model("validations", "Validation").objects, apps.get_model("audit", "Entry").objects
    for copy in entries.filter(action="validation.copied").order_by("id"):
        history = entries.filter(about=copy.about, id__gt=copy.id).order_by("id")
        is_gone = history.filter(action="validation.deleted").exists()  # Its id may have gone to another.
        if is_gone or not _took_results(copy, history):
            continue
        name = copy.changes["original"][1]
        original = validations.filter(number=name).first() or validations.filter(number=name.rpartition("/")[0]).first()
        numbers = [*original.copied_from, original.number] if original else [name]
        if own := validations.filter(pk=copy.entity_id).first():
            validations.filter(number=own.number).update(copied_from=numbers)  # With its revisions.


def _took_results(copy: Any, history: Any) -> bool:
    """A copy fills each study as it starts it. Results stand in the numbered columns."""
    previous = copy
    for entry in history.filter(at__lte=copy.at + AT_ONCE):
        fills = previous.action == "study.started" and previous.entity_id == entry.entity_id
        if entry.id != previous.id + 1 or not (fills or entry.action == "study.started"):
            break
        if entry.action == "cells.changed" and any(key.partition("/")[2].isdecimal() for key in entry.changes):
            return True
        previous = entry
    return False


class Migration(migrations.Migration):
    dependencies = [("audit", "0001_initial"), ("validations", "0007_recoverable_drafts_and_sources")]

    operations = [
        migrations.RunPython(tell_sources_from_reports, migrations.RunPython.noop),
        migrations.RunPython(note_copied_results, migrations.RunPython.noop),
    ]
