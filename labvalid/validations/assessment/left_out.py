"""The rules on series and laboratories that the calculation itself leaves out, with no person's reason."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import Any, cast

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labvalid.methods.catalogue import SYMBOLS
from labvalid.metrology import evaluate
from labvalid.metrology.precision import LevelResult, PrecisionResult
from labvalid.metrology.precision.evaluation import REPRODUCIBILITY_FACTOR
from labvalid.metrology.precision.warnings import LARGEST_SHARE_LEFT_OUT
from labvalid.metrology.verification import VerificationResult, VerifiedLevel
from labvalid.metrology.words import quoted
from labvalid.studies.kind import PRECISION_KINDS
from labvalid.studies.kinds import study_title
from labvalid.studies.records import StudyRecord, level_result
from labvalid.validations.assessment.rule import Breach, Level, Rule, nearest_level
from labvalid.validations.assessment.scatter import result_scatter
from labvalid.validations.records import Dossier

_DEVIATIONS = ("s_r", "s_I", "s_R")

MANY_OUTLIERS = Rule(
    "many_outliers",
    _("The outlier tests removed more than 2/9 of the data, so the precision may look better than it is. %(figures)s."),
    about_uncertainty=True,
)
ROBUST_LOOKS_BETTER = Rule(
    "robust_looks_better",
    _("Robust estimates pass where the order's procedure fails, or more than halve its scatter. %(figures)s."),
    about_uncertainty=True,
)
FAR_SINGLE_RESULTS = Rule(
    "far_single_results",
    _("Rows with one result do not count, but these lie too far from the others to be passed over. %(figures)s."),
    about_uncertainty=True,
)


def breaches(dossier: Dossier, levels: Sequence[Level]) -> Iterator[Breach]:
    """Yields a breach for each level of a precision study at which the calculation left out too much."""
    for study in dossier.studies:
        for level in levels if study.kind in PRECISION_KINDS else ():
            if result := level_result(study, level.name):
                yield from _many_outliers(study, result, level)
                yield from _robust_estimates(study, result, level, dossier.method.determinations)
                yield from _far_single_results(study, result, level)
        for verified in study.result.levels if isinstance(study.result, VerificationResult) else ():
            yield from _far_single_results(study, verified, nearest_level(levels, verified.mean or 0))


def _screened_otherwise(study: StudyRecord, result: LevelResult, screening: str) -> LevelResult:
    """Returns the same level as another way of screening would leave it."""
    entered = study.study or {}
    groups = [each for each in entered["groups"] if each.get("level") == result.level]
    limits = entered.get("level_limits", {}).get(result.level, entered.get("limits", {}))
    alone: dict[str, Any] = entered | {"groups": groups, "limits": limits, "level_limits": {}, "screening": screening}
    return cast(PrecisionResult, evaluate(alone, study.result_as(PrecisionResult).calculations)).levels[0]


def _lost_many(result: LevelResult) -> bool:
    return len(result.removed) > LARGEST_SHARE_LEFT_OUT * (len(result.removed) + result.groups_used)


def _deviations(result: LevelResult, other: LevelResult, level: Level) -> str:
    """Returns the standard deviations of a result that the other has too."""
    names = [name for name in _DEVIATIONS if getattr(other, name) and getattr(result, name)]
    return ", ".join(f"{SYMBOLS[name]} = {level.quantity(getattr(result, name))}" for name in names)


def _many_outliers(study: StudyRecord, result: LevelResult, level: Level) -> Iterator[Breach]:
    if not _lost_many(result):
        return
    whole = _screened_otherwise(study, result, "flag")
    message = gettext("%(study)s: %(count)d of %(total)d; with them %(whole)s; without them %(reduced)s")
    counts = {"count": len(result.removed), "total": len(result.removed) + result.groups_used}
    figures = {"whole": _deviations(whole, result, level), "reduced": _deviations(result, whole, level)}
    yield level.breach(MANY_OUTLIERS, message % {"study": study_title(study), **counts, **figures}, study)


def _robust_estimates(study: StudyRecord, result: LevelResult, level: Level, determinations: int) -> Iterator[Breach]:
    """Yields a breach where the choice of robust estimates, and not the data, gives the better outcome."""
    if not result.robust:
        return
    plain = _screened_otherwise(study, result, "remove")
    plain = _screened_otherwise(study, result, "flag") if _lost_many(plain) else plain
    rescued = any(verdict == "fail" and result.checks[name] == "pass" for name, verdict in plain.checks.items())
    scatter = result_scatter(plain, determinations) if result == level.own else None
    rescued |= bool(
        scatter and level.u_c and level.scatter and level.scatter.lower_bound <= level.u_c < scatter.lower_bound
    )
    if rescued or any((getattr(plain, name) or 0) > 2 * (getattr(result, name) or inf) for name in _DEVIATIONS):
        message = gettext("%(study)s: plainly %(plain)s; robustly %(robust)s")
        figures = {"plain": _deviations(plain, result, level), "robust": _deviations(result, plain, level)}
        yield level.breach(ROBUST_LOOKS_BETTER, message % {"study": study_title(study), **figures}, study)


def _far_single_results(study: StudyRecord, result: LevelResult | VerifiedLevel, level: Level) -> Iterator[Breach]:
    reach = float(REPRODUCIBILITY_FACTOR) * (result.s_R or result.s_I or result.s_r or 0)
    if result.mean is None or not reach:
        return
    singles = (group for group in result.groups if group.status == "single_result")
    if far := [group for group in singles if abs(group.mean - result.mean) > reach]:
        rows = ", ".join(f"{quoted([group.label])} ({level.quantity(group.mean)})" for group in far)
        message = gettext("%(study)s: %(rows)s, against the mean %(mean)s")
        text = message % {"study": study_title(study), "rows": rows, "mean": level.quantity(result.mean)}
        yield level.breach(FAR_SINGLE_RESULTS, text, study)
