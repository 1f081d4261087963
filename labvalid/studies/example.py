"""A kind's example: the entries that its calculator offers, and that the tests put through a whole validation."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from labvalid.grid.rows import Row
from labvalid.i18n import with_decimal_mark
from labvalid.web.text import Text


@dataclass(frozen=True)
class Example:
    """The entries of one example study, with a decimal point in every number."""

    measurand: dict[str, str] = field(default_factory=dict)
    options: dict[str, str] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    inputs: list[dict[str, str]] = field(default_factory=list)

    def as_typed(self) -> "Example":
        """Returns the example with the active language's decimal mark in its numbers."""
        return Example(
            _marked(self.measurand, but=("title",)),
            _marked(self.options, but=("alpha", "model")),
            list(map(_marked, self.rows)),
            list(map(_marked, self.inputs)),
        )


def _marked(texts: dict[str, str], but: Container[str] = ()) -> dict[str, str]:
    return {
        name: text if name in but else re.sub(r"\d\.\d", lambda number: with_decimal_mark(number[0]), text)
        for name, text in texts.items()
    }


def example_rows(text: str, details: Sequence[str] = ()) -> list[Row]:
    """Returns a grid's rows from a compact text, such as "A 61 62 | B 62 63".

    Bars part the rows and spaces the cells. Each row has the named `details` first, and then its results.
    """
    rows = [line.split() for line in text.split("|")]
    return [dict(zip([*details, *map(str, range(len(row)))], row, strict=False)) for row in rows]


def example_measurand(unit: Text, title: Text = "", **limits: str) -> dict[str, str]:
    """Returns an example's title, unit and limits. Name the source as `title` if the readings are published."""
    return {"title": str(title or _("An example with invented readings")), "unit": str(unit), **limits}
