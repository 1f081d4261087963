from django.core.exceptions import PermissionDenied
from django.shortcuts import get_object_or_404

from labvalid.accounts.access import Request
from labvalid.accounts.models import Person
from labvalid.documents.models import Draft
from labvalid.documents.procedure import D, P


def check_may_read(person: Person, draft: Draft) -> None:
    if not draft.is_shown_to(person):
        raise PermissionDenied


def find_draft(request: Request, model: type[D], pk: int) -> D:
    draft = get_object_or_404(model, pk=pk)
    check_may_read(request.user, draft)
    return draft


def find_document(request: Request, model: type[P], pk: int) -> P:
    signed = get_object_or_404(model._default_manager.select_related(model.DRAFT), pk=pk)
    check_may_read(request.user, signed.draft)
    return signed
