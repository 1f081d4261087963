"""Test methods and their requirements. Numbers are stored as typed, so that `0,50` keeps its zero."""

import re
from collections.abc import Iterable

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labvalid.instruments.models import APP_LABEL
from labvalid.methods.catalogue import (
    CHARACTERISTICS,
    FURTHER_CHARACTERISTICS,
    SYMBOLS,
    characteristic_choices,
    further_study_choices,
    sign_of,
)
from labvalid.metrology.critical import MOST_IN_A_RANGE
from labvalid.metrology.numbers import MAX_LENGTH
from labvalid.tables.rows import LEVEL_LENGTH
from labvalid.web.records import NOT_DELETED, Recoverable, Versioned
from labvalid.web.validators import validate_number, validate_positive

# Units whose zero is arbitrary, also with the Cyrillic letters that look alike, as in "°С" and "од. рН".
_ARBITRARY_ZERO = re.compile(
    r"([°º˚o0]|deg\.?|град\.?)\s*[CСF]|[℃℉]|((units?|од\.?)\s*)?[pр][HН](\s*units?)?|(dB|дБ)\s*\(?\w{0,3}\)?",
    re.IGNORECASE,
)
_DETERMINATIONS = _("%(value)s is not from 1 to 100.")


class Scatter(models.TextChoices):
    """The ways in which a method's scatter can depend on the level of the result."""

    CONSTANT = "constant", _("Constant: the same at every level")
    PROPORTIONAL = "proportional", _("Proportional to the level")


class Method(Versioned, Recoverable):
    """One version of a test method: what it measures, in which unit and over which range."""

    designation = models.CharField(_("Designation"), max_length=100)
    name = models.CharField(_("Name"), max_length=500)
    edition = models.CharField(_("Version"), max_length=30, default="1")
    measurand = models.CharField(_("Measurand"), max_length=200)
    unit = models.CharField(_("Unit"), max_length=30, blank=True)
    resolution = models.CharField(
        _("Resolution"),
        max_length=MAX_LENGTH,
        blank=True,
        validators=[validate_positive],
        help_text=_("The smallest step of a result, such as 0.5."),
    )
    range_low = models.CharField(_("Range from"), max_length=MAX_LENGTH, blank=True, validators=[validate_number])
    range_high = models.CharField(_("Range to"), max_length=MAX_LENGTH, blank=True, validators=[validate_number])
    determinations = models.PositiveSmallIntegerField(
        _("Determinations per test result"),
        default=2,
        validators=[MinValueValidator(1, _DETERMINATIONS), MaxValueValidator(MOST_IN_A_RANGE, _DETERMINATIONS)],
        help_text=_("The limit r is the largest range allowed between this many; with 1, between two results."),
    )
    scatter = models.CharField(
        _("Scatter of results"),
        max_length=20,
        choices=Scatter.choices,
        blank=True,
        help_text=_("If it is proportional, statements of conformity scale U and r with the result."),
    )
    """The chosen `Scatter`. It is empty until someone chooses, and the limits propose one meanwhile."""
    intended_use = models.TextField(_("Intended use"), max_length=5000, blank=True)
    procedure = models.TextField(_("Procedure"), max_length=20000, blank=True)
    search_text = models.TextField(blank=True, editable=False)
    """The text that a search looks in. It is stored case-folded, as SQLite folds only ASCII."""

    class Meta:
        app_label = APP_LABEL
        ordering = ["designation", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["designation", "edition"], condition=NOT_DELETED, name="one_method_a_version"
            )
        ]

    def __str__(self) -> str:
        return f"{self.designation} ({self.edition})"

    def get_absolute_url(self) -> str:
        return reverse("method", args=[self.pk])

    @property
    def scatter_text(self) -> str:
        """The label of the scatter that was chosen, or else of the one that the limits propose, marked as proposed."""
        if self.scatter:
            return self.get_scatter_display()
        proposed = proposed_scatter(self.unit, self.requirements.all()).label
        return gettext("%(scatter)s (proposed from the limits)") % {"scatter": proposed}

    @property
    def frozen(self) -> bool:
        """Whether a validation of the method is being signed or has been, so that the method can no longer change.

        A method and its requirements are part of what was signed.
        """
        return self.validations.exclude(state="draft").exists()


