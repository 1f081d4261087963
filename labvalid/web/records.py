"""What records share: a frozen form, a lock, and refusing a form that was filled in from an older state."""

from typing import Any, ClassVar, Self, TypeVar

from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _
from pydantic import BaseModel, ConfigDict

from labvalid.tables.symbol_font import from_symbol_font

M = TypeVar("M", bound=models.Model)


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, from_attributes=True)

    def in_unicode(self) -> Self:
        """Without the codes of Word's Symbol font, which rows stored before release 0.4.0 may hold."""
        stored = self.model_dump_json()
        return self if (mapped := from_symbol_font(stored)) == stored else self.model_validate_json(mapped)


def reloaded(records: models.QuerySet[M], pk: Any) -> M:
    """As it is now, and locked until the transaction ends."""
    try:
        return records.select_for_update().get(pk=pk)
    except ObjectDoesNotExist:
        raise ValidationError(_("Someone has deleted this in the meantime."), code="closed") from None


class Stale(ValidationError):
    """Carries what is stored now, so that the person can compare before saving again."""

    def __init__(self, version: int, stored: dict[str, Any]) -> None:
        super().__init__(
            _("This was changed while you were editing. Your entries are kept; save again to store them instead."),
            code="stale",
        )
        self.version = version
        self.stored = stored


class Versioned(models.Model):
    version = models.PositiveIntegerField(default=1, editable=False)

    class Meta:
        abstract = True

    def advance(self, seen: int | None, stored: dict[str, Any] | None = None) -> None:
        """Counts one change, if the person saw the latest. `None` is for a change that replaces nothing."""
        if seen is not None and seen != self.version:
            raise Stale(self.version, vars(self) | (stored or {}))
        self.version += 1


NOT_DELETED = models.Q(deleted_at=None)


class _NotDeleted(models.Manager[M]):
    def get_queryset(self) -> models.QuerySet[M]:
        return super().get_queryset().filter(NOT_DELETED)


class Recoverable(models.Model):
    """A record that stays stored when it is deleted. Only `with_deleted` finds it then."""

    deleted_at = models.DateTimeField(null=True, blank=True, editable=False)

    objects: ClassVar[models.Manager[Self]] = _NotDeleted()
    with_deleted: ClassVar[models.Manager[Self]] = models.Manager()

    class Meta:
        abstract = True

    def discard(self) -> None:
        """Deletes it for good, unless a deleted draft refers to it and would need it back."""
        try:
            self.delete()
        except models.ProtectedError:
            self.set_deleted(deleted=True)

    def set_deleted(self, *, deleted: bool) -> None:
        self.deleted_at = timezone.now() if deleted else None
        self.save(update_fields=["deleted_at"])
