"""The home page and the register."""

from datetime import timedelta
from itertools import islice
from typing import Any

from django.db.models import F, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import READERS, STAFF, Person
from labvalid.documents.models import signed_models
from labvalid.instruments.models import Instrument
from labvalid.instruments.services import CUSTODIANS
from labvalid.protocols.models import ONCE_APPROVED, Protocol, Status
from labvalid.protocols.standing import recheck_some
from labvalid.validations.models import Conclusion, State
from labvalid.web.alphabet import Alphabetical
from labvalid.web.lists import PAGE_SIZE, Columns, Filters, by_label, narrow, page_of, sort
from labvalid.web.text import search

_RESET_SHOWN = timedelta(days=30)


@allow()
def home(request: Request) -> HttpResponse:
    person = request.user
    reset = person.password_reset_at
    context: dict[str, object] = {"reset_at": reset if reset and timezone.now() - reset < _RESET_SHOWN else None}
    if person.reads_drafts:
        context["unchecked"] = recheck_some()
        context |= _own_work(person)
        context["overdue"] = (
            _registered()
            .filter(status=Status.APPROVED, review_on__lt=timezone.localdate())
            .order_by("review_on")[:PAGE_SIZE]
        )
    if person.holds(*CUSTODIANS):
        lapsed = Instrument.with_due_day().filter(retired_on=None, due_on__lt=timezone.localdate())
        context["overdue_instruments"] = lapsed.count()
    if person.reads_protocols:
        context["approved"] = _registered().filter(status=Status.APPROVED)[:5]
    if person.is_administrator:
        context["vacant"] = [role.label for role in STAFF if not Person.objects.holding(role).exists()]
    return render(request, "protocols/home.html", context)


def _own_work(person: Person) -> dict[str, list[Any]]:
    """In documents of every kind."""
    work: dict[str, list[Any]] = {"waiting": [], "under_way": [], "under_review": [], "drafts": []}
    for model in signed_models():
        being_signed = model._default_manager.filter(status=Status.SIGNING, responsible=person)
        drafts = model.table_of(model.DRAFT).for_lists().filter(state=State.DRAFT, responsible=person)
        work["waiting"] += model.waiting_for(person).select_related("responsible")[:PAGE_SIZE]
        work["under_way"] += being_signed.select_related("responsible")[:PAGE_SIZE]
        work["under_review"] += islice(model.under_review(), PAGE_SIZE)
        work["drafts"] += drafts[:PAGE_SIZE]
    work["drafts"].sort(key=lambda draft: draft.changed_at, reverse=True)
    return work


@allow(*READERS)
def register(request: Request) -> HttpResponse:
    found = search(_registered(), request.GET.get("q", ""), "search_text")
    filters: Filters = {
        **{status.value: (status.label, Q(status=status)) for status in ONCE_APPROVED},
        **{each.value: (each.label, Q(status=Status.APPROVED, conclusion=each)) for each in Conclusion},
    }
    found, choices = narrow(request, found, filters)
    columns: Columns = {
        **Protocol.columns(),
        "title": (Alphabetical("title"),),
        "conclusion": (by_label("status", Status.choices), by_label("conclusion", Conclusion.choices)),
        "approved": (F("approved_at"),),
    }
    found, sorting = sort(request, found, columns, "-approved")
    context = {"page": page_of(request, found), "sorting": sorting, "choices": choices}
    return render(request, "protocols/register.html", context)


def _registered() -> QuerySet[Protocol]:
    """By their date of approval and not their status, so that one index both finds and orders them."""
    approved = Protocol.objects.filter(approved_at__isnull=False).order_by("-approved_at", "-id")
    return approved.select_related("responsible").prefetch_related("contradictions")
