"""The table of kinds of study. A kind is one module here, one form and one result partial."""

from typing import Protocol

from django.utils.translation import gettext as _

from labvalid.studies.kind import Kind
from labvalid.studies.kinds import (
    budget,
    calibration,
    critical_range,
    error_bounds,
    nested,
    precision,
    robustness,
    ruggedness,
    sampling,
    top_down,
    trueness,
)

# A study may draw on those of the kinds before its own.
KINDS: dict[str, Kind] = {
    "repeatability": precision.REPEATABILITY,
    "interlaboratory": precision.INTERLABORATORY,
    "robustness": robustness.ROBUSTNESS,
    "budget": budget.BUDGET,
    "nested": nested.NESTED,
    "critical_range": critical_range.CRITICAL_RANGE,
    "sampling": sampling.SAMPLING,
    "trueness": trueness.TRUENESS,
    "top_down": top_down.TOP_DOWN,
    "calibration": calibration.CALIBRATION,
    "ruggedness": ruggedness.RUGGEDNESS,
    "error_bounds": error_bounds.ERROR_BOUNDS,
}
PRECISION_KINDS = ("repeatability", "interlaboratory")


class Titled(Protocol):
    """What a study's title is made of, in a record and in a stored study alike."""

    @property
    def kind(self) -> str: ...
    @property
    def subject(self) -> str: ...
    @property
    def attempt(self) -> int: ...


def study_title(study: Titled) -> str:
    title = ": ".join(filter(None, [str(KINDS[study.kind].title), study.subject]))
    return title if study.attempt == 1 else _("%(title)s, study %(number)d") % {"title": title, "number": study.attempt}
