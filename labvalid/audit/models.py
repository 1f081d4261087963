import json
from datetime import UTC
from hashlib import sha256

from django.conf import settings
from django.db import models


class Entry(models.Model):
    """Numbered without gaps. Its hash covers its content and the hash of the entry before."""

    id = models.BigIntegerField(primary_key=True)
    at = models.DateTimeField()
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    actor_name = models.CharField(max_length=150, blank=True)
    """As it was then; empty for the server's own command line."""
    action = models.CharField(max_length=50)
    entity = models.CharField(max_length=50)
    entity_id = models.BigIntegerField()
    subject = models.TextField()
    about = models.CharField(max_length=70, db_index=True)
    """The validation, method or person whose history this is. Not a foreign key: it outlives a deleted draft."""
    about_name = models.TextField()
    changes = models.JSONField(default=dict)
    """`{field: [old, new]}`."""
    hash = models.CharField(max_length=64)
    search_text = models.TextField()

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["action", "at"])]

    def __str__(self) -> str:
        return f"{self.action}: {self.subject}"

    def content(self) -> dict[str, object]:
        """What the hash covers. Stored hashes depend on it, so it can never change."""
        names = (
            "id",
            "actor_id",
            "actor_name",
            "action",
            "entity",
            "entity_id",
            "subject",
            "about",
            "about_name",
            "changes",
        )
        at = self.at.astimezone(UTC).isoformat(timespec="microseconds")
        return {"at": at, **{name: getattr(self, name) for name in names}}

    def hash_after(self, previous: str) -> str:
        canonical = json.dumps(self.content(), sort_keys=True, separators=(",", ":"))
        return sha256((previous + canonical).encode()).hexdigest()


class Head(models.Model):
    """The chain's last link. It shows when entries are cut off the end."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    number = models.BigIntegerField(default=0)
    hash = models.CharField(max_length=64, default="")

    def __str__(self) -> str:
        return f"{self.number}: {self.hash}"
