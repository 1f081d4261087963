from typing import Self

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labvalid.accounts.models import Person
from labvalid.documents.models import Draft
from labvalid.validations.models.methods import Method


class Conclusion(models.TextChoices):
    FIT = "fit", _("Fit for its intended use")
    UNFIT = "unfit", _("Unfit for its intended use")


class Validation(Draft):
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
    """What had failed, was missing or was reserved then. Once that differs, the conclusion must be drawn again."""
    reservation_reasons = models.JSONField(default=dict, blank=True)
    """The reasons given with the conclusion, by the rule of each reservation."""
    test_object = models.CharField(
        _("Test object"),
        max_length=500,
        blank=True,
        help_text=_("The material or specimens that were measured, with their batch. Printed in the protocol."),
    )

    class Meta:
        ordering = ["-changed_at"]
        indexes = [
            models.Index(fields=["responsible", "state", "-changed_at"]),
            models.Index(fields=["-changed_at", "method", "search_text"]),  # All that a search reads.
        ]
        constraints = [
            models.UniqueConstraint(fields=["number", "revision"], name="one_validation_a_number"),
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


class Attachment(models.Model):
    """A measurement report (order 7.2), or the file that readings were imported from."""

    validation = models.ForeignKey(Validation, models.CASCADE, related_name="attachments")
    name = models.CharField(_("File"), max_length=200)
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    content = models.BinaryField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name
