"""The rules by which U is held against the validation's further studies, required or not."""

from collections.abc import Iterator, Sequence
from math import sqrt

from django.utils.translation import gettext_lazy as _

from labvalid.metrology.nested import NestedResult
from labvalid.metrology.top_down import TopDownResult
from labvalid.metrology.trueness import TruenessResult
from labvalid.studies.kinds import study_title
from labvalid.studies.records import StudyRecord
from labvalid.studies.sentences import comparisons_text
from labvalid.validations.assessment.rule import Breach, Level, Obstacle, Rule, nearest_level
from labvalid.validations.assessment.scatter import is_below, lower_bound
from labvalid.validations.assessment.uncertainty import FAR_PART
from labvalid.validations.records import Dossier

TOP_DOWN_RATIO = 1.5
"""The factor by which a top-down U may exceed the reported U.

From six rounds a top-down U is itself uncertain by up to 29 %, so chance seldom makes it this much larger.
"""

BELOW_NESTED_BOUND = Obstacle(
    "below_nested_bound",
    _("Test results scatter more in a nested design than u_c allows: %(figures)s."),
    advice=_("Add its intermediate precision to the budget."),
)
BIAS_OVER_UNCERTAINTY = Rule(
    "bias_over_uncertainty", _("A significant bias is larger than U: %(figures)s."), about_uncertainty=True
)
BIAS_NOT_RULED_OUT = Rule(
    "bias_not_ruled_out",
    _("The bias found is larger than U, and its study is too weak to tell whether it is real: %(figures)s."),
    about_uncertainty=True,
)
FAILED_ELSEWHERE = Rule(
    "failed_elsewhere",
    _("A nested design that does not decide fails the same limits: %(figures)s."),
    about_uncertainty=True,
)
LARGER_ELSEWHERE = Rule(
    "larger_elsewhere",
    _("Another study of this validation shows a larger uncertainty than is reported: %(figures)s."),
    about_uncertainty=True,
)


def breaches(dossier: Dossier, levels: Sequence[Level]) -> Iterator[Breach]:
    """Yields the breaches found by holding the trueness, nested and top-down studies against U."""
    for study in dossier.studies:
        if isinstance(study.result, TruenessResult):
            yield from _bias(dossier, study, study.result, nearest_level(levels, study.result.mean))
        elif isinstance(study.result, NestedResult):
            yield from _nested(dossier, study, study.result, nearest_level(levels, study.result.mean))
            failed = [each for each in study.result.comparisons if each.verdict == "fail"]
            if failed and not dossier.decides(study):
                text = f"{comparisons_text(failed, dossier.method.unit, study.result)} ({study_title(study)})"
                yield Breach(FAILED_ELSEWHERE, text, study=study.id)
        elif isinstance(study.result, TopDownResult):
            for level in [each for each in levels if each.name == study.subject] or levels:
                yield from _top_down(study, study.result, level)


def _bias(dossier: Dossier, study: StudyRecord, result: TruenessResult, level: Level) -> Iterator[Breach]:
    expanded, bias = (level.U or 0) * level.scale_to(result.mean), abs(result.bias)
    if not (expanded and is_below(expanded, bias)):
        return
    text = f"|b| = {level.quantity(bias, expanded)} > U = {level.quantity(expanded, bias)} ({study_title(study)})"
    if result.significant:
        yield Breach(BIAS_OVER_UNCERTAINTY, text, study=study.id)
    elif bias > 2 * result.u_bias or dossier.decides(study):  # Two days give k = 12.7, which passes almost any bias.
        yield Breach(BIAS_NOT_RULED_OUT, text, study=study.id)


def _nested(dossier: Dossier, study: StudyRecord, result: NestedResult, level: Level) -> Iterator[Breach]:
    """Yields a breach if a nested design shows more scatter than u_c allows.

    It is only a reservation where the design may be of sampling, which U need not cover, or of another material.
    """
    u_c = (level.u_c or 0) * level.scale_to(result.mean)
    s = sqrt(result.s_total**2 - result.s_r**2 * (1 - 1 / dossier.method.determinations))
    dof = next((each.dof for each in result.components if each.s), result.dof_r)
    if u_c and dof and is_below(u_c, lower_bound(s, dof)):
        text = f"s = {level.quantity(s)} > u_c = {level.quantity(u_c)} ({study_title(study)})"
        same_level = level.mean is not None and abs(result.mean - level.mean) <= FAR_PART * abs(level.mean)
        forbids = same_level and not dossier.of_kind("sampling")
        yield level.breach(BELOW_NESTED_BOUND if forbids else LARGER_ELSEWHERE, text, study)


def _top_down(study: StudyRecord, result: TopDownResult, level: Level) -> Iterator[Breach]:
    found = result.U_percent * abs(level.mean or 0) / 100
    if level.U and found > TOP_DOWN_RATIO * level.U:
        text = f"{study_title(study)}: {level.quantity(found)} > U = {level.quantity(level.U)}"
        yield level.breach(LARGER_ELSEWHERE, text, study)
