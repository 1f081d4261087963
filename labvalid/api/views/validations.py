from datetime import datetime
from typing import Annotated, Any, Literal

from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from ninja import Router
from ninja.pagination import paginate
from pydantic import Field

from labvalid.accounts.models import READERS, STAFF, Role
from labvalid.api.access import PersonalToken, Request
from labvalid.api.entries import NewDraft, SeriesAdded, SeriesToAdd
from labvalid.api.errors import Fault, answers
from labvalid.api.paging import Pages
from labvalid.api.retries import Key, once
from labvalid.api.views.methods import MethodSummary
from labvalid.api.wire import LARGEST_ID, whole_parameter
from labvalid.documents.views.access import check_may_read
from labvalid.methods.models import Method
from labvalid.metrology import StudyError
from labvalid.protocols.models import Protocol, Status
from labvalid.protocols.snapshot import stored_snapshot
from labvalid.validations import services
from labvalid.validations.conclusion import conclusion_stands, dossier_for_protocol
from labvalid.validations.dossier import build_dossier
from labvalid.validations.models import State, Validation
from labvalid.validations.records import Dossier
from labvalid.web.records import Record
from labvalid.web.text import search

_REFUSALS = (403, 404, 409, 413)
_ANALYST = PersonalToken(Role.ANALYST)

IdParameter = Annotated[int, *whole_parameter(1, LARGEST_ID)]
StateName = Literal["draft", "signing", "approved"]
ConclusionName = Literal["fit", "unfit"]


class PersonSummary(Record):
    id: int
    name: str


class ValidationSummary(Record):
    id: int
    number: str
    revision: int
    state: StateName
    language: str
    method: MethodSummary
    responsible: PersonSummary
    changed_at: datetime
    protocol: int | None = Field(description="Its protocol's id, from the first signature on.")


class ValidationDetail(ValidationSummary):
    conclusion: ConclusionName | None = Field(description="Null until one is drawn, and once the findings outdate it.")
    remarks: str
    dossier: Dossier


router = Router(tags=["Validations"], auth=PersonalToken(*STAFF))


def listed_validations() -> QuerySet[Any]:
    in_force = Protocol.objects.filter(validation=OuterRef("pk")).exclude(status=Status.RETURNED)
    return Validation.objects.select_related("method", "responsible").annotate(protocol=Subquery(in_force.values("pk")))


@router.get("/validations", response=answers(list[ValidationSummary], 403), summary="List validations")
@paginate(Pages)
def validation_list(
    request: Request, q: str = "", state: StateName | None = None, method: IdParameter | None = None
) -> QuerySet[Validation]:
    """`q` searches numbers and methods as the page does."""
    found = search(listed_validations(), q, "search_text", "method__search_text")
    return found.filter(**{name: value for name, value in {"state": state, "method": method}.items() if value})


@router.get(
    "/validations/{int:id}",
    response=answers(ValidationDetail, 403, 404),
    auth=PersonalToken(*READERS),
    summary="Read a validation",
)
def validation_read(request: Request, id: int) -> ValidationDetail:
    """With its studies, results and findings: a draft's as they are now, a signed one's as they were signed."""
    validation = get_object_or_404(listed_validations(), pk=id)
    check_may_read(request.auth, validation)
    if validation.state == State.DRAFT:
        dossier = dossier_for_protocol(validation)
        concluded = conclusion_stands(validation, dossier)
        if validation.language != get_language():
            dossier = build_dossier(validation)
    else:
        dossier, concluded = stored_snapshot(Protocol.objects.get(pk=validation.protocol)).dossier, True
    return ValidationDetail(
        **dict(ValidationSummary.model_validate(validation)),
        conclusion=validation.conclusion if concluded else None,
        remarks=validation.remarks if concluded else "",
        dossier=dossier,
    )


@router.post(
    "/validations", response=answers(ValidationSummary, *_REFUSALS, status=201), auth=_ANALYST, summary="Start a draft"
)
def validation_create(request: Request, draft: NewDraft, key: Key) -> HttpResponse:
    """For an analyst, who becomes its responsible person."""

    def create() -> ValidationSummary:
        method = Method.objects.filter(pk=draft.method).first()
        if method is None:
            raise StudyError(_("There is no method with the id %(id)d.") % {"id": draft.method}, "method")
        created = services.validation_create(request.auth, draft.model_dump(exclude_none=True) | {"method": method})
        return ValidationSummary.model_validate(listed_validations().get(pk=created.pk))

    return once(request, key, draft, create)


@router.post(
    "/validations/{int:id}/series",
    response=answers(SeriesAdded, *_REFUSALS, status=201),
    auth=_ANALYST,
    summary="Add series",
)
def series_add(request: Request, id: int, sent: SeriesToAdd, key: Key) -> HttpResponse:
    """For an analyst. All or none are stored, only in empty cells. The study is started if the draft lacks it."""

    def add() -> SeriesAdded:
        draft, rows = get_object_or_404(Validation, pk=id), [each.row() for each in sent.series]
        added = services.series_add(request.auth, draft, sent.kind, sent.subject, rows)
        warnings = [Fault(message=text, where=where) for where, text in added.queries]
        return SeriesAdded(study=added.study.pk, positions=added.positions, warnings=warnings)

    return once(request, key, sent, add)
