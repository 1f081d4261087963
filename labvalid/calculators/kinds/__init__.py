"""The table of calculators: every kind of study, and the kinds that no validation includes, one module each."""

from django.utils.translation import gettext_lazy as _

from labvalid.calculators.kinds import accuracy_class, conformity, method_errors, preferred_numbers
from labvalid.studies.kind import Kind
from labvalid.studies.kinds import KINDS
from labvalid.web.text import Text

CALCULATORS: dict[str, Kind] = KINDS | {
    "decision": conformity.DECISION,
    "acceptance": conformity.ACCEPTANCE,
    "accuracy_class": accuracy_class.ACCURACY_CLASS,
    "loading": method_errors.LOADING,
    "ac_voltage": method_errors.AC_VOLTAGE,
    "preferred_numbers": preferred_numbers.PREFERRED_NUMBERS,
}

# The index page. Every calculator stands in one group.
GROUPS: list[tuple[Text, tuple[str, ...]]] = [
    (_("How closely do results agree?"), ("repeatability", "interlaboratory", "nested", "critical_range", "sampling")),
    (_("Is the method right, and does it stay so?"), ("trueness", "calibration", "robustness", "ruggedness")),
    (_("How uncertain is a result?"), ("budget", "top_down", "error_bounds")),
    (_("Does a sample conform?"), ("decision", "acceptance")),
    (_("What error does the instrument bring?"), ("accuracy_class", "loading", "ac_voltage")),
    (_("Which levels should be studied?"), ("preferred_numbers",)),
]
