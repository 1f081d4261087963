"""Preferred numbers: the R series (ISO 3, GOST 8032) and the E series (IEC 60063)."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import count, pairwise, takewhile
from typing import Literal

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.numbers import read_positive
from labvalid.metrology.schema import Input, Label, Notice, Result

MOST_VALUES = 1000

_R80 = (
    *(100, 103, 106, 109, 112, 115, 118, 122, 125, 128, 132, 136, 140, 145, 150, 155, 160, 165, 170, 175),
    *(180, 185, 190, 195, 200, 206, 212, 218, 224, 230, 236, 243, 250, 258, 265, 272, 280, 290, 300, 307),
    *(315, 325, 335, 345, 355, 365, 375, 387, 400, 412, 425, 437, 450, 462, 475, 487, 500, 515, 530, 545),
    *(560, 580, 600, 615, 630, 650, 670, 690, 710, 730, 750, 775, 800, 825, 850, 875, 900, 925, 950, 975),
)
_R160 = [member for low, high in pairwise((*_R80, 1000)) for member in (low, Decimal(low + high) / 2)]
_E24 = (
    *(100, 110, 120, 130, 150, 160, 180, 200, 220, 240, 270, 300),
    *(330, 360, 390, 430, 470, 510, 560, 620, 680, 750, 820, 910),
)
# The rounded powers, but for the one that the standard prints otherwise.
_E192 = [{919: 920}.get(member, member) for member in (round(100 * 10 ** (step / 192)) for step in range(192))]

SERIES: dict[str, list[Decimal]] = {
    f"{letter}{size}": [Decimal(member) / 100 for member in finest[:: len(finest) // size]]
    for letter, finest, sizes in (
        ("R", _R160, (5, 10, 20, 40, 80, 160)),
        ("E", _E24, (6, 12, 24)),
        ("E", _E192, (48, 96, 192)),
    )
    for size in sizes
}
"""One decade of each, from 1."""

_PART = re.compile(
    r"""(?P<series> [RE][0-9]{1,3} ) \s* (?: / \s* (?P<step> [1-9][0-9]{0,2} ) \s* )?
        (?: \( (?P<low> [^()]+? ) (?: \.{2,3} | … ) (?P<high> [^()]+ ) \) )? [\s;,+]*""",
    re.VERBOSE,
)
_LATIN = str.maketrans("reЕе", "REEE")


class PreferredNumbersStudy(Input):
    kind: Literal["preferred_numbers"] = "preferred_numbers"
    designation: Label


class PreferredNumbersResult(Result):
    kind: Literal["preferred_numbers"]
    values: tuple[float, ...]


def evaluate_preferred_numbers(study: PreferredNumbersStudy) -> PreferredNumbersResult:
    """A compound series is its parts in a row; a member that ends one and starts the next is listed once."""
    values: list[Decimal] = []
    warnings = []
    for part in _parts(study.designation):
        members = _restricted(part)
        if values and members[0] < values[-1]:
            message = _("“%(value)s” starts below %(last)s, where the part before it ends.")
            raise _refusal(message % {"value": excerpt(part[0].strip()), "last": _plain(values[-1])})
        values += members[1:] if values[-1:] == members[:1] else members
        if len(values) > MOST_VALUES:
            raise _refusal(_("This series has more than %(most)d members. Narrow it.") % {"most": MOST_VALUES})
        if part["series"] == "R160":
            message = _("The members that R160 adds to R80 are taken midway. A printed table may round them otherwise.")
            warnings = [Notice(code="interpolated", message=message)]
    return PreferredNumbersResult(
        kind=study.kind, values=tuple(map(float, values)), verdict="not_evaluated", warnings=tuple(warnings)
    )


def covering(low: Decimal, high: Decimal, fewest: int, most: int) -> str | None:
    """The designation of the roundest R series that has from `fewest` to `most` members in a range."""
    if low <= 0:
        # A geometric series never reaches zero: it covers the top decade.
        low = high / 10
    for name in ("R5", "R10", "R20", "R40", "R80") if 0 < low < high else ():
        members = list(takewhile(lambda member: member <= high, _members_from(name, low)))
        if len(members) >= fewest:
            step = -(-(len(members) - 1) // (most - 1))
            selection = f"{name}/{step}" if step > 1 else name
            return f"{selection}({_plain(members[0])}...{_plain(members[::step][-1])})"
    return None


def _parts(designation: str) -> Iterator[re.Match[str]]:
    text, start = designation.translate(_LATIN), 0
    while start < len(text):
        if not (part := _PART.match(text, start)):
            message = _("“%(value)s” is not a series. Write it like R10, R20(1...10) or R10/3(0.5...125).")
            raise _refusal(message % {"value": excerpt(designation)})
        if part["series"] not in SERIES:
            message = _("There is no series “%(value)s”. Use one of: %(names)s.")
            raise _refusal(message % {"value": part["series"], "names": ", ".join(SERIES)})
        yield part
        start = part.end()


def _restricted(part: re.Match[str]) -> list[Decimal]:
    """From the lower bound to the last step that is not above the upper; without bounds, from 1 to 10."""
    try:
        low, high = read_positive(part["low"] or "1"), read_positive(part["high"] or "10")
    except StudyError as error:
        raise _refusal(error.message) from None
    about = {"low": _plain(low), "high": _plain(high), "series": part["series"]}
    if low > high:
        raise _refusal(_("A range cannot run from %(low)s to %(high)s. Put the lower limit first.") % about)
    if (first := next(_members_from(part["series"], low))) != low:
        message = _("%(low)s is not a member of %(series)s. The next one is %(next)s.")
        raise _refusal(message % {**about, "next": _plain(first)})
    return list(takewhile(lambda member: member <= high, _members_from(part["series"], low)))[:: int(part["step"] or 1)]


def _members_from(name: str, low: Decimal) -> Iterator[Decimal]:
    members = (member.scaleb(decade) for decade in count(low.adjusted()) for member in SERIES[name])
    return (member for member in members if member >= low)


def _plain(number: Decimal) -> str:
    return f"{number.normalize():f}"


def _refusal(message: str) -> StudyError:
    return StudyError(message, "designation")


def _examples() -> list[Example]:
    return [
        Example(
            _("ISO 3, members of the series R10"),
            {"kind": "preferred_numbers", "designation": "R10(1...10)"},
            [("№ 1", "values/1", "1.25"), ("№ 5", "values/5", "3.15"), ("№ 8", "values/8", "6.30")],
        ),
    ]


CALCULATION = Calculation(PreferredNumbersStudy, PreferredNumbersResult, evaluate_preferred_numbers, _examples)
