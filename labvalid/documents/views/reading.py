"""A document, or a draft's preview, as a page and as a file; and what has changed in it."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import READERS, STAFF
from labvalid.documents import rendering
from labvalid.documents.comparison import differences, earlier_document
from labvalid.documents.models import Draft, Signed, Status
from labvalid.documents.procedure import AnyProcedure
from labvalid.documents.views.access import find_document, find_draft
from labvalid.web.downloads import download


@allow(*STAFF)
def preview(request: Request, procedure: AnyProcedure, pk: int) -> HttpResponse:
    draft = find_draft(request, procedure.drafts, pk)
    if not draft.is_draft:
        return redirect(draft)
    body = rendering.as_html(procedure, procedure.freeze(draft), mark="draft")
    return render(request, "documents/page.html", {"shown": draft, "urls": procedure.urls(draft), "body": body})


@allow(*STAFF)
def preview_pdf(request: Request, procedure: AnyProcedure, pk: int) -> HttpResponseBase:
    draft = find_draft(request, procedure.drafts, pk)
    if not draft.is_draft:
        return redirect(draft)
    try:
        pdf = rendering.preview_pdf(procedure, procedure.freeze(draft))
    except ValidationError as error:
        messages.error(request, error.messages[0])
        return redirect(draft)
    return download(pdf, draft.number + "-" + _("DRAFT") + ".pdf", "application/pdf")


@allow(*READERS)
def document_page(request: Request, procedure: AnyProcedure, pk: int) -> HttpResponse:
    signed = find_document(request, procedure.signed, pk)
    mark = "" if signed.status == Status.APPROVED else signed.get_status_display()
    body = rendering.as_html(procedure, procedure.stored_snapshot(signed), signed.given_signatures(), mark)
    context = {"shown": signed, "urls": procedure.urls(signed.draft, signed), "body": body}
    return render(request, "documents/page.html", context)


@allow(*READERS)
def document_pdf(request: Request, procedure: AnyProcedure, pk: int) -> HttpResponseBase:
    signed = find_document(request, procedure.signed, pk)
    return download(bytes(signed.stored("pdf")), signed.file_name, "application/pdf")


@allow(*READERS)
def document_changes(request: Request, procedure: AnyProcedure, pk: int) -> HttpResponse:
    signed = find_document(request, procedure.signed, pk)
    return _changes_page(request, procedure, signed.draft, signed)


@allow(*STAFF)
def draft_changes(request: Request, procedure: AnyProcedure, pk: int) -> HttpResponse:
    draft = find_draft(request, procedure.drafts, pk)
    return _changes_page(request, procedure, draft, None) if draft.is_draft else redirect(draft)


def _changes_page(request: Request, procedure: AnyProcedure, draft: Draft, signed: Signed | None) -> HttpResponse:
    revisions = procedure.signed.objects.filter(**{f"{procedure.signed.DRAFT}__number": draft.number})
    earlier = list(revisions.filter(pk__lt=signed.pk) if signed else revisions)
    chosen = next((each for each in earlier if str(each.pk) == request.GET.get("since")), None)
    since = chosen or earlier_document(draft, signed)
    now = procedure.stored_snapshot(signed) if signed else procedure.freeze(draft)
    changes = differences(procedure, procedure.stored_snapshot(since), now) if since else []
    context = {"shown": signed or draft, "earlier": earlier, "since": since, "changes": changes}
    return render(request, "documents/changes.html", context)
