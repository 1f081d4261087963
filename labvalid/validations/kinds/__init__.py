"""The table of kinds of study. A kind is one module here, one form and one result partial."""

from django.utils.translation import gettext as _

from labvalid.validations.kinds import (
    budget,
    calibration,
    error_bounds,
    nested,
    precision,
    robustness,
    ruggedness,
    sampling,
    top_down,
    trueness,
)
from labvalid.validations.kinds.kind import Kind
from labvalid.validations.models import Study
from labvalid.validations.records import StudyRecord

# A study may draw on those of the kinds before its own.
KINDS: dict[str, Kind] = {
    "repeatability": precision.REPEATABILITY,
    "interlaboratory": precision.INTERLABORATORY,
    "robustness": robustness.ROBUSTNESS,
    "budget": budget.BUDGET,
    "nested": nested.NESTED,
    "critical_range": sampling.CRITICAL_RANGE,
    "sampling": sampling.SAMPLING,
    "trueness": trueness.TRUENESS,
    "top_down": top_down.TOP_DOWN,
    "calibration": calibration.CALIBRATION,
    "ruggedness": ruggedness.RUGGEDNESS,
    "error_bounds": error_bounds.ERROR_BOUNDS,
}
PRECISION_KINDS = ("repeatability", "interlaboratory")


def study_title(study: Study | StudyRecord) -> str:
    title = ": ".join(filter(None, [str(KINDS[study.kind].title), study.subject]))
    return title if study.attempt == 1 else _("%(title)s, study %(number)d") % {"title": title, "number": study.attempt}
