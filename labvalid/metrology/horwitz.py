"""The reproducibility that Horwitz's equation predicts for a content, and the ratios of a method's own to it."""

import re
from fractions import Fraction
from math import sqrt
from typing import Literal

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError
from labvalid.metrology.schema import Input, Output, Positive

REPEATABILITY_SHARE = 0.66
"""The part of the predicted deviation that the EU's HorRat_r expects of S_r. AOAC's ratio leaves it out."""

_PARTS = {"%": 2, "‰": 3, "ppm": 6, "ppb": 9}
_PREFIXES = {"": 0, "m": 3, "м": 3, "µ": 6, "μ": 6, "u": 6, "мк": 6, "n": 9, "н": 9}
_GRAMS_IN = {
    r"kg|кг|[lLл]|(?:dm|дм)[3³]": 3,
    r"100 ?(?:g|г|m[lL]|мл|(?:cm|см)[3³])": 2,
    r"g|г|m[lL]|мл|(?:cm|см)[3³]": 0,
}
"""The power of ten of the grams in an amount of sample, a millilitre being taken as a gram."""


def mass_fraction_of(unit: str) -> str | None:
    """Returns the mass fraction of a unit such as `mg N/L` or `µg/100 g dry matter`, or `None` if it has none."""
    if (first := re.split(r"[ (]", unit.strip())[0]) in _PARTS:
        return f"1e-{_PARTS[first]}"
    for sample, power in _GRAMS_IN.items():
        if found := re.fullmatch(rf"({'|'.join(_PREFIXES)})[gг](?: [^/]*)?/ ?(?:{sample})(?: .*)?", unit.strip()):
            return f"1e-{_PREFIXES[found[1]] + power}"
    return None


class Horwitz(Input):
    mass_fraction: Positive
    """That of one unit of the results: 1e-6 for mg/kg."""
    model: Literal["thompson", "horwitz"] = "thompson"


class HorwitzResult(Output):
    rsd_percent: float
    s: float
    """The predicted deviation, in the results' unit."""
    horrat_r: float | None
    horrat_R: float | None


def horwitz_ratios(horwitz: Horwitz, mean: Fraction, s_r: float | None, total: float | None) -> HorwitzResult:
    """Returns the deviation predicted at a mean, with Thompson's ends unless declined, and both HorRat."""
    content = mean * Fraction(horwitz.mass_fraction)
    if not 0 < content <= 1:
        message = _("The mean is a mass fraction of %(value)s, but that lies above 0 and up to 1. Check the unit.")
        raise StudyError(message % {"value": f"{float(content):.3g}"}, "horwitz/mass_fraction")
    c = float(content)
    relative = 0.02 * c**0.8495 / c
    if horwitz.model == "thompson" and content < Fraction("1.2e-7"):
        relative = 0.22
    elif horwitz.model == "thompson" and content > Fraction("0.138"):
        relative = 0.01 / sqrt(c)
    s = relative * float(mean)
    return HorwitzResult(
        rsd_percent=100 * relative,
        s=s,
        horrat_r=None if s_r is None else s_r / (REPEATABILITY_SHARE * s),
        horrat_R=None if total is None else total / s,
    )
