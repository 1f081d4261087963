from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Router
from ninja.pagination import paginate

from labvalid.accounts.models import STAFF
from labvalid.api.access import PersonalToken, Request
from labvalid.api.errors import answers
from labvalid.api.paging import Pages
from labvalid.methods.models import Method
from labvalid.methods.records import MethodRecord, method_record
from labvalid.web.records import Record
from labvalid.web.text import search


class MethodSummary(Record):
    id: int
    designation: str
    edition: str
    name: str
    measurand: str
    unit: str


class MethodDetail(MethodRecord):
    id: int


router = Router(tags=["Methods"], auth=PersonalToken(*STAFF))


@router.get("/methods", response=answers(list[MethodSummary], 403), summary="List methods")
@paginate(Pages)
def method_list(request: Request, q: str = "") -> QuerySet[Method]:
    """`q` searches as the page does."""
    return search(Method.objects.only(*MethodSummary.model_fields), q, "search_text")


@router.get("/methods/{int:id}", response=answers(MethodDetail, 403, 404), summary="Read a method")
def method_read(request: Request, id: int) -> MethodDetail:
    """With its limits, factors and required studies."""
    return MethodDetail(id=id, **dict(method_record(get_object_or_404(Method, pk=id))))
