"""Reading a grid's typed cells as series, with errors and warnings on single cells."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache
from statistics import median
from typing import Final, Literal, NamedTuple
from zoneinfo import ZoneInfo

from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.models import Laboratory
from labvalid.grid.records import ExcludedResult, SeriesRecord
from labvalid.grid.rows import Cells, Row, reason_column, result_column, results_of, width_of
from labvalid.grid.shape import GridShape
from labvalid.metrology import StudyError
from labvalid.metrology.errors import excerpt
from labvalid.metrology.numbers import read_number
from labvalid.tables.dates import read_date
from labvalid.tables.reasons import bare_mark_message, is_bare_mark, reason_in, says_no
from labvalid.tables.rows import DETAIL_COLUMNS, LENGTHS
from labvalid.web.figures import figure

# A slipped decimal mark gives ten; this leaves room for the scatter around it.
_SUSPECT_RATIO = 5


# The kinds of message, by the names that the grid's script receives.
ERROR: Final = "fault"
WARNING: Final = "query"


class CellMessage(NamedTuple):
    """An error or a warning on one cell. An error keeps the cell out of the figures, and a warning does not."""

    kind: Literal["fault", "query"]
    text: str


@dataclass
class Inspection:
    """The series that a grid's cells give, and the messages on those cells."""

    series: list[SeriesRecord] = field(default_factory=list)
    notes: dict[tuple[int, str], CellMessage] = field(default_factory=dict)
    """The messages, by row and column."""

    @property
    def faults(self) -> int:
        """The number of cells with an error."""
        return sum(message.kind == ERROR for message in self.notes.values())


def inspect_cells(cells: Cells, shape: GridShape) -> Inspection:
    """Reads a grid's cells as series. A bad cell gets an error and is left out; everything else is read."""
    inspection = Inspection()
    has_levels = any("level" in row for row in cells.values())
    ordinals: Counter[str] = Counter()
    taken: set[tuple[str, str]] = set()
    numbers: dict[str, dict[tuple[int, str], Decimal]] = {}
    today = cache(_laboratory_today)
    for position, row in sorted(cells.items()):
        level, errors = row.get("level", ""), _long_cells(row)
        ordinals[level] += 1
        label = row.get("label") or str(position + 1 if shape.fixed_rows else ordinals[level])
        if shape.numeric_label:
            errors |= _error_in_numeric_label(row, shape)
        elif (level, label) in taken:
            errors["label"] = _("“%(value)s” is used twice at one level. Give each its own name.") % {
                "value": excerpt(label)
            }
        if has_levels and not level and results_of(row):
            errors["level"] = _("Other rows name a level, so this one needs one too.")
        taken.add((level, label))

        day, results = "", {}
        for column, text in [("date", row.get("date", "")), *results_of(row)]:
            try:
                if column != "date" and int(column) >= shape.most_results:
                    errors[column] = _("“%(value)s” lies outside the grid.") % {"value": excerpt(text)}
                elif column != "date":
                    number, results[column] = read_number(text), text
                    if reason_column(column) not in row:
                        numbers.setdefault(label if shape.unlike_rows else level, {})[position, column] = number
                elif text:
                    day = _past_date(text, today).isoformat()
            except StudyError as error:
                errors[column] = error.message
        if shape.columns:  # Readings close up, so after a gap they would stand under the wrong headings.
            gaps = (str(column) for column in range(width_of([row])) if str(column) not in row)
            errors |= dict.fromkeys(gaps, _("Fill this in."))
        messages = _messages_on_reasons(row) | {column: CellMessage(ERROR, text) for column, text in errors.items()}
        inspection.notes |= {(position, column): each for column, each in messages.items()}
        if (results or shape.fixed_rows) and not errors.keys() & {"label", "level"}:
            inspection.series.append(_series(position, row | {"label": label, "date": day}, results))
    # Signals along a calibration line, or the columns of a proficiency test, are meant to differ.
    for at_level in () if shape.labels_are_levels or len(shape.columns) > 1 else numbers.values():
        inspection.notes |= _decimal_mark_warnings(at_level)
    return inspection


