"""The warnings of an import's preview, and the numbers that the person chose to leave out of the file."""

import re
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labvalid.grid.rows import Row
from labvalid.grid.shape import GridShape
from labvalid.metrology import StudyError
from labvalid.metrology.numbers import read_number
from labvalid.tables import ReadOptions
from labvalid.tables.cells import Cell
from labvalid.tables.plan import Plan
from labvalid.validations.cells import load_cells
from labvalid.validations.models import PendingImport, Study
from labvalid.validations.transfer.rows import name_of_row, with_file_rows
from labvalid.web.text import same_unit

_UNIT = re.compile(r"(?:,\s*|[(\[])((?:[^\W\d_]|[%°‰])[^\s,()\[\]]{0,14})[)\]]?$")
_MOST_LISTED = 12


def import_warnings(pending: PendingImport, plan: Plan | None) -> Iterator[str]:
    """Yields a warning if the file may have been imported before, and one if its headings name another unit."""
    validation = pending.study.validation
    digest = sha256(bytes(pending.content)).hexdigest()
    if pending.study.series.exists() and validation.attachments.filter(sha256=digest).exists():
        yield _("This very file is already among the validation's files. Adding it again may double the results.")
    unit = validation.method.unit
    if plan and unit and not plan.by_position:
        headings = (plan.headings[field].text for field in plan.fields("result") if field in plan.headings)
        named = dict.fromkeys(found[1] for text in headings if (found := _UNIT.search(text)))
        if others := [each for each in named if not same_unit(each, unit)]:
            message = _(
                "The headings give the results in “%(found)s”, and the method in “%(unit)s”. Nothing is converted."
            )
            yield message % {"found": ", ".join(others), "unit": unit}


def merge_warnings(study: Study, rows: Sequence[Row], shape: GridShape | None, *, replace: bool) -> list[str]:
    """Returns what the grid would warn of once the rows were in it. A refusal is left to the import."""
    if not (shape and rows):
        return []
    try:
        merge, _kept = with_file_rows(load_cells(study), rows, shape, replace=replace)
    except ValidationError:
        return []
    texts = dict.fromkeys(f"{name_of_row(rows, index)}: {text}" for (index, _column), text in merge.warnings)
    return list(texts)[:_MOST_LISTED]


def left_out_numbers(plan: Plan | None, options: ReadOptions) -> list[str]:
    """Returns a text for each line or field that the person left out, with its place in the file and its numbers."""
    if plan is None:
        return []
    results = plan.fields("result")
    places = {
        plan.line_name(number): [line[field] for field in results if field in line]
        for number, line in plan.lines.items()
        if options.lines.get(number) is False
    }
    for field in (field for field, role in options.roles.items() if role == "ignored"):
        lines = (plan.lines[number] for number in sorted(plan.used))
        places[plan.field_name(field)] = [line[field] for line in lines if field in line]
    row, column = _("row %(name)s (%(numbers)s)"), _("column %(name)s (%(numbers)s)")
    return [
        (row if name.isdecimal() else column) % {"name": name, "numbers": numbers}
        for name, cells in places.items()
        if (numbers := _numbers(cells))
    ]


def _numbers(cells: Iterable[Cell]) -> str:
    texts = []
    for cell in cells:
        try:
            read_number(cell.text)
        except StudyError:
            continue
        texts.append(cell.text)
    return "; ".join(texts[:_MOST_LISTED] + ["…"] * (len(texts) > _MOST_LISTED))
