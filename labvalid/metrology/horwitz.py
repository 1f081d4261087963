"""The reproducibility that Horwitz's equation predicts for a content, and the ratios of a method's own to it."""

from fractions import Fraction
from math import sqrt
from typing import Literal

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError
from labvalid.metrology.schema import Input, Output, Positive

REPEATABILITY_SHARE = 0.66
"""The part of the predicted deviation that the EU's HorRat_r expects of S_r. AOAC's ratio leaves it out."""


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
