from typing import Self

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labvalid.accounts.models import Role
from labvalid.conformity.models.specifications import Specification
from labvalid.documents.models import Draft, GivenSignature, Signed, SignedFile, Status
from labvalid.documents.steps import FIRST, Steps
from labvalid.protocols.models import Protocol
from labvalid.validations.grid import Cells
from labvalid.validations.models.methods import LEVEL_LENGTH
from labvalid.web.records import NOT_DELETED
from labvalid.web.text import same_words
from labvalid.web.validators import validate_non_negative, validate_positive


class Verdict(models.TextChoices):
    """From the best to the worst."""

    PASS = "pass", _("Conforms")
    CONDITIONAL_PASS = "conditional_pass", _("Conforms conditionally")
    UNDETERMINED = "undetermined", _("Cannot be determined")
    CONDITIONAL_FAIL = "conditional_fail", _("Conditionally does not conform")
    FAIL = "fail", _("Does not conform")
    NOT_STATED = "not_evaluated", _("No statement")


CONFORMING = (Verdict.PASS, Verdict.CONDITIONAL_PASS)


class StatementStep(Steps):
    RESPONSIBLE = FIRST, _("Analyst")
    APPROVER = "approver", _("Head of unit or quality manager")

    @property
    def roles(self) -> tuple[Role, ...]:
        return (Role.ANALYST,) if self == FIRST else (Role.HEAD_OF_UNIT, Role.QUALITY_MANAGER)

    @property
    def meaning(self) -> str:
        return str(_("Responsible for the results") if self == FIRST else _("I approve"))


class Statement(Draft):
    CAPTION, SEARCHED = _("Statement %(number)s"), ("item", "customer", "specification")

    specification = models.ForeignKey(
        Specification, models.PROTECT, related_name="statements", verbose_name=_("Specification")
    )
    item = models.CharField(_("What was tested"), max_length=300, help_text=_("The product, and its batch."))
    customer = models.CharField(_("Customer"), max_length=300)
    protocol = models.ForeignKey(
        Protocol, models.PROTECT, null=True, blank=True, related_name="statements", verbose_name=_("Validated method")
    )
    level = models.CharField(_("Level"), max_length=LEVEL_LENGTH, blank=True)
    """Empty for the one nearest to each result."""
    other_method = models.CharField(
        _("Or another method"), max_length=300, blank=True, help_text=_("One that has no protocol here.")
    )
    expanded = models.CharField(
        _("Expanded uncertainty U"), max_length=60, blank=True, validators=[validate_non_negative]
    )
    k = models.CharField(_("Its coverage factor k"), max_length=60, default="2", validators=[validate_positive])
    repeatability_limit = models.CharField(
        _("Limit r for two results"), max_length=60, blank=True, validators=[validate_positive]
    )
    source = models.CharField(_("Where these figures come from"), max_length=300, blank=True)
    remarks = models.TextField(_("Remarks"), max_length=5000, blank=True)
    cells = models.JSONField(default=dict, blank=True, editable=False)

    class Meta:
        ordering = ["-changed_at"]
        indexes = [
            models.Index(fields=["responsible", "state", "-changed_at"]),
            models.Index(fields=["number", "revision"]),
        ]
        constraints = [
            models.UniqueConstraint(fields=["number", "revision"], condition=NOT_DELETED, name="one_statement_a_number")
        ]

    def get_absolute_url(self) -> str:
        return reverse("statement", args=[self.pk])

    @property
    def title(self) -> str:
        return self.item

    @property
    def parts_of_history(self) -> list[models.Model]:
        return [self, self.specification]

    def departures_from(self, earlier: Self) -> dict[str, str]:
        found = {}
        if not same_words(self.specification.quantity, earlier.specification.quantity):
            message = _("%(document)s was signed for “%(old)s”. For “%(new)s”, start a new statement.")
            quantities = {"old": earlier.specification.quantity, "new": self.specification.quantity}
            found["specification"] = message % {"document": earlier.caption, **quantities}
        if self.protocol and earlier.protocol:
            old, new = (each.validation.method.designation for each in (earlier.protocol, self.protocol))
            if not same_words(old, new):
                message = _("%(document)s was signed for the method %(old)s. For %(new)s, start a new statement.")
                found["protocol"] = message % {"document": earlier.caption, "old": old, "new": new}
        return found

    @property
    def grid(self) -> Cells:
        return {int(row): cells for row, cells in self.cells.items()}


class SignedStatement(Signed):
    KEY, STEPS, DRAFT, CAPTION = "statement", StatementStep, "statement", Statement.CAPTION
    BADGE = "conformity/verdict.html"

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="signed")

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["status", "next_step"]), models.Index(fields=["number"])]
        constraints = [
            models.UniqueConstraint(
                fields=["statement"], condition=~models.Q(status="returned"), name="one_statement_in_force"
            )
        ]

    def get_absolute_url(self) -> str:
        return reverse("signed_statement", args=[self.pk])

    @classmethod
    def in_force(cls, number: str) -> "SignedStatement | None":
        return cls.objects.filter(number=number, status=Status.APPROVED).first()

    @property
    def can_support(self) -> bool:
        """Whether a declaration may rest on it."""
        return self.status == Status.APPROVED and self.conclusion in CONFORMING

    @property
    def verdict_name(self) -> str:
        return str(Verdict(self.conclusion).label)


class StatementFile(SignedFile):
    document = models.OneToOneField(SignedStatement, models.PROTECT, primary_key=True, related_name="file")


class StatementSignature(GivenSignature):
    document = models.ForeignKey(SignedStatement, models.PROTECT, related_name="signatures")

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["document", "step"], name="one_statement_signature_a_step")]
