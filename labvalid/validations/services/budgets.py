"""Saving an uncertainty budget: its settings together with its inputs."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from labvalid.accounts.models import Person
from labvalid.audit.services import record
from labvalid.studies.inputs import LINKED, with_every_input
from labvalid.studies.kinds.budget import is_described
from labvalid.validations.dossier import evaluated_study
from labvalid.validations.models import Study
from labvalid.validations.services.drafts import open_study
from labvalid.validations.services.inputs import write_inputs
from labvalid.validations.services.late_studies import watching_study
from labvalid.validations.services.studies import store_settings
from labvalid.web.validators import coverage_factor_fault


@transaction.atomic
def budget_save(
    actor: Person,
    study: Study,
    values: Mapping[str, Any],
    inputs: Sequence[Mapping[str, Any]],
    version: int,
    reason: str = "",
) -> Study:
    """Saves a budget's settings and inputs. It may be unfinished, but not in a state that cannot be computed.

    The `reason` is stored if this is a late change.
    """
    study = open_study(actor, study)
    study.advance(version, study.options)
    with watching_study(actor, study, reason):
        write_budget(actor, study, values, inputs)
    return study


def write_budget(actor: Person, study: Study, values: Mapping[str, Any], inputs: Sequence[Mapping[str, Any]]) -> None:
    """Stores the settings and inputs of an open budget, with their audit entries.

    Raises `ValidationError` if the budget cannot be computed, unless it has an input that is unfinished or linked to
    the series.
    """
    for row in inputs:
        if error := coverage_factor_fault(row.get("k", "")):
            raise ValidationError(f"{row['name']}: {error}")
    if changes := store_settings(study, values):
        record(actor, "study.changed", study, changes, about=study.validation)
    write_inputs(actor, study, with_every_input(study.options["model"], inputs))
    budget = evaluated_study(study)
    waits = any(row.known_as in LINKED or not is_described(row) for row in budget.inputs)
    if budget.result is None and not waits:
        raise ValidationError({"model": budget.lacks})
