from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labvalid.accounts.models import Person, Role
from labvalid.documents.models import ONCE_APPROVED, GivenSignature, Signed, SignedFile, Status
from labvalid.documents.steps import Steps
from labvalid.validations.models import Conclusion, Validation

__all__ = [
    "INDEPENDENT_STEPS",
    "ONCE_APPROVED",
    "FiledSignature",
    "Protocol",
    "ProtocolFile",
    "Signature",
    "Status",
    "Step",
]


class Step(Steps):
    """The four signatures of the order."""

    RESPONSIBLE = "responsible", _("Responsible person")
    HEAD_OF_UNIT = "head_of_unit", _("Head of unit")
    QUALITY_MANAGER = "quality_manager", _("Quality manager")
    DIRECTOR = "director", _("Director")

    @property
    def role(self) -> Role:
        return Role.ANALYST if self is Step.RESPONSIBLE else Role(self.value)

    @property
    def roles(self) -> tuple[Role, ...]:
        return (self.role,)

    @property
    def meaning(self) -> str:
        meanings = {
            Step.RESPONSIBLE: _("Responsible for the validation"),
            Step.HEAD_OF_UNIT: _("I sign the conclusion"),
            Step.QUALITY_MANAGER: _("Agreed"),
            Step.DIRECTOR: _("I approve"),
        }
        return str(meanings[self])

    @property
    def is_independent(self) -> bool:
        return self in INDEPENDENT_STEPS


INDEPENDENT_STEPS = (Step.QUALITY_MANAGER, Step.DIRECTOR)


class Protocol(Signed):
    KEY, STEPS, DRAFT, CAPTION = "protocol", Step, "validation", _("Protocol %(number)s")

    validation = models.ForeignKey(Validation, models.PROTECT, related_name="protocols")
    next_step = models.CharField(max_length=20, choices=Step.choices, blank=True)
    conclusion = models.CharField(max_length=10, choices=Conclusion.choices)
    review_on = models.DateField(_("Next review"), null=True, db_index=True)

    class Meta:
        ordering = ["id"]
        indexes = [
            models.Index(fields=["status", "-approved_at"]),
            models.Index(fields=["status", "next_step"]),
            models.Index(fields=["status", "review_on"]),
            models.Index(fields=["approved_at", "id"]),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["validation"], condition=~models.Q(status="returned"), name="one_protocol_in_force"
            )
        ]

    def get_absolute_url(self) -> str:
        return reverse("protocol", args=[self.pk])

    @property
    def is_overdue(self) -> bool:
        return self.status == Status.APPROVED and self.review_on is not None and self.review_on < timezone.localdate()


class ProtocolFile(SignedFile):
    protocol = models.OneToOneField(Protocol, models.PROTECT, primary_key=True, related_name="file")


class Signature(GivenSignature):
    protocol = models.ForeignKey(Protocol, models.PROTECT, related_name="signatures")
    step = models.CharField(max_length=20, choices=Step.choices)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["protocol", "step"], name="one_signature_a_step")]


class FiledSignature(models.Model):
    """A qualified signature made elsewhere. It is only kept: LabValid does not verify it."""

    protocol = models.ForeignKey(Protocol, models.PROTECT, related_name="filed_signatures")
    name = models.CharField(max_length=200)
    sha256 = models.CharField(max_length=64)
    filed_by = models.ForeignKey(Person, models.PROTECT, related_name="+")
    filed_at = models.DateTimeField()
    content = models.BinaryField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name
