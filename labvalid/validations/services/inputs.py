"""Storing the inputs of a budget, with their history."""

from collections.abc import Mapping, Sequence
from typing import Any

from labvalid.accounts.models import Person
from labvalid.audit.services import contents, difference, record
from labvalid.validations.models import BudgetInput, Study


def write_inputs(actor: Person, study: Study, rows: Sequence[Mapping[str, Any]]) -> None:
    """Replaces a budget's inputs, with one audit entry."""
    before = _by_address(study)
    study.inputs.all().delete()
    for position, values in enumerate(rows):
        row = BudgetInput(study=study, **{**values, "position": position})
        row.full_clean()
        row.save()
    if changes := difference(before, _by_address(study)):
        record(actor, "inputs.changed", study, changes, about=study.validation)


def _by_address(study: Study) -> dict[str, object]:
    return {
        f"{row.name}/{field}": value
        for row in study.inputs.all()
        for field, value in contents(row).items()
        if field not in ("name", "position")
    }
