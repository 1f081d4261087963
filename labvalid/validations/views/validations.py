"""The list of validations, a draft's checklist, and the forms that change a validation as a whole."""

from django.contrib import messages
from django.db.models import Exists, F, OuterRef
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import READERS, STAFF, Laboratory, Person, Role
from labvalid.documents.late_reasons import add_reason
from labvalid.documents.models import Status
from labvalid.documents.views.access import check_may_read
from labvalid.methods.models import Method
from labvalid.validations import conclusion, services
from labvalid.validations.assessment.warnings import validation_warnings
from labvalid.validations.checklist import Action, next_action, steps_of
from labvalid.validations.dossier import build_dossier
from labvalid.validations.forms.validations import (
    ConclusionForm,
    CopyForm,
    NewValidationForm,
    RevisionDetailsForm,
    ValidationForm,
)
from labvalid.validations.models import State, Validation
from labvalid.validations.records import Dossier
from labvalid.validations.services.late_methods import has_results
from labvalid.validations.views.attachments import attachment, attachment_add, attachment_remove  # noqa: F401
from labvalid.web.alphabet import Alphabetical
from labvalid.web.forms import Values, confirmation_page, form_page, posted, without_version
from labvalid.web.lists import Columns, by_label, page_of, sort
from labvalid.web.text import search


@allow(*STAFF)
def validations(request: Request) -> HttpResponse:
    """Shows the list of validations, searched, filtered and sorted as the request asks."""
    returned = Validation.objects.filter(pk=OuterRef("pk"), state=State.DRAFT, protocols__status=Status.RETURNED)
    found = Validation.objects.select_related("method", "responsible").annotate(returned=Exists(returned))
    found = search(found, request.GET.get("q", ""), "search_text", "method__search_text")
    if (state := request.GET.get("state")) in State.values:
        found = found.filter(state=state)
    columns: Columns = {
        **Validation.columns(),
        "method": (Alphabetical("method__designation"),),
        "status": (by_label("state", State.choices), F("returned")),
        "changed": (F("changed_at"),),
    }
    ordered, sorting = sort(request, found, columns, "-changed")
    context = {"page": page_of(request, ordered), "sorting": sorting, "states": State.choices}
    return render(request, "validations/validations.html", context)


@allow(*READERS)
def validation(request: Request, pk: int) -> HttpResponse:
    """Shows a draft's checklist with the next thing to do, or redirects to the protocol of a signed validation."""
    draft = get_object_or_404(Validation.objects.select_related("method", "responsible"), pk=pk)
    check_may_read(request.user, draft)
    if not draft.is_draft:
        return redirect("protocol_of", pk)
    dossier = build_dossier(draft)
    steps = steps_of(dossier, draft)
    concluded = bool(draft.conclusion) and conclusion.conclusion_stands(draft, conclusion.dossier_for_protocol(draft))
    context = {
        "validation": draft,
        "dossier": dossier,
        "steps": steps,
        "has_levels": any(each.level for each in dossier.levels),
        "warnings": validation_warnings(dossier),
        "concluded": concluded,
        "proposal": conclusion.proposal(dossier),
        "next": _closing_action(request.user, draft)
        if concluded
        else next_action(steps) or _last_actions(draft, dossier),
    }
    return render(request, "validations/validation.html", context)


def _last_actions(draft: Validation, dossier: Dossier) -> Action:
    if not dossier.attachments and not draft.conclusion:
        return Action(_("Attach the measurement reports"), reverse("attachment_add", args=[draft.pk]))
    return Action(_("Draw the conclusion"), reverse("validation_conclude", args=[draft.pk]))


def _closing_action(person: Person, draft: Validation) -> Action | None:
    return (
        Action(_("Review and sign"), reverse("protocol_begin", args=[draft.pk]))
        if person == draft.responsible
        else None
    )


