"""A row of a grid as frozen data. It goes into signed snapshots: add fields with defaults, and never rename one."""

from decimal import Decimal
from typing import TYPE_CHECKING

from labvalid.grid.details import with_detail_fields
from labvalid.metrology.numbers import read_number
from labvalid.tables.reasons import in_order, with_reason
from labvalid.tables.rows import RowDetails
from labvalid.web.figures import typed
from labvalid.web.records import Record


class ExcludedResult(Record):
    """A single result that a person excluded. It stays on record, and counts in no figure."""

    place: int
    """The result's index among all the results of its row, from 0."""
    text: str
    reason: str


class _Placed(Record):
    position: int


if TYPE_CHECKING:

    class _Details(_Placed, RowDetails): ...

else:
    _Details = with_detail_fields(_Placed)


class SeriesRecord(_Details):
    """One row of a grid: its results as typed, with details such as the date and the operator."""

    label: str
    readings: tuple[str, ...]
    """The results that count, as typed."""
    excluded_results: tuple[ExcludedResult, ...] = ()

    @property
    def all_results(self) -> list[tuple[str, str]]:
        """All the results in the order entered, each with the reason for its exclusion or an empty one."""
        return in_order(self.readings, self.excluded_results)

    def without_exclusions(self) -> "SeriesRecord":
        """Returns the series as it would be had nobody excluded it or any of its results."""
        readings = tuple(text for text, _reason in self.all_results)
        return self.model_copy(update={"readings": readings, "excluded": "", "excluded_results": ()})

    @property
    def numbers(self) -> list[Decimal]:
        """The results that count, as numbers."""
        return [read_number(text) for text in self.readings]

    @property
    def readings_text(self) -> str:
        """All the results as one text, the excluded ones with their reasons."""
        return "; ".join(with_reason(typed(text), reason) for text, reason in self.all_results)
