from collections.abc import Iterator
from typing import Any, Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labvalid.accounts.models import Person, Role
from labvalid.documents.models import ONCE_APPROVED, GivenSignature, Signed, SignedFile, Status
from labvalid.documents.snapshot import RULES_VERSION
from labvalid.documents.steps import Steps
from labvalid.metrology import CALCULATIONS_VERSION
from labvalid.validations.models import Conclusion, Validation

__all__ = [
    "INDEPENDENT_STEPS",
    "ONCE_APPROVED",
    "Contradiction",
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


def current_versions() -> str:
    """Names today's rules and calculations."""
    return f"{RULES_VERSION}.{CALCULATIONS_VERSION}"


class Protocol(Signed):
    KEY, STEPS, DRAFT, CAPTION = "protocol", Step, "validation", _("Protocol %(number)s")

    validation = models.ForeignKey(Validation, models.PROTECT, related_name="protocols")
    next_step = models.CharField(max_length=20, choices=Step.choices, blank=True)
    conclusion = models.CharField(max_length=10, choices=Conclusion.choices)
    review_on = models.DateField(_("Next review"), null=True, db_index=True)
    checked_under = models.CharField(max_length=20, default=current_versions)
    """The versions of the rules and the calculations that gave `objections`."""
    objections = models.JSONField(default=dict)
    """What those would stop in it, by language. `standing.objections_to` keeps them up to date."""
    objections_open = models.BooleanField(default=False)
    """Whether they wait for a review."""
    reservations = models.PositiveSmallIntegerField(default=0)
    """How many its snapshot has, so that no list shows a bare *fit*."""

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

    @classmethod
    def copied_from(cls, snapshot: Any) -> dict[str, Any]:
        versions = f"{snapshot.rules}.{snapshot.calculations}"
        return {"checked_under": versions, "reservations": len(snapshot.dossier.reservations)}

    @classmethod
    def under_review(cls) -> Iterator[Self]:
        contradicted = Contradiction.objects.filter(reviewed=False).values("protocol")
        flagged = models.Q(objections_open=True) | models.Q(pk__in=contradicted)
        return iter(cls.objects.filter(flagged, status=Status.APPROVED))

    @property
    def status_text(self) -> str:
        return f"{self.caption}: {self.get_status_display().lower()}."

    @property
    def open_contradictions(self) -> list["Contradiction"]:
        """It needs no query where its `contradictions` were prefetched."""
        return [each for each in self.contradictions.all() if not each.reviewed]

    @property
    def doubts(self) -> list[str]:
        return [text for key, text in self.doubts_for_statements().items() if key != f"protocol {self.pk}"]

    def doubts_for_statements(self) -> dict[str, str]:
        """Gives what undermines the statements that rest on it, each under a key by which a review remembers it."""
        found = {f"unfit {each.unfit_id}": each.text for each in self.open_contradictions}
        withdrawn = [self] if self.status == Status.WITHDRAWN else []
        if self.status == Status.SUPERSEDED:
            later = Protocol.objects.filter(validation__number=self.number, revision__gt=self.revision)
            # Only while no revision is in force: one that is has taken this one's place.
            last = later.filter(approved_at__isnull=False).order_by("revision").last()
            withdrawn = [last] if last and last.status == Status.WITHDRAWN else []
        return found | {f"protocol {each.pk}": each.status_text for each in withdrawn}

    @property
    def is_overdue(self) -> bool:
        return self.status == Status.APPROVED and self.review_on is not None and self.review_on < timezone.localdate()


class Contradiction(models.Model):
    """A *fit* protocol, and a later one that found some version of its method unfit."""

    protocol = models.ForeignKey(Protocol, models.PROTECT, related_name="contradictions")
    unfit = models.ForeignKey(Protocol, models.PROTECT, related_name="+")
    reviewed = models.BooleanField(default=False)
    """Whether a review found that the earlier one holds nevertheless."""

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["protocol", "unfit"], name="one_contradiction_a_pair")]

    def __str__(self) -> str:
        return f"{self.protocol}: {self.unfit}"

    @property
    def is_of_another_version(self) -> bool:
        return self.unfit.validation.method_id != self.protocol.validation.method_id

    @property
    def can_be_reviewed(self) -> bool:
        """No review outweighs an *unfit* protocol in force of the very same version."""
        return self.unfit.status != Status.APPROVED or self.is_of_another_version

    @property
    def text(self) -> str:
        unfit, message = self.unfit, _("%(later)s, later than %(earlier)s, found the method unfit.")
        if self.is_of_another_version:
            message = _("%(later)s, later than %(earlier)s, found version “%(edition)s” of the method unfit.")
        text = message % {"later": unfit.caption, "earlier": self.protocol, "edition": unfit.validation.method.edition}
        if unfit.status == Status.APPROVED:
            return text
        ending = _("It is no longer in force, but no review has confirmed the earlier one since.")
        return f"{text} {ending}"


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
