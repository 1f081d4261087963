from collections.abc import Iterator
from typing import NamedTuple, Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from labvalid.accounts.models import MANAGERS, Person, Role
from labvalid.conformity.models.statements import SignedStatement
from labvalid.documents.models import ENDED, Draft, GivenSignature, Signed, SignedFile, Status
from labvalid.documents.steps import FIRST, Steps
from labvalid.web.records import NOT_DELETED

SCHEMES = ("1a", "1b", "2", "3", "4", "5", "6")
"""The types of certification scheme in ISO/IEC 17067."""


class DeclarationStep(Steps):
    RESPONSIBLE = FIRST, _("Prepared by")
    SIGNER = "signer", _("For the issuer")

    @property
    def roles(self) -> tuple[Role, ...]:
        return (Role.ANALYST,) if self == FIRST else MANAGERS

    @property
    def meaning(self) -> str:
        return str(_("I prepared this declaration") if self == FIRST else _("I declare on behalf of the issuer"))


class Declaration(Draft):
    """A supplier's declaration of conformity (ISO/IEC 17050-1)."""

    CAPTION, SEARCHED = _("Declaration %(number)s"), ("subject", "issuer")

    issuer = models.CharField(pgettext_lazy("declaration", "Issuer"), max_length=300)
    address = models.CharField(_("Issuer's address"), max_length=300)
    subject = models.TextField(
        _("Object of the declaration"), max_length=1000, help_text=_("Its name, type, and batch or serial numbers.")
    )
    requirements = models.TextField(
        _("Requirement documents"), max_length=10000, help_text=_("One a line: designation; title; edition or date.")
    )
    validity = models.TextField(
        _("Limits of validity"), max_length=2000, blank=True, help_text=_("Such as conditions of storage or use.")
    )
    valid_until = models.DateField(_("Valid until"), null=True, blank=True)
    scheme = models.CharField(
        _("Type of certification scheme"), max_length=2, blank=True, choices=[(each, each) for each in SCHEMES]
    )
    remarks = models.TextField(_("Additional information"), max_length=5000, blank=True)
    place = models.CharField(_("Place of issue"), max_length=100)
    signer = models.ForeignKey(Person, models.PROTECT, related_name="+", verbose_name=_("Who signs for the issuer"))

    class Meta:
        ordering = ["-changed_at"]
        indexes = [
            models.Index(fields=["responsible", "state", "-changed_at"]),
            models.Index(fields=["number", "revision"]),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["number", "revision"], condition=NOT_DELETED, name="one_declaration_a_number"
            )
        ]

    def get_absolute_url(self) -> str:
        return reverse("declaration", args=[self.pk])

    @property
    def title(self) -> str:
        return self.subject

    @property
    def statements(self) -> list[SignedStatement]:
        supports = self.supports.select_related("statement__statement__specification", "statement__statement__protocol")
        return [support.statement for support in supports]

    def lapses(self) -> list["Lapse"]:
        return list({lapse.key: lapse for signed in self.statements for lapse in _lapses_of(signed)}.values())


class Lapse(NamedTuple):
    """Something that a declaration rests on, and that is no longer in force or is in doubt."""

    key: str
    text: str
    is_fatal: bool = False
    """Whether a conforming statement is gone, which no review can make up for."""
    bars_signing: bool = False
    """Whether no new declaration may be signed despite it."""


