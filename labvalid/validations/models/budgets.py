"""The stored inputs of uncertainty budgets."""

from django.db import models

from labvalid.studies.inputs import InputFields
from labvalid.validations.models.studies import Study


class BudgetInput(InputFields):
    """An input quantity of a stored budget."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="inputs")
    position = models.PositiveIntegerField()

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["study", "name"], name="one_input_a_name")]

    def __str__(self) -> str:
        return self.name
