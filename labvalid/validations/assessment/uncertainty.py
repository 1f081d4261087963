"""The rules by which a level's uncertainty is held against its series, and a budget against slips."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labvalid.metrology.budget import BudgetResult
from labvalid.metrology.units.by_hand import ANGLE_BY_HAND
from labvalid.metrology.units.pure_numbers import ABSOLUTE_PER_CENT, NUMBER_BESIDE_UNIT
from labvalid.metrology.words import quoted
from labvalid.studies.inputs import LINKED, KnownAs
from labvalid.studies.records import StudyRecord
from labvalid.validations.assessment.angles import unconverted_angles
from labvalid.validations.assessment.rule import Breach, Level, Obstacle, Rule
from labvalid.validations.assessment.scatter import is_below
from labvalid.validations.records import Dossier

FAR_PART, FAR_DEVIATIONS = 0.2, 3
"""The part of the mean, and the number of standard deviations, by which a budget's estimate may differ from it.

An estimate that differs by more than both is more likely a slip than the same level.
"""

BUDGET_BELOW_BOUND = Obstacle(
    "budget_below_bound",
    _("The budget's u_c is below the least that the scatter s of test results can be: %(figures)s."),
    advice=_("Add the intermediate precision of the series to the budget."),
)
REPRODUCIBILITY_BELOW_BOUND = Obstacle(
    "reproducibility_below_bound",
    _(
        "This laboratory's test results scatter more than u_c = S_R allows, so the interlaboratory study does not "
        "describe them: %(figures)s."
    ),
    status="fail",
    advice=_("Find why the series differ so much, remove the cause, and measure them again."),
)
ANGLE_IN_DEGREES = Obstacle(
    "angle_in_degrees",
    _("An angle in degrees goes into sin, cos or tan, which take radians: %(figures)s."),
    advice=_("Multiply it by pi/180."),
)
ANGLE_CONVERTED_TWICE = Obstacle(
    "angle_converted_twice",
    _("The budget converts angles to radians, but its formula treats them as degrees: %(figures)s."),
    advice=_("Remove pi/180 or its like, and make a constant angle an input in °."),
)
NUMBER_WITHOUT_UNIT = Obstacle(
    "number_without_unit",
    _("The budget converts units, but its formula adds a pure number to an input in %% or the like: %(figures)s."),
    advice=_("Write 1 − w for 100 − w, and make any other constant an input with its unit."),
)
PER_CENT_NOT_RELATIVE = Obstacle(
    "per_cent_not_relative",
    _("An uncertainty has the unit %%, but its input has another, so it is no share of the estimate: %(figures)s."),
    advice=_("Give it as u in per cent, or in the input's own unit."),
)
_BY_WARNING = {
    ANGLE_BY_HAND: ANGLE_CONVERTED_TWICE,
    NUMBER_BESIDE_UNIT: NUMBER_WITHOUT_UNIT,
    ABSOLUTE_PER_CENT: PER_CENT_NOT_RELATIVE,
}
BELOW_SCATTER = Rule(
    "below_scatter",
    _("u_c is smaller than the scatter s of test results, though chance could explain that: %(figures)s."),
    about_uncertainty=True,
)
ESTIMATE_FAR_FROM_MEAN = Rule(
    "estimate_far_from_mean",
    _("The budget was made for another value than the series show, and may not hold for them: %(figures)s."),
    about_uncertainty=True,
)
NO_TERM_FOR_BIAS = Rule(
    "no_term_for_bias",
    _("U comes from the laboratory's own results alone, and has no term for bias: %(figures)s."),
    about_uncertainty=True,
)


def breaches(dossier: Dossier, levels: Sequence[Level]) -> Iterator[Breach]:
    """Yields the breaches of the rules on each level's uncertainty, and on each budget's units."""
    for level in levels:
        yield from _against_scatter(level)
        if level.source and isinstance(level.source.result, BudgetResult):
            yield from _estimate_against_mean(level, level.source.result)
            yield from _own_results_alone(level, level.source, level.source.result)
    for study in dossier.of_kind("budget"):
        if names := unconverted_angles(study):
            yield Breach(ANGLE_IN_DEGREES, quoted(names), study.subject, study.id)
        for code in dict.fromkeys(each.code for each in study.result.warnings) if study.result else ():
            if code in _BY_WARNING:
                yield Breach(_BY_WARNING[code], quoted([study.options["model"]]), study.subject, study.id)


def _against_scatter(level: Level) -> Iterator[Breach]:
    if level.u_c is None or level.scatter is None or not is_below(level.u_c, level.scatter.s):
        return
    u_c, s, bound = level.u_c, level.scatter.s, level.scatter.lower_bound
    figures = {"u_c": level.quantity(u_c, s, bound), "s": level.quantity(s, u_c), "bound": level.quantity(bound, u_c)}
    text = gettext("u_c = %(u_c)s, s = %(s)s, its lower bound is %(bound)s") % figures
    obstacle = REPRODUCIBILITY_BELOW_BOUND if level.between else BUDGET_BELOW_BOUND
    yield level.breach(obstacle if is_below(u_c, bound) else BELOW_SCATTER, text, level.source)


def _estimate_against_mean(level: Level, budget: BudgetResult) -> Iterator[Breach]:
    """Yields a breach if a budget's estimate lies far from the level's mean.

    An estimate of 0 is skipped: it marks a budget of corrections, which is for no level in particular.
    """
    if level.mean is None or not budget.value:
        return
    allowed = max(FAR_PART * abs(level.mean), FAR_DEVIATIONS * (level.scatter.s if level.scatter else 0))
    if is_below(allowed, abs(budget.value - level.mean)):
        figures = {"value": level.quantity(budget.value), "mean": level.quantity(level.mean)}
        text = gettext("it gives %(value)s, but the series lie near %(mean)s") % figures
        yield level.breach(ESTIMATE_FAR_FROM_MEAN, text, level.source)


def _own_results_alone(level: Level, study: StudyRecord, budget: BudgetResult) -> Iterator[Breach]:
    known_as = {entered.known_as for entered, row in zip(study.inputs, budget.inputs, strict=True) if row.contribution}
    own = {*LINKED, KnownAs.OBSERVATIONS}
    if level.U and known_as & own and known_as <= {*own, KnownAs.RESOLUTION}:
        yield level.breach(NO_TERM_FOR_BIAS, f"U = {level.quantity(level.U)}", study)
