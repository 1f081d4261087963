"""What a program sends to start a draft or to add series, and what it is told."""

from typing import Annotated, Literal

from django.conf import settings
from pydantic import Field

from labvalid.api.errors import Fault
from labvalid.api.wire import LARGEST_ID, Reading, Text
from labvalid.grid.details import with_detail_fields
from labvalid.grid.rows import Row, reason_column
from labvalid.grid.shape import MAX_RESULTS, MAX_ROWS
from labvalid.metrology.schema import Input, whole_number
from labvalid.studies.kinds import KINDS
from labvalid.web.records import Record

_LANGUAGES = tuple(dict(settings.LANGUAGES))
_KINDS_WITH_A_GRID = tuple(name for name, kind in KINDS.items() if kind.grid)


class NewDraft(Input):
    method: Annotated[int, whole_number(1, LARGEST_ID)] = Field(description="Its id.")
    number: Text = Field("", description="The next one, if left out.")
    language: Literal[_LANGUAGES] | None = Field(None, description="The laboratory's, if left out.")  # type: ignore[valid-type]

    model_config = {"json_schema_extra": {"examples": [{"method": 1}]}}


class NewExclusion(Input):
    place: Annotated[int, whole_number(0, MAX_RESULTS - 1)] = Field(description="Of the result in `values`, from 0.")
    reason: Text


class NewSeries(with_detail_fields(Input, Text)):  # type: ignore[misc]
    """A row of a study's grid. It may have only what that grid has a column for."""

    values: Annotated[tuple[Reading, ...], Field(min_length=1, max_length=MAX_RESULTS, fail_fast=True)]
    excluded: Text = Field("", description="The reason.")
    excluded_results: Annotated[tuple[NewExclusion, ...], Field(max_length=MAX_RESULTS, fail_fast=True)] = ()

    def row(self) -> Row:
        details = {name: text for name, text in self if text and isinstance(text, str)}
        # An empty reason is kept as a dash, so that the answer says that it excluded nothing.
        details |= {reason_column(each.place): each.reason or "-" for each in self.excluded_results}
        return details | {str(position): text for position, text in enumerate(self.values)}


class SeriesToAdd(Input):
    kind: Literal[_KINDS_WITH_A_GRID]  # type: ignore[valid-type]
    subject: Text = Field("", description="The factor of a robustness study; the level of a further one.")
    series: Annotated[tuple[NewSeries, ...], Field(min_length=1, max_length=MAX_ROWS, fail_fast=True)]

    model_config = {
        "json_schema_extra": {"examples": [{"kind": "repeatability", "series": [{"values": ["61.5", "62.0"]}]}]}
    }


class SeriesAdded(Record):
    study: int
    positions: list[int] = Field(description="Of the row that each series went to, from 0.")
    warnings: list[Fault] = Field(description="Results that were stored, but look like slips; reasons that are none.")