@allow(Role.ANALYST)
def validation_create(request: Request) -> HttpResponse:
    if not Method.objects.exists():
        messages.info(request, _("A validation is of a method, so describe the method first."))
        return redirect("method_create")
    initial = {"method": request.GET.get("method"), "language": Laboratory.objects.get().language}
    return form_page(
        request,
        NewValidationForm(**posted(request), initial=initial),
        lambda values: services.validation_create(request.user, values),
        title=_("New validation"),
        button=_("Start the validation"),
        back=reverse("validations"),
    )


@allow(Role.ANALYST)
def validation_edit(request: Request, pk: int) -> HttpResponse:
    draft = get_object_or_404(Validation, pk=pk)
    initial = {**vars(draft), "method": draft.method_id, "responsible": draft.responsible_id}
    form = (RevisionDetailsForm if draft.replaces_id else ValidationForm)(**posted(request), initial=initial)
    if has_results(draft):
        add_reason(form, _("Only if you choose a method with easier requirements: the protocol will list that."))

    def save(values: Values) -> Validation:
        reason = values.pop("reason", "")
        return services.validation_update(request.user, draft, without_version(values), values["version"], reason)

    return form_page(
        request,
        form,
        save,
        title=_("Validation %(number)s") % {"number": draft.number},
        back=draft.get_absolute_url(),
    )


@allow(Role.ANALYST)
def validation_copy(request: Request, pk: int) -> HttpResponse:
    original = get_object_or_404(Validation, pk=pk)

    def save(values: Values) -> Validation:
        with_results = values.pop("with_results")
        return services.validation_copy(request.user, original, values, with_results=with_results)

    return form_page(
        request,
        CopyForm(
            **posted(request),
            initial={"method": original.method_id, "language": original.language, "test_object": original.test_object},
        ),
        save,
        title=_("Start from a copy of %(number)s") % {"number": original.number},
        lead=_("The new validation gets the same studies, levels, factors and budgets."),
        button=_("Start the validation"),
        back=original.get_absolute_url(),
    )


@allow(Role.ANALYST)
def validation_delete(request: Request, pk: int) -> HttpResponse:
    draft = get_object_or_404(Validation, pk=pk)
    return confirmation_page(
        request,
        lambda: services.validation_delete(request.user, draft),
        _("Delete the draft %(number)s with all its results?") % {"number": draft.number},
        back=draft.get_absolute_url(),
        then=reverse("validations"),
        lead=_("It can be brought back from “Deleted drafts”. Its number is never given to another."),
    )


@allow(Role.ANALYST)
def validation_conclude(request: Request, pk: int) -> HttpResponse:
    """Asks for the conclusion, and fills in the proposed one unless an earlier conclusion still stands."""
    draft = get_object_or_404(Validation, pk=pk)
    dossier = conclusion.dossier_for_protocol(draft)
    initial = {"version": draft.version, "conclusion": draft.conclusion, "remarks": draft.remarks}
    initial["findings"] = conclusion.findings_fingerprint(dossier)
    if not conclusion.conclusion_stands(draft, dossier):
        # The person's own words stay; reasons that were filled in for them follow the findings.
        outdated = draft.concluded_despite.splitlines()
        own = [line for line in draft.remarks.splitlines() if line not in outdated]
        initial["remarks"] = "\n".join([conclusion.obstacles_text(dossier, draft.language), *own]).strip()
        initial["conclusion"] = conclusion.proposal(dossier)
    shown = dossier if draft.language == get_language() else build_dossier(draft)
    return form_page(
        request,
        ConclusionForm(
            **posted(request),
            initial=initial,
            reservations=shown.reservations,
            outdated=conclusion.outdated_reasons(draft, dossier),
        ),
        lambda values: services.validation_conclude(request.user, draft, **values),
        "validations/conclusion.html",
        validation=draft,
        dossier=shown,
        steps=steps_of(shown)[1:],
        proposal=conclusion.proposal(dossier),
        back=draft.get_absolute_url(),
    )