def _lapses_of(signed: SignedStatement) -> Iterator[Lapse]:
    current = None
    if signed.status in ENDED:
        current = SignedStatement.in_force(signed.number)
        text = f"{signed.caption}: {signed.get_status_display().lower()}."
        if current:
            text += f" {current.caption}: {current.verdict_name.lower()}."
        key = f"statement {signed.pk} {current.pk if current else ''}"
        yield Lapse(key, text, is_fatal=not (current and current.shows_conformity), bars_signing=True)
    # A review may accept the later revision in its place, so what that one rests on counts too.
    for each in filter(None, (signed, current)):
        protocol, specification = each.statement.protocol, each.statement.specification
        if protocol and protocol.status == Status.SUPERSEDED:
            yield Lapse(f"protocol {protocol.pk}", protocol.status_text)
        for key, text in protocol.doubts_for_statements().items() if protocol else ():
            yield Lapse(key, text, bars_signing=True)
        if each.left_out_beyond:  # Earlier releases let a declaration rest on such a statement.
            message = _("%(document)s leaves out a sample with results beyond a limit.")
            yield Lapse(f"left out {each.pk}", message % {"document": each.caption})
        if specification.retired:
            yield Lapse(f"specification {specification.pk}", specification.retirement_text)


class Support(models.Model):
    declaration = models.ForeignKey(Declaration, models.CASCADE, related_name="supports")
    statement = models.ForeignKey(SignedStatement, models.PROTECT, related_name="supports")

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["declaration", "statement"], name="one_support_a_statement")]

    def __str__(self) -> str:
        return str(self.statement)


class SignedDeclaration(Signed):
    KEY, STEPS, DRAFT, CAPTION = "declaration", DeclarationStep, "declaration", Declaration.CAPTION
    BADGE = "conformity/verdict.html"

    declaration = models.ForeignKey(Declaration, models.PROTECT, related_name="signed")
    reviewed = models.JSONField(default=list)
    """The keys of the lapses that a review has found harmless."""

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["status", "next_step"])]
        constraints = [
            models.UniqueConstraint(
                fields=["declaration"], condition=~models.Q(status="returned"), name="one_declaration_in_force"
            )
        ]

    def get_absolute_url(self) -> str:
        return reverse("signed_declaration", args=[self.pk])

    @classmethod
    def waiting_for(cls, person: Person) -> "models.QuerySet[Self]":
        return super().waiting_for(person).filter(declaration__signer=person)

    @classmethod
    def under_review(cls) -> Iterator[Self]:
        lapsed = Support.objects.filter(
            models.Q(statement__status__in=ENDED)
            | models.Q(statement__statement__protocol__status__in=ENDED)
            | models.Q(statement__statement__protocol__contradictions__reviewed=False)
            | models.Q(statement__left_out_beyond=True)
            | models.Q(statement__statement__specification__retired=True)
        )
        suspects = cls.objects.filter(status=Status.APPROVED, declaration__in=lapsed.values("declaration"))
        unexpired = suspects.exclude(declaration__valid_until__lt=timezone.localdate())
        return (each for each in unexpired.select_related("declaration", "responsible") if each.needs_review)

    @property
    def open_lapses(self) -> list[Lapse]:
        lapses = self.declaration.lapses() if self.status == Status.APPROVED and not self.has_expired else ()
        return [each for each in lapses if each.key not in self.reviewed]

    @property
    def needs_review(self) -> bool:
        return bool(self.open_lapses)

    @property
    def doubts(self) -> list[str]:
        """A review keeps the declaration in force, but its reader still learns what was withdrawn or contradicted."""
        lapses = self.declaration.lapses() if self.status == Status.APPROVED else []
        found = [each.text for each in lapses if each.bars_signing and not each.key.startswith("statement")]
        found += [each.text for each in lapses if each.is_fatal]
        if found and all(each.key in self.reviewed for each in lapses):
            found.append(str(_("A review has found that the declaration still holds.")))
        return found

    @property
    def is_in_doubt(self) -> bool:
        """It is flagged for a review instead."""
        return False

    @property
    def has_expired(self) -> bool:
        last_day = self.declaration.valid_until
        return self.status == Status.APPROVED and last_day is not None and last_day < timezone.localdate()


class DeclarationFile(SignedFile):
    document = models.OneToOneField(SignedDeclaration, models.PROTECT, primary_key=True, related_name="file")


class DeclarationSignature(GivenSignature):
    document = models.ForeignKey(SignedDeclaration, models.PROTECT, related_name="signatures")

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["document", "step"], name="one_declaration_signature_a_step")]
