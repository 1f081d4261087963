"""The deleted drafts of one kind, and bringing one back."""

from collections.abc import Callable

from django.contrib import messages
from django.db.models import CharField, OuterRef, Subquery, Value
from django.db.models.functions import Cast, Concat
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import STAFF, Person, Role
from labvalid.audit.models import Entry
from labvalid.documents.procedure import D
from labvalid.web.forms import Form, Values, form_page, posted
from labvalid.web.lists import page_of


@allow(*STAFF)
def deleted_drafts(request: Request, model: type[D]) -> HttpResponse:
    name = model._meta.model_name
    about = Concat(Value(f"{model._meta.label_lower}:"), Cast(OuterRef("pk"), CharField()))
    deletions = Entry.objects.filter(about=about, action=f"{name}.deleted").order_by("-id")
    drafts = model.with_deleted.exclude(deleted_at=None).annotate(
        deleted_by=Subquery(deletions.values("actor_name")[:1])
    )
    context = {
        "page": page_of(request, drafts.order_by("-deleted_at", "-pk")),
        "kind": name,
        "restore": f"{name}_restore",
    }
    return render(request, "documents/deleted.html", context)


@allow(Role.ANALYST)
def draft_restore(request: Request, model: type[D], restore: Callable[[Person, D], D], pk: int) -> HttpResponse:
    deleted = get_object_or_404(model.with_deleted, pk=pk)

    def save(_values: Values) -> D:
        draft = restore(request.user, deleted)
        messages.success(request, _("%(document)s is a draft again.") % {"document": draft.caption})
        return draft

    return form_page(
        request,
        Form(**posted(request)),
        save,
        title=_("%(document)s: bring the draft back?") % {"document": deleted.caption},
        lead=deleted.title,
        button=_("Bring back"),
        back=reverse(f"deleted_{model._meta.model_name}s"),
    )
