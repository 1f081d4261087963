"""What each row and column of a sheet is. A plan can be shown to a person, and corrected, before it is read."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import get_args

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import excerpt
from labvalid.tables.cells import Cell, Line, Sheet, by_column, column_letters, count_from_one
from labvalid.tables.figures import numbers_in
from labvalid.tables.header_rows import with_one_header
from labvalid.tables.headings import meaning_of
from labvalid.tables.layout import are_names, detect_layout, find_header, table_rows
from labvalid.tables.likeness import stand_apart
from labvalid.tables.margins import closing_rows, without_side_notes
from labvalid.tables.meanings import Fields, numbered
from labvalid.tables.options import DETAILS, Ambiguity, Layout, ReadOptions, Role
from labvalid.tables.results import is_blank, is_undetected
from labvalid.tables.roles import roles_of_columns, roles_of_rows, with_chosen_roles
from labvalid.tables.scrutiny import Draft
from labvalid.tables.summaries import without_summary_lines


@dataclass(frozen=True)
class Plan:
    """A sheet as lines and fields: rows and columns, or the other way round where a series is a column."""

    sheet: Sheet
    layout: Layout
    headings: Line
    lines: dict[int, Line]
    used: set[int]
    captions: set[int]
    """Lines without results that may still name the series or the level of those below."""
    roles: dict[int, Role]
    strays: list[Cell]
    """Cells that no heading accounts for."""
    by_position: bool = False
    """Each line stands alone, and its name may repeat."""
    notes: list[str] = field(default_factory=list)
    """What was decided by the numbers rather than by a heading."""
    explained: set[int] = field(default_factory=set)
    """Ignored fields that are known to hold no results."""

    def line_name(self, number: int) -> str:
        return column_letters(number) if self.layout == "columns" else str(number)

    def field_name(self, number: int) -> str:
        return str(number) if self.layout == "columns" else column_letters(number)

    def fields(self, role: Role) -> list[int]:
        return [number for number, found in self.roles.items() if found == role]

    def cells_of(self, number: int) -> Line:
        """Returns a field's cells in the lines that are used, by line."""
        return {key: self.lines[key][number] for key in sorted(self.used) if number in self.lines[key]}

    def heading_of(self, number: int) -> str:
        return self.headings[number].shown if number in self.headings else ""

    def result_cells(self) -> list[Cell]:
        fields = set(self.fields("result"))
        return [cell for key in sorted(self.used) for number, cell in self.lines[key].items() if number in fields]


def plan_table(sheet: Sheet, options: ReadOptions) -> Plan:
    """Returns the plan of a sheet that holds one table. What a person has chosen displaces what is guessed."""
    sheet, beside = (sheet, []) if options.results else without_side_notes(sheet)
    if options.header is None and (header := find_header(sheet)):
        sheet, header, _titles = with_one_header(sheet, header, [row for row, use in options.lines.items() if use])
        options = replace(options, header=header)
    plan = _plan_for_two(sheet, options) if options.two_groups and not options.layout else _plan(sheet, options)
    if beside:
        names = "; ".join(excerpt(cell.text) for cell in beside[:10])
        plan.notes.append(_("Left out, as it stands beside the table: %(names)s.") % {"names": names})
    return plan


def _plan_for_two(sheet: Sheet, options: ReadOptions) -> Plan:
    """Where the table does not say which way it runs, only one way may give two groups."""
    uncorrected = replace(options, roles={}, lines={})
    try:
        plan = _plan(sheet, uncorrected)
        layout = "columns" if _compares_two_columns(plan) else plan.layout
    except Ambiguity:
        plans = [_plan(sheet, replace(uncorrected, layout=each)) for each in get_args(Layout)]
        fitting = [plan.layout for plan in plans if _count_groups(plan) == 2]
        if len(fitting) != 1:
            raise
        layout = fitting[0]
    return _plan(sheet, replace(options, layout=layout))


def _count_groups(plan: Plan) -> int:
    if plan.layout != "long":
        return len(plan.used)
    labels = {plan.lines[n][label].text for label in plan.fields("label") for n in plan.used if label in plan.lines[n]}
    return len(labels) if len(plan.fields("result")) == 1 and len(labels) < len(plan.used) else 0


def _compares_two_columns(plan: Plan) -> bool:
    """`No., Result at 15 °C, Result at 27 °C`: the rows are only counted, and the columns are named."""
    results = plan.fields("result")
    names = {plan.headings[number].text for number in results if number in plan.headings}
    counted = all(
        count_from_one(plan.lines[n][label] for n in sorted(plan.used) if label in plan.lines[n])
        and (label not in plan.headings or meaning_of(plan.headings[label].text) != "label")
        for label in plan.fields("label")
    )
    named = len(results) == len(names) == 2 and not numbered(plan.headings, results)
    return plan.layout == "rows" and len(plan.used) > 2 and counted and named


