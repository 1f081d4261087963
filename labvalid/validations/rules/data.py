"""The rules on whether a validation's data are enough for what it claims."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labvalid.metrology.numbers import read_number
from labvalid.metrology.precision.evaluation import REPRODUCIBILITY_FACTOR
from labvalid.metrology.precision.warnings import RECOMMENDED_LABORATORIES, RECOMMENDED_SERIES
from labvalid.validations.records import Dossier, MethodRecord
from labvalid.validations.rules.rule import Breach, Level, Obstacle, Rule
from labvalid.validations.scatter import is_below, result_scatter
from labvalid.validations.sentences import range_text, requirement_text

RANGE_REACH = 3
"""How many times beyond the levels studied a declared range may reach."""

LIMIT_OUT_OF_REACH = Obstacle(
    "limit_out_of_reach",
    _("The limit on reproducibility cannot be met, as this laboratory alone scatters more: %(figures)s."),
    topic="reproducibility",
    status="fail",
)
FEW_LABORATORIES = Rule(
    "few_laboratories",
    _("S_R and U rest on fewer than eight laboratories, and are themselves uncertain. Laboratories: %(figures)s."),
    about_uncertainty=True,
)
FEW_SERIES = Rule(
    "few_series", _("There are fewer than the ten series that the order recommends. Series: %(figures)s.")
)
OWN_MEAN_APART = Rule(
    "own_mean_apart",
    _("This laboratory's mean differs from the interlaboratory one by more than R: %(figures)s."),
    about_uncertainty=True,
)
UNCHECKED_LIMIT = Rule(
    "unchecked_limit", _("Nothing checked this limit, which needs at least three laboratories: %(figures)s.")
)
RANGE_BEYOND_LEVELS = Rule(
    "range_beyond_levels",
    _("The declared range reaches far beyond the levels studied: %(figures)s."),
    about_uncertainty=True,
)


def breaches(dossier: Dossier, levels: Sequence[Level]) -> Iterator[Breach]:
    for level in levels:
        yield from _counts(level)
        yield from _own_mean(level)
        yield from () if level.between else _reproducibility_limits(dossier.method, level)
    yield from _range(dossier.method, levels)


def _counts(level: Level) -> Iterator[Breach]:
    series, laboratories = (
        sum(group.status not in ("excluded", "single_result") for group in study.groups) if study else 0
        for study in (level.own, level.between)
    )
    if level.between and laboratories < RECOMMENDED_LABORATORIES:
        yield level.breach(FEW_LABORATORIES, str(laboratories))
    # An interlaboratory study stands in for the series, unless it has too few laboratories to count as one.
    if series < RECOMMENDED_SERIES and (level.own or (level.mean is not None and not level.between)):
        yield level.breach(FEW_SERIES, str(series))


def _own_mean(level: Level) -> Iterator[Breach]:
    own, between = level.own, level.between
    if not (own and between and between.R) or own.mean is None or between.mean is None:
        return
    if is_below(between.R, apart := abs(own.mean - between.mean)):
        means = f"|{level.quantity(own.mean, between.mean)} − {level.quantity(between.mean, own.mean)}|"
        text = f"{means} = {level.quantity(apart, between.R)} > R = {level.quantity(between.R, apart)}"
        yield level.breach(OWN_MEAN_APART, text)


def _reproducibility_limits(method: MethodRecord, level: Level) -> Iterator[Breach]:
    """Other laboratories can only add to the scatter of one, so s_I is the least that S_R can be."""
    intermediate = result_scatter(level.own, 1)
    for limit in method.requirements_at(level.name, "s_R", "R"):
        requirement = requirement_text(limit, level.unit)
        allowed = float(read_number(limit.limit)) * (abs(level.mean or 0) / 100 if limit.relative else 1)
        allowed /= float(REPRODUCIBILITY_FACTOR) if limit.characteristic == "R" else 1
        if intermediate and allowed and is_below(allowed, least := intermediate.lower_bound):
            if limit.key != "s_R":
                requirement += f" (S_R\u00a0≤\u00a0{level.quantity(allowed, least)})"
            message = gettext("s_I is at least %(bound)s, against %(limit)s")
            text = message % {"bound": level.quantity(least, allowed), "limit": requirement}
            yield level.breach(LIMIT_OUT_OF_REACH, text)
        else:
            yield level.breach(UNCHECKED_LIMIT, requirement)


def _range(method: MethodRecord, levels: Sequence[Level]) -> Iterator[Breach]:
    """Ratios say nothing about a range that reaches zero."""
    low, high = (float(read_number(text)) if text else None for text in (method.range_low, method.range_high))
    means = sorted(level.mean for level in levels if level.mean is not None)
    if not means or any(end is not None and end <= 0 for end in (low, high)):
        return
    if (high and is_below(RANGE_REACH * means[-1], high)) or (low and is_below(RANGE_REACH * low, means[0])):
        figures = {"range": range_text(method), "levels": "; ".join(map(levels[0].quantity, means))}
        yield Breach(RANGE_BEYOND_LEVELS, gettext("declared %(range)s, studied at %(levels)s") % figures)
