from collections.abc import Callable, Iterator

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labvalid.instruments.models import NAME_LENGTH
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.formula import NAME
from labvalid.metrology.numbers import MAX_LENGTH, read_dof, read_non_negative, read_number, read_positive
from labvalid.validations.models.studies import Study


class KnownAs(models.TextChoices):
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
"""Inputs that follow a study of the same validation."""
FROM_INSTRUMENT = (KnownAs.INSTRUMENT_CLASS, KnownAs.INSTRUMENT_CERTIFICATE)


class BudgetInput(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="inputs")
    position = models.PositiveIntegerField()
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
    """Its name in the register."""

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["study", "name"], name="one_input_a_name")]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if errors := {field: message for field, message in self._faults() if message}:
            raise ValidationError(errors)

    def _faults(self) -> Iterator[tuple[str, str]]:
        """Empty fields are none: a budget may be saved before every input is known."""
        observed = self.known_as == KnownAs.OBSERVATIONS
        if not NAME.fullmatch(self.name):
            message = gettext("“%(name)s” is not a name: use letters, digits and _, and start with a letter.")
            yield "name", message % {"name": self.name}
        if observed and self.estimate:
            yield "estimate", _fault_in_observations(self.estimate)
        elif self.estimate:
            yield "estimate", _fault(read_number, self.estimate)
        readers: dict[str, Callable[[str], object]] = {
            "amount": read_non_negative,
            "k": read_positive,
            "dof": read_dof,
            "instrument": str,
        }
        for field, read in readers.items():
            if (text := getattr(self, field)) and field not in self._used_fields():
                message = gettext("“%(value)s” has no use for an input known this way. Clear it.")
                yield field, message % {"value": text}
            elif text:
                yield field, _fault(read, text)

    def _used_fields(self) -> tuple[str, ...]:
        if self.known_as in (KnownAs.OBSERVATIONS, *LINKED):
            return ()
        if self.known_as in FROM_INSTRUMENT:
            return ("instrument", "dof")
        return ("amount", "k", "dof") if self.known_as == KnownAs.EXPANDED else ("amount", "dof")


def observations_of(text: str) -> list[str]:
    """Only semicolons part them: a comma is a decimal mark, and a space may group thousands."""
    return [part.strip() for part in text.split(";") if part.strip()]


def _fault_in_observations(text: str) -> str:
    if len(observations := observations_of(text)) < 2:
        message = gettext("“%(value)s”: give at least two observations, with semicolons between them.")
        return message % {"value": excerpt(text)}
    return next(filter(None, (_fault(read_number, each) for each in observations)), "")


def _fault(read: Callable[[str], object], text: str) -> str:
    try:
        read(text)
    except StudyError as error:
        return error.message
    return ""