def _plan(sheet: Sheet, options: ReadOptions) -> Plan:
    header = options.header
    headings, body = sheet.rows.get(header or 0, {}), table_rows(sheet, header or None)
    closing = {row: body[row] for row in closing_rows(body)}
    layout = options.layout or _layout_of(headings, {row: body[row] for row in body if row not in closing}, options)
    label_row = None
    if layout == "columns":
        headings, body, label_row = _turned(headings, body)
        lines = body
    else:
        lines = {row: line for row, line in sheet.rows.items() if row != header}

    proposed = without_summary_lines(headings, body).keys() - (() if layout == "columns" else closing)
    data = {number: line for number, line in lines.items() if options.lines.get(number, number in proposed)}
    fields = _by_field({n: line for n, line in data.items() if _belongs_to_the_table(line, headings)})
    if layout == "columns":
        roles = roles_of_rows(headings, fields, label_row)
        roles |= {row: "ignored" for row in closing if row in roles and roles[row] not in DETAILS}
    else:
        chosen = {number: role for number, role in options.roles.items() if options.results or role != "result"}
        roles = roles_of_columns(headings, fields, layout, chosen)
    roles = with_chosen_roles(roles, options)
    used = {number for number, line in data.items() if _has_results(line, roles)}
    used -= {number for number in _only_words(layout, data, roles) if number not in options.lines}

    draft = Draft(layout, options, headings, dict(sorted((body | data).items())), fields, dict(roles), set(used))
    draft.scrutinise(closing, sheet.formulas)
    strays = []
    if header and headings and layout != "columns":
        accounted: dict[int, Role] = {**roles, **dict.fromkeys(draft.explained, "result")}
        strays = stray_cells(sheet, header, headings, [lines[n] for n in sorted(draft.used)], accounted, options)
    captions = proposed - used - draft.used
    return Plan(
        sheet,
        layout,
        headings,
        lines,
        draft.used,
        captions,
        draft.roles,
        strays,
        notes=draft.notes,
        explained=draft.explained,
    )


def _layout_of(headings: Line, rows: dict[int, Line], options: ReadOptions) -> Layout:
    """Returns the layout. Results beside their own numbers are one series, where a study may have only one."""
    try:
        return detect_layout(headings, rows)
    except Ambiguity:
        columns = list(by_column(rows.values()).values())
        if options.target.one_series and len(columns) == 2 and count_from_one(columns[0].values()):
            return "long"
        raise


def _turned(header: Line, rows: dict[int, Line]) -> tuple[Line, dict[int, Line], int | None]:
    """For a series a column: the headings of the rows, the series, and the row that names them."""
    if not header and rows and _first_row_names_series(*rows.values()):
        (_, header), *rest = rows.items()
        rows = dict(rest)
    label_row = next((cell.row for cell in header.values()), None)
    columns = by_column([header, *(line for line in rows.values() if len(line) > 1 or _holds_a_value(line))])
    if len(columns) < 2:
        return {}, columns, label_row
    (_, stub), *series = columns.items()
    numbers = [cell for cell in stub.values() if cell.row != label_row and cell.is_numeric]
    named = any(cell.row == label_row and meaning_of(cell.text) == "group_name" for cell in stub.values())
    if not named and (not numbers or count_from_one(numbers)):
        return stub, dict(series), label_row
    return {}, columns, label_row


def _first_row_names_series(first: Line, *others: Line) -> bool:
    corner = next(iter(first.values()))
    if not corner.is_numeric:
        return meaning_of(corner.text) != "result" and any(
            meaning_of(next(iter(line.values())).text) == "result" for line in others
        )
    results = [cell for line in others for cell in line.values()]
    is_a_pair = len(first) == 2 and len(results) > 3 and stand_apart(numbers_in(first.values()), numbers_in(results))
    return bool(results) and (is_a_pair or are_names(list(first.values()), results))


def _belongs_to_the_table(line: Line, headings: Line) -> bool:
    """A lone word is a title or a closing line, unless it stands under the heading of levels."""
    heading = headings.get(min(line))
    return len(line) > 1 or _holds_a_value(line) or (heading is not None and meaning_of(heading.text) == "level")


def _holds_a_value(line: Line) -> bool:
    return any(cell.is_numeric or cell.is_date for cell in line.values())


def _has_results(line: Line, roles: dict[int, Role]) -> bool:
    if len(line) == 1 and min(line) == min(roles, default=0) and " " in line[min(line)].text:
        return _holds_a_value(line) and roles[min(line)] == "result"  # Or else a closing line of words.
    return any(roles.get(number) == "result" and not is_blank(cell) for number, cell in line.items())


def _only_words(layout: Layout, data: dict[int, Line], roles: dict[int, Role]) -> Iterator[int]:
    """A row of units under the header, or a column of notes beside the series."""
    for position, (number, line) in enumerate(data.items()):
        label = next((cell.text for field, cell in line.items() if roles.get(field) == "label"), "")
        units = not position and "label" in roles.values() and not label.strip("-–—")
        aside = meaning_of(label) != "group_name" if layout == "columns" else units
        results = [cell for field, cell in line.items() if roles.get(field) == "result"]
        if aside and not any(
            not cell.is_word or is_undetected(cell) or cell.text[0] in "=0123456789" for cell in results
        ):
            yield number


def _by_field(lines: dict[int, Line]) -> Fields:
    fields: Fields = {}
    for key, line in lines.items():
        for number, cell in line.items():
            fields.setdefault(number, {})[key] = cell
    return dict(sorted(fields.items()))


def stray_cells(
    sheet: Sheet, header: int, headings: Line, lines: list[Line], roles: dict[int, Role], options: ReadOptions
) -> list[Cell]:
    """A decimal comma in a comma-separated file shows as one field too many, and must not be dropped."""
    width = sheet.field_counts.get(header)
    return [
        cell
        for line in lines
        for column, cell in line.items()
        if column not in options.roles
        and not options.results
        and column not in headings
        and column > min(headings)
        and ((width and column > width) or (cell.is_numeric and roles.get(column, "ignored") == "ignored"))
    ]
