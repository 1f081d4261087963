"""Enumerations, for programs, of what a method can require. The application itself reads `methods.catalogue`."""

from collections.abc import Iterable
from typing import Any

from django.db import models

from labvalid.methods.catalogue import characteristic_choices
from labvalid.studies.kinds import KINDS
from labvalid.web.text import Text

# The members whose names are not their keys in capitals.
_NAMES = {
    "s_r": "REPEATABILITY",
    "r": "REPEATABILITY_LIMIT",
    "s_I": "INTERMEDIATE_PRECISION",
    "s_R": "REPRODUCIBILITY",
    "R": "REPRODUCIBILITY_LIMIT",
    "U": "UNCERTAINTY",
    "r1": "SAMPLE_REPEATABILITY",
    "R1": "SAMPLE_REPRODUCIBILITY",
    "R2": "BATCH_REPRODUCIBILITY",
    "permissible": "ERROR_BOUND",
}


def _enumeration(name: str, choices: Iterable[tuple[str, Text]]) -> Any:
    members = {_NAMES.get(key, key.upper()): (key, label) for key, label in choices}
    make: Any = models.TextChoices
    return make(name, members, module=__name__)


Characteristic = _enumeration("Characteristic", characteristic_choices())
FurtherStudy = _enumeration("FurtherStudy", ((key, kind.title) for key, kind in KINDS.items() if kind.further))
