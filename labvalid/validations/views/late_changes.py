"""Asking why a change was made after the outcome was known. The change itself is always stored first."""

from collections.abc import Sequence

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import Role
from labvalid.validations import services
from labvalid.validations.forms.late_changes import ReasonForm
from labvalid.validations.late.records import LateChangeRecord
from labvalid.validations.late.wording import worded
from labvalid.validations.models import LateChange, Method, Study
from labvalid.web.forms import attempt, form_page, posted


def unexplained(owner: Method | Study) -> Sequence[LateChangeRecord]:
    """Gives the changes that a method's or a study's own page asks about."""
    if isinstance(owner, Study) and not owner.changed_late:
        return ()
    return worded(owner.late_changes.filter(reason="").select_related("person"))


@allow(Role.ANALYST)
def late_change_explain(request: Request, pk: int) -> HttpResponse:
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
        change=worded([change])[0],
        back=change.get_absolute_url(),
    )
