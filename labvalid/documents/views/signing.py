"""The page on which a document is read, signed or returned."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import READERS, STAFF, Person, Role
from labvalid.documents import characters, services
from labvalid.documents.comparison import differences, earlier_document
from labvalid.documents.forms import ReturnForm, SignForm
from labvalid.documents.models import Draft, Signed, Status
from labvalid.documents.procedure import AnyProcedure
from labvalid.documents.snapshot import BaseSnapshot
from labvalid.documents.steps import FIRST
from labvalid.documents.views.access import find_document, find_draft
from labvalid.web.forms import attempt, form_page, posted


@allow(Role.ANALYST)
def document_begin(request: Request, procedure: AnyProcedure, pk: int) -> HttpResponse:
    draft = find_draft(request, procedure.drafts, pk)
    if draft.responsible != request.user:
        raise PermissionDenied(_("Only the responsible person signs first."))
    form = SignForm(**posted(request))
    if attempt(form, lambda values: services.document_begin(procedure, request.user, draft, **values)):
        messages.success(request, _("Signed."))
    draft.refresh_from_db()
    if not draft.is_draft:
        for refusal in form.non_field_errors():
            messages.info(request, str(refusal))
        return to_document(draft)
    snapshot = procedure.freeze(draft)
    try:
        procedure.check(draft, snapshot)
    except ValidationError as error:
        messages.info(request, error.messages[0])
        return redirect(procedure.completion_url(draft))
    form.show_fingerprint(snapshot.fingerprint)
    return _signing_page(request, procedure, form, snapshot, draft, None)


@allow(*READERS)
def document_of(request: Request, procedure: AnyProcedure, pk: int) -> HttpResponse:
    return to_document(find_draft(request, procedure.drafts, pk))


def to_document(draft: Draft) -> HttpResponse:
    return redirect(draft.documents.exclude(status=Status.RETURNED).first() or draft)


@allow(*READERS)
def document(request: Request, procedure: AnyProcedure, pk: int) -> HttpResponse:
    signed = find_document(request, procedure.signed, pk)
    form = SignForm(**posted(request))
    if attempt(form, lambda values: services.document_sign(procedure, request.user, signed, **values)):
        messages.success(request, _("Signed."))
        return redirect(signed)
    signed.refresh_from_db()
    form.show_fingerprint(signed.sha256)
    return _signing_page(request, procedure, form, procedure.stored_snapshot(signed), signed.draft, signed)


@allow(*STAFF)
def document_return(request: Request, procedure: AnyProcedure, pk: int) -> HttpResponse:
    signed = find_document(request, procedure.signed, pk)
    return form_page(
        request,
        ReturnForm(**posted(request)),
        lambda values: services.document_return(request.user, signed, values["comment"]).draft,
        title=_("%(document)s: return") % {"document": signed.caption},
        lead=_("It becomes a draft again. This PDF is kept, but it is void, and so are its signatures."),
        button=_("Return it"),
        back=signed.get_absolute_url(),
    )


def _unprintable(
    procedure: AnyProcedure, snapshot: BaseSnapshot, draft: Draft, step: str, signer: Person
) -> list[characters.Unprintable]:
    if step == FIRST:
        return characters.in_document(procedure, draft, snapshot)
    return characters.in_stamps([signer], snapshot.language)


def _signing_page(
    request: Request,
    procedure: AnyProcedure,
    form: SignForm,
    snapshot: BaseSnapshot,
    draft: Draft,
    signed: Signed | None,
) -> HttpResponse:
    person, steps = request.user, procedure.signed.STEPS
    given = {signature.step: signature for signature in signed.given_signatures()} if signed else {}
    later = procedure.drafts.objects.filter(replaces=draft).first()
    earlier = earlier_document(draft, signed)
    undecided = signed is None or signed.status == Status.SIGNING
    step = (signed.step if signed.awaits(person) else None) if signed else steps(FIRST)
    context = {
        "form": form,
        "unprintable": step and _unprintable(procedure, snapshot, draft, step, person),
        "snapshot": snapshot,
        "draft": draft,
        "signed": signed,
        "urls": procedure.urls(draft, signed),
        "signatures": [(step, given.get(step)) for step in steps],
        "step": step,
        "earlier": earlier,
        "changes": differences(procedure, procedure.stored_snapshot(earlier), snapshot)
        if earlier and undecided
        else None,
        "replacement": later if later and later.is_shown_to(person) else None,
        "may_return": signed and signed.may_be_returned_by(person),
    }
    return render(request, procedure.signing_template, procedure.signing_context(snapshot, draft, signed) | context)
