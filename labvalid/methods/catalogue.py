"""What a method can require: the characteristics that it can limit, and the further studies.

The order's characteristics are listed here. The kinds of study add their own while Django loads the models, so read
these tables when they are needed, and not on import.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from django.core.exceptions import ImproperlyConfigured
from django.utils.translation import gettext_lazy as _

from labvalid.metrology.limits import LOWER
from labvalid.web.figures import relative_unit
from labvalid.web.text import Text


@dataclass(frozen=True)
class Characteristic:
    """A figure of a method's performance, on which the method can set a limit."""

    key: str
    """The name of the limit in a study for `metrology`. It is stored, in at most 30 letters, and never changes.

    The limit is an upper one, unless the key ends in `_lower`.
    """
    symbol: str
    name: Text
    """The full name, with the symbol as the last word."""
    may_be_relative: bool = True
    """Whether there is a mean for a limit to be a per cent of."""
    always_relative: bool = False
    """Whether it is itself in per cent, as a recovery is."""
    is_ratio: bool = False
    """Whether it is a pure number that is comparable between levels, so that one limit holds for all."""


ORDER_CHARACTERISTICS = (
    Characteristic("s_r", "S_r", _("Repeatability standard deviation S_r")),
    Characteristic("r", "r", _("Repeatability limit r")),
    Characteristic("s_I", "s_I", _("Intermediate precision s_I")),
    Characteristic("s_R", "S_R", _("Reproducibility standard deviation S_R")),
    Characteristic("R", "R", _("Reproducibility limit R")),
    Characteristic("U", "U", _("Expanded uncertainty U")),
)
"""The characteristics that are judged at each level of a validation."""

CHARACTERISTICS = {each.key: each for each in ORDER_CHARACTERISTICS}
"""All the characteristics that a method can limit, by key."""
SYMBOLS = {each.key: each.symbol for each in ORDER_CHARACTERISTICS} | {"u_c": "u_c"}
FURTHER_CHARACTERISTICS: set[str] = set()
"""The keys of the characteristics that only a further study can check."""
FURTHER_STUDIES: dict[str, Text] = {}
"""The titles of the kinds of study that the order does not ask for."""


def sign_of(characteristic: str) -> str:
    """Returns the sign between a characteristic and a limit that it meets."""
    return "≥" if characteristic.endswith(LOWER) else "≤"


def limit_unit(characteristic: str, unit: str, *, relative: bool) -> str:
    """Returns the unit of a limit on a characteristic, in a method whose results have `unit`."""
    if characteristic in CHARACTERISTICS and CHARACTERISTICS[characteristic].is_ratio:
        return ""
    return relative_unit(unit) if relative else unit


def add_further_study(key: str, title: Text, characteristics: Iterable[Characteristic]) -> None:
    """Lets methods require a kind of study, and limit the characteristics that it brings."""
    for each in characteristics:
        if CHARACTERISTICS.setdefault(each.key, each) is not each:
            raise ImproperlyConfigured(f"The characteristic “{each.key}” is declared twice.")
        SYMBOLS[each.key] = each.symbol
        FURTHER_CHARACTERISTICS.add(each.key)
    FURTHER_STUDIES[key] = title


# A migration names these two, so they stay in this module.
def characteristic_choices() -> list[tuple[str, Text]]:
    return [(key, each.name) for key, each in CHARACTERISTICS.items()]


def further_study_choices() -> list[tuple[str, Text]]:
    return list(FURTHER_STUDIES.items())
