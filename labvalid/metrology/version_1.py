"""Where version 1 of the calculations, that of releases 0.1.0 to 0.3.0, differs from today's.

It serves only to verify the documents that were signed by it, so its faults must stay as they are.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Annotated, Any, Literal

from pydantic import Field

from labvalid.i18n import gettext as _
from labvalid.metrology.budget import BudgetResult, BudgetStudy, evaluate_budget
from labvalid.metrology.calibration import CalibrationResult, CalibrationStudy, compare_limits, evaluate_calibration
from labvalid.metrology.conformity.decision import decide_on_mean
from labvalid.metrology.conformity.study import DecisionStudy
from labvalid.metrology.critical import MOST_IN_A_RANGE
from labvalid.metrology.detection_limit import DetectionLimits
from labvalid.metrology.limits import Limited, zero_reference_warnings
from labvalid.metrology.outliers import cochran_as_if_equal
from labvalid.metrology.precision import LevelResult, PrecisionResult, PrecisionStudy, evaluate_precision
from labvalid.metrology.precision.warnings import screening_warnings
from labvalid.metrology.sample import Sample
from labvalid.metrology.schema import Input, Notice, Number, overall, whole_number
from labvalid.metrology.trueness import (
    Reference,
    TruenessLimits,
    TruenessResult,
    TruenessStudy,
    evaluate_trueness,
    no_uncertainty_text,
    verdict_by_significance,
)


class _PrecisionStudy(PrecisionStudy):
    determinations: Annotated[int, whole_number(2, MOST_IN_A_RANGE)] = 2


class _TruenessStudy(Input):
    kind: Literal["trueness"] = "trueness"
    values: Annotated[tuple[Number, ...], Field(min_length=2)]
    reference: Reference
    limits: TruenessLimits = TruenessLimits()


def _precision(study: PrecisionStudy) -> PrecisionResult:
    """Cochran's test took no account of a group's own size, and excluded series counted towards the ten."""

    def warn(study: PrecisionStudy, level: LevelResult) -> list[Notice]:
        return screening_warnings(study, level, sum(group.status != "single_result" for group in level.groups))

    return evaluate_precision(study, cochran_as_if_equal, warn).model_copy(update={"calculations": 1})


def _trueness(study: _TruenessStudy) -> TruenessResult:
    """A bias beyond 2u failed, whatever its limit and however few the results."""
    result = evaluate_trueness(TruenessStudy.model_construct(**dict(study)))
    sample, reference = Sample.of(study.values), Fraction(study.reference.value)
    variance = sample.variance / sample.n + study.reference.variance
    significant = (sample.mean - reference) ** 2 > 4 * variance if variance else None
    warnings = zero_reference_warnings(study.limits, reference)
    if significant is None:
        warnings.append(Notice(code="zero_variance", message=no_uncertainty_text()))
    verdict = overall([verdict_by_significance(significant), *result.checks.values()])
    old = {"k": 2.0, "dof": None, "significant": significant, "verdict": verdict, "warnings": tuple(warnings)}
    return result.model_copy(update={"calculations": 1, **old})


def _calibration(study: CalibrationStudy) -> CalibrationResult:
    """A lack of fit failed a study that had limits, and uneven scatter went unnoticed."""
    result = evaluate_calibration(study)
    comparisons = compare_limits(study.limits, {name: getattr(result, name) for name in DetectionLimits.model_fields})
    verdict = overall(each.verdict for each in comparisons)
    warnings = [each for each in result.warnings if each.code not in ("lack_of_fit", "uneven_scatter")]
    if result.lack_of_fit and result.lack_of_fit.significant:
        verdict = "fail" if comparisons else verdict
        message = _("A straight line does not fit these points. Narrow the range.")
        warnings.append(Notice(code="lack_of_fit", message=message))
    old = {**Limited.by(comparisons), "scatter": None, "verdict": verdict, "warnings": tuple(warnings)}
    return result.model_copy(update={"calculations": 1, **old})


def _budget(study: BudgetStudy) -> BudgetResult:
    """A dominant rectangular input went unnoticed."""
    result = evaluate_budget(study)
    warnings = tuple(each for each in result.warnings if each.code != "dominant_rectangular")
    return result.model_copy(update={"warnings": warnings})


KINDS: dict[str, tuple[type[Input], Callable[[Any], Any]]] = {
    "precision": (_PrecisionStudy, _precision),
    "trueness": (_TruenessStudy, _trueness),
    "calibration": (CalibrationStudy, _calibration),
    "budget": (BudgetStudy, _budget),
    "decision": (DecisionStudy, decide_on_mean),  # Determinations that disagreed never had a verdict.
}
