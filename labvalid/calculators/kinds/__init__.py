"""The table of calculators: every kind of study, and the kinds that no validation includes, one module each."""

from labvalid.calculators.kinds import accuracy_class, conformity, method_errors, preferred_numbers
from labvalid.studies.kind import Group, Kind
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

# The index page.
GROUPS: list[tuple[Text, tuple[str, ...]]] = [
    (group.label, tuple(key for key, kind in CALCULATORS.items() if kind.group == group)) for group in Group
]
