"""A grid's cells as they were typed, and the names of its columns."""

from collections.abc import Iterable

_REASON_PREFIX = "excluded_"

Row = dict[str, str]
"""The cells that are not empty, by column: a detail's name, a result's position from "0", or its `reason_column`."""
Cells = dict[int, Row]
"""The rows of a grid, by their position from 0."""


def reason_column(result: int | str) -> str:
    """Returns the column that holds the reason for excluding a result: "excluded_2" for "2"."""
    return f"{_REASON_PREFIX}{result}"


def result_column(column: str) -> str:
    """Returns the column of the result whose reason `column` holds: "2" for "excluded_2", and "" for any other."""
    result = column.removeprefix(_REASON_PREFIX)
    return result if result != column and result.isdecimal() else ""


def shifted(column: str, places: int) -> str:
    """Returns the column of a result, or of its reason, moved `places` to the right. A detail's column stays."""
    if result := result_column(column):
        return reason_column(int(result) + places)
    return str(int(column) + places) if column.isdecimal() else column


def results_of(row: Row) -> list[tuple[str, str]]:
    """Returns the column and the text of each result in a row, from left to right."""
    return sorted(((column, text) for column, text in row.items() if column.isdecimal()), key=lambda cell: int(cell[0]))


def width_of(rows: Iterable[Row]) -> int:
    """Returns the number of result columns that the rows need."""
    return max((int(column) + 1 for row in rows for column in row if column.isdecimal()), default=0)
