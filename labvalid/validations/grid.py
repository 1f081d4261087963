"""A study's cells as typed, and what can be read from them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from statistics import median
from typing import Literal, NamedTuple

from django.utils.translation import gettext as _

from labvalid.metrology import StudyError
from labvalid.metrology.errors import excerpt
from labvalid.metrology.numbers import read_number
from labvalid.tables.cells import MAX_READINGS
from labvalid.tables.dates import read_date
from labvalid.tables.options import FACTORS, Role
from labvalid.validations.models import Reading, Study
from labvalid.validations.models.methods import LEVEL_LENGTH
from labvalid.validations.records import SeriesRecord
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

# A slipped decimal mark gives ten; this leaves room for the scatter around it.
_SUSPECT_RATIO = 5

Row = dict[str, str]
"""The cells that are not empty, by column: a detail's name, or a result's position from "0"."""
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
    readings = Reading.objects.filter(series__study=study).values_list("series__position", "position", "text")
    for row, position, text in readings:
        if row in cells:  # Unless it was added between the two queries.
            cells[row][str(position)] = text
    return cells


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

        date, readings = "", []
        for column, text in [("date", row.get("date", "")), *results_of(row)]:
            try:
                if column != "date" and int(column) >= shape.most_results:
                    faults[column] = _("“%(value)s” lies outside the grid.") % {"value": excerpt(text)}
                elif column != "date":
                    numbers.setdefault(label if shape.unlike_rows else level, {})[position, column] = read_number(text)
                    readings.append(text)
                elif text:
                    date = read_date(text).isoformat()
            except StudyError as error:
                faults[column] = error.message
        if shape.columns:  # Readings close up, so after a gap they would stand under the wrong headings.
            gaps = (str(column) for column in range(width_of([row])) if str(column) not in row)
            faults |= dict.fromkeys(gaps, _("Fill this in."))
        inspection.notes |= {(position, column): Note("fault", text) for column, text in faults.items()}
        if (readings or shape.fixed_rows) and not faults.keys() & {"label", "level"}:
            details = {name: row[name] for name in LENGTHS if name in row} | {"label": label, "date": date}
            inspection.series.append(SeriesRecord(position=position, readings=tuple(readings), **details))
    # Signals along a calibration line, or the columns of a proficiency test, are meant to differ.
    for at_level in () if shape.numeric_label or len(shape.columns) > 1 else numbers.values():
        inspection.notes |= _queries(at_level)
    return inspection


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
