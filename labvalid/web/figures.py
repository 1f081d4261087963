"""Figures as people read them: rounded, in the language's notation, and never against their verdict."""

from collections.abc import Iterable
from decimal import Decimal
from operator import ge, le

from labvalid.i18n import gettext as _
from labvalid.i18n import with_decimal_mark
from labvalid.metrology.limits import Comparison
from labvalid.metrology.rounding import denoised, last_place, to_digits, to_place
from labvalid.web.text import Text

DASH = "–"
DIGITS = 3

_MOST_DIGITS = 17
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def written(number: Decimal) -> str:
    if number and not -5 <= number.adjusted() <= 14:
        power = number.adjusted()
        mantissa = number.scaleb(-power)
        return f"{written(mantissa if power < 0 else mantissa.normalize())}·10{str(power).translate(_SUPERSCRIPT)}"
    return typed(f"{number:f}")


def typed(text: str) -> str:
    """A number with the digits that were typed, and the language's marks."""
    return with_decimal_mark(text).replace("-", "−").replace(" ", "\u00a0")


def rounded(number: float, digits: int = DIGITS) -> Decimal:
    """To significant digits, but never dropping units: 1234.5 is 1234, not 1230."""
    exact = Decimal(repr(number))
    short = to_digits(exact, digits)
    return to_place(exact, 0) if last_place(short) > 0 and exact.adjusted() <= 14 else short


def figure(number: float | None, digits: int = DIGITS) -> str:
    return DASH if number is None else written(rounded(number, digits))


def plain(number: float) -> str:
    """A figure that needs no rounding, without trailing zeros."""
    return written(denoised(number).normalize())


def at_place(number: float | None, place: int) -> str:
    return DASH if number is None else written(to_place(Decimal(repr(number)), place))


def place_of(uncertainty: float) -> int:
    """Of the second digit: where a figure with this uncertainty ends."""
    return last_place(to_digits(Decimal(repr(uncertainty)), 2))


def with_uncertainty(number: float, u: float) -> str:
    return f"{at_place(number, place_of(u))} ± {at_place(u, place_of(u))}" if u else f"{figure(number, 6)} ± 0"


def digits_beside(number: float, comparisons: Iterable[Comparison], digits: int = DIGITS) -> int:
    """As many as it takes for the figure to fall on the same side of each limit as its verdict."""
    sides = [
        (ge if each.is_lower else le, Decimal(each.limit), each.verdict == "pass")
        for each in comparisons
        if each.observed is not None
    ]
    while digits < _MOST_DIGITS and any(meets(rounded(number, digits), limit) != met for meets, limit, met in sides):
        digits += 1
    return digits


def figure_beside(number: float | None, comparisons: Iterable[Comparison]) -> str:
    return DASH if number is None else figure(number, digits_beside(number, comparisons))


def statistic_and_criticals(statistic: float, *criticals: float, decimals: int = 2) -> list[str]:
    """All to the same decimals: enough of them to tell the statistic from each value it is tested against."""
    exact = [Decimal(repr(number)) for number in (statistic, *criticals)]
    while decimals < 9 and any(
        to_place(exact[0], -decimals) == to_place(other, -decimals) and abs(exact[0] - other) > Decimal("1e-9")
        for other in exact[1:]
    ):
        decimals += 1
    return [written(to_place(number, -decimals)) if number < 10**14 else figure(float(number)) for number in exact]


def relative_unit(unit: str) -> str:
    """Where results are in per cent themselves, a bare sign would not tell a relative limit from an absolute one."""
    return _("%(sign)s rel.") % {"sign": "%"} if "%" in unit else "%"


def with_unit(number: str, unit: str) -> str:
    return f"{number}\u00a0{unit}" if unit and number != DASH else number


def heading_in(name: Text, unit: str) -> str:
    """Such as "Result, °C"."""
    return f"{name}, {unit}" if unit else str(name)
