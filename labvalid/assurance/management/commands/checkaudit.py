from typing import Any

from django.core.management.base import BaseCommand, CommandError

from labvalid.assurance.backup import holds_a_laboratory
from labvalid.assurance.integrity import find_faults
from labvalid.audit.models import Head
from labvalid.deployment.database import data_location
from labvalid.i18n import gettext as _


class Command(BaseCommand):
    help = _("Checks that the history, the signed files and the triggers that guard them are intact.")

    def handle(self, *args: Any, **options: Any) -> None:
        if not holds_a_laboratory():
            raise CommandError(_("There is no laboratory in %(folder)s.") % {"folder": data_location()})
        if faults := find_faults():
            self.stdout.write("\n".join(faults))
            raise CommandError(_("The records are NOT intact."))
        head = Head.objects.get()
        self.stdout.write(_("The records are intact. The last entry is No. %(number)d, %(hash)s") % vars(head))
