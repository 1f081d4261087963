"""Planning a table by the places that a person pointed at. Only what was not pointed at is guessed."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.tables.areas import Area, name_columns, read_areas
from labvalid.tables.cells import Line, holds_numbers
from labvalid.tables.layout import detect_layout
from labvalid.tables.meanings import filled_down
from labvalid.tables.options import NOWHERE, Layout, ReadOptions, Role
from labvalid.tables.plan import Plan, plan_table
from labvalid.tables.positions import plan_by_position
from labvalid.tables.sections import Section

_MOST_NAMING = 3


class _Place(NamedTuple):
    rows: list[int]
    columns: list[int]


def plan_section(section: Section, options: ReadOptions) -> Plan:
    """Returns the plan of one table of a sheet."""
    options = replace(options, header=section.header or 0)
    sheet = section.sheet
    if section.areas or options.places:
        section, options = _as_corrections(section, options)
        sheet = section.sheet
    if options.target.positions is None:
        return plan_table(sheet, options)
    return plan_by_position(sheet, options, options.target.positions, options.target.columns)


def pointed_rows(options: ReadOptions) -> set[int]:
    """Returns the rows that a person has said hold results."""
    rows = {row for text in options.results for area in read_areas(text) for row in area.rows or ()}
    if options.target.has_x and (x := _place(options, "label")) and x.rows:
        rows |= set(x.rows)  # The values of x may look like the second row of a header.
    return rows | {row for row, use in options.lines.items() if use and options.layout != "columns"}


def pointed_sections(sections: Sequence[Section], options: ReadOptions) -> list[Section]:
    """Returns the tables that hold pointed results: one for each place in `options.results` that lies in them."""
    found = []
    for text in options.results:
        areas = tuple(read_areas(text))
        holding = [each for each in sections if any(_results(each.body, areas).values())]
        if not holding:
            raise StudyError(_("There are no numbers in %(place)s.") % {"place": excerpt(text)})
        for each in holding:
            title = _title_over(each, areas) if len(options.results) > 1 else ""
            named = each.title if len(sections) > 1 else ""
            title = ", ".join(filter(None, (named, title))) or (each.title if len(options.results) == 1 else "")
            found.append(replace(each, areas=areas, title=title, place=each.place if len(holding) > 1 else text))
    return found


def with_levels_across(section: Section, options: ReadOptions) -> list[Section]:
    """Returns a table for each level, where the levels were pointed at in a row over the columns of results."""
    row = _place(options, "level")
    if not (row and row.rows) or _layout(section, options) == "columns" or row.rows[0] > (section.header or 0) + 1:
        return [section]
    titles = section.sheet.rows.get(row.rows[0], {})
    if section.titles and next(iter(section.titles.values())).row == row.rows[0]:
        titles = section.titles
    plan = plan_section(section, replace(options, layout="rows", places=without_level(options).places))
    names = filled_down(titles, range(1, max(plan.roles, default=0) + 1))
    rows = next((area.rows for area in section.areas), None)
    parts = []
    for name, run in groupby(plan.fields("result"), names.__getitem__):
        columns = list(run)
        areas = tuple(Area(rows, range(column, column + 1)) for column in columns)
        parts.append(replace(section, areas=areas, title=name, place=name_columns(columns)))
    return parts or [section]


def without_level(options: ReadOptions) -> ReadOptions:
    return replace(options, places={role: text for role, text in options.places.items() if role != "level"})


def _results(rows: dict[int, Line], areas: Iterable[Area]) -> dict[int, Line]:
    return {
        row: {n: cell for n, cell in line.items() if cell.is_numeric and any(area.holds(cell) for area in areas)}
        for row, line in rows.items()
    }


def _title_over(section: Section, areas: Sequence[Area]) -> str:
    """Returns the title or the heading over a block that takes only some of the columns."""
    columns = [column for column in section.headings if any(column in (area.columns or ()) for area in areas)]
    if any(area.rows for area in areas):
        return ""
    over = [section.titles[n] for n in columns if n in section.titles] if len(section.titles) > 1 else []
    return next((cell.shown for cell in over), section.headings[columns[0]].shown if len(columns) == 1 else "")


def _place(options: ReadOptions, role: Role) -> _Place | None:
    """Returns the column or the row of a detail. Several columns may name a series or a level together."""
    text = options.places.get(role, NOWHERE)
    if not (areas := [] if text == NOWHERE else read_areas(text)):
        return None
    columns = [column for area in areas for column in (area.columns or ())[: _MOST_NAMING + 1]]
    several = role in ("label", "level") and options.target.positions is None and not any(area.rows for area in areas)
    if len(columns) == 1 or (several and len(columns) <= _MOST_NAMING):
        return _Place([], columns)
    if len(areas) == 1 and len(areas[0].rows or ()) == 1:
        return _Place(list(areas[0].rows or ()), [])
    raise StudyError(_("“%(value)s” should be one column or one row.") % {"value": excerpt(text)})


def _layout(section: Section, options: ReadOptions) -> Layout | None:
    """Returns the layout that the pointed places leave no doubt of."""
    series = _place(options, "label") or _place(options, "date")
    if options.layout or (series and series.rows):
        return options.layout or "columns"
    if not section.areas:
        return None
    columns = {column for line in _results(section.body, section.areas).values() for column in line}
    return "long" if len(columns) == 1 else "rows" if series or options.target.positions is not None else None


def _as_corrections(section: Section, options: ReadOptions) -> tuple[Section, ReadOptions]:
    """Returns the pointed places as corrections to single fields and lines, and the table without what they cut off."""
    areas, layout = section.areas, _layout(section, options)
    places = {role: place for role in options.places if (place := _place(options, role))}
    results = _results(section.body, areas)
    columns = {n for line in section.body.values() for n in line if any(n in (each.columns or ()) for each in areas)}
    rows = {row for row in section.body if any(row in (each.rows or ()) for each in areas)}
    if areas and not layout:
        last = max((column for line in results.values() for column in line), default=0)
        body = {row: {n: line[n] for n in line if n <= last} for row, line in section.body.items() if results[row]}
        guess = detect_layout({n: cell for n, cell in section.headings.items() if n <= last}, body)
        layout = "rows" if guess == "long" else guess
    turned = layout == "columns"
    roles: dict[int, Role] = dict.fromkeys(rows if turned else columns, "result")
    for role, place in places.items():
        if not (numbers := place.rows if turned else place.columns):
            message = _("“%(value)s” runs the other way than the series. Choose another place or another layout.")
            raise StudyError(message % {"value": options.places[role]})
        if roles.keys() & numbers:
            raise StudyError(_("%(place)s was chosen for two uses.") % {"place": options.places[role]})
        if not set(numbers) <= (
            section.sheet.rows.keys() if turned else {cell.column for cell in section.sheet.cells()}
        ):
            raise StudyError(_("There is nothing in %(place)s.") % {"place": options.places[role]})
        roles |= dict.fromkeys(numbers, role)
    header = section.header or 0
    if turned and places:
        header = min(
            header or max(section.sheet.rows, default=0), *(place.rows[0] for place in places.values() if place.rows)
        )
    lines = {}
    if chosen := columns if turned else rows:
        every = {n for line in section.body.values() for n in line} if turned else section.body.keys()
        lines = {number: number in chosen for number in every}
    # Blocks of different sizes cross in cells that belong to none of them.
    crossed = (cell for row in rows for cell in section.body[row].values() if cell.column in columns)
    if outside := {cell for cell in crossed if not any(area.holds(cell) for area in areas)}:
        section = replace(section, sheet=section.sheet.with_cells(set(section.sheet.cells()) - outside))
    if not turned:
        lines = {
            row: use
            for row, use in lines.items()
            if not use or holds_numbers(section.body[row]) or columns & section.body[row].keys()
        }
    corrected = replace(options, roles={**roles, **options.roles}, lines={**lines, **options.lines})
    return section, replace(corrected, layout=layout, header=header, results=options.results or tuple(map(str, areas)))
