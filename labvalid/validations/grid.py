"""A study's cells as typed, and what can be read from them."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache
from statistics import median
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.models import Laboratory
from labvalid.metrology import StudyError
from labvalid.metrology.errors import excerpt
from labvalid.metrology.numbers import read_number
from labvalid.tables.cells import MAX_READINGS
from labvalid.tables.dates import read_date
from labvalid.tables.options import FACTORS, Role
from labvalid.tables.reasons import bare_mark_message, is_bare_mark, reason_in, says_no
from labvalid.tables.symbol_font import from_symbol_font
from labvalid.validations.models import Reading, Study
from labvalid.validations.models.methods import LEVEL_LENGTH
from labvalid.validations.records import ExcludedResult, SeriesRecord
from labvalid.web.figures import figure
from labvalid.web.text import Text

MAX_ROWS = 2000
MAX_RESULTS = 1000
MAX_AREA = MAX_READINGS
LENGTHS = {"label": 100, "level": LEVEL_LENGTH, "operator": 200, "equipment": 200, "conditions": 500, "excluded": 500}
LENGTHS |= dict.fromkeys(FACTORS, 100)

DETAIL_COLUMNS = ("date", *LENGTHS)
NAMING_COLUMNS = ("label", "level", *FACTORS)
"""Those that tell which series a row is, and so outlast its results in a copy."""

_REASON_PREFIX = "excluded_"

# A slipped decimal mark gives ten; this leaves room for the scatter around it.
_SUSPECT_RATIO = 5

Row = dict[str, str]
"""The cells that are not empty, by column: a detail's name, a result's position from "0", or its `reason_column`."""
Cells = dict[int, Row]


@dataclass(frozen=True)
class GridShape:
    before: Mapping[Role, Text]
    """The headings of the details left of the results."""
    after: Mapping[Role, Text]
    rows: int
    results: int
    """How many rows and results an empty grid offers."""
    fixed_rows: bool = False
    row_limit: int = MAX_ROWS
    columns: tuple[Text, ...] = ()
    """The headings of the results, where each has its own meaning. There are then no others."""
    symbol: str = "x"
    means: bool = True
    marks: Text = ""
    """The heading of what is said of each row; empty where nothing is."""
    marks_warn: bool = True
    by_position: bool = False
    """Whether a file's columns are known by their order, not by their headings."""
    numeric_label: bool = False
    unlike_rows: bool = False
    """Whether each row is another quantity, so that its results are compared only with each other."""
    whole_rows_only: bool = False
    """Whether a row is left out whole or not at all."""

    @property
    def excludes_results(self) -> bool:
        """Whether a single result can be excluded. Where columns have their own meanings, none can be spared."""
        return not (self.columns or self.whole_rows_only)

    @property
    def most_rows(self) -> int:
        return self.rows if self.fixed_rows else self.row_limit

    @property
    def most_results(self) -> int:
        return len(self.columns) or MAX_RESULTS

    @property
    def details(self) -> dict[Role, str]:
        return {role: str(heading) for role, heading in {**self.before, **self.after}.items()}


class Note(NamedTuple):
    kind: Literal["fault", "query"]
    text: str


@dataclass
class Inspection:
    series: list[SeriesRecord] = field(default_factory=list)
    notes: dict[tuple[int, str], Note] = field(default_factory=dict)

    @property
    def faults(self) -> int:
        return sum(note.kind == "fault" for note in self.notes.values())


def load_cells(study: Study) -> Cells:
    cells: Cells = {
        row["position"]: {name: row[name] for name in DETAIL_COLUMNS if row[name]}
        for row in study.series.values("position", *DETAIL_COLUMNS)
    }
    readings = Reading.objects.filter(series__study=study)
    for row, position, text, reason in readings.values_list("series__position", "position", "text", "excluded"):
        if row in cells:  # Unless it was added between the two queries.
            cells[row][str(position)] = text
            if reason:
                cells[row][reason_column(position)] = reason
    return {row: {column: from_symbol_font(text) for column, text in texts.items()} for row, texts in cells.items()}


def reason_column(result: int | str) -> str:
    """The column that holds the reason for excluding a result: "excluded_2" for "2"."""
    return f"{_REASON_PREFIX}{result}"


def result_column(column: str) -> str:
    """The result that a column holds the reason for; empty for any other column."""
    result = column.removeprefix(_REASON_PREFIX)
    return result if result != column and result.isdecimal() else ""


def shifted(column: str, places: int) -> str:
    """The column of a result, or of its reason, once the results move to the right. A detail stays."""
    if result := result_column(column):
        return reason_column(int(result) + places)
    return str(int(column) + places) if column.isdecimal() else column


def results_of(row: Row) -> list[tuple[str, str]]:
    return sorted(((column, text) for column, text in row.items() if column.isdecimal()), key=lambda cell: int(cell[0]))


