"""Warnings that come from comparing a file with the place where it is imported."""

import re
from collections.abc import Iterator

from django.utils.translation import gettext as _

from labvalid.grid.inspection import inspect_cells
from labvalid.importing.preview import Preview
from labvalid.tables import TableGroup
from labvalid.tables.doubts import doubts_about_pooling
from labvalid.tables.plan import Plan
from labvalid.web.text import same_unit

_UNIT = re.compile(r"(?:,\s*|[(\[])((?:[^\W\d_]|[%°‰])[^\s,()\[\]]{0,14})[)\]]?$")


def unit_warnings(plan: Plan | None, unit: str) -> Iterator[str]:
    """Yields a warning if the headings or the cells of the results name another unit."""
    if plan and unit and not plan.by_position:
        headings = (plan.heading_of(field) for field in plan.fields("result"))
        named = [found[1] for text in headings if (found := _UNIT.search(text))]
        named += [cell.unit for cell in plan.result_cells() if cell.unit]
        if others := [each for each in dict.fromkeys(named) if not same_unit(each, unit)]:
            message = _(
                "The file gives the results in “%(found)s”, and the method in “%(unit)s”. Nothing is converted."
            )
            yield message % {"found": ", ".join(others), "unit": unit}


def pooling_warnings(preview: Preview) -> Iterator[str]:
    """Yields a warning if the file's results would be pooled with stored ones of quite another size."""
    if preview.shape and preview.merged and len(preview.merged) > len(preview.rows):
        series = inspect_cells(preview.merged, preview.shape).series
        groups = [TableGroup(level=each.level, excluded=each.excluded, values=list(each.readings)) for each in series]
        yield from (doubt.text for doubt in doubts_about_pooling(groups, preview.options))
