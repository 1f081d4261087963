from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest

PAGE_SIZE = 25

_PAGES_AHEAD = 20


class _Pages(Paginator):  # type: ignore[type-arg]
    """Counts only some pages ahead, in the pass that finds this one. To count all, a search must read every record."""

    def __init__(self, records: "QuerySet[Any]", number: int) -> None:
        most = (number + _PAGES_AHEAD) * PAGE_SIZE
        super().__init__(list(records.values_list("pk", flat=True)[:most]), PAGE_SIZE)
        self.all_counted = self.count < most


def page_of(request: HttpRequest, records: "QuerySet[Any]") -> "Page[Any]":
    asked = request.GET.get("page", "")
    number = int(asked) if asked.isdecimal() and len(asked) < 10 else 1
    page = _Pages(records, number).get_page(number or 1)
    page.object_list = records.filter(pk__in=page.object_list)
    return page
