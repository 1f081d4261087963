from django.apps import AppConfig, apps
from django.db.models.signals import post_migrate, pre_migrate


class AssuranceConfig(AppConfig):
    name = "labvalid.assurance"

    def ready(self) -> None:
        from labvalid.assurance import triggers

        # Django sends these once for each app that has models, and this one has none.
        sender = apps.get_app_config("protocols")
        pre_migrate.connect(triggers.remove_before_migrating, sender=sender)
        post_migrate.connect(triggers.reserve_ids_after_migrating, sender=sender)
        post_migrate.connect(triggers.install_after_migrating, sender=sender)
