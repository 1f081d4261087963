"""The U and the r that hold for one sample: the protocol's at its level and for its determinations, or typed ones."""

from fractions import Fraction
from math import floor, sqrt

from django.utils.translation import gettext as _

from labvalid.conformity.basis import as_text
from labvalid.conformity.records import Basis, Uncertainty
from labvalid.metrology import StudyError
from labvalid.metrology.critical import student_probability, student_t
from labvalid.metrology.numbers import canonical, read_number
from labvalid.metrology.rounding import denoised


def uncertainty_at(basis: Basis, mean: Fraction, count: int) -> Uncertainty:
    """Gives what a decision on the mean of `count` determinations starts from."""
    found = level_at(basis, float(mean))
    if found:
        found = _for_fewer(found, count)
    # A typed figure is no known part of any other, so averaging then reduces nothing.
    repeatability = found.repeatability | {"in_u": False} if found and found.repeatability else None
    if basis.repeatability_limit:
        repeatability = {"r": canonical(basis.repeatability_limit)}
    if basis.expanded:
        return Uncertainty(origin="typed", expanded=_typed(basis, mean), k=basis.k, repeatability=repeatability)
    if found is None:
        raise StudyError(_("The protocol gives no U for this. Type one."))
    return found.model_copy(update={"repeatability": repeatability}) if basis.repeatability_limit else found


def level_at(basis: Basis, value: float) -> Uncertainty | None:
    """Gives the protocol's figures for a result: its level's, scaled if the scatter is proportional."""
    found = basis.protocol.level_at(value, basis.level) if basis.protocol else None
    if not (found and found.centre and basis.is_proportional):
        return found
    scale = abs(value / found.centre)
    if not is_in_proportion(value, found):
        scale = max(scale, 1)  # Scatter does not vanish at zero.
    own = found.repeatability
    repeatability = own and own | {"s_r": as_text(float(own["s_r"]) * scale)}
    expanded = as_text(float(found.expanded) * scale)
    return found.model_copy(update={"expanded": expanded, "repeatability": repeatability})


def is_in_proportion(value: float, level: Uncertainty) -> bool:
    """Tells whether a result is a positive multiple of its level's mean."""
    return bool(level.centre and value / level.centre > 0)


def _typed(basis: Basis, mean: Fraction) -> str:
    if not basis.relative:
        return basis.expanded
    if not mean:
        raise StudyError(_("A U in per cent says nothing of a result of zero. Type U in the result's unit."))
    return as_text(float(abs(mean) * Fraction(read_number(basis.expanded)) / 100))


def _for_fewer(level: Uncertainty, count: int) -> Uncertainty:
    """Where u holds S_r²/n for the mean of n, fewer determinations get S_r²/count in its place."""
    if count >= level.determinations or not level.repeatability:
        return level
    k, within = float(level.k), float(level.repeatability["s_r"]) ** 2
    held, needed = within / level.determinations, within / count
    before = (float(level.expanded) / k) ** 2
    variance, dof = before - held + needed, level.dof
    if dof and (own_dof := level.repeatability.get("dof")):
        # Welch–Satterthwaite again: S_r now weighs more, and may rest on few degrees of freedom.
        rest = max(0, before**2 / float(dof) - held**2 / float(own_dof))
        fewer = max(1, floor(denoised(variance**2 / (rest + needed**2 / float(own_dof)))))
        if fewer < float(dof):
            k, dof = -student_t(student_probability(-k, float(dof)), fewer), str(fewer)
    return level.model_copy(update={"expanded": as_text(k * sqrt(variance)), "k": as_text(k), "dof": dof})
