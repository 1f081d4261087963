"""The columns and the rules that the tables of every kind of document have in common."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, Self

from django.apps import apps
from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from labvalid.accounts.models import Person
from labvalid.documents.steps import Steps
from labvalid.web.alphabet import Alphabetical
from labvalid.web.lists import Columns
from labvalid.web.records import Recoverable, Versioned
from labvalid.web.text import Text

if TYPE_CHECKING:
    from labvalid.documents.snapshot import BaseSnapshot


class State(models.TextChoices):
    DRAFT = "draft", _("Draft")
    SIGNING = "signing", _("Being signed")
    APPROVED = "approved", _("Approved")


class Status(models.TextChoices):
    SIGNING = "signing", _("Being signed")
    APPROVED = "approved", _("Approved")
    RETURNED = "returned", _("Returned, void")
    SUPERSEDED = "superseded", _("Superseded")
    WITHDRAWN = "withdrawn", _("Withdrawn")


ENDED = (Status.SUPERSEDED, Status.WITHDRAWN)
ONCE_APPROVED = (Status.APPROVED, *ENDED)


class Numbered(models.Model):
    CAPTION: ClassVar[Text]
    """Such as "Protocol %(number)s"."""

    number = models.CharField(max_length=40)
    revision = models.PositiveSmallIntegerField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.number if self.revision == 1 else f"{self.number}/{self.revision}"

    @property
    def caption(self) -> str:
        return self.CAPTION % {"number": self}

    @staticmethod
    def columns() -> Columns:
        """Those that every list of documents sorts by."""
        return {
            "number": (Alphabetical("number"), models.F("revision")),
            "responsible": (Person.by_local_name("responsible"),),
        }


class Draft(Numbered, Versioned, Recoverable):
    """What an analyst prepares. It cannot change from its first signature on, unless it is returned."""

    SEARCHED: ClassVar[tuple[str, ...]] = ()
    """The fields that a search looks in, besides the number."""
    DOCUMENTS: ClassVar[str] = "signed"
    """The name of its relation to its `documents`."""

    number = models.CharField(_("Number"), max_length=40)
    revision = models.PositiveSmallIntegerField(default=1)
    replaces = models.OneToOneField("self", models.PROTECT, null=True, blank=True, related_name="replacement")
    revision_reason = models.TextField(_("Reason for the revision"), max_length=1000, blank=True)
    language = models.CharField(_("Language of the document"), max_length=5, choices=settings.LANGUAGES)
    responsible = models.ForeignKey(Person, models.PROTECT, related_name="+", verbose_name=_("Responsible person"))
    state = models.CharField(max_length=10, choices=State.choices, default=State.DRAFT)
    search_text = models.TextField(blank=True, editable=False)
    changed_at = models.DateTimeField(auto_now=True, db_index=True)

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        raise NotImplementedError

    @classmethod
    def for_lists(cls) -> "models.QuerySet[Self]":
        return cls.objects.select_related("responsible").prefetch_related(cls.DOCUMENTS)

    @property
    def title(self) -> str:
        """What it is about."""
        raise NotImplementedError

    @property
    def documents(self) -> "models.Manager[Any]":
        """Its PDFs: those that were returned, and at most one other."""
        manager: models.Manager[Any] = getattr(self, self.DOCUMENTS)
        return manager

    @property
    def parts_of_history(self) -> list[models.Model]:
        """The records whose history is its own."""
        return [self]

    @property
    def last_document(self) -> "Signed | None":
        """Needs no query where its documents were prefetched."""
        return max(self.documents.all(), key=lambda each: each.pk, default=None)

    @property
    def is_draft(self) -> bool:
        return self.state == State.DRAFT

    def departures_from(self, earlier: Self) -> dict[str, str]:
        """Says, by field, why it cannot stand under the number of `earlier`: it is about something else."""
        return {}

    def is_shown_to(self, person: Person) -> bool:
        """An auditor sees what has been approved, and no draft."""
        return person.reads_drafts or (person.reads_protocols and self.state == State.APPROVED)


class Signed(Numbered):
    """One PDF of a draft. A return makes it void, and the next first signature makes another.

    Its `file` is a `SignedFile`, and its `signatures` are `GivenSignature`s.
    """

    KEY: ClassVar[str]
    """Begins its actions in the history, and names its kind in a snapshot."""
    STEPS: ClassVar[type[Steps]]
    DRAFT: ClassVar[str]
    """The name of its foreign key to its draft."""
    BADGE: ClassVar[str] = "parts/status.html"
    """The template that shows its conclusion."""

    status = models.CharField(max_length=10, choices=Status.choices, default=Status.SIGNING)
    next_step = models.CharField(max_length=20, blank=True)
    sha256 = models.CharField(max_length=64)
    """Of the PDF as it now stands."""
    # Copied from the snapshot, as its number is, so that lists need not open that.
    title = models.TextField()
    conclusion = models.CharField(max_length=20)
    responsible = models.ForeignKey(Person, models.PROTECT, related_name="+")
    search_text = models.TextField()
    created_at = models.DateTimeField()
    approved_at = models.DateTimeField(null=True)
    returned_at = models.DateTimeField(null=True)
    returned_by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    return_comment = models.TextField(blank=True)
    withdrawn_at = models.DateTimeField(null=True)
    withdrawn_by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    withdrawal_reason = models.TextField(blank=True)
    token = models.CharField(max_length=32, unique=True)
    """The unguessable part of the address of its public status."""

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        raise NotImplementedError

    @classmethod
    def table_of(cls, part: str) -> Any:
        """The model of its `file`, its `signatures` or its `DRAFT`."""
        return cls._meta.get_field(part).related_model

    @classmethod
    def copied_from(cls, snapshot: "BaseSnapshot") -> dict[str, Any]:
        """Gives the columns of its own kind that repeat its snapshot."""
        return {}

    @classmethod
    def waiting_for(cls, person: Person) -> "models.QuerySet[Self]":
        steps = [step for step in cls.STEPS if person.holds(*step.roles)]
        waiting = cls._default_manager.filter(status=Status.SIGNING, next_step__in=steps)
        return waiting.exclude(next_step__in=[step for step in steps if step.is_independent], responsible=person)

    @classmethod
    def under_review(cls) -> Iterator[Self]:
        """Gives those in force that wait for a review."""
        return iter(())

    @property
    def draft(self) -> Draft:
        draft: Draft = getattr(self, self.DRAFT)
        return draft

    @property
    def step(self) -> Steps | None:
        """The signature that it waits for."""
        return self.STEPS(self.next_step) if self.next_step else None

    @property
    def file_name(self) -> str:
        """Says so if the file is not approved and in force."""
        marks = {
            Status.SIGNING: _("not-yet-approved"),
            Status.RETURNED: _("VOID"),
            Status.SUPERSEDED: _("SUPERSEDED"),
            Status.WITHDRAWN: _("WITHDRAWN"),
        }
        parts = [self.number, f"r{self.revision}", marks.get(Status(self.status))]
        return "-".join(str(part) for part in parts if part) + ".pdf"

    @property
    def was_approved(self) -> bool:
        return self.status in ONCE_APPROVED

    @property
    def not_in_force_text(self) -> str:
        message = _("%(document)s is not in force: %(status)s.")
        return message % {"document": self.caption, "status": self.get_status_display().lower()}

    @property
    def needs_review(self) -> bool:
        """Whether it is in force, but something that it rests on no longer is."""
        return False

    @property
    def has_expired(self) -> bool:
        return False

    @property
    def doubts(self) -> list[str]:
        """A sentence for each later finding or withdrawal that speaks against it. Its public status shows them."""
        return []

    @property
    def is_in_doubt(self) -> bool:
        return self.status == Status.APPROVED and bool(self.doubts)

    @property
    def is_sound(self) -> bool:
        return self.status == Status.APPROVED and not (self.needs_review or self.has_expired or self.is_in_doubt)

    @property
    def share(self) -> str:
        """Such as "2 of 3 samples", where its conclusion is not for all that it lists."""
        return ""

    def stored(self, column: str) -> Any:
        """Its file's `pdf` or `snapshot`, without loading the other."""
        return self.table_of("file").objects.values_list(column, flat=True).get(pk=self.pk)

    def given_signatures(self) -> list["GivenSignature"]:
        return list(self.signatures.all())  # type: ignore[attr-defined]

    def awaits(self, person: Person) -> bool:
        return self.waiting_for(person).filter(pk=self.pk).exists()

    def may_be_returned_by(self, person: Person) -> bool:
        approvers = [role for step in list(self.STEPS)[1:] for role in step.roles]
        return self.status == Status.SIGNING and (person.pk == self.responsible_id or person.holds(*approvers))


class SignedFile(models.Model):
    """Its primary key is its document."""

    snapshot = models.TextField()
    """The very JSON that the PDF embeds."""
    pdf = models.BinaryField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"PDF {self.pk}"


class GivenSignature(models.Model):
    step = models.CharField(max_length=20)
    signer = models.ForeignKey(Person, models.PROTECT, related_name="+")
    name = models.CharField(max_length=150)
    position = models.CharField(max_length=150)
    signed_at = models.DateTimeField()
    time_stamped = models.BooleanField(default=False)
    certificate_serial = models.CharField(max_length=64)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.step}: {self.name}"


def signed_models() -> list[type[Signed]]:
    return [model for model in apps.get_models() if issubclass(model, Signed)]


def find_signed(**lookup: str) -> Signed | None:
    """Of whatever kind."""
    found = (model._default_manager.filter(**lookup).first() for model in signed_models())
    return next(filter(None, found), None)
