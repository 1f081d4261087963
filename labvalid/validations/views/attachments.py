"""A validation's files: its measurement reports, and the sources of its imported readings."""

from django.db import transaction
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import READERS, Role
from labvalid.documents.views.access import check_may_read
from labvalid.validations import services
from labvalid.validations.forms.attachments import AttachmentForm
from labvalid.validations.models import Attachment, Validation
from labvalid.web.downloads import download
from labvalid.web.forms import Values, confirmation_page, form_page, posted


@allow(Role.ANALYST)
def attachment_add(request: Request, pk: int) -> HttpResponse:
    draft = get_object_or_404(Validation, pk=pk)

    @transaction.atomic
    def save(values: Values) -> Validation:
        for upload in values["reports"]:
            services.attachment_add(request.user, draft, upload.name, upload.read())
        return draft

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
    file = get_object_or_404(Attachment, pk=pk)
    check_may_read(request.user, file.validation)
    return download(bytes(file.content), file.name)


@allow(Role.ANALYST)
def attachment_remove(request: Request, pk: int) -> HttpResponse:
    file = get_object_or_404(Attachment.objects.defer("content"), pk=pk)
    return confirmation_page(
        request,
        lambda: services.attachment_remove(request.user, file),
        _("Delete the file “%(name)s”?") % {"name": file.name},
        back=file.validation.get_absolute_url(),
    )
