"""Lists, a page at a time. They are in the order of their ids, so that new records shift no page."""

from typing import Annotated, Any

from django.db.models import QuerySet
from django.http import HttpRequest
from ninja import Schema
from ninja.pagination import PaginationBase
from pydantic import Field

from labvalid.api.wire import LARGEST_ID, whole_parameter

MOST_ITEMS = 200


class Pages(PaginationBase):
    class Input(Schema):
        limit: Annotated[int, *whole_parameter(1, MOST_ITEMS)] = 50
        offset: Annotated[int, *whole_parameter(0, LARGEST_ID)] = 0

    class Output(Schema):
        count: int = Field(description="On all pages together.")
        next: str | None = Field(description="The path of the next page, if there is one.")
        items: list[Any]

    def paginate_queryset(
        self, queryset: QuerySet[Any], pagination: Input, request: HttpRequest, **params: Any
    ) -> dict[str, Any]:
        count, end = queryset.count(), pagination.offset + pagination.limit
        query = request.GET.copy()
        query["offset"] = str(end)
        return {
            "count": count,
            "next": f"{request.path}?{query.urlencode()}" if end < count else None,
            "items": queryset.order_by("pk")[pagination.offset : end],
        }
