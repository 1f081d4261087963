"""What only a protocol has: its studies' data, its reviews and its filed signatures."""

from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import KEEPERS, READERS, STAFF
from labvalid.documents.views.access import find_document
from labvalid.protocols import services
from labvalid.protocols.forms import FilingForm, ReviewForm
from labvalid.protocols.models import FiledSignature, Protocol
from labvalid.protocols.snapshot import stored_snapshot
from labvalid.protocols.standing import matters_for_review
from labvalid.studies.kinds import study_title
from labvalid.validations.transfer.export import study_file
from labvalid.web.downloads import download
from labvalid.web.forms import form_page, posted


@allow(*READERS)
def protocol_data(request: Request, pk: int, study: int, extension: str) -> HttpResponseBase:
    protocol = find_document(request, Protocol, pk)
    record = stored_snapshot(protocol).dossier.study(study)
    if record is None:
        raise Http404
    return study_file(record, f"{protocol.number} {study_title(record)}", extension)


@allow(*KEEPERS)
def protocol_review(request: Request, pk: int) -> HttpResponse:
    protocol = find_document(request, Protocol, pk)
    matters = matters_for_review(protocol)
    advice = _("If the validation still holds, say so and set the next review. If not, revise or withdraw it.")
    return form_page(
        request,
        ReviewForm(**posted(request), initial={"seen": " ".join(matters)}),
        lambda values: services.protocol_review(request.user, protocol, **values | {"seen": values["seen"].split()}),
        title=_("Review of protocol %(number)s") % {"number": protocol},
        lead=" ".join([*matters.values(), advice]),
        back=protocol.get_absolute_url(),
    )


@allow(*STAFF)
def signature_file(request: Request, pk: int) -> HttpResponse:
    protocol = find_document(request, Protocol, pk)
    return form_page(
        request,
        FilingForm(**posted(request)),
        lambda values: services.signature_file(request.user, protocol, values["file"].name, values["file"].read()),
        title=_("File a qualified signature"),
        lead=_("One made elsewhere, on the downloaded PDF. LabValid keeps it for good, but does not verify it."),
        back=protocol.get_absolute_url(),
    )


@allow(*READERS)
def filed_signature(request: Request, pk: int) -> HttpResponseBase:
    filed = get_object_or_404(FiledSignature, pk=pk)
    return download(bytes(filed.content), filed.name)
