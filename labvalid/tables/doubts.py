"""Whether a plan is sure.

It is when every field and line of numbers is accounted for, by a heading that is understood or by arithmetic, and the
numbers that would be pooled are alike. `field_doubts` and `line_doubts` check the first, and this module the second.
"""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from labvalid.i18n import gettext as _
from labvalid.i18n import with_decimal_mark
from labvalid.metrology.errors import excerpt
from labvalid.metrology.numbers import read_number
from labvalid.tables.groups import TableGroup
from labvalid.tables.likeness import (
    mixed_sizes,
)
from labvalid.tables.options import ReadOptions, Settings

NO_RESULTS = ("summary", "extreme", "summary_letter", "note", "date", "excluded")
"""The meanings of a heading that account for its numbers."""
NAMES_SHOWN = 8


class Doubt(NamedTuple):
    """A reason to ask how a table is to be read."""

    text: str
    slight: bool = False
    """Whether only a heading is unknown, over numbers that are alike."""
    likely: bool = False
    """Whether the plan is still the likeliest reading."""
    unlike: bool = False
    """Whether the plan takes fields for repeats that plainly are none, so that it is no answer at all."""
    remedies: Sequence[Settings] = ()
    """The settings that would end the doubt by changing the plan, the likeliest first."""


def doubts_about_pooling(groups: Sequence[TableGroup], options: ReadOptions) -> Iterator[Doubt]:
    """Yields a doubt if the results that one figure would be computed from seem to be of several materials."""
    if options.target.has_x or options.target.columns:
        return
    pools: dict[object, list[tuple[Decimal, int]]] = {}
    for index, group in enumerate(groups):
        key = index if options.target.unlike_rows or options.two_groups else group.level
        pools.setdefault(key, []).extend((read_number(text), index) for text in group.values if not group.excluded)
    for sizes in filter(None, map(mixed_sizes, filter(None, pools.values()))):
        message = _("Are these results of one material? Some are near %(low)s, and others near %(high)s.")
        low, high = (with_decimal_mark(f"{size:f}") for size in (sizes[0], sizes[-1]))
        yield Doubt(message % {"low": low, "high": high})


def listed_places(names: Iterable[tuple[str, str]]) -> str:
    """Returns such as `“Mass” (B), C`: each heading with its place."""
    texts = [
        _("“%(value)s” (%(place)s)") % {"value": excerpt(text), "place": place} if text else place
        for text, place in names
    ]
    return ", ".join(texts[:NAMES_SHOWN] + ["…"] * (len(texts) > NAMES_SHOWN))