class Source(models.TextChoices):
    """The sources that a requirement can come from (clause 5.3 of the order)."""

    LAW = "law", _("Law or standard")
    CUSTOMER = "customer", _("Customer")
    ASSIGNMENT = "assignment", _("Technical assignment")
    SPECIFICATION = "specification", _("Product specification")


class Sourced(models.Model):
    """The fields that say where a requirement comes from."""

    source = models.CharField(_("Source"), max_length=20, choices=Source.choices, default=Source.ASSIGNMENT)
    document = models.CharField(_("Document and clause"), max_length=200, blank=True)

    class Meta:
        abstract = True


class Requirement(Sourced, Versioned):
    """A limit on a characteristic of a method, at one level or at every level."""

    method = models.ForeignKey(Method, models.CASCADE, related_name="requirements")
    characteristic = models.CharField(_("Characteristic"), max_length=30, choices=characteristic_choices, default="s_r")
    limit = models.CharField(
        _("Permitted value"),
        max_length=MAX_LENGTH,
        validators=[validate_positive],
        help_text=_("The most that is allowed. For the least recovery, it is the least."),
    )
    relative = models.BooleanField(_("In per cent of the mean"), default=False)
    level = models.CharField(
        _("Only at level"),
        max_length=LEVEL_LENGTH,
        blank=True,
        help_text=_("Leave empty for every level. A limit for one level replaces the general one there."),
    )

    class Meta:
        app_label = APP_LABEL
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["method", "characteristic", "relative", "level"], name="one_limit_a_level")
        ]

    def __str__(self) -> str:
        unit = "%" if self.relative else "" if self.is_ratio else self.method.unit
        limit = f"{SYMBOLS[self.characteristic]} {self.sign} {self.limit} {unit}".strip()
        return f"{limit} ({self.level})" if self.level else limit

    @property
    def sign(self) -> str:
        return sign_of(self.characteristic)

    @property
    def is_ratio(self) -> bool:
        return CHARACTERISTICS[self.characteristic].is_ratio


class Factor(Sourced, Versioned):
    """A factor, such as the operator, whose effect every validation of the method must study."""

    method = models.ForeignKey(Method, models.CASCADE, related_name="factors")
    name = models.CharField(
        _("Factor"), max_length=LEVEL_LENGTH, help_text=_("What may vary in daily work, such as the operator.")
    )

    class Meta:
        app_label = APP_LABEL
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["method", "name"], name="one_factor_a_name")]

    def __str__(self) -> str:
        return self.name


class RequiredStudy(Sourced, Versioned):
    """A further study that every validation of the method must pass."""

    method = models.ForeignKey(Method, models.CASCADE, related_name="required_studies")
    kind = models.CharField(_("Study"), max_length=30, choices=further_study_choices)

    class Meta:
        app_label = APP_LABEL
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["method", "kind"], name="one_required_study_a_kind")]

    def __str__(self) -> str:
        return self.get_kind_display()


def has_arbitrary_zero(unit: str) -> bool:
    """Tells whether a unit is °C, °F, pH or dB, of which a per cent means nothing."""
    return bool(_ARBITRARY_ZERO.fullmatch(unit.strip()))


def proposed_scatter(unit: str, requirements: Iterable[Requirement]) -> Scatter:
    """Returns the scatter that a method's limits suggest.

    It is proportional if a limit on one of the order's characteristics is in per cent, unless the unit's zero is
    arbitrary.
    """
    relative = any(each.relative and each.characteristic not in FURTHER_CHARACTERISTICS for each in requirements)
    return Scatter.PROPORTIONAL if relative and not has_arbitrary_zero(unit) else Scatter.CONSTANT
