"""Telling the next person. It runs after the commit, so that no failure here can undo a signature."""

import logging

from django.conf import settings
from django.core.mail import send_mass_mail
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from labvalid.accounts.models import Laboratory, Person
from labvalid.audit.services import record
from labvalid.documents.models import Signed, Status

logger = logging.getLogger(__name__)


def notify(signed: Signed) -> None:
    if not settings.MAIL_IS_CONFIGURED:
        return
    laboratory = Laboratory.objects.defer("logo").get()
    with translation.override(laboratory.language):
        people, subject = _news(signed)
        subject = " ".join((subject % {"document": signed.caption}).split())
    parts = (subject, signed.title, signed.return_comment, laboratory.link(signed.get_absolute_url()))
    body = "\n\n".join(filter(None, parts))
    try:
        send_mass_mail(
            [(subject, body, None, [person.email]) for person in people if person.email and person.is_active]
        )
    except Exception:
        logger.exception("Mail about %s %s could not be sent", signed.KEY, signed)
        with transaction.atomic():
            record(None, "mail.failed", signed, about=signed.draft)


def _news(signed: Signed) -> tuple[list[Person], str]:
    if signed.step:
        holders = Person.objects.holding(*signed.step.roles)
        return list(filter(signed.awaits, holders)), _("%(document)s waits for your signature")
    responsible = [Person.objects.get(pk=signed.responsible_id)]
    if signed.status == Status.RETURNED:
        return responsible, _("%(document)s has been returned")
    return responsible, _("%(document)s has been approved")
