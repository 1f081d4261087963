"""The register of measuring instruments. Numbers are stored as typed."""

from typing import Any

from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labvalid.instruments.accuracy import ClassForm
from labvalid.metrology.numbers import MAX_LENGTH
from labvalid.web.records import Versioned
from labvalid.web.text import searchable
from labvalid.web.validators import validate_number, validate_positive

APP_LABEL = "validations"
"""The app label of instruments and methods. The history and the backups name them by it, so it never changes."""
NAME_LENGTH = 80

_ONE_NAME = RegexValidator(
    ";", _("“%(value)s” has a semicolon, which parts one name from the next."), inverse_match=True
)


def name_key(name: str) -> str:
    """Returns the key by which an instrument's name is compared: letter case and spaces do not count."""
    return "".join(searchable(name).split())


def names_in(equipment: str) -> list[str]:
    """Returns the instruments' names in a series' equipment cell, where semicolons part them."""
    return [part.strip() for part in equipment.split(";") if part.strip()]


class Instrument(Versioned):
    """A measuring instrument of the laboratory, with its range and accuracy class.

    Series and budgets refer to it by its name, not by a foreign key.
    """

    name = models.CharField(
        _("Name"),
        max_length=NAME_LENGTH,
        validators=[_ONE_NAME],
        help_text=_("Series and budgets name it by this, so it must be its own, such as Thermometer T-1."),
    )
    serial_number = models.CharField(_("Serial number"), max_length=60, blank=True)
    unit = models.CharField(_("Unit"), max_length=30, blank=True)
    range_low = models.CharField(_("Range from"), max_length=MAX_LENGTH, blank=True, validators=[validate_number])
    range_high = models.CharField(_("Range to"), max_length=MAX_LENGTH, blank=True, validators=[validate_number])
    resolution = models.CharField(_("Resolution"), max_length=MAX_LENGTH, blank=True, validators=[validate_positive])
    class_form = models.CharField(
        _("Form of the class"), max_length=10, choices=ClassForm.choices, default=ClassForm.REDUCED
    )
    accuracy = models.CharField(_("Accuracy class"), max_length=MAX_LENGTH, blank=True)
    normalizing_value = models.CharField(
        _("Normalizing value"),
        max_length=MAX_LENGTH,
        blank=True,
        validators=[validate_positive],
        help_text=_("Only where it is a nominal value, not the range."),
    )
    electrical = models.BooleanField(_("Electrical: with zero inside the scale, the span counts"), default=False)
    retired_on = models.DateField(_("Retired on"), null=True, blank=True)
    key = models.TextField(unique=True, editable=False)
    search_text = models.TextField(blank=True, editable=False)

    class Meta:
        app_label = APP_LABEL
        ordering = ["key"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("instrument", args=[self.pk])

    @classmethod
    def with_due_day(cls) -> "models.QuerySet[Any]":
        """Returns all instruments, ready to be filtered and sorted by the `due_on` of their latest calibration."""
        latest = Certificate.objects.filter(instrument=models.OuterRef("pk")).order_by("-calibrated_on")
        return cls.objects.alias(due_on=models.Subquery(latest.values("due_on")[:1]))


class Certificate(Versioned):
    """One calibration of an instrument.

    Each is kept, so that an old series is judged by the one in force on its day.
    """

    instrument = models.ForeignKey(Instrument, models.CASCADE, related_name="certificates")
    number = models.CharField(_("Certificate number"), max_length=60, blank=True)
    calibrated_on = models.DateField(_("Calibrated on"))
    due_on = models.DateField(_("Valid until"))
    expanded = models.CharField(
        _("Expanded uncertainty U"), max_length=MAX_LENGTH, blank=True, validators=[validate_positive]
    )
    k = models.CharField(_("Its coverage factor k"), max_length=MAX_LENGTH, blank=True, validators=[validate_positive])

    class Meta:
        app_label = APP_LABEL
        ordering = ["calibrated_on"]
        constraints = [
            models.UniqueConstraint(fields=["instrument", "calibrated_on"], name="one_certificate_a_day"),
            models.CheckConstraint(condition=models.Q(due_on__gte=models.F("calibrated_on")), name="due_after_its_day"),
        ]

    def __str__(self) -> str:
        return self.number or self.calibrated_on.isoformat()
