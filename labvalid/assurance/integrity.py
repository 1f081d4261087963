"""Whether the stored records are as they were written: the chain, the signed files and their guards."""

import json
from collections.abc import Iterator
from hashlib import sha256

from django.utils.translation import gettext as _

from labvalid.assurance.reading import consistent_view
from labvalid.assurance.triggers import missing_triggers
from labvalid.audit.models import Entry, Head
from labvalid.audit.services import reference
from labvalid.documents.models import ENDED, Signed, Status, signed_models
from labvalid.documents.snapshot import FILE_NAME
from labvalid.protocols.models import FiledSignature
from labvalid.signing.verification import Unreadable, embedded_files
from labvalid.validations.models import Attachment

_ENDINGS = {status.value: status for status in (Status.RETURNED, *ENDED)}


def find_faults() -> list[str]:
    with consistent_view():
        guards = [_("The trigger %(name)s is missing or altered.") % {"name": name} for name in missing_triggers()]
        documents = [fault for model in signed_models() for fault in _document_faults(model)]
        return [*_chain_faults(), *documents, *_file_faults(), *guards]


def _chain_faults() -> Iterator[str]:
    number, previous = 0, ""
    for entry in Entry.objects.iterator():
        if entry.id != number + 1:
            yield _removed(number + 1, entry.id - 1)
        elif entry.hash != entry.hash_after(previous):
            yield _("Entry %(number)d has been edited.") % {"number": entry.id}
        number, previous = entry.id, entry.hash
    head = Head.objects.first() or Head()
    if head.number > number:
        yield _removed(number + 1, head.number)
    elif (head.number, head.hash) != (number, previous):
        yield _("The trail does not end where its head says.")


def _removed(first: int, last: int) -> str:
    numbers = str(first) if first == last else f"{first}–{last}"
    return _("Entries have been removed: %(numbers)s.") % {"numbers": numbers}


def _document_faults(model: type[Signed]) -> Iterator[str]:
    events = Entry.objects.filter(action__in=[f"{model.KEY}.{event}" for event in ("signed", *_ENDINGS)])
    known = model._default_manager.values("pk")
    for name in events.exclude(entity_id__in=known).values_list("subject", flat=True).order_by("subject").distinct():
        yield _("%(document)s has been removed.") % {"document": model.CAPTION % {"number": name}}
    for signed in model._default_manager.select_related(model.DRAFT).iterator():
        own = list(events.filter(about=reference(signed.draft), entity_id=signed.pk))
        yield from (f"{signed.caption}: {fault}" for fault in _faults_of(signed, own))


def _faults_of(signed: Signed, events: list[Entry]) -> Iterator[str]:
    file = signed.table_of("file").objects.filter(pk=signed.pk).first()
    recorded = [entry.changes.get("sha256", [])[-1:] for entry in events if entry.action.endswith(".signed")]
    if file is None or [sha256(file.pdf).hexdigest()] not in recorded[-1:] or [signed.sha256] != recorded[-1]:
        yield _("its PDF is not the one that was signed.")
        return
    reached = Status.APPROVED if len(recorded) == len(signed.STEPS) else Status.SIGNING
    status = _ENDINGS.get(events[-1].action.partition(".")[2], reached)
    if signed.status != status or len(signed.given_signatures()) != len(recorded):
        yield _("its status or its signatures do not agree with the trail.")
    try:
        embedded = embedded_files(bytes(file.pdf))[FILE_NAME]
    except (Unreadable, KeyError):
        embedded = b""
    if embedded != file.snapshot.encode():
        yield _("its stored data differ from those in its PDF.")
        return
    # Whoever rewrites the whole chain cannot rewrite what a signed file says of it.
    head = json.loads(embedded)["history"]
    if not Entry.objects.filter(id=head["number"], hash=head["hash"]).exists():
        yield _("the trail is not the one that it was signed on.")


def _file_faults() -> Iterator[str]:
    for files in (Attachment.with_deleted, FiledSignature.objects):
        for name, digest, content in files.values_list("name", "sha256", "content").iterator(chunk_size=5):
            if sha256(content).hexdigest() != digest:
                yield _("The file “%(name)s” has been changed.") % {"name": name}
