"""The inputs of a budget: their fields, the ways in which one can be known, and their checks."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labvalid.instruments.models import NAME_LENGTH
from labvalid.metrology.budget import MAX_INPUTS
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.formula import CONSTANTS, NAME, parse_formula
from labvalid.metrology.numbers import MAX_LENGTH, read_dof, read_non_negative, read_number, read_positive
from labvalid.metrology.units.conversion import uncertainty_factor
from labvalid.metrology.units.reading import PURE, read_unit


class KnownAs(models.TextChoices):
    """The ways in which the uncertainty of a budget's input can be known."""

    STANDARD = "u", _("Standard uncertainty u")
    PERCENT = "u_percent", _("u in per cent")
    EXPANDED = "expanded", _("Certificate: U and k")
    RECTANGULAR = "rectangular", _("Bounds ±, rectangular")
    TRIANGULAR = "triangular", _("Bounds ±, triangular")
    ARCSINE = "arcsine", _("Bounds ±, arcsine")
    OBSERVATIONS = "observations", _("Repeated observations")
    RESOLUTION = "resolution", _("Display resolution")
    REPEATABILITY = "s_r", _("Repeatability of the series")
    INTERMEDIATE_PRECISION = "s_I", _("Intermediate precision of the series")
    INSTRUMENT_CLASS = "class", _("Instrument: its accuracy class")
    INSTRUMENT_CERTIFICATE = "certificate", _("Instrument: its certificate")


LINKED = (KnownAs.REPEATABILITY, KnownAs.INTERMEDIATE_PRECISION)
"""The ways of knowing an input that take its uncertainty from a precision study of the same validation."""
FROM_INSTRUMENT = (KnownAs.INSTRUMENT_CLASS, KnownAs.INSTRUMENT_CERTIFICATE)
"""The ways of knowing an input that take its uncertainty from the register of instruments."""


class InputFields(models.Model):
    """The fields that a person fills in for one input of a budget, in a validation or in a calculator."""

    name = models.CharField(_("Input quantity"), max_length=40)
    description = models.CharField(_("What it is"), max_length=200, blank=True)
    unit = models.CharField(_("Unit"), max_length=30, blank=True)
    known_as = models.CharField(_("Known as"), max_length=20, choices=KnownAs.choices, default=KnownAs.STANDARD)
    estimate = models.CharField(_("Estimate"), max_length=10000, blank=True)
    """A number, or observations with semicolons between them."""
    amount = models.CharField(_("Uncertainty or bound"), max_length=MAX_LENGTH, blank=True)
    k = models.CharField("k", max_length=MAX_LENGTH, blank=True)
    dof = models.CharField(_("Degrees of freedom"), max_length=MAX_LENGTH, blank=True)
    instrument = models.CharField(_("Instrument"), max_length=NAME_LENGTH, blank=True)
    """The instrument's name in the register."""
    u_unit = models.CharField(_("Unit of the uncertainty"), max_length=30, blank=True)
    """The unit of `amount`, where it is not the input's own."""

    class Meta:
        abstract = True

    def clean(self) -> None:
        check_input(vars(self))


def check_input(values: Mapping[str, str], *, converts: bool | None = None) -> None:
    """Raises a `ValidationError` for an input's wrong fields. Empty ones pass: a budget may be saved unfinished.

    Its units are checked too, if it is said whether the budget `converts` them.
    """
    found = [*([] if converts is None else _unit_errors(values, converts=converts)), *_errors(values)]
    if errors := {field: message for field, message in found if message}:
        raise ValidationError(errors)


def _unit_errors(values: Mapping[str, str], *, converts: bool) -> Iterator[tuple[str, str]]:
    unit, u_unit = values.get("unit"), values.get("u_unit")
    if converts:
        try:
            uncertainty_factor(read_unit(unit or PURE, "unit"), u_unit)
        except StudyError as error:
            yield error.where, error.message
    elif u_unit:
        yield "u_unit", gettext("This budget does not convert units. Give the uncertainty in the input's unit.")


def _errors(values: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    name, known_as, estimate = values["name"], values["known_as"], values["estimate"]
    if not NAME.fullmatch(name):
        message = gettext("“%(name)s” is not a name: use letters, digits and _, and start with a letter.")
        yield "name", message % {"name": name}
    if known_as == KnownAs.OBSERVATIONS and estimate:
        yield "estimate", _error_in_observations(estimate)
    elif estimate:
        yield "estimate", _error(read_number, estimate)
    readers: dict[str, Callable[[str], object]] = {
        "amount": read_non_negative,
        "k": read_positive,
        "dof": read_dof,
        "instrument": str,
        "u_unit": str,
    }
    for field, read in readers.items():
        if (text := values.get(field)) and field not in _used_fields(known_as):
            message = gettext("“%(value)s” has no use for an input known this way. Clear it.")
            yield field, message % {"value": text}
        elif text:
            yield field, _error(read, text)


def _used_fields(known_as: str) -> tuple[str, ...]:
    if known_as in (KnownAs.OBSERVATIONS, *LINKED):
        return ()
    if known_as in FROM_INSTRUMENT:
        return ("instrument", "dof")
    if known_as == KnownAs.PERCENT:
        return ("amount", "dof")
    return ("amount", "u_unit", "dof", *(["k"] if known_as == KnownAs.EXPANDED else []))


def observations_of(text: str) -> list[str]:
    """Splits typed observations at semicolons only: a comma is a decimal mark, and a space may group thousands."""
    return [part.strip() for part in text.split(";") if part.strip()]


def _error_in_observations(text: str) -> str:
    if len(observations := observations_of(text)) < 2:
        message = gettext("“%(value)s”: give at least two observations, with semicolons between them.")
        return message % {"value": excerpt(text)}
    return next(filter(None, (_error(read_number, each) for each in observations)), "")


def _error(read: Callable[[str], object], text: str) -> str:
    try:
        read(text)
    except StudyError as error:
        return error.message
    return ""


def with_every_input(model: str, rows: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """Returns a row for each input of the formula, in its order, and then the rows that it does not use.

    Raises a `ValidationError` if the formula cannot be parsed, or if there would be too many rows.
    """
    try:
        names = parse_formula(model).names
    except StudyError as error:
        raise ValidationError({"model": error.message}) from None
    entered = {row["name"]: row for row in rows}
    needed = {name: {"name": name} for name in names if name in entered or name not in CONSTANTS}
    if len(needed | entered) > MAX_INPUTS:
        raise ValidationError({"model": gettext("A budget holds at most %(most)d inputs.") % {"most": MAX_INPUTS}})
    return list({**needed, **entered}.values())
