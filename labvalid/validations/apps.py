"""The Django configuration of the validations app."""

from django.apps import AppConfig


class ValidationsConfig(AppConfig):
    name = "labvalid.validations"

    def ready(self) -> None:
        """Supplies the hooks by which `instruments` and `methods` ask about validations without importing them."""
        from labvalid.instruments import hooks as instruments
        from labvalid.methods import hooks as methods
        from labvalid.validations.instrument_use import validations_using
        from labvalid.validations.late.wording import changes_without_reason
        from labvalid.validations.services.late_methods import has_results, watching_method

        instruments.validations_using.supply(validations_using)
        methods.has_results.supply(has_results)
        methods.watching_method.supply(watching_method)
        methods.changes_without_reason.supply(changes_without_reason)
