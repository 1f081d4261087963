"""The numbers of documents. None is given twice: the history remembers those that no draft bears any more."""

import re

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.audit.identity import entries_about
from labvalid.audit.models import Entry
from labvalid.documents.models import Draft


def next_number(model: type[Draft], prefix: str) -> str:
    """Gives the year's next number. One that was only typed and corrected is skipped, but does not move the count."""
    start = f"{prefix}{timezone.localdate().year}-"
    stored = model.with_deleted.filter(number__startswith=start).values_list("number", flat=True)
    erased = _events(model, "deleted").filter(subject__startswith=start).values_list("subject", flat=True)
    found = (re.fullmatch(rf"{start}([0-9]{{1,9}})", number) for number in (*stored, *erased))
    count = max((int(each[1]) for each in found if each), default=0) + 1
    while _numberings(model, f"{start}{count:03d}").exists():
        count += 1
    return f"{start}{count:03d}"


def check_number_is_free(draft: Draft, number: str) -> None:
    """Refuses a number that another draft of the kind bears or once bore. A draft may go back to its own."""
    model = type(draft)
    if model.objects.filter(number=number).exists():
        raise ValidationError({"number": _("“%(value)s” is already taken.") % {"value": number}})
    earlier = _numberings(model, number)
    if draft.pk:
        earlier = earlier.exclude(pk__in=entries_about(draft).values("pk"))
    if model.with_deleted.filter(number=number).exists() or earlier.exists():
        message = _("“%(value)s” belonged to a draft that was deleted or renumbered. A number is never used twice.")
        raise ValidationError({"number": message % {"value": number}})


def _numberings(model: type[Draft], number: str) -> QuerySet[Entry]:
    return _events(model, "created", "changed").filter(subject=number, changes__has_key="number")


def _events(model: type[Draft], *events: str) -> QuerySet[Entry]:
    return Entry.objects.filter(action__in=[f"{model._meta.model_name}.{event}" for event in events])
