"""The pages that list, show and change methods and their requirements."""

from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import STAFF, Role
from labvalid.documents.late_reasons import add_reason
from labvalid.documents.models import Status
from labvalid.methods import services
from labvalid.methods.forms import FactorForm, MethodForm, RequiredStudyForm, RequirementForm
from labvalid.methods.hooks import changes_without_reason, has_results
from labvalid.methods.models import Factor, Method, RequiredStudy, Requirement
from labvalid.methods.planning import suggested_levels
from labvalid.web.alphabet import Alphabetical
from labvalid.web.forms import Form, Values, confirmation_page, form_page, posted, without_version
from labvalid.web.lists import Filters, narrow, page_of, sort
from labvalid.web.text import search


@allow(*STAFF)
def methods(request: Request) -> HttpResponse:
    """Lists the methods, with a search and a filter by whether they are approved as fit."""
    found = search(Method.objects.defer("procedure"), request.GET.get("q", ""), "search_text")
    fit = Method.objects.filter(validations__protocols__status=Status.APPROVED, validations__conclusion="fit")
    filters: Filters = {
        "fit": (_("Approved as fit"), Q(pk__in=fit)),
        "other": (_("Not approved as fit"), ~Q(pk__in=fit)),
    }
    found, choices = narrow(request, found.order_by(Alphabetical("designation"), "pk"), filters)
    columns = {name: (Alphabetical(name),) for name in ("designation", "edition", "name")}
    found, sorting = sort(request, found, columns, "designation")
    context = {"page": page_of(request, found), "sorting": sorting, "choices": choices}
    return render(request, "methods/methods.html", context)


@allow(*STAFF)
def method(request: Request, pk: int) -> HttpResponse:
    """Shows a method with its requirements, its validations and any late changes that lack a reason."""
    found = get_object_or_404(Method, pk=pk)
    context = {
        "method": found,
        "editable": request.user.is_analyst and not found.frozen,
        "suggested_levels": suggested_levels(found),
        "unexplained": () if found.frozen else changes_without_reason(found),
        "validations": found.validations.select_related("responsible"),
    }
    return render(request, "methods/method.html", context)


@allow(Role.ANALYST)
def method_create(request: Request) -> HttpResponse:
    return form_page(
        request,
        MethodForm(**posted(request)),
        lambda values: services.method_create(request.user, without_version(values)),
        title=_("New method"),
        back=reverse("methods"),
    )


@allow(Role.ANALYST)
def method_edit(request: Request, pk: int) -> HttpResponse:
    edited = get_object_or_404(Method, pk=pk)
    form = MethodForm(**posted(request), initial=vars(edited))
    _ask_reason(form, edited)

    def save(values: Values) -> Method:
        reason = values.pop("reason", "")
        return services.method_update(request.user, edited, without_version(values), values["version"], reason)

    return form_page(request, form, save, title=str(edited), back=edited.get_absolute_url())


def _ask_reason(form: Form, changed: Method) -> None:
    """Adds a field for the reason of a late change, if the method already has results."""
    if has_results(changed):
        add_reason(form, _("There already are results. If this eases a requirement, the protocol will list it."))


@allow(Role.ANALYST)
def method_copy(request: Request, pk: int) -> HttpResponse:
    original = get_object_or_404(Method, pk=pk)
    return form_page(
        request,
        MethodForm(**posted(request), initial={**vars(original), "edition": ""}),
        lambda values: services.method_copy(request.user, original, without_version(values)),
        title=_("New version of %(method)s") % {"method": original.designation},
        lead=_("Its requirements are copied too."),
        back=original.get_absolute_url(),
    )


@allow(Role.ANALYST)
def method_delete(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Method, pk=pk)
    return confirmation_page(
        request,
        lambda: services.method_delete(request.user, found),
        _("Delete the method %(method)s?") % {"method": found},
        back=found.get_absolute_url(),
        then=reverse("methods"),
    )


@allow(Role.ANALYST)
def requirement_form(request: Request, pk: int, part: int | None = None) -> HttpResponse:
    """Shows and saves the form for a new limit of a method, or for the limit whose key is `part`."""
    owner = get_object_or_404(Method, pk=pk)
    existing = get_object_or_404(owner.requirements, pk=part) if part else None
    initial = vars(existing) if existing else {"characteristic": request.GET.get("characteristic", "s_r")}
    form = RequirementForm(**posted(request), initial=initial)
    if owner.unit:
        form.fields["limit"].help_text = _("In %(unit)s, unless it is in per cent.") % {"unit": owner.unit}
    _ask_reason(form, owner)  # Also for a new one: a limit for one level replaces the general one there.
    return _part_page(request, owner, form, services.requirement_save, existing, _("A limit for %(method)s"))


@allow(Role.ANALYST)
def factor_form(request: Request, pk: int, part: int | None = None) -> HttpResponse:
    """Shows and saves the form for a new factor of a method, or for the factor whose key is `part`."""
    owner = get_object_or_404(Method, pk=pk)
    existing = get_object_or_404(owner.factors, pk=part) if part else None
    form = FactorForm(**posted(request), initial=vars(existing) if existing else {})
    if existing:
        _ask_reason(form, owner)
    return _part_page(request, owner, form, services.factor_save, existing, _("A factor to study for %(method)s"))


@allow(Role.ANALYST)
def required_study_add(request: Request, pk: int) -> HttpResponse:
    owner, form = get_object_or_404(Method, pk=pk), RequiredStudyForm(**posted(request))
    return _part_page(request, owner, form, services.required_study_save, None, _("A study that %(method)s must pass"))


def _part_page(request: Request, owner: Method, form: Any, service: Any, existing: object, title: str) -> HttpResponse:
    """Shows and saves a requirement's form, then leads back to the validation that asked for it or to the method."""
    asked_by = request.GET.get("for", "")
    back = (
        reverse("validation", args=[asked_by])
        if asked_by.isascii() and asked_by.isdecimal()
        else owner.get_absolute_url()
    )

    def save(values: Values) -> str:
        reason = values.pop("reason", "")
        service(request.user, owner, without_version(values), existing, values["version"], reason)
        messages.success(request, _("Saved."))
        return back

    return form_page(request, form, save, title=title % {"method": owner}, back=back)


@allow(Role.ANALYST)
def requirement_remove(request: Request, pk: int) -> HttpResponse:
    return _removal_page(request, get_object_or_404(Requirement, pk=pk))


@allow(Role.ANALYST)
def factor_remove(request: Request, pk: int) -> HttpResponse:
    return _removal_page(request, get_object_or_404(Factor, pk=pk))


@allow(Role.ANALYST)
def required_study_remove(request: Request, pk: int) -> HttpResponse:
    return _removal_page(request, get_object_or_404(RequiredStudy, pk=pk))


def _removal_page(request: Request, part: Any) -> HttpResponse:
    form, back = Form(**posted(request)), part.method.get_absolute_url()
    _ask_reason(form, part.method)

    def remove(values: Values) -> Any:
        services.requirement_remove(request.user, part, values.get("reason", ""))
        return back

    title = _("Delete the requirement “%(requirement)s”?") % {"requirement": part}
    return form_page(request, form, remove, title=title, button=_("Delete"), back=back)
