"""A validation's files. A report goes inside the PDF; a source is only named there, unless a person asks."""

from hashlib import sha256
from pathlib import PurePosixPath
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Sum
from django.utils.translation import gettext as _

from labvalid.accounts.models import Person
from labvalid.audit.services import difference, record
from labvalid.tables.sheet_list import list_sheets
from labvalid.tables.sources import MEGABYTE
from labvalid.validations.models import Attachment, FileRole, Validation
from labvalid.validations.services.drafts import open_draft
from labvalid.web.downloads import plain_name
from labvalid.web.records import reloaded

MAX_FILE_MEGABYTES = 20
MAX_TOTAL_MEGABYTES = 50
"""The largest total size of the files that go inside the PDF."""


@transaction.atomic
def attachment_add(actor: Person, validation: Validation, name: str, content: bytes) -> Attachment:
    """Attaches a measurement report. A workbook that may hold more than is meant waits for `attachment_choose`."""
    validation = open_draft(actor, validation.pk)
    name, digest, workbook = short_name(name), sha256(content).hexdigest(), list_sheets(content)
    twins = validation.attachments.defer("content").filter(sha256=digest)
    same = twins.filter(name=name).first()
    if same and same.role == FileRole.REPORT:
        return same
    imported_in_part = len(workbook.sheets) > 1 and twins.filter(role=FileRole.SOURCE, embedded=False).exists()
    embedded = bool(same and same.embedded) or not (workbook.may_hide_sheets or imported_in_part)
    if same:
        return _change(actor, same, FileRole.REPORT, embedded=embedded)
    return _create(actor, validation, name, content, role=FileRole.REPORT, embedded=embedded)


@transaction.atomic
def attachment_choose(actor: Person, attachment: Attachment, role: str, *, embedded: bool) -> Attachment:
    """Stores what a person who has been shown a file's sheets says it is, and whether it goes inside the PDF."""
    validation = open_draft(actor, attachment.validation_id)
    attachment = reloaded(validation.attachments.defer("content"), attachment.pk)
    if role not in FileRole.values or (role == FileRole.REPORT and not embedded):
        raise ValidationError(_("A file is either a measurement report, which goes inside the PDF, or a source."))
    attachment.chosen = True
    return _change(actor, attachment, role, embedded=embedded)


@transaction.atomic
def attachment_remove(actor: Person, attachment: Attachment) -> None:
    """Takes a file out of the draft. It stays stored, and `attachment_restore` brings it back."""
    validation = open_draft(actor, attachment.validation_id)
    attachment = reloaded(validation.attachments.defer("content"), attachment.pk)
    record(actor, "attachment.removed", attachment, difference(_described(attachment), {}), about=validation)
    attachment.set_deleted(deleted=True)


@transaction.atomic
def attachment_restore(actor: Person, attachment: Attachment) -> Attachment:
    """Brings back a file that was removed, unless the draft has it again already."""
    validation = open_draft(actor, attachment.validation_id)
    attachment = reloaded(Attachment.with_deleted.defer("content"), attachment.pk)
    if same := validation.attachments.defer("content").filter(name=attachment.name, sha256=attachment.sha256).first():
        return same
    _check_room(attachment)
    attachment.set_deleted(deleted=False)
    record(actor, "attachment.restored", attachment, difference({}, _described(attachment)), about=validation)
    return attachment


def keep_source(actor: Person, validation: Validation, name: str, content: bytes) -> Attachment:
    """Stores the file that an open draft's readings are imported from, unless the draft has it already."""
    same = validation.attachments.defer("content").filter(name=name, sha256=sha256(content).hexdigest()).first()
    return same or _create(actor, validation, name, content, role=FileRole.SOURCE, embedded=False)


def copy_attachment(actor: Person, original: Attachment, revision: Validation) -> None:
    """Copies a file to a revision. Earlier releases embedded hidden sheets unasked, so those are looked for again."""
    content = bytes(original.content)
    embedded = original.embedded and (original.chosen or not list_sheets(content).may_hide_sheets)
    kept = {name: getattr(original, name) for name in ("role", "chosen", "presumed")}
    _create(actor, revision, original.name, content, embedded=embedded, **kept)


def short_name(name: str) -> str:
    """Returns an uploaded file's plain name, cut to a length that can be stored, with its extension kept."""
    path = PurePosixPath(plain_name(name))
    return path.stem[:150] + path.suffix[:20]


def _create(actor: Person, validation: Validation, name: str, content: bytes, **values: Any) -> Attachment:
    if not content:
        raise ValidationError(_("“%(name)s” is empty.") % {"name": name})
    digest = sha256(content).hexdigest()
    attachment = Attachment(
        validation=validation, name=name, size=len(content), sha256=digest, content=content, **values
    )
    _check_room(attachment)
    attachment.save()
    record(actor, "attachment.added", attachment, difference({}, _described(attachment)), about=validation)
    return attachment


def _change(actor: Person, attachment: Attachment, role: str, *, embedded: bool) -> Attachment:
    before = _described(attachment)
    attachment.role, attachment.embedded, attachment.presumed = role, embedded, False
    _check_room(attachment)
    attachment.save(update_fields=["role", "embedded", "chosen", "presumed"])
    if changes := difference(before, _described(attachment)):
        record(actor, "attachment.changed", attachment, changes, about=attachment.validation)
    return attachment


def _check_room(attachment: Attachment) -> None:
    others = Attachment.objects.filter(validation=attachment.validation_id, embedded=True).exclude(pk=attachment.pk)
    total = others.aggregate(size=Sum("size", default=0))["size"] + attachment.size if attachment.embedded else 0
    if attachment.size > MAX_FILE_MEGABYTES * MEGABYTE or total > MAX_TOTAL_MEGABYTES * MEGABYTE:
        message = _("“%(name)s” does not fit: a file may have %(file)d MB, and all together %(total)d MB.")
        raise ValidationError(message % {"name": attachment, "file": MAX_FILE_MEGABYTES, "total": MAX_TOTAL_MEGABYTES})


def _described(attachment: Attachment) -> dict[str, object]:
    return {"sha256": attachment.sha256, "role": str(attachment.role), "embedded": attachment.embedded}
