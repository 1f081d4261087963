"""The choices that are remembered from one import for the next."""

from django.db import models


class Mapping(models.Model):
    """How files with certain headings were last read. It is no record: it has no history, and no backup holds it."""

    kind = models.CharField(max_length=30)
    """The kind of study that the file was imported for, or "statement"."""
    headings = models.CharField(max_length=64)
    """The SHA-256 of the headings and their places."""
    settings = models.JSONField()
    """The choices, under the names that the command line gives them."""
    saved_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["headings", "kind"], name="one_mapping_for_headings")]

    def __str__(self) -> str:
        return f"{self.kind}: {self.headings}"