def _series(position: int, row: Row, results: Row) -> SeriesRecord:
    reasons = {column: reason_in(row[key]) for column in results if (key := reason_column(column)) in row}
    details = {name: row[name] for name in DETAIL_COLUMNS if name in row}
    return SeriesRecord(
        position=position,
        readings=tuple(text for column, text in results.items() if not reasons.get(column)),
        excluded_results=tuple(
            ExcludedResult(place=place, text=text, reason=reasons[column])
            for place, (column, text) in enumerate(results.items())
            if reasons.get(column)
        ),
        **details | {"excluded": reason_in(row.get("excluded", ""))},
    )


def _messages_on_reasons(row: Row) -> dict[str, CellMessage]:
    """Returns messages on a row's unusable reasons for exclusion. One on a result's reason stands on that result."""
    messages = {}
    for column, text in row.items():
        if not (cell := column if column == "excluded" else result_column(column)):
            continue
        if says_no(text):
            message = _("“%(value)s” is no reason, so nothing is excluded here.")
            messages[cell] = CellMessage(WARNING, message % {"value": excerpt(text)})
        elif is_bare_mark(text):
            messages[cell] = CellMessage(ERROR, bare_mark_message(text))
        elif len(text) > LENGTHS["excluded"]:
            messages[cell] = CellMessage(ERROR, _long_cells({"excluded": text})["excluded"])
    return messages


def _past_date(text: str, today: Callable[[], date]) -> date:
    day = read_date(text)
    # Before today's date in UTC, no zone needs asking.
    if day >= timezone.now().date() and day > today():
        message = _("“%(value)s” is after today, %(today)s. Give the day on which the results were obtained.")
        raise StudyError(message % {"value": excerpt(text), "today": f"{today():%d.%m.%Y}"})
    return day


def _laboratory_today() -> date:
    """Returns today's date in the laboratory's time zone. A request already runs in it; a command looks it up."""
    if timezone.get_current_timezone() != timezone.get_default_timezone():
        return timezone.localdate()
    zone = Laboratory.objects.values_list("time_zone", flat=True).first()
    return timezone.localdate(timezone=ZoneInfo(zone) if zone else None)


def _error_in_numeric_label(row: Row, shape: GridShape) -> dict[str, str]:
    if "label" not in row:
        return {"label": _("These results need their %(name)s.") % {"name": shape.details["label"]}}
    try:
        read_number(row["label"])
    except StudyError as error:
        return {"label": error.message}
    return {}


def _long_cells(row: Row) -> dict[str, str]:
    return {
        name: _("This has %(show_value)d characters; at most %(limit_value)d fit.")
        % {"show_value": len(row[name]), "limit_value": most}
        for name, most in LENGTHS.items()
        if len(row.get(name, "")) > most
    }


def _decimal_mark_warnings(numbers: dict[tuple[int, str], Decimal]) -> dict[tuple[int, str], CellMessage]:
    """Returns a warning for each number that is so far from the usual size that its decimal mark may have slipped."""
    sizes = [abs(number) for number in numbers.values()]
    if len(sizes) < 3 or not (usual := median(sizes)):
        return {}
    # Results scattered around zero differ tenfold by nature.
    if sum(usual / 2 <= size <= usual * 2 for size in sizes) < 0.6 * len(sizes):
        return {}
    message = _("Most results here are near %(usual)s. Is the decimal mark in its place?")
    warning = CellMessage(WARNING, message % {"usual": figure(float(median(numbers.values())))})
    return {
        cell: warning
        for cell, number in numbers.items()
        if number and not usual / _SUSPECT_RATIO < abs(number) < usual * _SUSPECT_RATIO
    }
