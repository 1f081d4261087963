"""Filtering, sorting and paging a list by what its address asks for."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from django.core.paginator import Page, Paginator
from django.db.models import Case, F, Q, QuerySet, Value, When
from django.db.models.expressions import BaseExpression
from django.http import HttpRequest

from labvalid.web.alphabet import alphabetical
from labvalid.web.text import M, Text

PAGE_SIZE = 25

_PAGES_AHEAD = 20

Columns = Mapping[str, tuple[BaseExpression | F, ...]]
"""What each heading sorts by. `parts/sort.html` names it."""
Filters = Mapping[str, tuple[Text, Q]]


class Sorting(NamedTuple):
    column: str
    descending: bool
    asked: str = ""
    """What a search form must send again; empty for the list's usual order."""


def sort(request: HttpRequest, records: QuerySet[M], columns: Columns, usual: str = "") -> tuple[QuerySet[M], Sorting]:
    """By `?sort=name` or `?sort=-name`. Otherwise they keep their order, which `usual` names in the same way."""
    asked = request.GET.get("sort", "")
    column, descending = asked.removeprefix("-"), asked.startswith("-")
    if column not in columns or asked == usual:
        return records, Sorting(usual.removeprefix("-"), usual.startswith("-"))
    # The databases differ in where they put what is empty, and equal rows must not move between pages.
    order = [key.desc(nulls_last=True) if descending else key.asc(nulls_last=True) for key in columns[column]]
    return records.order_by(*order, "-pk" if descending else "pk"), Sorting(column, descending, asked)


def by_label(field: str, choices: Iterable[tuple[Any, Text]]) -> Case:
    """Sorts a choice by the words that the reader sees."""
    ranked = sorted(choices, key=lambda choice: alphabetical(str(choice[1])))
    return Case(*(When(Q(**{field: value}), then=Value(rank)) for rank, (value, _label) in enumerate(ranked)))


def narrow(request: HttpRequest, records: QuerySet[M], filters: Filters) -> tuple[QuerySet[M], list[tuple[str, Text]]]:
    """By `?show=name`, with the choices for `parts/search.html`."""
    _label, rule = filters.get(request.GET.get("show", ""), ("", Q()))
    return records.filter(rule), [(name, label) for name, (label, _rule) in filters.items()]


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
