"""A method's limits and its range in words."""

from django.utils.translation import gettext as _

from labvalid.methods.catalogue import SYMBOLS, limit_unit
from labvalid.methods.records import MethodRecord, RequirementRecord
from labvalid.web.figures import typed, with_unit


def requirement_text(requirement: RequirementRecord, unit: str) -> str:
    """Returns a limit in words, such as "S_r ≤ 0.50 °C"."""
    own_unit = limit_unit(requirement.characteristic, unit, relative=requirement.relative)
    limit = with_unit(typed(requirement.limit), own_unit)
    return f"{SYMBOLS[requirement.characteristic]}\u00a0{requirement.sign}\u00a0{limit}"


def range_text(method: MethodRecord) -> str:
    """Returns the declared range in words, such as "from 40 °C up to 110 °C", or "" where none is declared."""
    ends = ((_("from"), method.range_low), (_("up to"), method.range_high))
    return " ".join(f"{word} {with_unit(typed(end), method.unit)}" for word, end in ends if end)
