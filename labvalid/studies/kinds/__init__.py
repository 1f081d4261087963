"""The table of kinds of study. Each is one module here, or one folder if it is large."""

from collections.abc import Mapping
from typing import Protocol

from django.core.exceptions import ImproperlyConfigured
from django.utils.translation import gettext as _

from labvalid.methods.catalogue import CHARACTERISTICS, add_further_study
from labvalid.studies.kind import Kind
from labvalid.studies.kinds import (
    budget,
    calibration,
    comparison,
    critical_range,
    detection_limit,
    error_bounds,
    nested,
    precision,
    recovery,
    robustness,
    ruggedness,
    sampling,
    top_down,
    trueness,
    verification,
)

_RESERVED = {"attempt", "levels", "subject", "version"}

# In the order of the protocol. A kind stands after those that it draws on. Keys are stored, and never change.
KINDS: dict[str, Kind] = {
    "repeatability": precision.REPEATABILITY,
    "interlaboratory": precision.INTERLABORATORY,
    "robustness": robustness.ROBUSTNESS,
    "budget": budget.BUDGET,
    "verification": verification.VERIFICATION,
    "nested": nested.NESTED,
    "critical_range": critical_range.CRITICAL_RANGE,
    "sampling": sampling.SAMPLING,
    "trueness": trueness.TRUENESS,
    "recovery": recovery.RECOVERY,
    "comparison": comparison.COMPARISON,
    "top_down": top_down.TOP_DOWN,
    "detection_limit": detection_limit.DETECTION_LIMIT,
    "calibration": calibration.CALIBRATION,
    "ruggedness": ruggedness.RUGGEDNESS,
    "error_bounds": error_bounds.ERROR_BOUNDS,
}


def announce_kinds(kinds: Mapping[str, Kind]) -> None:
    """Checks what each kind declares, and tells methods what they can require."""
    for key, kind in kinds.items():
        if kind.further:
            add_further_study(key, kind.title, kind.characteristics)
    for place, (key, kind) in enumerate(kinds.items()):
        if unknown := set(kind.draws_on) - set(list(kinds)[:place]):
            raise ImproperlyConfigured(f"“{key}” draws on {sorted(unknown)}, which must stand before it in KINDS.")
        if taken := kind.defaults.keys() & _RESERVED:
            raise ImproperlyConfigured(f"“{key}” has options named {sorted(taken)}, which its page needs for itself.")
        if unknown := set(kind.limits) - CHARACTERISTICS.keys():
            raise ImproperlyConfigured(f"“{key}” is judged by {sorted(unknown)}: add them to its characteristics.")


announce_kinds(KINDS)


class Titled(Protocol):
    """The fields that a study's title is made of, in a record and in a stored study alike."""

    @property
    def kind(self) -> str: ...
    @property
    def subject(self) -> str: ...
    @property
    def attempt(self) -> int: ...


def study_title(study: Titled) -> str:
    """Returns a study's title from its kind, its subject and any repeat, such as "Robustness: Operator, study 2"."""
    title = ": ".join(filter(None, [str(KINDS[study.kind].title), study.subject]))
    return title if study.attempt == 1 else _("%(title)s, study %(number)d") % {"title": title, "number": study.attempt}
