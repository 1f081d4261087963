"""Planning a table whose columns are known by their order, such as x and its signals."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import excerpt
from labvalid.tables.cells import Cell, Line, Sheet, by_column, count_from_one, first_cell
from labvalid.tables.headings import is_a, meaning_of
from labvalid.tables.meanings import filled_down
from labvalid.tables.options import Layout, ReadOptions, Role
from labvalid.tables.plan import Plan, stray_cells
from labvalid.tables.results import is_blank
from labvalid.tables.roles import with_chosen_roles
from labvalid.tables.standards import names_materials, x_and_signals
from labvalid.tables.summaries import without_summary_lines
from labvalid.tables.tidying import split_unit

_COUNTER = re.compile(r"(?:№|#|no|nr|n)\.?(?: ?[зп]/п)?", re.I)


def plan_by_position(
    sheet: Sheet, options: ReadOptions, details: Mapping[Role, str], named: Sequence[str] = ()
) -> Plan:
    """The details come first, unless headed as in the grid; then the results: those `named`, or any number."""
    # By any number in it, so that a first row with a bad cell is not taken for the header.
    turned = options.layout == "columns" or (not options.layout and options.target.has_x and _runs_across(sheet))
    if turned:
        lines_across = (
            {n: split_unit(cell) for n, cell in line.items()} for line in sheet.rows.values() if len(line) > 1
        )
        sheet = replace(sheet, rows=by_column(lines_across), field_counts={})
    start = 0 if turned else options.header or 0
    first = _first_results(sheet, start, len(details))
    header = max((row for row, line in sheet.rows.items() if first and row < first and len(line) > 1), default=None)
    header = start or header
    headings = sheet.rows.get(header or 0, {})
    lines = {row: line for row, line in sheet.rows.items() if row != header}
    body = without_summary_lines(headings, {row: line for row, line in lines.items() if first and row >= first})
    body = (
        {row: line for row, line in body.items() if not is_a("closing", first_cell(line).text)}
        if options.target.has_x
        else body
    )
    proposed = {row for row, line in body.items() if len(line) > 1 or _is_data(line, 0)}
    used = {row for row in lines if options.lines.get(row, row in proposed)}

    columns = sorted({column for row in used for column in lines[row]} | set(headings))
    texts = {column: [lines[row][column].text for row in sorted(used) if column in lines[row]] for column in columns}
    reasons = [column for column, cell in headings.items() if meaning_of(cell.text) == "excluded"]
    chosen = {column for column, role in options.roles.items() if role != "ignored"}
    texts = {column: each for column, each in texts.items() if each and column not in reasons}
    cells = {column: {row: lines[row][column] for row in sorted(used) if column in lines[row]} for column in texts}
    explained: set[int] = set()
    if options.target.has_x:
        describing, results, explained = x_and_signals(
            headings, cells, options.roles, is_added=options.target.x_is_added
        )
    else:
        open_details = [name for role, name in details.items() if role not in options.roles.values()]
        describing, results = _columns(texts, headings, list(details.values()), len(named))
        if chosen and options.results:
            describing = [column for column in texts if column not in chosen and column < max(chosen)]
            describing = describing[max(0, len(describing) - len(open_details)) :] if open_details else []
            details = {role: name for role, name in details.items() if name in open_details}
    roles: dict[int, Role] = dict.fromkeys(columns, "ignored")
    roles |= dict(zip(describing, details, strict=False)) | dict.fromkeys(results, "result")
    roles |= dict.fromkeys(reasons, "excluded")
    if options.target.has_x and describing:
        roles |= dict.fromkeys(_materials(headings, cells, describing[0], results, options)[:1], "level")
    roles = with_chosen_roles(roles, options)

    used = {row for row in used if any(roles[column] == "result" for column in lines[row])}
    results = [column for column, role in roles.items() if role == "result"]
    _check_order([headings.get(column) for column in results], named)
    for row in sorted(used) if len(named) > 1 else ():
        _check_no_gap(lines[row], results)
    strays = (
        stray_cells(sheet, header or 0, headings, [lines[row] for row in sorted(used)], roles, options)
        if headings
        else []
    )
    layout: Layout = "columns" if turned else "rows"
    return Plan(sheet, layout, headings, lines, used, set(), roles, strays, by_position=True, explained=explained)


def _materials(
    headings: Line, cells: Mapping[int, Line], x: int, results: Sequence[int], options: ReadOptions
) -> list[int]:
    """Returns the columns that name the analytes or the samples of a table of standards or of additions."""
    found = []
    for column in sorted(cells.keys() - {x, *results}):
        heading, names = headings[column].text if column in headings else "", filled_down(cells[column], cells[x])
        named = {row: Cell(row, column, name) for row, name in names.items() if name}
        if names_materials(heading, named, cells[x], is_added=options.target.x_is_added, has_repeats=len(results) > 1):
            found.append(column)
    return found


def _first_results(sheet: Sheet, header: int, details: int) -> int | None:
    """Returns the first row of results. Under a heading for each of its cells, `1; 2` numbers no columns."""
    headed = sheet.rows.get(header, {}).keys()
    rows = ((row, line) for row, line in sheet.rows.items() if row > header)
    return next((row for row, line in rows if _is_data(line, details, is_headed=line.keys() <= headed)), None)


def _runs_across(sheet: Sheet) -> bool:
    """Tells whether the values of x stand in a row, after their heading."""
    lines = [line for line in sheet.rows.values() if sum(cell.is_numeric for cell in line.values()) > 2]
    openings = [first_cell(line) for line in lines]
    return len(lines) > 1 and all(cell.is_word for cell in openings) and any(is_a("x", cell.text) for cell in openings)


def _columns(
    texts: dict[int, list[str]], headings: Line, details: list[str], named: int
) -> tuple[list[int], list[int]]:
    """Those of the details, in their order, and those of the results."""
    titles = {column: headings[column].text if column in headings else "" for column in texts}
    meanings = {column: meaning_of(title) if title else "unknown" for column, title in titles.items()}
    by_title = {title.casefold(): column for column, title in reversed(titles.items())}
    describing = [by_title[name.casefold()] for name in details if name.casefold() in by_title]
    if len(describing) < len(details):
        describing = []
    # Where each column has its own meaning, a mean or a deviation may be one of them.
    aside = ("note",) if named > 1 else ("note", "summary", "extreme")
    rest = [column for column in texts if column not in describing and meanings[column] not in aside]
    if named > 1 and len(rest) > named:
        rest = [column for column in rest if not is_a("difference", titles[column])]
    if describing:
        rest = [column for column in rest if column > min(describing) or not _numbers_or_names_rows(texts[column])]
    else:
        if len(rest) > len(details) + (named or 1) and _COUNTER.fullmatch(titles[rest[0]]):
            del rest[0]
        if len(rest) > (named or 1):  # Or else there are results alone, without their rows' names.
            describing, rest = rest[: len(details)], rest[len(details) :]
    if not named:
        rest = [column for column in rest if meanings[column] != "replicate"] or rest
    if named == 1 and len(headed := [column for column in rest if meanings[column] == "result"]) == 1:
        # The runs' settings may stand beside it. A second column that could number the runs is left to be asked about.
        doubtful = [column for column in rest if _numbers_runs(texts[column]) and details[0].casefold() not in by_title]
        rest = sorted({*headed, *doubtful})
    return describing, rest


def _numbers_or_names_rows(texts: list[str]) -> bool:
    cells = [Cell(0, 0, text) for text in texts]
    return count_from_one(cells) or not any(cell.is_numeric for cell in cells)


def _numbers_runs(texts: list[str]) -> bool:
    return len(set(texts)) == len(texts) > 2 and all(re.fullmatch("[0-9]{1,2}", text) for text in texts)


def _check_order(headings: list[Cell | None], named: Sequence[str]) -> None:
    names = [name.casefold() for name in named]
    for cell, name in zip(headings, names, strict=False):
        is_second = len(names) == 2 and cell is not headings[0] and not (headings[0] and _is_reference(headings[0]))
        is_first = len(names) == 2 and cell is headings[0]
        is_swapped = cell and ((is_second and _is_reference(cell)) or (is_first and is_a("candidate", cell.text)))
        if cell and (cell.text.casefold() in set(names) - {name} or is_swapped):
            message = _("“%(value)s” is out of place. Put the columns in this order: %(names)s.")
            raise cell.error(message % {"value": cell.text, "names": "; ".join(named)})


def _is_reference(heading: Cell) -> bool:
    return is_a("reference", heading.text) or is_a("established", heading.text)


def _check_no_gap(line: Line, columns: list[int]) -> None:
    """A row's results close up, which would put the later ones under the wrong headings."""
    filled = [column for column in columns if column in line and not is_blank(line[column])]
    if filled != columns[: len(filled)]:
        cell = line[filled[-1]]
        raise cell.error(
            _("“%(value)s” follows an empty cell, and every column needs its value.") % {"value": excerpt(cell.text)}
        )


def _is_data(line: Line, details: int, *, is_headed: bool = False) -> bool:
    """Not a title, a `key: value` line, or a header that numbers its columns."""
    cells = list(line.values())
    numbers_columns = not any(cell.is_numeric for cell in cells[: details or 1]) and count_from_one(cells[details:])
    return (
        any(cell.is_numeric for cell in cells)
        and not cells[0].text.endswith(":")
        and (is_headed or not numbers_columns)
    )
