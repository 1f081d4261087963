"""The rules by which U is held against the validation's further studies, required or not."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import sqrt
from statistics import fmean

from django.utils.translation import gettext_lazy as _

from labvalid.metrology.comparison import ComparisonResult
from labvalid.metrology.limits import compare
from labvalid.metrology.nested import NestedResult
from labvalid.metrology.precision.study import PrecisionLimits
from labvalid.metrology.recovery import RecoveryResult
from labvalid.metrology.rounding import denoised
from labvalid.metrology.top_down import TopDownResult
from labvalid.metrology.trueness import TruenessResult
from labvalid.metrology.verification import VerificationResult, VerifiedLevel
from labvalid.studies.kinds import study_title
from labvalid.studies.records import StudyRecord
from labvalid.studies.sentences import comparisons_text
from labvalid.validations.assessment.rule import Breach, Level, Obstacle, Rule, nearest_level
from labvalid.validations.assessment.scatter import ResultScatter, is_below, lower_bound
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
BELOW_VERIFIED_BOUND = Obstacle(
    "below_verified_bound",
    _("Test results scatter more in the verification of precision than u_c allows: %(figures)s."),
    advice=BELOW_NESTED_BOUND.advice,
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
FAILED_IN_VERIFICATION = Rule(
    "failed_in_verification",
    _("The series of the verification of precision fail the method's own limits: %(figures)s."),
    about_uncertainty=True,
)
LARGER_ELSEWHERE = Rule(
    "larger_elsewhere",
    _("Another study of this validation shows a larger uncertainty than is reported: %(figures)s."),
    about_uncertainty=True,
)


def breaches(dossier: Dossier, levels: Sequence[Level]) -> Iterator[Breach]:
    """Yields the breaches found by holding each further study that shows a bias or a scatter against U."""
    for study in dossier.studies:
        if isinstance(study.result, TruenessResult):
            yield from _bias(dossier, study, study.result, nearest_level(levels, study.result.mean))
        elif isinstance(study.result, RecoveryResult | ComparisonResult):
            for value, bias, is_significant in _biases(study):
                text = _bias_over_u(study, nearest_level(levels, value), value, bias)
                if text and (is_significant or dossier.decides(study)):
                    yield Breach(BIAS_OVER_UNCERTAINTY if is_significant else BIAS_NOT_RULED_OUT, text, study=study.id)
        elif isinstance(study.result, VerificationResult):
            yield from _verified(dossier, study, study.result, levels)
        elif isinstance(study.result, NestedResult):
            yield from _nested(dossier, study, study.result, nearest_level(levels, study.result.mean))
            failed = [each for each in study.result.comparisons if each.verdict == "fail"]
            if failed and not dossier.decides(study):
                text = f"{comparisons_text(failed, dossier.method.unit, study.result)} ({study_title(study)})"
                yield Breach(FAILED_ELSEWHERE, text, study=study.id)
        elif isinstance(study.result, TopDownResult):
            for level in [each for each in levels if each.name == study.subject] or levels:
                yield from _top_down(study, study.result, level)


def _bias_over_u(study: StudyRecord, level: Level, value: float, bias: float) -> str:
    """Returns the figures by which a bias that was found at a value is larger than U, or nothing if it is not."""
    expanded, bias = (level.U or 0) * level.scale_to(value), abs(bias)
    if not (expanded and is_below(expanded, bias)):
        return ""
    return f"|b| = {level.quantity(bias, expanded)} > U = {level.quantity(expanded, bias)} ({study_title(study)})"


def _biases(study: StudyRecord) -> Iterator[tuple[float, float, bool]]:
    """Yields each bias of a recovery or a comparison: where it holds, its size, and whether it is significant."""
    if isinstance(result := study.result, RecoveryResult):
        for each in result.levels:
            yield each.mean, each.added * (each.recovery_percent / 100 - 1), each.significant
    elif isinstance(result, ComparisonResult):
        mean, found = fmean(float(number) for each in study.series for number in each.numbers), result.bland_altman
        yield mean, found.bias * (mean / 100 if result.differences == "percent" else 1), found.significant
        yield from ((x, bias, True) for x, bias in biases_at_the_ends(study, result))


def biases_at_the_ends(study: StudyRecord, result: ComparisonResult) -> list[tuple[float, float]]:
    """Returns the lowest and the highest x with the bias there, if Deming's line shows that it changes with x."""
    xs, line = [float(series.numbers[0]) for series in study.series], result.deming
    if not (line and line.proportional_bias):
        return []
    return [(x, line.intercept + (line.slope - 1) * x) for x in (min(xs), max(xs))]


