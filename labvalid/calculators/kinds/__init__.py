"""The table of calculators: every kind of study, and the kinds that no validation includes, one module each."""

from django.utils.translation import gettext_lazy as _

from labvalid.validations.kinds import KINDS
from labvalid.validations.kinds.kind import Kind
from labvalid.web.text import Text

CALCULATORS: dict[str, Kind] = KINDS | {}

# The index page. Every calculator stands in one group.
GROUPS: list[tuple[Text, tuple[str, ...]]] = [
    (_("How closely do results agree?"), ("repeatability", "interlaboratory", "nested", "critical_range", "sampling")),
    (_("Is the method right, and does it stay so?"), ("trueness", "calibration", "robustness", "ruggedness")),
    (_("How uncertain is a result?"), ("budget", "top_down")),
]
