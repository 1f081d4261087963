"""An uncertainty budget as a table: its formula and settings on top, then one input a row."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.tables.cells import Cell, Line, Sheet, in_cell
from labvalid.tables.export import Typed, Value
from labvalid.tables.options import DecimalMark
from labvalid.tables.results import detect_decimal_mark, read_result

# The keys of `labvalid evaluate`, in every language, so that a file travels between laboratories.
SETTINGS = ("model", "symbol", "coverage", "correlations", "monte_carlo", "trials", "seed", "units")
COLUMNS = ("name", "description", "unit", "known_as", "estimate", "amount", "k", "dof", "instrument")
WAYS = (
    "u",
    "u_percent",
    "expanded",
    "rectangular",
    "triangular",
    "arcsine",
    "observations",
    "resolution",
    "s_r",
    "s_I",
    "class",
    "certificate",
)

_U_UNIT = "u_unit"
"""A column that the tables of release 0.3.0 lack."""
_ALL_COLUMNS = (*COLUMNS, _U_UNIT)
_NUMBERS = ("estimate", "amount", "k", "dof")
_CHOICES = {"monte_carlo": ("no", "check", "report"), "units": ("labels", "convert")}
_COVERAGES = {"p": "p = 0.95", "k": "k = 2"}


@dataclass(frozen=True)
class BudgetTable:
    settings: dict[str, str]
    inputs: list[dict[str, str]]
    notes: list[str] = field(default_factory=list)


def budget_rows(settings: Mapping[str, str], inputs: Sequence[Mapping[str, str]]) -> list[list[Value]]:
    """Returns a budget's table. Settings that do not say how units are treated give one without `u_unit`."""
    shown = {**settings, "coverage": _COVERAGES[settings["coverage"]]}
    shown["correlations"] = " | ".join(settings["correlations"].splitlines())
    keys = _ALL_COLUMNS if "units" in settings else COLUMNS
    rows: list[list[Value]] = [[key, shown[key]] for key in SETTINGS if key in shown]
    rows += [["known_as", " / ".join(WAYS)], [], [*keys]]
    return rows + [[Typed(row[key]) if key in _NUMBERS else row[key] for key in keys] for row in inputs]


def is_budget(sheet: Sheet) -> bool:
    """Tells whether a sheet has the header of a budget's table."""
    return any({"name", "estimate"} <= set(_keys(line)) for line in sheet.rows.values())


def read_budget(sheet: Sheet, decimal: DecimalMark | None = None) -> BudgetTable:
    lines = list(sheet.rows.values())
    start = next((index for index, line in enumerate(lines) if {"name", "estimate"} <= set(_keys(line))), None)
    if start is None:
        raise StudyError(_("This is not a budget's table. Download the template, and fill that in."))
    settings = dict(filter(None, map(_setting, lines[:start])))
    columns = _columns(lines[start])
    rows = [_cells_by_key(line, columns) for line in lines[start + 1 :]]
    decimal = decimal or detect_decimal_mark([cell for row in rows for key, cell in row.items() if key in _NUMBERS])
    inputs: dict[str, dict[str, str]] = {}
    for row in filter(None, rows):
        entry = _input(row, decimal)
        if inputs.setdefault(entry["name"], entry) is not entry:
            raise row["name"].error(_("The input “%(name)s” is declared twice.") % {"name": excerpt(entry["name"])})
    filled = {column for line in lines[start + 1 :] for column in line}
    message = _("the column “%(value)s” is not read. A budget's columns are %(expected)s.")
    notes = [
        in_cell(cell, message % {"value": excerpt(cell.text), "expected": ", ".join(_ALL_COLUMNS)})
        for column, cell in lines[start].items()
        if column in filled and columns[column] not in _ALL_COLUMNS
    ]
    return BudgetTable(settings, list(inputs.values()), notes)


def _columns(header: Line) -> dict[int, str]:
    """Returns each column's key. `known as` or `Units` stands for its key unless another column has that."""
    exact = _keys(header)
    loose = [re.sub(r"[\s-]+", "_", text).replace("units", "unit") for text in exact]
    return {
        column: text if key in exact or loose.count(key) > 1 else key
        for column, text, key in zip(header, exact, loose, strict=True)
    }


def _keys(line: Line) -> list[str]:
    return [cell.text.casefold() for cell in line.values()]


def _setting(line: Line) -> tuple[str, str] | None:
    key, *values = sorted(line.values(), key=lambda cell: cell.text.casefold() not in SETTINGS)  # In either order.
    if key.text.casefold() not in SETTINGS or not values:
        return None
    if len(values) > 1:
        raise _under_no_heading(values[1])
    text = values[0].text.removeprefix("'")
    if (allowed := _CHOICES.get(key.text.casefold())) and text not in allowed:
        raise _not_allowed(values[0], allowed)
    if key.text.casefold() == "correlations":
        text = "\n".join(part.strip() for part in text.split("|"))
    if key.text.casefold() != "coverage":
        return key.text.casefold(), text
    for name, written in _COVERAGES.items():
        if text.replace(",", ".").replace(" ", "") == written.replace(" ", ""):
            return "coverage", name
    raise _not_allowed(values[0], list(_COVERAGES.values()))


def _cells_by_key(line: Line, columns: Mapping[int, str]) -> dict[str, Cell]:
    for column, cell in line.items():
        if column not in columns:
            raise _under_no_heading(cell)
    return {columns[column]: cell for column, cell in line.items() if columns[column] in _ALL_COLUMNS}


def _input(row: Mapping[str, Cell], decimal: DecimalMark | None) -> dict[str, str]:
    if "name" not in row:
        cell = next(iter(row.values()))
        raise cell.error(_("“%(value)s” belongs to no input: its name is missing.") % {"value": excerpt(cell.text)})
    entry = dict.fromkeys(COLUMNS, "") | {key: cell.text.removeprefix("'") for key, cell in row.items()}
    entry["known_as"] = {way.casefold(): way for way in WAYS}.get(entry["known_as"].casefold() or "u", "")
    if entry["known_as"] not in WAYS:
        raise _not_allowed(row["known_as"], WAYS)
    for key in _NUMBERS:
        if key in row:
            cell = row[key]
            several = key == "estimate" and entry["known_as"] == "observations"
            parts = [part.strip() for part in entry[key].split(";")] if several else [cell.text]
            entry[key] = "; ".join(read_result(cell._replace(text=part), decimal) for part in parts if part)
    return entry


def _under_no_heading(cell: Cell) -> StudyError:
    return cell.error(_("“%(value)s” stands under no heading.") % {"value": excerpt(cell.text)})


def _not_allowed(cell: Cell, allowed: Sequence[str]) -> StudyError:
    message = _("“%(value)s” is not allowed here. Use %(expected)s.")
    return cell.error(message % {"value": excerpt(cell.text), "expected": ", ".join(allowed)})
