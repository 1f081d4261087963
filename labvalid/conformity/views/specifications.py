from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext
from django.views.decorators.http import require_POST

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import STAFF
from labvalid.conformity import services
from labvalid.conformity.forms import SpecificationForm
from labvalid.conformity.models import Rule, Specification, Statement
from labvalid.conformity.records import SpecificationRecord, Terms
from labvalid.conformity.sentences import requirement_text
from labvalid.conformity.services.specifications import AUTHORS
from labvalid.conformity.statement_view import specification_facts
from labvalid.web.alphabet import Alphabetical
from labvalid.web.forms import Form, confirmation_page, form_page, named_record, posted, without_version
from labvalid.web.lists import PAGE_SIZE, Columns, Filters, by_label, narrow, page_of, sort
from labvalid.web.text import search


@allow(*STAFF)
def specifications(request: Request) -> HttpResponse:
    found = search(Specification.objects.all(), request.GET.get("q", ""), "search_text")
    filters: Filters = {
        "current": (_("In use"), Q(retired=False)),
        "retired": (pgettext("specification", "Retired"), Q(retired=True)),
    }
    found, choices = narrow(request, found, filters)
    columns: Columns = {
        **{name: (Alphabetical(name),) for name in ("name", "quantity", "document")},
        "rule": (by_label("rule", Rule.choices),),
    }
    found, sorting = sort(request, found.order_by("retired", Alphabetical("name"), "pk"), columns)
    page = page_of(request, found)
    context = {
        "page": page,
        "sorting": sorting,
        "rows": [(each, requirement_text(Terms.model_validate(each))) for each in page],
        "choices": choices,
        "editable": request.user.holds(*AUTHORS),
    }
    return render(request, "conformity/specifications.html", context)


@allow(*STAFF)
def specification(request: Request, pk: int) -> HttpResponse:
    shown = get_object_or_404(Specification, pk=pk)
    context = {
        "specification": shown,
        "facts": specification_facts(SpecificationRecord.model_validate(shown)),
        "drafts": Statement.for_lists().filter(specification=shown)[:PAGE_SIZE],
        "editable": request.user.holds(*AUTHORS),
    }
    return render(request, "conformity/specification.html", context)


@allow(*AUTHORS)
def specification_create(request: Request) -> HttpResponse:
    original = named_record(request, "like", Specification)
    return form_page(
        request,
        SpecificationForm(**posted(request), initial=vars(original) if original else {}),
        lambda values: services.specification_create(request.user, without_version(values)),
        title=_("New specification"),
        lead=_("The limits that samples must meet, and the rule that allows for the uncertainty."),
        back=reverse("specifications"),
    )


@allow(*AUTHORS)
def specification_edit(request: Request, pk: int) -> HttpResponse:
    edited = get_object_or_404(Specification, pk=pk)
    return form_page(
        request,
        SpecificationForm(**posted(request), initial=vars(edited)),
        lambda values: services.specification_update(request.user, edited, without_version(values), values["version"]),
        title=str(edited),
        lead=_(
            "Drafts follow the change. Once a statement is signed, its specification can only be copied or retired."
        ),
        back=edited.get_absolute_url(),
    )


@allow(*AUTHORS)
def specification_retire(request: Request, pk: int) -> HttpResponse:
    changed = get_object_or_404(Specification, pk=pk)
    return form_page(
        request,
        Form(**posted(request)),
        lambda _values: services.specification_retire(request.user, changed),
        title=_("Retire the specification “%(name)s”?") % {"name": changed},
        lead=_("No more statements can be signed against it. Declarations that rest on it are flagged for review."),
        button=_("Retire"),
        back=changed.get_absolute_url(),
    )


@allow(*AUTHORS)
@require_POST
def specification_reinstate(request: Request, pk: int) -> HttpResponse:
    return redirect(services.specification_retire(request.user, get_object_or_404(Specification, pk=pk), retired=False))


@allow(*AUTHORS)
def specification_delete(request: Request, pk: int) -> HttpResponse:
    doomed = get_object_or_404(Specification, pk=pk)
    return confirmation_page(
        request,
        lambda: services.specification_delete(request.user, doomed),
        _("Delete the specification “%(name)s”?") % {"name": doomed},
        back=doomed.get_absolute_url(),
        then=reverse("specifications"),
    )
