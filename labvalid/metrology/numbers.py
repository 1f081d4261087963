"""Reading a number as people type it, keeping every digit."""

import re
from decimal import Decimal
from functools import lru_cache

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt

# Within these, no square or ratio of readings can overflow a float.
MAX_DIGITS = 40
MAX_EXPONENT = 50
MAX_LENGTH = 100

_PLAIN_SIGNS = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " "})
_NUMBER = re.compile(
    r"""[+-]?
        (?: (?: [0-9]+ | [1-9][0-9]{0,2} (?:\ [0-9]{3})+ ) (?: [.,][0-9]* )? | [.,][0-9]+ )
        (?: [eE] (?P<exponent> [+-]?[0-9]+ ) )?""",
    re.VERBOSE,
)


@lru_cache(maxsize=8192)  # On its way from a cell to a chart, a reading is read five times.
def read_number(text: str) -> Decimal:
    """Reads `62,5`, `62.5`, `1 250,5`, `−18` or `1,5E-03`. A comma is always a decimal mark."""
    plain = text.translate(_PLAIN_SIGNS).strip()
    match = _NUMBER.fullmatch(plain)
    if not match:
        raise StudyError(_why_not_a_number(plain) % {"value": excerpt(text.strip())})
    if len(plain) <= MAX_LENGTH and abs(int(match["exponent"] or 0)) <= MAX_EXPONENT + MAX_DIGITS:
        number = Decimal(plain.replace(" ", "").replace(",", "."))
        if len(number.as_tuple().digits) <= MAX_DIGITS and abs(number.adjusted()) <= MAX_EXPONENT:
            return number
    raise StudyError(
        _("“%(value)s” is out of range: use at most %(digits)d digits and a power of ten within ±%(power)d.")
        % {"value": excerpt(plain), "digits": MAX_DIGITS, "power": MAX_EXPONENT}
    )


def read_positive(text: str) -> Decimal:
    number = read_number(text)
    if number <= 0:
        raise StudyError(_("“%(value)s” must be greater than zero.") % {"value": text.strip()})
    return number


def read_non_negative(text: str) -> Decimal:
    number = read_number(text)
    if number < 0:
        raise StudyError(_("“%(value)s” cannot be negative.") % {"value": text})
    return number


def read_dof(text: str) -> Decimal:
    number = read_number(text)
    if number < 1:
        raise StudyError(_("“%(value)s” is too few degrees of freedom: the least is 1.") % {"value": text})
    return number


def _why_not_a_number(text: str) -> str:
    if text.startswith(("<", ">", "≤", "≥")):
        return _("“%(value)s” is a bound, not a result. Enter the measured value, or leave this result out.")
    if re.fullmatch(r"[-+0-9.,]*[OoОоlI][-+0-9.,OoОоlI]*", text) and re.search("[0-9]", text):
        return _("“%(value)s” has a letter where a digit should be.")
    if re.fullmatch(r"[-+]?[0-9 ]*([.,][0-9 ]*){2,}", text):
        return _("“%(value)s” has more than one decimal mark. Write one number, such as 1250.5 or 1250,5.")
    return _("“%(value)s” is not a number. Write it like 62.5 or 62,5, without a unit.")


def canonical(text: str) -> str:
    """A typed number as any program reads it, with every digit kept."""
    number = read_number(text)
    return f"{number:f}" if number.adjusted() < MAX_DIGITS else str(number)
