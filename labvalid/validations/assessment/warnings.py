"""The warnings of a validation: they do not decide the conclusion, but those who sign it should see them."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from labvalid.metrology.budget import BudgetResult
from labvalid.studies.kinds import KINDS, study_title
from labvalid.studies.records import level_of, level_result
from labvalid.validations.assessment.plausibility import plausibility_warnings
from labvalid.validations.assessment.uncertainty import FAR_PART
from labvalid.validations.instrument_use import instrument_warnings
from labvalid.validations.records import Dossier
from labvalid.web.figures import figure, with_unit


def validation_warnings(dossier: Dossier) -> list[str]:
    """Returns the warnings about a validation as a whole, by its own version of the rules."""
    return [
        text
        for find in (
            _failures_that_do_not_decide,
            *([_budgets_far_from_their_level] if dossier.has_first_rules else []),
            _simulations_over_the_limit,
            _limits_not_applied,
            instrument_warnings,
            _copied_results,
            *([] if dossier.has_first_rules else [plausibility_warnings]),
        )
        for text in find(dossier)
    ]


def _failures_that_do_not_decide(dossier: Dossier) -> Iterator[str]:
    for study in dossier.studies:
        informs = not dossier.decides(study) and (KINDS[study.kind].has_inputs or KINDS[study.kind].further)
        if informs and study.result and study.result.verdict == "fail":
            yield _("“%(study)s” has failed. It is given for information, and does not decide.") % {
                "study": study_title(study)
            }


def _budgets_far_from_their_level(dossier: Dossier) -> Iterator[str]:
    """Yields a warning for each budget whose estimate lies far from its level's mean.

    This is for the first rules only, as it has since become a reservation.
    """
    for sources in dossier.levels:
        budget = dossier.study(sources.uncertainty)
        level = level_result(dossier.study(sources.repeatability), sources.level)
        if not (budget and isinstance(budget.result, BudgetResult) and level and level.mean is not None):
            continue
        if abs(budget.result.value - level.mean) > max(FAR_PART * abs(level.mean), 3 * (level.s_I or level.s_r or 0)):
            value, mean = (with_unit(figure(each), dossier.method.unit) for each in (budget.result.value, level.mean))
            message = _(
                "“%(study)s” gives %(value)s, but the series lie near %(mean)s. Its uncertainty may not hold for them."
            )
            yield message % {"study": study_title(budget), "value": value, "mean": mean}


def _simulations_over_the_limit(dossier: Dossier) -> Iterator[str]:
    for study in dossier.studies:
        budget = study.result
        if not (
            isinstance(budget, BudgetResult)
            and budget.monte_carlo
            and budget.report == "budget"
            and budget.verdict == "pass"
        ):
            continue
        ratio = budget.monte_carlo.U / budget.U
        if any(each.observed and each.observed * ratio > float(each.limit) for each in budget.comparisons):
            message = _(
                "“%(study)s” meets the limit on U, but its Monte Carlo check does not: that gives U = %(value)s."
            )
            yield message % {
                "study": study_title(study),
                "value": with_unit(figure(budget.monte_carlo.U), dossier.method.unit),
            }


def _limits_not_applied(dossier: Dossier) -> Iterator[str]:
    for study in (each for each in dossier.studies if KINDS[each.kind].limits_in_per_cent):
        level = level_of(study, [each.level for each in dossier.levels])
        if study.result and "U" in dossier.method.limits(level, *KINDS[study.kind].limits):
            message = _(
                "“%(study)s” gives U in per cent, so the limit on U in the method's unit was not applied to it."
            )
            yield message % {"study": study_title(study)}


def _copied_results(dossier: Dossier) -> Iterator[str]:
    if dossier.copied_from:
        message = _("This validation was started with results copied from another validation: %(numbers)s.")
        yield message % {"numbers": ", ".join(dossier.copied_from)}
