from typing import Any

from django.core.management.base import BaseCommand, CommandError

from labvalid.accounts.services import setup_link_create
from labvalid.i18n import gettext as _


class Command(BaseCommand):
    help = _("Prints a new one-time link that sets up the laboratory, and voids the earlier ones.")

    def handle(self, *args: Any, **options: Any) -> None:
        path = setup_link_create()
        if path is None:
            raise CommandError(_("The laboratory has already been set up."))
        self.stdout.write(_("Add this to LabValid's address, and open it: %(path)s") % {"path": path})
