from hashlib import sha256
from pathlib import PurePosixPath

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Sum
from django.utils.translation import gettext as _

from labvalid.accounts.models import Person
from labvalid.audit.services import difference, record
from labvalid.tables.sources import MEGABYTE
from labvalid.validations.models import Attachment, Validation
from labvalid.validations.services.drafts import open_draft
from labvalid.web.downloads import safe_name
from labvalid.web.records import reloaded

# They all travel inside the PDF.
MAX_FILE_MEGABYTES = 20
MAX_TOTAL_MEGABYTES = 50


@transaction.atomic
def attachment_add(actor: Person, validation: Validation, name: str, content: bytes) -> Attachment:
    validation = open_draft(actor, validation.pk)
    name, digest = short_name(name), sha256(content).hexdigest()
    if same := validation.attachments.defer("content").filter(name=name, sha256=digest).first():
        return same
    stored = validation.attachments.aggregate(size=Sum("size", default=0))["size"]
    details = {"name": name, "file": MAX_FILE_MEGABYTES, "total": MAX_TOTAL_MEGABYTES}
    if not content:
        raise ValidationError(_("“%(name)s” is empty.") % details)
    if len(content) > MAX_FILE_MEGABYTES * MEGABYTE or stored + len(content) > MAX_TOTAL_MEGABYTES * MEGABYTE:
        message = _("“%(name)s” does not fit: a file may have %(file)d MB, and all together %(total)d MB.")
        raise ValidationError(message % details)
    attachment = validation.attachments.create(name=name, size=len(content), sha256=digest, content=content)
    record(actor, "attachment.added", attachment, difference({}, {"sha256": digest}), about=validation)
    return attachment


@transaction.atomic
def attachment_remove(actor: Person, attachment: Attachment) -> None:
    validation = open_draft(actor, attachment.validation_id)
    attachment = reloaded(validation.attachments.defer("content"), attachment.pk)
    record(actor, "attachment.removed", attachment, difference({"sha256": attachment.sha256}, {}), about=validation)
    attachment.delete()


def short_name(name: str) -> str:
    path = PurePosixPath(safe_name(name))
    return path.stem[:150] + path.suffix[:20]
