"""The pages for a validation's files: its measurement reports, and the sources of its imported readings."""

import json

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import READERS, Role
from labvalid.documents.models import ONCE_APPROVED
from labvalid.documents.views.access import check_may_read
from labvalid.tables.sheet_list import list_sheets
from labvalid.validations import services
from labvalid.validations.forms.attachments import AttachmentForm, FileUseForm
from labvalid.validations.models import Attachment, Validation
from labvalid.validations.records import Dossier
from labvalid.web.downloads import download
from labvalid.web.forms import Form, Values, confirmation_page, form_page, posted


@allow(Role.ANALYST)
def attachment_add(request: Request, pk: int) -> HttpResponse:
    draft = get_object_or_404(Validation, pk=pk)

    @transaction.atomic
    def save(values: Values) -> str:
        added = [services.attachment_add(request.user, draft, each.name, each.read()) for each in values["reports"]]
        waiting = next((each for each in added if each.is_held_back), None)
        return reverse("attachment_choose", args=[waiting.pk]) if waiting else draft.get_absolute_url()

    return form_page(
        request,
        AttachmentForm(**posted(request)),
        save,
        title=_("Attach the measurement reports"),
        lead=_("The order asks for the reports of the measurements behind the protocol."),
        button=_("Attach"),
        back=draft.get_absolute_url(),
    )


@allow(*READERS)
def attachment(request: Request, pk: int) -> HttpResponseBase:
    """Sends an attached file. Those who read drafts get any; an auditor only what the approved PDF holds anyway."""
    file = _find(pk, removed_too=True)
    check_may_read(request.user, file.validation)
    if not (request.user.reads_drafts or _is_in_approved_pdf(file)):
        raise PermissionDenied
    return download(bytes(file.content), file.name)


def _is_in_approved_pdf(file: Attachment) -> bool:
    snapshot = file.validation.documents.get(status__in=ONCE_APPROVED).stored("snapshot")
    return any(each.id == file.pk for each in Dossier.model_validate(json.loads(snapshot)["dossier"]).embedded_files)


@allow(Role.ANALYST)
def attachment_choose(request: Request, pk: int) -> HttpResponse:
    """Shows a file's sheets, and asks whether it is a report or a source and whether it goes inside the PDF."""
    file = _find(pk)
    present = next((use for use, state in FileUseForm.USES.items() if state == (file.role, file.embedded)), None)

    def save(values: Values) -> str:
        role, embedded = FileUseForm.USES[values["use"]]
        services.attachment_choose(request.user, file, role, embedded=embedded)
        return _back_from(file)

    return form_page(
        request,
        FileUseForm(**posted(request), initial={"use": present}),
        save,
        "validations/file_use.html",
        title=file.name,
        file=file,
        workbook=list_sheets(bytes(file.content)),
        validation=file.validation,
        back=_back_from(file),
    )


@allow(Role.ANALYST)
def attachment_remove(request: Request, pk: int) -> HttpResponse:
    file = _find(pk)
    return confirmation_page(
        request,
        lambda: services.attachment_remove(request.user, file),
        _("Delete the file “%(name)s”?") % {"name": file.name},
        lead=_("It will be no part of the protocol. The laboratory keeps it, and it can be brought back."),
        back=file.validation.get_absolute_url(),
    )


@allow(Role.ANALYST)
def attachment_restore(request: Request, pk: int) -> HttpResponse:
    file = _find(pk, removed_too=True)
    return form_page(
        request,
        Form(**posted(request)),
        lambda _values: _back_from(services.attachment_restore(request.user, file)),
        title=_("Bring back the file “%(name)s”?") % {"name": file.name},
        button=_("Bring back"),
        back=_back_from(file),
    )


def _find(pk: int, *, removed_too: bool = False) -> Attachment:
    files = Attachment.with_deleted if removed_too else Attachment.objects
    return get_object_or_404(files.defer("content"), pk=pk, validation__deleted_at=None)


def _back_from(file: Attachment) -> str:
    return file.validation.get_absolute_url() + "#step-attachments"
