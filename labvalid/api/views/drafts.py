"""The two changes that a program can make: starting a draft, and adding series to one."""

from typing import Annotated, Literal

from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from ninja import Router
from pydantic import Field

from labvalid.accounts.models import Role
from labvalid.api.access import PersonalToken, Request
from labvalid.api.errors import Fault, answers
from labvalid.api.retries import Key, once
from labvalid.api.views.validations import ValidationSummary, listed_validations
from labvalid.api.wire import LARGEST_ID, Reading, Text
from labvalid.metrology import StudyError
from labvalid.metrology.schema import Input, whole_number
from labvalid.validations import services
from labvalid.validations.grid import MAX_RESULTS, MAX_ROWS, Row
from labvalid.validations.kinds import KINDS
from labvalid.validations.models import Method, Validation
from labvalid.validations.records import Record

_LANGUAGES = tuple(dict(settings.LANGUAGES))
_KINDS_WITH_A_GRID = tuple(name for name, kind in KINDS.items() if kind.grid)
_REFUSALS = (403, 404, 409, 413)


class NewDraft(Input):
    method: Annotated[int, whole_number(1, LARGEST_ID)] = Field(description="Its id.")
    number: Text = Field("", description="The next one, if left out.")
    language: Literal[_LANGUAGES] | None = Field(None, description="The laboratory's, if left out.")  # type: ignore[valid-type]

    model_config = {"json_schema_extra": {"examples": [{"method": 1}]}}


class NewSeries(Input):
    """A row of a study's grid. It may have only what that grid has a column for."""

    values: Annotated[tuple[Reading, ...], Field(min_length=1, max_length=MAX_RESULTS)]
    label: Text = ""
    level: Text = ""
    date: Text = ""
    operator: Text = ""
    equipment: Text = ""
    conditions: Text = ""
    excluded: Text = Field("", description="The reason.")
    factor_1: Text = ""
    factor_2: Text = ""
    factor_3: Text = ""
    factor_4: Text = ""

    def row(self) -> Row:
        details = {name: text for name, text in self if text and name != "values"}
        return details | {str(position): text for position, text in enumerate(self.values)}


class SeriesToAdd(Input):
    kind: Literal[_KINDS_WITH_A_GRID]  # type: ignore[valid-type]
    subject: Text = Field("", description="The factor of a robustness study; the level of a further one.")
    series: Annotated[tuple[NewSeries, ...], Field(min_length=1, max_length=MAX_ROWS)]

    model_config = {
        "json_schema_extra": {"examples": [{"kind": "repeatability", "series": [{"values": ["61.5", "62.0"]}]}]}
    }


class SeriesAdded(Record):
    study: int
    positions: list[int] = Field(description="Of the row that each series went to, from 0.")
    warnings: list[Fault] = Field(description="Results that were stored, but look like slips.")


router = Router(tags=["Validations"], auth=PersonalToken(Role.ANALYST))


@router.post("/validations", response=answers(ValidationSummary, *_REFUSALS, status=201), summary="Start a draft")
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
    "/validations/{int:id}/series", response=answers(SeriesAdded, *_REFUSALS, status=201), summary="Add series"
)
def series_add(request: Request, id: int, sent: SeriesToAdd, key: Key) -> HttpResponse:
    """For an analyst. All or none are stored, only in empty cells. The study is started if the draft lacks it."""

    def add() -> SeriesAdded:
        draft, rows = get_object_or_404(Validation, pk=id), [each.row() for each in sent.series]
        added = services.series_add(request.auth, draft, sent.kind, sent.subject, rows)
        warnings = [Fault(message=text, where=where) for where, text in added.queries]
        return SeriesAdded(study=added.study.pk, positions=added.positions, warnings=warnings)

    return once(request, key, sent, add)
