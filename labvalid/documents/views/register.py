"""An approved document's later life: its revision, its withdrawal and its public status."""

from collections.abc import Callable

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from labvalid.accounts.access import Request, allow, public
from labvalid.accounts.models import KEEPERS, Person, Role
from labvalid.documents import services
from labvalid.documents.forms import RevisionForm, WithdrawalForm
from labvalid.documents.models import find_signed
from labvalid.documents.procedure import AnyProcedure, D
from labvalid.documents.views.access import find_document, find_draft
from labvalid.web.forms import form_page, posted


@allow(Role.ANALYST)
def draft_revise(request: Request, model: type[D], revise: Callable[[Person, D, str], D], pk: int) -> HttpResponse:
    original = find_draft(request, model, pk)
    return form_page(
        request,
        RevisionForm(**posted(request)),
        lambda values: revise(request.user, original, values["revision_reason"]),
        title=_("%(document)s: revision") % {"document": original.caption},
        lead=_("The revision starts as a draft with the same data. This one stays in force until that is approved."),
        button=_("Start the revision"),
        back=original.get_absolute_url(),
    )


@allow(*KEEPERS)
def document_withdraw(request: Request, procedure: AnyProcedure, pk: int) -> HttpResponse:
    signed = find_document(request, procedure.signed, pk)
    return form_page(
        request,
        WithdrawalForm(**posted(request)),
        lambda values: services.document_withdraw(request.user, signed, **values),
        title=_("%(document)s: withdrawal") % {"document": signed.caption},
        lead=_("This cannot be undone. The file stays in the register, marked as withdrawn."),
        button=_("Withdraw"),
        back=signed.get_absolute_url(),
    )


@public
@never_cache
def public_status(request: HttpRequest, token: str) -> HttpResponse:
    if not (signed := find_signed(token=token)):
        raise Http404
    return render(request, "documents/public_status.html", {"signed": signed})
