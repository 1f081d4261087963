"""The units in a budget's table: the setting `units`, and the column `u_unit`."""

from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from labvalid.metrology.errors import excerpt
from labvalid.studies.kinds.budget.units import CONVERT, LABELS
from labvalid.tables.budgets import SETTINGS, BudgetTable, budget_rows, read_budget
from labvalid.tables.cells import Cell, Line, Sheet
from labvalid.tables.export import Value
from labvalid.tables.options import DecimalMark


def rows_with_units(settings: Mapping[str, str], inputs: Sequence[Mapping[str, str]]) -> list[list[Value]]:
    """Returns the rows of a budget's table."""
    rows = budget_rows(settings, inputs)
    for row, text in zip(rows[-len(inputs) - 1 :], ["u_unit", *(each["u_unit"] for each in inputs)], strict=True):
        row.append(text)
    rows.insert(len(SETTINGS), ["units", settings["units"]])
    return rows


def read_with_units(sheet: Sheet, decimal: DecimalMark | None = None) -> BudgetTable:
    """Returns the budget in a sheet. Its settings lack `units` if the sheet does not name them."""
    table, lines = read_budget(sheet, decimal), list(sheet.rows.values())
    start = next(index for index, line in enumerate(lines) if {"name", "estimate"} <= _by_text(line).keys())
    columns = {text: cell.column for text, cell in _by_text(lines[start]).items()}
    u_units = {_text(line, columns["name"]): _text(line, columns.get("u_unit")) for line in lines[start + 1 :]}
    modes = list(filter(None, map(_mode, lines[:start])))
    settings = {"units": modes[-1]} if modes else {}
    return BudgetTable(table.settings | settings, [row | {"u_unit": u_units[row["name"]]} for row in table.inputs])


def _by_text(line: Line) -> dict[str, Cell]:
    return {cell.text.casefold(): cell for cell in line.values()}


def _text(line: Line, column: int | None) -> str:
    return next((cell.text.removeprefix("'") for cell in line.values() if cell.column == column), "")


def _mode(line: Line) -> str:
    """Returns the value of a line that sets `units`, or "" for any other line."""
    cells = _by_text(line)
    if cells.keys() & set(SETTINGS) or not cells.pop("units", None):
        return ""
    for text, cell in cells.items():
        if text not in (LABELS, CONVERT) or len(cells) > 1:
            message = _("“%(value)s” is not allowed here. Use %(expected)s.")
            raise cell.error(message % {"value": excerpt(cell.text), "expected": f"{LABELS}, {CONVERT}"})
    return next(iter(cells), "")
