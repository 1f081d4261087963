"""What does not stop a sample's verdict, but must be printed with it."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, cast

import numpy as np
from django.utils.translation import gettext as _

from labvalid.conformity.basis import as_text
from labvalid.conformity.models import Rule
from labvalid.conformity.records import Basis, Flag, ProtocolReference, Terms, Uncertainty
from labvalid.conformity.studies import stated_verdict
from labvalid.conformity.uncertainty import is_in_proportion, level_at
from labvalid.grid.records import SeriesRecord
from labvalid.metrology import evaluate
from labvalid.metrology.conformity.decision import DecisionResult
from labvalid.metrology.numbers import read_number
from labvalid.web.figures import typed, with_unit

# GUM table E.1: a standard deviation of ten results is itself uncertain by about a quarter.
_MUCH_LARGER = 1.25
# Beyond this ratio to a level, constant and proportional scatter differ twofold.
_FAR = 2


def method_flags(terms: Terms, basis: Basis, series: SeriesRecord, mean: Fraction) -> Iterator[Flag]:
    if protocol := basis.protocol:
        below = protocol.low and mean < read_number(protocol.low)
        if below or (protocol.high and mean > read_number(protocol.high)):
            yield "outside_range"
        if len(series.readings) < protocol.determinations and terms.rule != Rule.INTERVAL:
            yield "fewer_determinations"


def distance_flags(terms: Terms, basis: Basis, value: float) -> Iterator[Flag]:
    """Yields those that say how far a result is from where the scatter was measured."""
    if not (basis.protocol and (nearest := basis.protocol.level_at(value)) and nearest.centre is not None):
        return
    low, high = sorted((nearest.centre / _FAR, nearest.centre * _FAR))
    if not low <= value <= high:
        yield "far_from_levels"
    used = basis.protocol.level_at(value, basis.level)
    is_scaled = basis.is_proportional and terms.rule != Rule.INTERVAL and not basis.expanded
    if is_scaled and used and not is_in_proportion(value, used):
        yield "not_in_proportion"
    takes_u = terms.rule != Rule.INTERVAL and not basis.expanded
    if takes_u and used and any(_is_larger_twin(each, used) for each in basis.protocol.levels):
        yield "larger_at_twin_level"


def _is_larger_twin(other: Uncertainty, used: Uncertainty) -> bool:
    """Whether the other level has a much larger U, by which a result cannot tell the two apart."""
    if other.centre is None or used.centre is None:
        return False
    expanded = float(other.expanded)
    return expanded > _MUCH_LARGER * float(used.expanded) and abs(other.centre - used.centre) <= expanded


def level_flags(terms: Terms, basis: Basis, study: dict[str, Any], result: DecisionResult) -> Iterator[Flag]:
    """Where the level that gave U may not speak for this result."""
    if basis.expanded or not basis.protocol or result.case is None:
        return
    nearest = basis.protocol.level_at(result.value)
    if nearest and basis.level not in ("", nearest.level):
        yield "other_level"
    points = sorted((each.centre, float(each.expanded)) for each in basis.protocol.levels if each.centre is not None)
    if len(points) < 2 or not points[0][0] < result.value < points[-1][0]:
        return
    used = cast(Uncertainty, level_at(basis, result.value))
    scale = float(np.interp(result.value, [x for x, _y in points], [y for _x, y in points])) / float(used.expanded)
    if stated_verdict(terms, _with_u_scaled(study, result, scale)) != stated_verdict(terms, result):
        yield "between_levels"
    elif scale > _MUCH_LARGER:
        yield "larger_between_levels"


def _with_u_scaled(study: dict[str, Any], result: DecisionResult, scale: float) -> DecisionResult:
    other = study | {"expanded": as_text(scale * result.U), "k": as_text(result.k), "dof": result.dof}
    if "repeatability" in study:  # This U has been reduced already.
        other["repeatability"] = study["repeatability"] | {"in_u": False}
    return cast(DecisionResult, evaluate(other))


def flag_text(flag: Flag, protocol: ProtocolReference) -> str:
    span = with_unit(f"{typed(protocol.low)} … {typed(protocol.high)}".strip(), protocol.unit)
    return {
        "outside_range": _("The result is outside the validated range, %(range)s: U may not hold there."),
        # Not "than the method prescribes": earlier releases entered a method of single determinations with 2.
        "fewer_determinations": _("There are fewer determinations than the %(count)d for which the protocol gives r."),
        "other_level": _("The result is nearer to another level than to the one chosen."),
        "between_levels": _(
            "The result lies between two levels, and a U interpolated between them changes the verdict."
        ),
        "larger_between_levels": _(
            "The result lies between two levels, and a U interpolated between them is over a quarter larger."
        ),
        "far_from_levels": _(
            "The result is beyond twice, or below half, of the nearest level studied. Its scatter was not measured."
        ),
        "not_in_proportion": _(
            "The result and its level are not on the same side of zero, so U and r are at least those of the level."
        ),
        "larger_at_twin_level": _(
            "Another level lies about as near, and its U is over a quarter larger. Check which level the sample is of."
        ),
        "below_repeatability": _(
            "With the protocol's S_r in place of the scatter used here, the interval would not lie inside the limits."
        ),
    }[flag] % {"range": span, "count": protocol.determinations}
