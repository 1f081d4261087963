"""What the column of reasons excludes: a series, one result, or nothing."""

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import excerpt
from labvalid.tables.cells import Cell
from labvalid.tables.headings import meaning_of
from labvalid.tables.meanings import filled_down
from labvalid.tables.options import ReadOptions
from labvalid.tables.plan import Plan
from labvalid.tables.reasons import says_no


def is_reason(cell: Cell) -> bool:
    """Whether the cell asks for an exclusion, though perhaps by a bare mark."""
    return not says_no(cell.text)


def check_one_field_of_reasons(plan: Plan, options: ReadOptions) -> None:
    """Refuses a reason in a second such column: nothing says which result it is for, and it must not be dropped."""
    headed = [number for number, cell in plan.headings.items() if meaning_of(cell.text) == "excluded"]
    fields = sorted({*plan.fields("excluded"), *(number for number in headed if number not in options.roles)})
    for row in sorted(plan.used) if len(fields) > 1 else ():
        for cell in (plan.lines[row][number] for number in fields if number in plan.lines[row]):
            if is_reason(cell):
                message = _(
                    "“%(value)s” is in one of several columns of reasons. Keep one, for whole series, and write a "
                    "single result's reason in its own cell: 69.0 (excluded: spilt)."
                )
                raise cell.error(message % {"value": excerpt(cell.text)})


def results_excluded_singly(plan: Plan) -> dict[int, Cell]:
    """By line, the reasons that concern only their own result, in a table with one result a row."""
    if plan.layout != "long" or not plan.fields("excluded"):
        return {}
    rows = sorted(plan.used | plan.captions)
    reasons, labels = (_cells_of(plan, next(iter(plan.fields(role)), 0), rows) for role in ("excluded", "label"))
    naming = [
        filled_down(_cells_of(plan, field, rows), rows) for role in ("level", "label") for field in plan.fields(role)
    ]
    series: dict[tuple[str, ...], list[int]] = {}
    for row in sorted(plan.used):
        series.setdefault(tuple(names[row] for names in naming), []).append(row)
    single: dict[int, Cell] = {}
    for members in series.values():
        marked = [row for row in members if row in reasons and is_reason(reasons[row])]
        # A form writes the reason once beside the name, as a cell merged over the series.
        merged = marked == [row for row in members if row in labels or row in reasons]
        if marked != members and not (merged and marked == members[:1] and labels):
            single |= {row: reasons[row] for row in marked}
    return single


def _cells_of(plan: Plan, field: int, rows: list[int]) -> dict[int, Cell]:
    return {row: plan.lines[row][field] for row in rows if field in plan.lines[row]}