def width_of(rows: Iterable[Row]) -> int:
    return max((int(column) + 1 for row in rows for column in row if column.isdecimal()), default=0)


def inspect_cells(cells: Cells, shape: GridShape) -> Inspection:
    """A bad cell gets a note and is left out; everything else is read."""
    inspection = Inspection()
    has_levels = any("level" in row for row in cells.values())
    ordinals: Counter[str] = Counter()
    taken: set[tuple[str, str]] = set()
    numbers: dict[str, dict[tuple[int, str], Decimal]] = {}
    today = cache(_laboratory_today)
    for position, row in sorted(cells.items()):
        level, faults = row.get("level", ""), _long_cells(row)
        ordinals[level] += 1
        label = row.get("label") or str(position + 1 if shape.fixed_rows else ordinals[level])
        if shape.numeric_label:
            faults |= _fault_in_numeric_label(row, shape)
        elif (level, label) in taken:
            faults["label"] = _("“%(value)s” is used twice at one level. Give each its own name.") % {
                "value": excerpt(label)
            }
        if has_levels and not level and results_of(row):
            faults["level"] = _("Other rows name a level, so this one needs one too.")
        taken.add((level, label))

        day, results = "", {}
        for column, text in [("date", row.get("date", "")), *results_of(row)]:
            try:
                if column != "date" and int(column) >= shape.most_results:
                    faults[column] = _("“%(value)s” lies outside the grid.") % {"value": excerpt(text)}
                elif column != "date":
                    number, results[column] = read_number(text), text
                    if reason_column(column) not in row:
                        numbers.setdefault(label if shape.unlike_rows else level, {})[position, column] = number
                elif text:
                    day = _past_date(text, today).isoformat()
            except StudyError as error:
                faults[column] = error.message
        if shape.columns:  # Readings close up, so after a gap they would stand under the wrong headings.
            gaps = (str(column) for column in range(width_of([row])) if str(column) not in row)
            faults |= dict.fromkeys(gaps, _("Fill this in."))
        notes = _notes_on_reasons(row) | {column: Note("fault", text) for column, text in faults.items()}
        inspection.notes |= {(position, column): note for column, note in notes.items()}
        if (results or shape.fixed_rows) and not faults.keys() & {"label", "level"}:
            inspection.series.append(_series(position, row | {"label": label, "date": day}, results))
    # Signals along a calibration line, or the columns of a proficiency test, are meant to differ.
    for at_level in () if shape.numeric_label or len(shape.columns) > 1 else numbers.values():
        inspection.notes |= _queries(at_level)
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


def _notes_on_reasons(row: Row) -> dict[str, Note]:
    """Says where a text excludes nothing. A note on a single result's reason stands on that result."""
    notes = {}
    for column, text in row.items():
        if not (cell := column if column == "excluded" else result_column(column)):
            continue
        if says_no(text):
            message = _("“%(value)s” is no reason, so nothing is excluded here.")
            notes[cell] = Note("query", message % {"value": excerpt(text)})
        elif is_bare_mark(text):
            notes[cell] = Note("fault", bare_mark_message(text))
        elif len(text) > LENGTHS["excluded"]:
            notes[cell] = Note("fault", _long_cells({"excluded": text})["excluded"])
    return notes


def _past_date(text: str, today: Callable[[], date]) -> date:
    day = read_date(text)
    # Before today's date in UTC, no zone needs asking.
    if day >= timezone.now().date() and day > today():
        message = _("“%(value)s” is after today, %(today)s. Give the day on which the results were obtained.")
        raise StudyError(message % {"value": excerpt(text), "today": f"{today():%d.%m.%Y}"})
    return day


def _laboratory_today() -> date:
    """A request already runs in the laboratory's zone; a command has to look it up."""
    if timezone.get_current_timezone() != timezone.get_default_timezone():
        return timezone.localdate()
    zone = Laboratory.objects.values_list("time_zone", flat=True).first()
    return timezone.localdate(timezone=ZoneInfo(zone) if zone else None)


def _fault_in_numeric_label(row: Row, shape: GridShape) -> dict[str, str]:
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


def _queries(numbers: dict[tuple[int, str], Decimal]) -> dict[tuple[int, str], Note]:
    sizes = [abs(number) for number in numbers.values()]
    if len(sizes) < 3 or not (usual := median(sizes)):
        return {}
    # Results scattered around zero differ tenfold by nature.
    if sum(usual / 2 <= size <= usual * 2 for size in sizes) < 0.6 * len(sizes):
        return {}
    message = _("Most results here are near %(usual)s. Is the decimal mark in its place?")
    note = Note("query", message % {"usual": figure(float(median(numbers.values())))})
    return {
        cell: note
        for cell, number in numbers.items()
        if number and not usual / _SUSPECT_RATIO < abs(number) < usual * _SUSPECT_RATIO
    }
