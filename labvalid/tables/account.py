"""Saying in words what was read from a sheet, and what was not."""

from collections.abc import Iterable, Iterator, Sequence

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import excerpt
from labvalid.metrology.words import quoted
from labvalid.tables.areas import in_prose, name_columns, name_rows
from labvalid.tables.cells import Cell, Sheet
from labvalid.tables.groups import Table
from labvalid.tables.options import ReadOptions, Role
from labvalid.tables.plan import Plan

_HEADINGS_SHOWN = 6


def uses_of_cells(plans: Iterable[Plan]) -> dict[tuple[int, int], str]:
    """Returns the role of each cell that is read, or "heading", by its row and column."""
    uses: dict[tuple[int, int], str] = {}
    for plan in plans:
        roles = {number: role for number, role in plan.roles.items() if role != "ignored"}
        uses |= {cell[:2]: "heading" for number, cell in plan.headings.items() if number in roles}
        results = plan.fields("result")
        for key in plan.used | {key for key in plan.captions if plan.lines[key].keys().isdisjoint(results)}:
            uses |= {cell[:2]: roles[number] for number, cell in plan.lines[key].items() if number in roles}
    return uses


def describe_briefly(table: Table, options: ReadOptions) -> str:
    """Returns one sentence on where the results and the series are, and how many of them."""
    plans = table.plans or [table.plan]
    blocks = dict.fromkeys(
        _results_place(plan, with_lines=bool(options.ignored) or _leaves_lines(plan)) for plan in plans
    )
    parts = [_("Results: %(place)s") % {"place": " | ".join(blocks)}]
    parts += [f"{_role_name(role, options).casefold()}: {place}" for role, place in _details(plans, ("label", "level"))]
    levels = len({group.level for group in table.groups})
    counts = {"levels": levels, "series": len(table.groups), "results": sum(len(each.values) for each in table.groups)}
    if levels > 1:
        return "; ".join(parts) + ". " + _("Levels: %(levels)d, series: %(series)d, results: %(results)d.") % counts
    return "; ".join(parts) + ". " + _("Series: %(series)d, results: %(results)d.") % counts


def describe(sheet: Sheet, table: Table, options: ReadOptions) -> Iterator[str]:
    """Yields a line for each thing that was read, and one for the numbers that were not."""
    plans = table.plans or [table.plan]
    if sheet.name:
        yield _("Sheet") + ": " + sheet.name
    for plan in plans:
        yield _("Results: %(place)s") % {"place": _results_place(plan, with_lines=True)}
    for role, place in _details(plans, [role for role in plans[0].roles.values() if role not in ("result", "ignored")]):
        yield f"{_role_name(role, options)}: {place}"
    uses = uses_of_cells(plans)
    first = min((cell.row for plan in plans for cell in plan.result_cells()), default=0)
    unread = [cell for cell in sheet.cells() if cell.is_numeric and cell[:2] not in uses]
    rows = {row for row, _column in uses}
    beside = {cell.column for cell in unread if cell.row in rows and cell.row >= first}
    headings = {cell.column: cell for plan in plans if plan.layout != "columns" for cell in plan.headings.values()}
    ignored = [
        _place(_("column %(names)s"), in_prose(name_columns([n])), [headings[n]] if n in headings else [])
        for n in sorted(beside)
    ]
    if others := {cell.row for cell in unread if cell.row not in rows}:
        ignored.append(
            _place(_("rows %(names)s") if len(others) > 1 else _("row %(names)s"), in_prose(name_rows(others)), [])
        )
    yield _("Numbers ignored: %(names)s") % {"names": "; ".join(ignored) or _("none")}


def _role_name(role: Role, options: ReadOptions) -> str:
    names = {
        "label": "x" if options.target.has_x else _("Series"),
        "level": _("Level"),
        "date": _("Date"),
        "operator": _("Operator"),
        "equipment": _("Equipment"),
        "conditions": _("Conditions"),
        "excluded": _("Excluded because"),
    }
    return (options.target.positions or {}).get(role) or names.get(role) or _("Factor")


def _details(plans: Sequence[Plan], roles: Iterable[Role]) -> list[tuple[Role, str]]:
    return [(role, _fields_place(plans[0], plans[0].fields(role))) for role in roles if plans[0].fields(role)]


def _leaves_lines(plan: Plan) -> bool:
    """Tells whether some numbers in the fields of results are not read, so that a place must name its lines."""
    fields, top = plan.fields("result"), min((cell.row for cell in plan.headings.values()), default=0)
    unused = (line for key, line in plan.lines.items() if key not in plan.used and key > top)
    return plan.layout == "columns" or any(line[n].is_numeric for line in unused for n in fields if n in line)


def _results_place(plan: Plan, *, with_lines: bool) -> str:
    fields = _fields_place(plan, plan.fields("result"))
    if plan.layout == "columns":
        names = [plan.lines[key][n] for n in plan.fields("label") for key in sorted(plan.used) if n in plan.lines[key]]
        rows = _("rows %(names)s") % {"names": in_prose(name_rows(plan.fields("result")))}
        return _place(_("columns %(names)s"), in_prose(name_columns(plan.used)), names) + ", " + rows
    return fields + (", " + _("rows %(names)s") % {"names": in_prose(name_rows(plan.used))}) * with_lines


def _fields_place(plan: Plan, fields: Sequence[int]) -> str:
    headings = [plan.headings[number] for number in fields if number in plan.headings]
    if plan.layout == "columns":
        return _place(
            _("rows %(names)s") if len(fields) > 1 else _("row %(names)s"), in_prose(name_rows(fields)), headings
        )
    return _place(
        _("columns %(names)s") if len(fields) > 1 else _("column %(names)s"), in_prose(name_columns(fields)), headings
    )


def _place(message: str, names: str, headings: Sequence[Cell]) -> str:
    texts = [excerpt(cell.shown) for cell in headings[:_HEADINGS_SHOWN]]
    more = ", …" * (len(headings) > _HEADINGS_SHOWN)
    return message % {"names": names} + (f" ({quoted(texts)}{more})" if texts else "")
