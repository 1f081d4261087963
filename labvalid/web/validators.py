"""Checks on what is typed, for models and forms alike."""

import re
from collections.abc import Callable
from functools import partial
from ipaddress import ip_address
from math import isclose
from urllib.parse import urlsplit

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labvalid.metrology import StudyError
from labvalid.metrology.numbers import read_dof, read_non_negative, read_number, read_positive

_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
# Student's t for 95.45 % and one degree of freedom is 13.97. Only 99 % and 99.73 % give more (GUM table G.2).
_MOST_K, _LARGER_STUDENT_FACTORS = 14, (19.21, 63.66, 235.8)


def validate_number(text: str) -> None:
    _validate(read_number, text)


def validate_positive(text: str) -> None:
    _validate(read_positive, text)


def validate_non_negative(text: str) -> None:
    _validate(read_non_negative, text)


def validate_coverage_factor(text: str) -> None:
    """For what is being entered. Stored figures are read as they are."""
    validate_positive(text)
    if fault := coverage_factor_fault(text):
        raise ValidationError(fault)


def coverage_factor_fault(text: str) -> str:
    """Says why a number cannot be meant as k; empty where it can, or where the text is no number."""
    try:
        k = float(read_number(text))
    except StudyError:
        return ""
    if 1 <= k <= _MOST_K or any(isclose(k, each, rel_tol=0.01) for each in _LARGER_STUDENT_FACTORS):
        return ""
    message = _("k = %(k)s is not a coverage factor. Type k itself, not its probability: for 95 %% it is about 2.")
    return message % {"k": text}


def validate_dof(text: str) -> None:
    _validate(read_dof, text)


def as_validator(read: Callable[[str], object]) -> Callable[[str], None]:
    """For a form's field. A model's needs a named function, which its migration can refer to."""
    return partial(_validate, read)


def _validate(read: Callable[[str], object], text: str) -> None:
    try:
        read(text)
    except StudyError as error:
        raise ValidationError(error.message) from None


def check_range_rises(low: str, high: str) -> None:
    """Of a record's `range_low` and `range_high`."""
    if low and high and read_number(low) >= read_number(high):
        message = _("The range ends at %(range_high)s, which is not above its start, %(range_low)s.")
        raise ValidationError({"range_high": message % {"range_low": low, "range_high": high}})


def validate_site_address(address: str) -> None:
    """It is printed in protocols for good, so it must mean this site on other machines too."""
    try:
        parts = urlsplit(address)
    except ValueError:
        return  # The field's own check says so.
    host = (parts.hostname or "").rstrip(".")
    try:
        number = ip_address(host)
        local = (getattr(number, "ipv4_mapped", None) or number).is_loopback or number.is_unspecified
    except ValueError:
        local = host == "localhost" or host.endswith(".localhost")
    if local:
        raise ValidationError(_("“%(address)s” leads only to the reader's own computer.") % {"address": address})
    if (
        parts.scheme not in ("http", "https")
        or parts.path.strip("/")
        or parts.query
        or parts.fragment
        or parts.username
    ):
        message = _("“%(address)s” should be the site alone, such as https://lab.example.org.")
        raise ValidationError(message % {"address": address})


def validate_printable(text: str) -> None:
    """Neither a PDF nor a workbook can hold these."""
    if found := _CONTROL.search(text):
        raise ValidationError(
            _("Character %(position)d is an invisible control character (U+%(code)04X). Delete it.")
            % {"position": found.start() + 1, "code": ord(found[0])}
        )
