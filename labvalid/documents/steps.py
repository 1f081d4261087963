from typing import Self

from django.db import models

from labvalid.accounts.models import Role

FIRST = "responsible"


class Steps(models.TextChoices):
    """A document's signatures, in their order, beginning with `FIRST`. The values name the fields in its PDF."""

    @property
    def roles(self) -> tuple[Role, ...]:
        """Any one of them may give this signature."""
        raise NotImplementedError

    @property
    def meaning(self) -> str:
        raise NotImplementedError

    @property
    def is_independent(self) -> bool:
        """Nobody agrees or approves their own work."""
        return self != FIRST

    @property
    def following(self) -> Self | None:
        steps = list(type(self))
        return next(iter(steps[steps.index(self) + 1 :]), None)
