"""Verifying a file, the auditor's package, and the self-check."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import READERS, Laboratory
from labvalid.accounts.services import authority_pem
from labvalid.assurance.forms import VerificationForm
from labvalid.assurance.package import auditors_package
from labvalid.assurance.selfcheck import SelfCheck
from labvalid.assurance.verification import verify
from labvalid.documents.models import find_signed
from labvalid.documents.views.access import find_document
from labvalid.protocols.models import Protocol
from labvalid.signing.certificates import fingerprint
from labvalid.signing.foreign import read_certificates
from labvalid.web.downloads import download
from labvalid.web.forms import posted


@allow()
def verification(request: Request) -> HttpResponse:
    form = VerificationForm(**posted(request))
    roots = read_certificates(authority_pem().encode())
    context: dict[str, object] = {
        "form": form,
        "title": _("Verify a document"),
        "button": _("Verify"),
        "fingerprint": fingerprint(roots[0]),
    }
    if form.is_valid():
        report = verify(form.cleaned_data["file"].read(), roots)
        signed = find_signed(sha256=report.sha256)
        context |= {"report": report, "signed": signed, "may_open": signed and signed.draft.is_shown_to(request.user)}
    return render(request, "assurance/verification.html", context)


@allow(*READERS)
def protocol_package(request: Request, pk: int) -> HttpResponseBase:
    protocol = find_document(request, Protocol, pk)
    if not protocol.was_approved:
        raise Http404
    return download(auditors_package(protocol), protocol.file_name.removesuffix(".pdf") + ".zip", "application/zip")


@allow()
def selfcheck(request: Request) -> HttpResponseBase:
    record = SelfCheck(Laboratory.objects.get().wording("name", get_language() or ""))
    if "pdf" in request.GET:
        try:
            return download(record.pdf(), record.file_name, "application/pdf")
        except ValidationError as error:
            messages.error(request, error.messages[0])
    return render(request, "assurance/selfcheck.html", {"record": record})
