"""Asking why a change was made after the outcome was known. The change itself is always stored first."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import Role
from labvalid.documents.late_reasons import ReasonForm
from labvalid.validations import services
from labvalid.validations.late.wording import describe_changes
from labvalid.validations.models import LateChange
from labvalid.web.forms import attempt, form_page, posted


@allow(Role.ANALYST)
def late_change_explain(request: Request, pk: int) -> HttpResponse:
    """Asks for a late change's reason: on a page of its own, or in place for a request from htmx."""
    change = LateChange.objects.filter(pk=pk).first() if request.htmx else get_object_or_404(LateChange, pk=pk)
    if change is None:  # Undone on another page.
        return render(request, "validations/late_undone.html")
    form: forms.BaseForm = ReasonForm(**posted(request))

    def save(values: dict[str, str]) -> LateChange:
        return services.late_change_explain(request.user, change, values["reason"])

    if request.htmx:
        attempt(form, save)
        change.refresh_from_db()
        return render(request, "validations/late_reason.html", {"change": change, "form": form, "asking": True})
    return form_page(
        request,
        form,
        save,
        "validations/late_change.html",
        title=_("Why was this changed?"),
        change=describe_changes([change])[0],
        back=change.get_absolute_url(),
    )
