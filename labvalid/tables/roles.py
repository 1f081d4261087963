"""Which field holds results, which names the series, and which only describes it."""

from collections.abc import Mapping
from typing import cast

from labvalid.tables.cells import Line, count_from_one
from labvalid.tables.headings import Meaning
from labvalid.tables.labels import series_column
from labvalid.tables.layout import are_names
from labvalid.tables.meanings import UNEXPLAINED, Fields, meanings_of_columns, meanings_of_headings, numbered
from labvalid.tables.options import DETAILS, Layout, ReadOptions, Role
from labvalid.tables.results import is_undetected

_NEVER_RESULTS = ("summary", "extreme", "summary_letter", "note")


def roles_of_rows(headings: Line, fields: Fields, label_row: int | None) -> dict[int, Role]:
    """Where a series is a column, a row holds results unless its heading says otherwise."""
    roles: dict[int, Role] = {}
    meanings = meanings_of_headings(headings, fields)
    headed = [row for row, meaning in meanings.items() if meaning == "result"]
    named = set(numbered(headings, headed or fields.keys() - {label_row or 0}) or headed)
    for row, meaning in meanings.items():
        if row == label_row:
            roles[row] = "label"
        elif meaning in DETAILS:
            roles[row] = cast(Role, meaning)
        elif meaning in _NEVER_RESULTS or meaning == "label" or (named and row in headings and row not in named):
            roles[row] = "ignored"
        else:
            roles[row] = "result"
    return roles


def with_chosen_roles(guessed: dict[int, Role], options: ReadOptions) -> dict[int, Role]:
    """Returns the roles with those that a person chose. The guess for the same role gives way."""
    taken = set(options.roles.values()) | options.places.keys()
    if not options.results:  # A single correction adds a field to the results.
        taken -= {"result"}
    return {number: options.roles.get(number, "ignored" if role in taken else role) for number, role in guessed.items()}


def roles_of_columns(
    headings: Line, fields: Fields, layout: Layout, chosen: Mapping[int, Role] | None = None
) -> dict[int, Role]:
    """Returns a guess at each column's role, given those that are `chosen`."""
    meanings = meanings_of_columns(headings, fields)
    for column, role in (chosen or {}).items():
        if column in meanings and role != "ignored":
            meanings[column] = "result" if role == "result" else "label" if role == "label" else "note"
    roles: dict[int, Role] = dict.fromkeys(fields, "ignored")
    for column, meaning in meanings.items():
        if meaning in DETAILS and meaning not in roles.values():
            roles[column] = cast(Role, meaning)
        elif meaning == "unknown" and "date" not in meanings.values() and _are_dates(fields[column]):
            roles[column] = "date"
    label = _label_column(headings, fields, meanings, roles, layout)
    if label is not None:
        roles[label] = "label"
    free = {column: meanings[column] for column, role in roles.items() if role == "ignored"}
    return roles | dict.fromkeys(_result_columns(headings, fields, free, layout), "result")


def _label_column(
    headings: Line, fields: Fields, meanings: dict[int, Meaning], roles: dict[int, Role], layout: Layout
) -> int | None:
    def first(*wanted: str) -> int | None:
        return next((column for each in wanted for column, meaning in meanings.items() if meaning == each), None)

    if (label := first("label")) is not None:
        return label
    if len(fields) < 2:
        return None
    if layout == "long":
        return series_column(headings, fields, meanings | {n: "date" for n, role in roles.items() if role == "date"})
    if (label := first("weak_label")) is not None:
        return label
    column = next((column for column, role in roles.items() if role == "ignored"), None)
    if column is not None and meanings[column] == "unknown":
        rest = [cell for other, cells in fields.items() if other != column for cell in cells.values()]
        results_follow = first("result") or min(numbered(headings, fields), default=0) > column
        if (headings and (results_follow or column not in headings)) or are_names([*fields[column].values()], rest):
            return column
    return first("operator", "equipment", "conditions") if len(fields[min(fields)]) == 2 else None


def _result_columns(headings: Line, fields: Fields, free: dict[int, Meaning], layout: Layout) -> list[int]:
    headed = [column for column, meaning in free.items() if meaning == "result"]
    numeric = [
        column
        for column, meaning in free.items()
        if meaning in UNEXPLAINED and any(cell.is_numeric or is_undetected(cell) for cell in fields[column].values())
    ]
    if layout == "long":
        return headed or [
            column
            for column in numeric
            if (column in headings or not headings) and (column == max(free) or not _numbers_replicates(fields[column]))
        ]
    if len(headed) == 1:
        # A merged heading leaves the columns after its first without one.
        column = headed[0] + 1
        while column in free and column not in headings:
            column += 1
        return list(range(headed[0], column))
    # Beside numbered results, a column with some other heading holds something else.
    named = numbered(headings, headed or numeric)
    return (named or headed) if headed else [n for n in numeric if not named or n in named or n not in headings]


def _are_dates(cells: Line) -> bool:
    return all(cell.is_date for cell in cells.values())


def _numbers_replicates(cells: Line) -> bool:
    return count_from_one({cell.text: cell for cell in cells.values()}.values())
