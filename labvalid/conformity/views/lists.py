"""The lists of statements and of declarations, and deleting a draft of either."""

from collections.abc import Callable

from django.db.models import F, OuterRef, Q, Subquery
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import READERS, Person, Role
from labvalid.conformity.models import Declaration, Specification, Statement, Verdict
from labvalid.documents.models import ONCE_APPROVED, State, Status
from labvalid.documents.procedure import D
from labvalid.documents.views.access import find_draft
from labvalid.protocols.models import Protocol
from labvalid.web.alphabet import Alphabetical
from labvalid.web.forms import confirmation_page, named_record
from labvalid.web.lists import Columns, Filters, by_label, narrow, page_of, sort
from labvalid.web.text import search


@allow(*READERS)
def documents(request: Request, model: type[Statement] | type[Declaration]) -> HttpResponse:
    states = [State.DRAFT, State.SIGNING] if request.user.reads_drafts else []
    verdicts = list(Verdict) if model is Statement else []
    in_force = Q(signed__status=Status.APPROVED)
    filters: Filters = {
        **{state.value: (state.label, Q(state=state)) for state in states},
        **{status.value: (status.label, Q(signed__status=status)) for status in ONCE_APPROVED},
        **{verdict.value: (verdict.label, in_force & Q(signed__conclusion=verdict)) for verdict in verdicts},
    }
    found, choices = narrow(request, model.for_lists().filter(Q() if states else Q(state=State.APPROVED)), filters)
    named = named_record(request, "protocol", Protocol)
    protocol = named if named and named.was_approved and model is Statement else None
    found = found.filter(Q(protocol=protocol) if protocol else Q())
    searched = search(found, request.GET.get("q", ""), "search_text")
    ordered, sorting = sort(request, searched, _columns(model), "-changed")
    context = {
        "page": page_of(request, ordered),
        "sorting": sorting,
        "protocol": protocol,
        "kept": {"protocol": protocol.pk} if protocol else {},
        "choices": choices,
        "has_specifications": Specification.objects.filter(retired=False).exists(),
    }
    return render(request, f"conformity/{model._meta.model_name}s.html", context)


def _columns(model: type[Statement] | type[Declaration]) -> Columns:
    last = model.objects.filter(pk=OuterRef("pk")).order_by("-signed__pk")
    shown = (by_label("signed__status", Status.choices), by_label("signed__conclusion", Verdict.choices))
    return {
        **model.columns(),
        "title": (Alphabetical("item" if model is Statement else "subject"),),
        "status": tuple(Subquery(last.annotate(rank=rank).values("rank")[:1]) for rank in shown),
        "changed": (F("changed_at"),),
    }


@allow(Role.ANALYST)
def draft_delete(request: Request, model: type[D], delete: Callable[[Person, D], None], pk: int) -> HttpResponse:
    doomed = find_draft(request, model, pk)
    return confirmation_page(
        request,
        lambda: delete(request.user, doomed),
        _("%(document)s: delete the draft?") % {"document": doomed.caption},
        back=doomed.get_absolute_url(),
        then=reverse(f"{model._meta.model_name}s"),
        lead=_("It can be brought back from “Deleted drafts”. Its number is never given to another."),
    )
