"""Dates as laboratories write them: 02.03.26, 02.03.2026 and 2026-03-02 are one day."""

import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt

YEARS = range(1970, 2100)

_TIME = r"(?:(?:,? |T)\d{1,2}:\d\d.*| ?[рг]\.?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-./](\d\d?)[-./](\d\d?){_TIME}", re.ASCII)
_YEAR_LAST = re.compile(rf"(\d\d?)([-./])(\d\d?)\2(\d{{4}}|\d\d){_TIME}", re.ASCII)
_TIME_AFTER_A_DAY = re.compile(r"(?<=\d\d),? \d\d?:\d\d(?::\d\d)?(?: ?[AP]M)?$")
_SLASHED = re.compile(r"(\d\d?)(/)(\d\d?)/\d\d", re.ASCII)
_WITH_MONTH_NAME = re.compile(r"\d\d?[-. ][^\W\d]{3,9}\.?(?:[-. ]\d{2,4})?|[^\W\d]{3,4}[-.]\d\d")
_MONTH = re.compile(
    "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|січ|лют|бер|кві|тра|чер|лип|сер|вер|жов|лис|гру|"
    "янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек",
    re.I,
)


@lru_cache(maxsize=2**15)
def resembles_date(text: str) -> bool:
    """Also what Excel makes of a result such as 1.5: `01.May`."""
    if _YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text):
        return True
    return bool(_WITH_MONTH_NAME.fullmatch(text) and _MONTH.search(text))


def day_of(text: str) -> str:
    """Returns a time stamp without its time, and any other text as it is."""
    match = _YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text)
    return text[: match.end(match.lastindex or 0)] if match else _TIME_AFTER_A_DAY.sub("", text)


def orders_shown(texts: Iterable[str]) -> set[str]:
    """Returns "dmy" if a date such as 14/04/2026 is among the texts, and "mdy" if one such as 04/14/2026 is."""
    pairs = [(int(found[1]), int(found[3])) for text in texts if (found := _SLASHED.match(text))]
    return {"dmy" if first > 12 else "mdy" for first, second in pairs if max(first, second) > 12}


def has_either_order(text: str) -> bool:
    """Tells whether the text is a date such as 02/03/2026, in which either number could be the month."""
    found = _SLASHED.match(text)
    return bool(found and int(found[1]) != int(found[3]) and max(int(found[1]), int(found[3])) <= 12)


def read_date(text: str, order: str | None = None) -> date:
    """Returns the day that a text names. `order` says whether the day ("dmy") or the month ("mdy") comes first."""
    quoted = {"value": excerpt(text)}
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, match.groups())
    elif match := _YEAR_LAST.fullmatch(text):
        day, month, year = int(match[1]), int(match[3]), int(match[4])
        if len(match[4]) == 2:
            year += 2000 if year < 70 else 1900
        if not order and has_either_order(text):
            raise StudyError(_("In “%(value)s” either number could be the month. Write 31.12.2026.") % quoted)
        if order == "mdy" or (not order and match[2] == "/" and month > 12):
            day, month = month, day
    else:
        raise StudyError(_("“%(value)s” is not a date. Write it like 31.12.2026 or 2026-12-31.") % quoted)
    try:
        if year in YEARS:
            return date(year, month, day)
    except ValueError:
        pass
    raise StudyError(_("“%(value)s” is not a day of the calendar between 1970 and 2099.") % quoted)
