"""The rules on whether a validation's data are enough for what it claims."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labvalid.methods.records import MethodRecord
from labvalid.methods.sentences import range_text, requirement_text
from labvalid.metrology.numbers import read_number
from labvalid.metrology.precision.evaluation import REPRODUCIBILITY_FACTOR
from labvalid.metrology.precision.warnings import RECOMMENDED_LABORATORIES, RECOMMENDED_SERIES
from labvalid.metrology.words import quoted
from labvalid.studies.records import level_result
from labvalid.validations.assessment.rule import Breach, Level, Obstacle, Rule
from labvalid.validations.assessment.scatter import is_below, result_scatter
from labvalid.validations.records import Dossier
from labvalid.web.text import same_words

RANGE_REACH = 3
"""The factor by which a declared range may reach beyond the levels studied."""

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
UNCHECKED_LIMIT = Rule("unchecked_limit", _("Nothing checked %(figures)s, as that needs at least three laboratories."))
TWO_LABORATORIES_APART = Rule(
    "two_laboratories_apart",
    _("The laboratories are too few for S_R, but their means differ by more than U allows: %(figures)s."),
    about_uncertainty=True,
)
LEVELS_NAMED_ALIKE = Rule(
    "levels_named_alike",
    _("These levels have nearly the same name, but were not held against each other: %(figures)s."),
    about_uncertainty=True,
)
FOUND_UNFIT_BEFORE = Rule(
    "found_unfit_before", _("This very version of the method was found unfit by a protocol in force: %(figures)s.")
)
RANGE_BEYOND_LEVELS = Rule(
    "range_beyond_levels",
    _("The declared range reaches far beyond the levels studied: %(figures)s."),
    about_uncertainty=True,
)


def breaches(dossier: Dossier, levels: Sequence[Level]) -> Iterator[Breach]:
    """Yields the breaches of the rules on too few or discordant data, unchecked limits and the declared range.

    Levels that are named alike, and an earlier *unfit* for the same version of the method, are breaches too.
    """
    for level in levels:
        yield from _counts(level)
        yield from _own_mean(level)
        if not level.between:
            yield from _reproducibility_limits(dossier, level)
            yield from _two_laboratories(dossier, level)
    yield from _range(dossier.method, levels)
    yield from (Breach(FOUND_UNFIT_BEFORE, number) for number in dossier.found_unfit)
    for one, other in combinations((level.name for level in levels), 2):
        if same_words(one, other):
            yield Breach(LEVELS_NAMED_ALIKE, quoted([one, other]))


def _counts(level: Level) -> Iterator[Breach]:
    if level.between and level.between.groups_used < RECOMMENDED_LABORATORIES:
        yield level.breach(FEW_LABORATORIES, str(level.between.groups_used))
    series = sum(group.status not in ("excluded", "single_result") for group in level.own.groups) if level.own else 0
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


def _reproducibility_limits(dossier: Dossier, level: Level) -> Iterator[Breach]:
    """Yields a breach for each limit on S_R or R at a level without S_R: it is out of reach, or else unchecked.

    Other laboratories can only add to the scatter of one, so s_I is the least that S_R can be.
    """
    intermediate = result_scatter(level.own, 1)
    for limit in dossier.method.requirements_at(level.name, "s_R", "R"):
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


def _two_laboratories(dossier: Dossier, level: Level) -> Iterator[Breach]:
    few = level_result(next(iter(dossier.of_kind("interlaboratory")), None), level.name)
    means = [group.mean for group in few.groups if group.counts] if few else []
    means += [level.own.mean] if level.own and level.own.mean is not None else []
    if len(means) > 1 and level.U and max(means) - min(means) > 2 * level.U:  # No value lies within U of both.
        text = f"{level.quantity(min(means))} … {level.quantity(max(means))}, U = {level.quantity(level.U)}"
        yield level.breach(TWO_LABORATORIES_APART, text)


def _range(method: MethodRecord, levels: Sequence[Level]) -> Iterator[Breach]:
    """Yields a breach if the declared range reaches far beyond the levels studied.

    A range that reaches zero is skipped, as ratios say nothing about it.
    """
    low, high = (float(read_number(text)) if text else None for text in (method.range_low, method.range_high))
    means = sorted(level.mean for level in levels if level.mean is not None)
    if not means or any(end is not None and end <= 0 for end in (low, high)):
        return
    if (high and is_below(RANGE_REACH * means[-1], high)) or (low and is_below(RANGE_REACH * low, means[0])):
        figures = {"range": range_text(method), "levels": "; ".join(map(levels[0].quantity, means))}
        yield Breach(RANGE_BEYOND_LEVELS, gettext("declared %(range)s, studied at %(levels)s") % figures)
