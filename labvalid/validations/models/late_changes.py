"""The stored list of late changes: those made after the outcome was known."""

from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from labvalid.accounts.models import Person
from labvalid.documents.late_reasons import REASON_LENGTH
from labvalid.methods.models import Method
from labvalid.tables.rows import LEVEL_LENGTH
from labvalid.validations.late.records import Details
from labvalid.validations.models.studies import Study
from labvalid.validations.models.validations import Validation


class Change(models.TextChoices):
    """The sorts of late change."""

    REQUIREMENTS = "requirements", _("Requirements eased")
    METHOD = "method", _("Moved to a method with easier requirements")
    READINGS = "readings", _("Readings changed or erased")
    OVERWRITTEN = "overwritten", _("Failed study emptied or overwritten")
    IMPORTED = "imported", _("Data replaced by an import")
    DELETED = "deleted", _("Study deleted")
    SETTINGS = "settings", _("Failed study altered")


class LateChange(models.Model):
    """A change made after the outcome was known.

    It belongs to a validation, or to a method and so to all of that method's validations.
    """

    validation = models.ForeignKey(Validation, models.CASCADE, null=True, blank=True, related_name="late_changes")
    method = models.ForeignKey(Method, models.CASCADE, null=True, blank=True, related_name="late_changes")
    study = models.ForeignKey(Study, models.SET_NULL, null=True, blank=True, related_name="late_changes")
    study_kind = models.CharField(max_length=30, blank=True)
    subject = models.CharField(max_length=LEVEL_LENGTH, blank=True)
    attempt = models.PositiveSmallIntegerField(default=1)
    """With `study_kind` and `subject`, the study's name at the time: it may since have been renamed or deleted."""
    change = models.CharField(_("What was done"), max_length=20, choices=Change.choices)
    values = models.JSONField(default=dict)
    """The old and the new values, which `details` reads."""
    failure = models.JSONField(default=dict, blank=True)
    """The figures by which the study failed before the change, by language."""
    person = models.ForeignKey(Person, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    reason = models.CharField(_("Reason"), max_length=REASON_LENGTH, blank=True)

    class Meta:
        ordering = ["at", "id"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(validation__isnull=True) ^ models.Q(method__isnull=True), name="one_owner_a_change"
            )
        ]

    def __str__(self) -> str:
        return f"№ {self.pk}"

    def get_absolute_url(self) -> str:
        """Returns the address of the page on which the change was made, or of the nearest that is left."""
        return (self.study or self.owner).get_absolute_url()

    @classmethod
    def listed_by(cls, validation: Validation) -> list[Self]:
        """Returns the late changes of a validation and of its method.

        One that the validation took along from that method earlier counts once.
        """
        owned = models.Q(validation=validation) | models.Q(method=validation.method_id)
        once: dict[tuple[object, ...], Self] = {}
        for each in cls.objects.filter(owned).select_related("person"):
            key = each.at, each.change, each.study_id, each.details
            if key not in once or not once[key].reason:
                once[key] = each
        return list(once.values())

    @property
    def owner(self) -> Validation | Method:
        owner = self.validation or self.method
        assert owner is not None
        return owner

    @property
    def details(self) -> Details:
        return Details.model_validate(self.values)
