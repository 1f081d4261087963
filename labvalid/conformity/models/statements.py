from typing import TYPE_CHECKING, Any, Self

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from labvalid.accounts.models import Role
from labvalid.conformity.models.specifications import Specification
from labvalid.documents.models import Draft, GivenSignature, Signed, SignedFile, Status
from labvalid.documents.steps import FIRST, Steps
from labvalid.grid.rows import Cells
from labvalid.protocols.models import Protocol
from labvalid.tables.rows import LEVEL_LENGTH
from labvalid.web.records import NOT_DELETED
from labvalid.web.text import same_words
from labvalid.web.validators import validate_non_negative, validate_positive

if TYPE_CHECKING:
    from labvalid.conformity.snapshots import StatementSnapshot


class Verdict(models.TextChoices):
    """From the best to the worst."""

    PASS = "pass", _("Conforms")
    CONDITIONAL_PASS = "conditional_pass", _("Conforms conditionally")
    UNDETERMINED = "undetermined", _("Cannot be determined")
    CONDITIONAL_FAIL = "conditional_fail", _("Conditionally does not conform")
    FAIL = "fail", _("Does not conform")
    NOT_STATED = "not_evaluated", _("No statement")


CONFORMING = (Verdict.PASS, Verdict.CONDITIONAL_PASS)


def share_text(samples: int, left_out: int) -> str:
    """Gives such as "2 of 3 samples", and nothing where none is left out."""
    message = ngettext("%(judged)d of %(count)d sample assessed", "%(judged)d of %(count)d samples assessed", samples)
    return message % {"judged": samples - left_out, "count": samples} if left_out else ""


def verdict_text(verdict: str, share: str = "") -> str:
    """Names a statement's verdict, with the share of its samples that it is for."""
    name = str(dict(Verdict.choices).get(verdict, ""))
    return f"{name}, {share}" if name and share else name


def quantities_to_confirm(specification: Specification, protocol: Protocol | None) -> str:
    """Gives "quantity = measurand" where the two are named differently, and otherwise nothing."""
    measurand = protocol.validation.method.measurand if protocol else specification.quantity
    return "" if same_words(specification.quantity, measurand) else f"{specification.quantity} = {measurand}"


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
    relative = models.BooleanField(_("U is in per cent of the result"), default=False)
    k = models.CharField(_("Its coverage factor k"), max_length=60, default="2", validators=[validate_positive])
    repeatability_limit = models.CharField(
        _("Limit r for two results"), max_length=60, blank=True, validators=[validate_positive]
    )
    source = models.CharField(_("Where these figures come from"), max_length=300, blank=True)
    confirmed_quantities = models.CharField(_("Confirmed to be the same quantity"), max_length=403, blank=True)
    """As `quantities_to_confirm` gave them, so that a confirmation does not outlive either name."""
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

    @classmethod
    def for_lists(cls) -> "models.QuerySet[Self]":
        return super().for_lists().prefetch_related("protocol__contradictions")

    @property
    def title(self) -> str:
        return self.item

    @property
    def quantity_confirmed(self) -> bool | None:
        """Whether the analyst confirmed that the quantity is the measurand; `None` where their names agree."""
        asked = quantities_to_confirm(self.specification, self.protocol)
        return asked == self.confirmed_quantities if asked else None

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
    samples = models.PositiveSmallIntegerField(default=0)
    left_out = models.PositiveSmallIntegerField(default=0)
    left_out_beyond = models.BooleanField(default=False)
    """Whether a sample was left out, or erased, with results beyond a limit."""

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
    def copied_from(cls, snapshot: "StatementSnapshot") -> dict[str, Any]:  # type: ignore[override]
        beyond = bool(snapshot.erased) or any(sample.beyond_limit for sample in snapshot.samples)
        return {"samples": snapshot.sample_count, "left_out": snapshot.left_out, "left_out_beyond": beyond}

    @classmethod
    def in_force(cls, number: str) -> "SignedStatement | None":
        return cls.objects.filter(number=number, status=Status.APPROVED).first()

    @property
    def can_support(self) -> bool:
        """Whether a declaration may rest on it."""
        return self.status == Status.APPROVED and self.shows_conformity and not self.doubts

    @property
    def shows_conformity(self) -> bool:
        return self.conclusion in CONFORMING and not self.left_out_beyond

    @property
    def share(self) -> str:
        return share_text(self.samples, self.left_out)

    @property
    def verdict_name(self) -> str:
        return verdict_text(self.conclusion, self.share)

    @property
    def doubts(self) -> list[str]:
        protocol = self.statement.protocol
        return list(protocol.doubts_for_statements().values()) if protocol else []


class StatementFile(SignedFile):
    document = models.OneToOneField(SignedStatement, models.PROTECT, primary_key=True, related_name="file")


class StatementSignature(GivenSignature):
    document = models.ForeignKey(SignedStatement, models.PROTECT, related_name="signatures")

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["document", "step"], name="one_statement_signature_a_step")]
