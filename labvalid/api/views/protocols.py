from datetime import date, datetime

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from ninja import Router
from ninja.pagination import paginate
from pydantic import Field

from labvalid.accounts.models import READERS
from labvalid.api.access import PersonalToken, Request
from labvalid.api.errors import answers
from labvalid.api.paging import Pages
from labvalid.api.views.validations import ConclusionName, PersonSummary
from labvalid.documents.views.access import check_may_read
from labvalid.protocols.models import ONCE_APPROVED, Protocol, Status, Step
from labvalid.protocols.snapshot import Snapshot, stored_snapshot
from labvalid.web.downloads import download
from labvalid.web.records import Record
from labvalid.web.text import search

_PDF = {"responses": {200: {"content": {"application/pdf": {"schema": {"type": "string", "format": "binary"}}}}}}


class ProtocolSummary(Record):
    id: int
    validation_id: int
    number: str
    revision: int
    title: str
    status: Status = Field(description="Only an approved protocol is in force.")
    doubts: list[str] = Field(description="Later findings against it. No statement can rest on one that has any.")
    conclusion: ConclusionName
    reservations: int = Field(description="How many stand beside the conclusion. Its snapshot has their texts.")
    responsible: PersonSummary
    approved_at: datetime | None
    review_on: date | None
    sha256: str = Field(description="Of the PDF as it now stands.")


class SignatureSummary(Record):
    step: Step
    name: str
    position: str
    signed_at: datetime
    time_stamped: bool


class ProtocolDetail(ProtocolSummary):
    signatures: list[SignatureSummary]
    snapshot: Snapshot = Field(description="The data that the PDF embeds.")


router = Router(tags=["Protocols"], auth=PersonalToken(*READERS))


@router.get("/protocols", response=answers(list[ProtocolSummary], 403), summary="List protocols")
@paginate(Pages)
def protocol_list(request: Request, q: str = "", status: Status | None = None) -> QuerySet[Protocol]:
    """An auditor gets the register; the staff also those being signed or returned. `q` searches as the page does."""
    found = search(Protocol.objects.select_related("responsible").prefetch_related("contradictions"), q, "search_text")
    if not request.auth.reads_drafts:
        found = found.filter(status__in=ONCE_APPROVED)
    return found.filter(status=status) if status else found


@router.get("/protocols/{int:id}", response=answers(ProtocolDetail, 403, 404), summary="Read a protocol")
def protocol_read(request: Request, id: int) -> ProtocolDetail:
    protocol = _readable(request, id)
    return ProtocolDetail(
        **dict(ProtocolSummary.model_validate(protocol)),
        signatures=[SignatureSummary.model_validate(each) for each in protocol.signatures.all()],
        snapshot=stored_snapshot(protocol),
    )


@router.get("/protocols/{int:id}/pdf", response=answers(None, 403, 404), openapi_extra=_PDF, summary="Download a PDF")
def protocol_pdf(request: Request, id: int) -> HttpResponseBase:
    """The signed file, byte for byte."""
    protocol = _readable(request, id)
    return download(bytes(protocol.file.pdf), protocol.file_name, "application/pdf")


def _readable(request: Request, pk: int) -> Protocol:
    protocol = get_object_or_404(Protocol.objects.select_related("validation", "responsible"), pk=pk)
    check_may_read(request.auth, protocol.validation)
    return protocol
