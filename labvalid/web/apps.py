from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.utils.translation import gettext

from labvalid.i18n import use_translator
from labvalid.web.alphabet import teach_sqlite


class WebConfig(AppConfig):
    name = "labvalid.web"

    def ready(self) -> None:
        use_translator(gettext)
        connection_created.connect(teach_sqlite)
