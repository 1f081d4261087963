"""Stored studies, the series and readings of their grids, and files that wait to be imported."""

from django.db import models
from django.urls import reverse

from labvalid.accounts.models import Person
from labvalid.grid.details import with_detail_columns
from labvalid.studies.kinds import KINDS
from labvalid.tables.rows import LEVEL_LENGTH
from labvalid.validations.models.validations import Validation
from labvalid.web.records import Versioned


class Study(Versioned):
    """One use of a kind of study in a validation, with its settings. Its result is computed, and not stored here."""

    validation = models.ForeignKey(Validation, models.CASCADE, related_name="studies")
    kind = models.CharField(max_length=30)
    """A key of `studies.kinds.KINDS`."""
    subject = models.CharField(max_length=LEVEL_LENGTH, blank=True)
    """The factor of a robustness study; the level or the material of another."""
    attempt = models.PositiveSmallIntegerField(default=1)
    """The number of the attempt, which is above 1 where a failed factor is studied again."""
    options = models.JSONField(default=dict, blank=True)
    """The settings that the kind's form collects."""
    generation = models.PositiveIntegerField(default=1)
    """A counter that rises when rows are moved or replaced, so that an open page cannot write into the wrong ones."""
    changed_late = models.BooleanField(default=False, editable=False)
    """Whether a late change has been listed for the study. The flag spares the ordinary save a query."""
    remembered = models.JSONField(default=dict, blank=True, editable=False)
    """The values that edits have lately replaced, until it is clear whether those edits did away with a failure."""
    left_out = models.JSONField(default=list, blank=True, editable=False)
    """The numbers that a person left out of imported files, each with its file and place."""

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["validation", "kind", "subject", "attempt"], name="one_study_a_subject")
        ]

    def __str__(self) -> str:
        name = f"{self.kind}: {self.subject}" if self.subject else self.kind
        return name if self.attempt == 1 else f"{name} ({self.attempt})"

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.pk])

    @property
    def attempts(self) -> models.QuerySet["Study"]:
        """All attempts at the same kind and subject in the validation, this one included."""
        return Study.objects.filter(validation=self.validation_id, kind=self.kind, subject=self.subject)

    @property
    def was_repeated(self) -> bool:
        """Whether a later attempt has taken this study's place."""
        return KINDS[self.kind].per_factor and self.attempts.filter(attempt__gt=self.attempt).exists()


@with_detail_columns
class Series(models.Model):
    """A row of a study's grid. Cells hold what was typed, right or wrong; `grid.inspection` judges them."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="series")
    position = models.PositiveIntegerField()
    label: str

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["study", "position"], name="one_series_a_row")]

    def __str__(self) -> str:
        return self.label or str(self.position + 1)


class Reading(models.Model):
    """One number of a series, as it was typed."""

    series = models.ForeignKey(Series, models.CASCADE, related_name="readings")
    position = models.PositiveIntegerField()
    text = models.TextField()
    excluded = models.TextField(blank=True, default="")
    """The reason why this one result does not count."""
    typed_at = models.DateTimeField(null=True, blank=True)
    """The time at which the reading was typed.

    It is empty if the reading was imported, copied or changed late: then no change of it counts as mending a slip.
    """

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(fields=["series", "position"], name="one_reading_a_cell"),
            models.CheckConstraint(condition=~models.Q(text=""), name="no_empty_reading"),
        ]

    def __str__(self) -> str:
        return self.text


class PendingImport(models.Model):
    """An uploaded file that waits in its preview. It is no part of any record until the person confirms it."""

    study = models.ForeignKey(Study, models.CASCADE, null=True, related_name="+")
    destination = models.CharField(max_length=60, blank=True, default="")
    """Where it is going if not to one study, such as "validation:7", "statement:3" or "calculator:calibration"."""
    choices = models.JSONField(default=dict, blank=True)
    """What has been chosen so far for each table of a workbook."""
    person = models.ForeignKey(Person, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)
    content = models.BinaryField()
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name
