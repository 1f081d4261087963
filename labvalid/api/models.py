from django.db import models

from labvalid.accounts.models import Person

KEY_LENGTH = 200


class Receipt(models.Model):
    """The answer to a request that changed something. Kept for good, so that no retry comes too late."""

    person = models.ForeignKey(Person, models.PROTECT, related_name="+")
    key = models.CharField(max_length=KEY_LENGTH)
    fingerprint = models.CharField(max_length=64)
    answer = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["person", "key"], name="one_receipt_a_key")]

    def __str__(self) -> str:
        return self.key
