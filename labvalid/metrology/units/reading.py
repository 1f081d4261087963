"""Reading a unit as people type it, such as мг/дм³ or W/(m·K)."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.units.registry import NAMES, factor_and_dimension

if TYPE_CHECKING:
    from pint.util import UnitsContainer

PURE = "1"
CELSIUS_DIFFERENCE = "Δ°C"
MAX_LENGTH = 60

Powers = tuple[tuple[str, int], ...]

_ICE_POINT = Fraction("273.15")
_HIGHEST_POWER = 9
_LARGEST_FACTOR = 10**50
_DIGITS = Context(prec=50)
_PLAIN_SIGNS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−×·⋅∆", "0123456789--***Δ")
_SYMBOL = re.compile(r"[^\s*/()^0-9-]+|[0-9]+")
_POWER = re.compile(r"\^?(-?[1-9])(?![0-9])")
_JOINT = re.compile(r"\s*([*/])\s*|\s+(?![\s)])")


@dataclass(frozen=True)
class Unit:
    """A unit on the list, or a product of such units."""

    text: str
    """The unit as it was typed."""
    powers: Powers
    """Its parts, by their names in the registry."""
    factor: Fraction
    dimension: "UnitsContainer"

    @property
    def is_celsius(self) -> bool:
        """Whether the whole unit is °C. Within a compound unit, °C is a difference."""
        return self.powers == (("celsius", 1),)

    @property
    def is_kelvin(self) -> bool:
        return len(self.powers) == 1 and self.powers[0][0].endswith("kelvin") and self.powers[0][1] == 1

    @property
    def has_degrees(self) -> bool:
        """Whether it holds the degree of angle."""
        return any(name == "degree" for name, _power in self.powers)

    @property
    def offset(self) -> Fraction:
        """Where the zero of a value in this unit lies in SI."""
        return _ICE_POINT if self.is_celsius else Fraction(0)


def read_unit(text: str, where: str = "") -> Unit:
    """Returns a typed unit, or raises a `StudyError` at `where` that names what is not on the list.

    >>> read_unit("мг/дм³").factor
    Fraction(1, 1000)
    """
    try:
        return _unit(text)
    except StudyError as error:
        raise StudyError(error.message, where) from None


def is_listed(text: str) -> bool:
    """Tells whether a typed unit can be converted."""
    try:
        read_unit(text)
    except StudyError:
        return False
    return True


def as_decimal(number: Fraction) -> Decimal:
    """Returns a converted value with the digits that a model is computed to."""
    return _DIGITS.divide(number.numerator, number.denominator)


@lru_cache(maxsize=512)
def _unit(text: str) -> Unit:
    powers = _Reader(text).whole()
    if any(name == NAMES["nm"] and abs(power) == 3 for name, power in powers):
        message = _("“%(unit)s” would be in cubic nanometres. For a cubic metre at normal conditions, write m³.")
        raise StudyError(message % {"unit": excerpt(text)})
    factor, dimension = factor_and_dimension(powers)
    if not Fraction(1, _LARGEST_FACTOR) <= factor <= _LARGEST_FACTOR:
        raise StudyError(_("The unit “%(unit)s” is too large or too small to compute with.") % {"unit": excerpt(text)})
    return Unit(text, powers, factor, dimension)


class _Reader:
    """The parser of one unit. Products and quotients go from left to right."""

    def __init__(self, typed: str) -> None:
        self._typed = typed
        self._rest = unicodedata.normalize("NFC", typed).translate(_PLAIN_SIGNS).strip()

    def whole(self) -> Powers:
        if len(self._rest) > MAX_LENGTH:
            raise self._malformed()
        powers = self._product()
        if self._rest:
            raise self._malformed()
        return powers

    def _product(self) -> Powers:
        powers = self._power()
        while joint := self._take(_JOINT):
            powers += self._raised(self._power(), -1 if joint[1] == "/" else 1)
        return powers

    def _power(self) -> Powers:
        if self._take(r"\(\s*"):
            powers = self._product()
            if not self._take(r"\s*\)"):
                raise self._malformed()
        else:
            powers = self._symbol()
        power = self._take(_POWER) if powers else None
        return self._raised(powers, int(power[1])) if power else powers

    def _symbol(self) -> Powers:
        if not (symbol := self._take(_SYMBOL)):
            raise self._malformed()
        if symbol[0] == PURE:
            return ()
        if symbol[0] in NAMES:
            return ((NAMES[symbol[0]], 1),)
        if symbol[0] == self._typed:
            message = _("“%(unit)s” is not on the list of units. Capital and small letters differ.")
        else:
            message = _("“%(part)s” in “%(unit)s” is not on the list of units. Capital and small letters differ.")
        raise StudyError(message % {"part": excerpt(symbol[0]), "unit": excerpt(self._typed)})

    def _raised(self, powers: Powers, exponent: int) -> Powers:
        if any(abs(power * exponent) > _HIGHEST_POWER for _name, power in powers):
            raise self._malformed()
        return tuple((name, power * exponent) for name, power in powers)

    def _take(self, pattern: str | re.Pattern[str]) -> re.Match[str] | None:
        if found := re.match(pattern, self._rest):
            self._rest = self._rest[found.end() :]
        return found

    def _malformed(self) -> StudyError:
        message = _(
            "“%(unit)s” cannot be read as a unit. Write it like mg/L, m², m^2 or W/(m·K), with one-digit powers."
        )
        return StudyError(message % {"unit": excerpt(self._typed)})
