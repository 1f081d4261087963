from django.db.models import F, QuerySet
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import READERS
from labvalid.assurance.actions import ACTIONS
from labvalid.assurance.forms import HistoryFilter
from labvalid.assurance.history import EntryView, history_of, history_rows, readable_by
from labvalid.audit.models import Entry
from labvalid.documents.models import Draft
from labvalid.documents.views.access import find_draft
from labvalid.tables.export import write_csv, write_xlsx
from labvalid.web.alphabet import Alphabetical
from labvalid.web.downloads import table_download
from labvalid.web.lists import Columns, by_label, page_of, sort
from labvalid.web.text import search


@allow()
def history(request: Request) -> HttpResponseBase:
    return _history_page(request, readable_by(request.user), None)


@allow(*READERS)
def draft_history(request: Request, model: type[Draft], pk: int) -> HttpResponseBase:
    draft = find_draft(request, model, pk)
    return _history_page(request, history_of(draft), draft)


def _history_page(request: Request, entries: QuerySet[Entry], draft: Draft | None) -> HttpResponseBase:
    form = HistoryFilter(request.GET)
    if form.is_valid():
        lookups = {"action": "action", "since": "at__date__gte", "until": "at__date__lte"}
        entries = entries.filter(
            **{lookup: form.cleaned_data[name] for name, lookup in lookups.items() if form.cleaned_data[name]}
        )
        entries = search(entries, form.cleaned_data["q"], "search_text")
    else:
        entries = entries.none()
    if (extension := request.GET.get("export")) in ("csv", "xlsx"):
        rows = history_rows(entries.iterator())
        content = write_csv(rows) if extension == "csv" else write_xlsx({_("History"): rows})
        return table_download(content, " ".join([_("History"), str(draft or "")]).strip(), extension)
    columns: Columns = {
        "when": (F("id"),),
        "who": (Alphabetical("actor_name"),),
        "action": (by_label("action", ACTIONS.items()),),
    }
    entries, sorting = sort(request, entries.order_by("-id"), columns, "-when")
    page = page_of(request, entries)
    context = {"form": form, "page": page, "sorting": sorting, "entries": list(map(EntryView, page)), "draft": draft}
    return render(request, "assurance/history.html", context)
