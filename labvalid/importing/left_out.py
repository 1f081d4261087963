"""The numbers of a file that an import leaves out by someone's choice, for the protocol to name."""

from collections.abc import Iterable
from dataclasses import replace

from django.utils.translation import gettext as _

from labvalid.importing.preview import Preview
from labvalid.tables import ReadOptions
from labvalid.tables.account import uses_of_cells
from labvalid.tables.areas import read_areas
from labvalid.tables.cells import Cell, column_letters, first_cell
from labvalid.tables.figures import numbers_in, resembles
from labvalid.tables.headings import meaning_of, names_a_figure
from labvalid.tables.plan import Plan
from labvalid.tables.reading import read_sheet
from labvalid.tables.tidying import hidden_cells, without_units

_MOST_LISTED = 12
_MOST_PLACES = 30


def numbers_left_out(preview: Preview) -> list[str]:
    """Returns a text for each row or column with numbers that were hidden, ignored or left outside the chosen block."""
    if not (preview.sheet and preview.reading and preview.plan):
        return []
    sheet, options, plans = without_units(preview.sheet), preview.options, preview.reading.plans
    read = uses_of_cells(plans)
    results = [cell for plan in plans for cell in plan.result_cells()]
    values = numbers_in(results)
    span = [min(values), max(values)] if values else []
    ignored, hidden = read_areas(options.ignored), hidden_cells(sheet)
    passed_over = _passed_over(preview) if options.results else set()
    rows, columns = {cell.row for cell in results}, {cell.column for cell in results}
    places: dict[tuple[bool, int], list[Cell]] = {}
    for cell in (cell for cell in sheet.cells() if cell[:2] not in read and numbers_in([cell])):
        alike = resembles(numbers_in([cell])[0], span)
        in_line = cell.column in columns or (cell.row in rows and alike)
        by_choice = any(area.holds(cell) for area in ignored) and (in_line or cell.row in rows)
        by_choice |= cell.column in columns and any(cell.row in (area.rows or ()) for area in ignored)
        unpointed = cell[:2] in passed_over and (alike or cell.column in columns)
        if by_choice or unpointed or (cell in hidden and in_line):
            is_row = cell.column in columns
            places.setdefault((is_row, cell.row if is_row else cell.column), []).append(cell)
    texts = [_place_text(str(n) if is_row else column_letters(n), cells) for (is_row, n), cells in places.items()]
    return left_out_numbers(preview.plan, options) + texts[:_MOST_PLACES] + ["…"] * (len(texts) > _MOST_PLACES)


def _passed_over(preview: Preview) -> set[tuple[int, int]]:
    """Returns the cells that would be results, had nobody pointed at others or at only some of the rows."""
    assert preview.sheet and preview.reading
    guess = read_sheet(preview.sheet, replace(preview.options, results=(), places={}, layout=None))
    cells = [cell for plan in guess.plans for cell in plan.result_cells()] if guess.table else []
    for plan in preview.reading.plans:
        fields, top = set(plan.fields("result")), min((cell.row for cell in plan.headings.values()), default=0)
        lines = (line for line in plan.lines.values() if not names_a_figure(first_cell(line).text))
        summaries = {cell.row for cell in plan.headings.values() if meaning_of(cell.text) == "summary"}
        if plan.layout == "columns":
            fields = plan.roles.keys() - summaries
        cells += [cell for line in lines for n, cell in line.items() if n in fields and cell.row > top]
    return {cell[:2] for cell in cells}


def left_out_numbers(plan: Plan | None, options: ReadOptions) -> list[str]:
    """Returns a text for each line or field that a single correction left out, with its place and its numbers."""
    if plan is None:
        return []
    results = plan.fields("result")
    places = {
        plan.line_name(number): [line[field] for field in results if field in line]
        for number, line in plan.lines.items()
        if options.lines.get(number) is False
    }
    for field in (field for field, role in options.roles.items() if role == "ignored"):
        places[plan.field_name(field)] = list(plan.cells_of(field).values())
    return [_place_text(name, cells) for name, cells in places.items() if numbers_in(cells)]


def _place_text(name: str, cells: Iterable[Cell]) -> str:
    texts = [cell.text for cell in cells if numbers_in([cell])]
    message = _("row %(name)s (%(numbers)s)") if name.isdecimal() else _("column %(name)s (%(numbers)s)")
    return message % {"name": name, "numbers": "; ".join(texts[:_MOST_LISTED] + ["…"] * (len(texts) > _MOST_LISTED))}