def _bias(dossier: Dossier, study: StudyRecord, result: TruenessResult, level: Level) -> Iterator[Breach]:
    if not (text := _bias_over_u(study, level, result.mean, result.bias)):
        return
    if result.significant:
        yield Breach(BIAS_OVER_UNCERTAINTY, text, study=study.id)
    elif abs(result.bias) > 2 * result.u_bias or dossier.decides(study):
        # Two days give k = 12.7, which passes almost any bias.
        yield Breach(BIAS_NOT_RULED_OUT, text, study=study.id)


def _nested(dossier: Dossier, study: StudyRecord, result: NestedResult, level: Level) -> Iterator[Breach]:
    """Yields a breach if a nested design shows more scatter than u_c allows.

    It is only a reservation where the design may be of sampling, which U need not cover, or of another material.
    """
    s = sqrt(result.s_total**2 - result.s_r**2 * (1 - 1 / dossier.method.determinations))
    dof = next((each.dof for each in result.components if each.s), result.dof_r)
    rule = LARGER_ELSEWHERE if dossier.of_kind("sampling") else BELOW_NESTED_BOUND
    yield from _scatter_over_u(study, level, result.mean, ResultScatter(s, lower_bound(s, dof) if dof else 0), rule)


def _verified(
    dossier: Dossier, study: StudyRecord, result: VerificationResult, levels: Sequence[Level]
) -> Iterator[Breach]:
    """Yields a breach for each level of a verification that shows more scatter than u_c allows."""
    rule = BELOW_VERIFIED_BOUND if result.design == "within" else LARGER_ELSEWHERE
    for each in result.levels:
        within, groups = (each.s_r or 0) ** 2, sum(group.counts for group in each.groups)
        between = max(0, (each.s_total or 0) ** 2 - within)
        s, dof = sqrt(between + within / dossier.method.determinations), groups - 1 if between else each.n - groups
        if each.mean is not None and dof > 0:
            level = nearest_level(levels, each.mean)
            yield from _scatter_over_u(study, level, each.mean, ResultScatter(s, lower_bound(s, dof)), rule)
            if result.design == "within" and (text := _failed_limits(dossier, each, level)):
                yield level.breach(FAILED_IN_VERIFICATION, text, study)


def _failed_limits(dossier: Dossier, verified: VerifiedLevel, level: Level) -> str:
    """Returns the figures by which a verification's deviations miss the limits of the level that it is at."""
    if not (verified.mean is not None and _is_at(level, verified.mean)):
        return ""
    limits = PrecisionLimits.model_validate(dossier.method.limits(level.name, "s_r", "s_I"))
    squares = {name: Fraction(denoised(s)) ** 2 for name in ("s_r", "s_I") if (s := getattr(verified, name))}
    found = compare(limits, squares, Fraction(verified.mean))
    return comparisons_text([each for each in found if each.verdict == "fail"], level.unit)


def _is_at(level: Level, mean: float) -> bool:
    return level.mean is not None and abs(mean - level.mean) <= FAR_PART * abs(level.mean)


def _scatter_over_u(
    study: StudyRecord, level: Level, mean: float, scatter: ResultScatter, rule: Rule
) -> Iterator[Breach]:
    """Yields a breach of the rule if u_c is below a scatter's bound; only a reservation if at another material."""
    u_c = (level.u_c or 0) * level.scale_to(mean)
    if u_c and is_below(u_c, scatter.lower_bound):
        text = f"s = {level.quantity(scatter.s)} > u_c = {level.quantity(u_c)} ({study_title(study)})"
        yield level.breach(rule if _is_at(level, mean) else LARGER_ELSEWHERE, text, study)


def _top_down(study: StudyRecord, result: TopDownResult, level: Level) -> Iterator[Breach]:
    found = result.U_percent * abs(level.mean or 0) / 100
    if level.U and found > TOP_DOWN_RATIO * level.U:
        text = f"{study_title(study)}: {level.quantity(found)} > U = {level.quantity(level.U)}"
        yield level.breach(LARGER_ELSEWHERE, text, study)
