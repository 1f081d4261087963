"""Files that wait in their preview, for a study or for any other destination."""

from datetime import timedelta

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.models import Person
from labvalid.metrology import StudyError
from labvalid.tables.sources import check_file_size
from labvalid.validations.models import PendingImport, Study
from labvalid.validations.services.attachments import short_name
from labvalid.web.error_pages import NotFound
from labvalid.web.records import reloaded

_KEPT = timedelta(days=1)


def stage_upload(person: Person, destination: Study | str, name: str, content: bytes) -> PendingImport:
    """Keeps an uploaded file for its preview, and drops all those that have waited for more than a day."""
    try:
        check_file_size(content)
    except StudyError as error:
        raise ValidationError({"file": error.message}) from None
    PendingImport.objects.filter(created_at__lt=timezone.now() - _KEPT).delete()
    place = {"study" if isinstance(destination, Study) else "destination": destination}
    return PendingImport.objects.create(person=person, name=short_name(name), content=content, **place)


def waiting_upload(person: Person, pk: int, **conditions: object) -> PendingImport:
    """Returns a person's waiting file. Raises `Http404`, as when they go back to the preview after importing."""
    if pending := PendingImport.objects.filter(pk=pk, person=person, **conditions).first():
        return pending
    raise NotFound(_("This file is no longer waiting: it has been imported, or its preview is over a day old."))


def find_upload(person: Person, pk: int, kind: str) -> tuple[PendingImport, str]:
    """Returns a person's waiting file for that kind of destination, and the destination's key. Raises `Http404`."""
    pending = waiting_upload(person, pk, destination__startswith=f"{kind}:")
    return pending, pending.destination.partition(":")[2]


def take_upload(person: Person, pending: PendingImport) -> PendingImport:
    """Ends a file's wait and returns it. That works once only, also after a double click."""
    pending = reloaded(PendingImport.objects.select_for_update().filter(person=person), pending.pk)
    PendingImport.objects.filter(pk=pending.pk).delete()
    return pending
