from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from labvalid.documents.models import State
from labvalid.web.records import Recoverable, Versioned
from labvalid.web.validators import validate_non_negative, validate_number, validate_positive


class Rule(models.TextChoices):
    SIMPLE = "simple", _("Simple acceptance")
    GUARDED_ACCEPTANCE = "guarded_acceptance", _("Guarded acceptance")
    GUARDED_REJECTION = "guarded_rejection", _("Guarded rejection")
    NON_BINARY = "non_binary", _("Non-binary statement")
    NO_STATEMENT = "no_statement", _("No statement")
    INTERVAL = "interval", _("Acceptance by confidence interval")

    @property
    def protects(self) -> str:
        lines = {
            Rule.SIMPLE: _("Protects neither side: producer and consumer share the risk near a limit."),
            Rule.GUARDED_ACCEPTANCE: _("Protects the consumer: a doubtful result is rejected."),
            Rule.GUARDED_REJECTION: _("Protects the producer: a doubtful result is accepted."),
            Rule.NON_BINARY: _("Protects both: a doubtful result is called conditional."),
            Rule.NO_STATEMENT: _("Leaves the risk to the reader, who gets the result and the limits."),
            Rule.INTERVAL: _("Protects the consumer: the whole interval for the mean must lie inside the limits."),
        }
        return str(lines[self])


GUARDED = (Rule.GUARDED_ACCEPTANCE, Rule.GUARDED_REJECTION)


class GuardKind(models.TextChoices):
    PROBABILITY = "probability", _("a probability")
    FACTOR = "factor", _("a multiple of u")
    MULTIPLE_OF_U = "multiple_of_U", _("a multiple of U")


class Specification(Versioned, Recoverable):
    """Limits on one quantity, and the rule by which results are held against them."""

    name = models.CharField(_("Name"), max_length=200)
    quantity = models.CharField(_("Quantity"), max_length=200)
    unit = models.CharField(_("Unit"), max_length=40, blank=True)
    lower = models.CharField(_("Lower limit"), max_length=60, blank=True, validators=[validate_number])
    lower_sign = models.CharField(
        _("A result on it"), max_length=1, default="≤", choices=[("≤", _("conforms (≥)")), ("<", _("fails (>)"))]
    )
    upper = models.CharField(_("Upper limit"), max_length=60, blank=True, validators=[validate_number])
    upper_sign = models.CharField(
        _("A result on it"), max_length=1, default="≤", choices=[("≤", _("conforms (≤)")), ("<", _("fails (<)"))]
    )
    document = models.CharField(_("Source document"), max_length=200, help_text=_("Its designation."))
    document_title = models.CharField(_("Its title"), max_length=300, blank=True)
    document_edition = models.CharField(_("Its edition"), max_length=60, blank=True)
    rule = models.CharField(_("Decision rule"), max_length=20, choices=Rule.choices)
    guard_kind = models.CharField(
        _("The guard band is given as"),
        max_length=20,
        choices=GuardKind.choices,
        default=GuardKind.PROBABILITY,
        help_text=_("The guard band is how far a limit is moved to allow for the uncertainty."),
    )
    guard = models.CharField(
        _("Its figure"),
        max_length=60,
        blank=True,
        validators=[validate_non_negative],
        help_text=_("If empty: the probability 0.95, or one U."),
    )
    binary = models.BooleanField(_("The law demands yes or no: give that, with its probability"), default=False)
    sigma = models.CharField(
        _("Known σ of one result"),
        max_length=60,
        blank=True,
        validators=[validate_positive],
        help_text=_("Leave empty to measure in two stages."),
    )
    first_stage = models.PositiveSmallIntegerField(
        _("Results in the first stage"), default=5, validators=[MinValueValidator(2), MaxValueValidator(1000)]
    )
    alpha = models.CharField(
        _("Confidence probability"),
        max_length=10,
        default="0.05",
        choices=[("0.1", _("P = 0.90")), ("0.05", _("P = 0.95")), ("0.01", _("P = 0.99"))],
    )
    agreed_with = models.CharField(
        _("The rule is agreed with, or prescribed by"),
        max_length=300,
        help_text=_("The customer and the contract, or the standard that sets it."),
    )
    retired = models.BooleanField(pgettext_lazy("specification", "Retired"), default=False)
    search_text = models.TextField(editable=False)

    class Meta:
        ordering = ["retired", "name", "id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("specification", args=[self.pk])

    @property
    def is_frozen(self) -> bool:
        return self.statements.exclude(state=State.DRAFT).exists()

    @property
    def retirement_text(self) -> str:
        return _("The specification “%(name)s” has been retired.") % {"name": self}
