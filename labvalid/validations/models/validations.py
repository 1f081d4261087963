"""Stored validations and their attached files."""

from typing import Self

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labvalid.accounts.models import Person
from labvalid.documents.models import Draft
from labvalid.methods.models import Method
from labvalid.web.downloads import safe_name
from labvalid.web.records import NOT_DELETED, Recoverable
from labvalid.web.text import same_words


class Conclusion(models.TextChoices):
    """The conclusions that a validation can reach."""

    FIT = "fit", _("Fit for its intended use")
    UNFIT = "unfit", _("Unfit for its intended use")


class Validation(Draft):
    """The validation of one version of a method: the draft that holds the studies, and is signed as a protocol."""

    CAPTION, DOCUMENTS = _("Protocol %(number)s"), "protocols"

    method = models.ForeignKey(Method, models.PROTECT, related_name="validations", verbose_name=_("Method"))
    number = models.CharField(_("Protocol number"), max_length=40)
    language = models.CharField(_("Language of the protocol"), max_length=5, choices=settings.LANGUAGES)
    responsible = models.ForeignKey(
        Person, models.PROTECT, related_name="validations", verbose_name=_("Responsible person")
    )
    conclusion = models.CharField(_("Conclusion"), max_length=10, choices=Conclusion.choices, blank=True)
    remarks = models.TextField(_("Remarks"), max_length=10000, blank=True)
    concluded_despite = models.TextField(blank=True)
    """The text of the obstacles when the conclusion was drawn. Once they differ, it must be drawn again."""
    concluded_reservations = models.JSONField(default=dict, blank=True, editable=False)
    """The text of each reservation when the conclusion was drawn, by its rule."""
    reservation_reasons = models.JSONField(default=dict, blank=True)
    """The reasons given with the conclusion, by the rule of each reservation."""
    test_object = models.CharField(
        _("Test object"),
        max_length=500,
        blank=True,
        help_text=_("The material or specimens that were measured, with their batch. Printed in the protocol."),
    )
    copied_from = models.JSONField(default=list, blank=True, editable=False)
    """The numbers of the validations that the results were copied from, the earliest first."""

    class Meta:
        ordering = ["-changed_at"]
        indexes = [
            models.Index(fields=["number", "revision"]),
            models.Index(fields=["responsible", "state", "-changed_at"]),
            models.Index(fields=["-changed_at", "method", "search_text", "deleted_at"]),  # All that a search reads.
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["number", "revision"], condition=NOT_DELETED, name="one_validation_a_number"
            ),
            models.CheckConstraint(
                condition=models.Q(state="draft") | ~models.Q(conclusion=""), name="signed_with_a_conclusion"
            ),
        ]

    def get_absolute_url(self) -> str:
        return reverse("validation", args=[self.pk])

    @classmethod
    def for_lists(cls) -> "models.QuerySet[Self]":
        return super().for_lists().select_related("method")

    @property
    def title(self) -> str:
        return f"{self.method.designation} {self.method.name}"

    @property
    def parts_of_history(self) -> list[models.Model]:
        return [self, self.method]

    @property
    def files(self) -> dict[str, list["Attachment"]]:
        """The attachments without their contents, under the keys `reports`, `sources` and `removed`."""
        found: dict[str, list[Attachment]] = {"reports": [], "sources": [], "removed": []}
        for each in Attachment.with_deleted.filter(validation=self).defer("content"):
            found["removed" if each.deleted_at else "reports" if each.counts_as_report else "sources"].append(each)
        return found

    def departures_from(self, earlier: Self) -> dict[str, str]:
        old, new = earlier.method.designation, self.method.designation
        if same_words(old, new):
            return {}
        message = _(
            "%(document)s was signed for the method %(old)s, and %(new)s is not a version of it. "
            "For another method, start a new validation or a copy of this one."
        )
        return {"method": message % {"document": earlier.caption, "old": old, "new": new}}


class FileRole(models.TextChoices):
    """The roles that an attached file can have."""

    REPORT = "report", _("Measurement report")
    SOURCE = "source", _("Source file")


class Attachment(Recoverable):
    """A measurement report (order 7.2), or a source: the file that readings were imported from."""

    validation = models.ForeignKey(Validation, models.CASCADE, related_name="attachments")
    name = models.CharField(_("File"), max_length=200)
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    content = models.BinaryField()
    role = models.CharField(_("Kind of file"), max_length=10, choices=FileRole.choices, default=FileRole.REPORT)
    embedded = models.BooleanField(_("Inside the PDF"), default=True)
    """Whether the file goes inside the next protocol to be signed. What a signed one holds is in its snapshot."""
    chosen = models.BooleanField(default=False)
    """Whether a person has been shown what the file holds, and has said what it is and where it goes."""
    presumed = models.BooleanField(default=False)
    """Whether the file is a source only by the evidence of the history, having been stored before files had roles."""

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name

    @property
    def file_name(self) -> str:
        return safe_name(self.name)

    @property
    def counts_as_report(self) -> bool:
        return self.role == FileRole.REPORT and self.embedded

    @property
    def is_held_back(self) -> bool:
        """Whether the file was attached as a report, but stays out of the PDF until a person has seen its sheets."""
        return self.role == FileRole.REPORT and not self.embedded
