"""A suggestion of levels to study across a method's range."""

from django.utils.translation import gettext as _

from labvalid.methods.models import Method
from labvalid.methods.records import MethodRecord
from labvalid.metrology import StudyError
from labvalid.metrology.classical.preferred_numbers import PreferredNumbersStudy, covering, evaluate_preferred_numbers
from labvalid.metrology.numbers import read_number
from labvalid.web.figures import plain, with_unit

_FEWEST, _MOST = 4, 7


def suggested_levels(method: Method | MethodRecord) -> str:
    """Returns a sentence that suggests levels, or "" where the method has no range that preferred numbers cover."""
    try:
        designation = covering(read_number(method.range_low), read_number(method.range_high), _FEWEST, _MOST)
        if not designation:
            return ""
        levels = evaluate_preferred_numbers(PreferredNumbersStudy(designation=designation)).values
    except StudyError:
        return ""
    return _("Levels across the method's range, by the preferred numbers %(series)s: %(levels)s.") % {
        "series": designation.partition("(")[0],
        "levels": with_unit("; ".join(map(plain, levels)), method.unit),
    }
