"""What a person can decide about a file, and the question that asks them to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError
from labvalid.tables.rows import DETAIL_COLUMNS, FACTORS, Detail

Layout = Literal["long", "rows", "columns"]
DecimalMark = Literal["comma", "point"]
Role = Literal[Detail, "result", "ignored"]
"""What a column of a file holds."""
DETAILS: tuple[Role, ...] = tuple(name for name in DETAIL_COLUMNS if name not in ("label", *FACTORS))
DateOrder = Literal["dmy", "mdy"]
Joining = Literal["levels", "series", "one"]
"""What the several tables of one sheet are: a level each, a series each, or parts of one table."""

SEPARATORS = {"semicolon": ";", "comma": ",", "tab": "\t", "bar": "|", "space": " "}
NOWHERE = "none"
"""The place of a detail that the file does not hold."""


@dataclass(frozen=True)
class Target:
    """What the grid that a table is read for can hold. By default, that is series of results at any levels."""

    positions: Mapping[Role, str] | None = None
    """The details that open each row, with their headings, where a row stands alone and its name may repeat."""
    columns: tuple[str, ...] = ()
    """The headings of the results, where each has its own meaning."""
    has_x: bool = False
    """Whether a row's name is a number, such as a standard's value, on which its results depend."""
    has_levels: bool = True
    unlike_rows: bool = False
    """Whether each row is another sample or quantity, so that its results are pooled with no other's."""
    one_series: bool = False
    """Whether a single series can be a whole study."""
    x_is_added: bool = False
    """Whether a row's x was added to a sample, whose own results belong in a row with 0."""
    needs_contents: bool = False
    """Whether the results must be contents, so that an instrument's signals would give wrong figures."""


@dataclass(frozen=True)
class ReadOptions:
    """What a person has decided about a file. Places are written as `areas` reads them."""

    sheet: str | None = None
    layout: Layout | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    roles: Mapping[int, Role] = field(default_factory=dict)
    """Corrections, by the number of the column (of the row, where a series is a column)."""
    lines: Mapping[int, bool] = field(default_factory=dict)
    """Corrections: whether a row holds results (a column, where a series is a column)."""
    two_groups: bool = False
    """The study compares exactly two groups, and has no place for an excluded one."""
    results: tuple[str, ...] = ()
    """The places of the results. Where there are several, each is a level."""
    places: Mapping[Role, str] = field(default_factory=dict)
    """The column or the row of each detail that was pointed at."""
    ignored: str = ""
    header: int | None = None
    """The row of the headings, or 0 if there is none."""
    separator: str | None = None
    """A key of `SEPARATORS`."""
    dates: DateOrder | None = None
    tables: Joining | None = None
    only: str | None = None
    """The name of the one level, or of the one table on the sheet, to read."""
    target: Target = Target()
    struck_reason: str = ""
    """The reason to store with a result that is struck through, if it is to be in another language."""

    def with_settings(self, settings: "Settings") -> "ReadOptions":
        """Returns these options, changed by settings that are named as on the command line."""
        places = {PLACE_SETTINGS[name]: value for name, value in settings.items() if name in PLACE_SETTINGS}
        plain = {name: value for name, value in settings.items() if name not in PLACE_SETTINGS}
        plain["results"] = tuple(plain.get("results", self.results))
        return replace(self, places={**self.places, **places}, **plain)


Settings = Mapping[str, Any]
PLACE_SETTINGS: dict[str, Role] = {"series": "label", "x": "label", **{name: name for name in (*DETAILS, *FACTORS)}}


class Answer(NamedTuple):
    """One way to read a file, in words and as the settings that give it."""

    text: str
    settings: Settings


MOST_ANSWERS = 6


class Ambiguity(StudyError):
    """A question about a file that can be read in more than one way.

    Its `answers` are the likeliest ways. Where one `option` alone settles it, `choices` are the values to give that.
    """

    def __init__(self, message: str, option: str, choices: Sequence[str], where: str = "") -> None:
        super().__init__(message, where)
        self.option = option
        self.choices = tuple(choices)
        self.answers = [Answer(choice_name(option, each), {option: each}) for each in self.choices[:MOST_ANSWERS]]


class Misfit(StudyError):
    """An error which suggests that the table was understood wrongly, rather than that a cell is wrong."""


def choice_names(option: str) -> dict[str, str]:
    """Returns the values that an option can take, each with its name for a person."""
    return {
        "layout": {"rows": _("A series is a row"), "columns": _("A series is a column"), "long": _("One result a row")},
        "decimal": {"comma": _("Comma: 1.250,5"), "point": _("Point: 1,250.5")},
        "encoding": {
            "utf-8": "UTF-8",
            "utf-16": "UTF-16",
            "cp1251": _("Cyrillic (cp1251)"),
            "cp1252": _("Western (cp1252)"),
            "cp1250": _("Central European (cp1250)"),
        },
        "separator": {
            "semicolon": _("Semicolons between the columns"),
            "comma": _("Commas between the columns"),
            "tab": _("Tabs between the columns"),
            "bar": _("Bars between the columns"),
            "space": _("Spaces between the columns"),
        },
        "dates": {"dmy": _("Day first: 31/12/2026"), "mdy": _("Month first: 12/31/2026")},
        "tables": {
            "levels": _("Each table is a level"),
            "series": _("Each table is one series"),
            "one": _("The tables are parts of one"),
        },
    }.get(option, {})


def choice_name(option: str, value: str) -> str:
    return choice_names(option).get(value, value)
