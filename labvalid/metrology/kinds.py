"""The table of kinds of study, and the one evaluation that pages, PDFs and commands share."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import Field, ValidationError
from pydantic_core import ErrorDetails

from labvalid.i18n import gettext as _
from labvalid.metrology import version_1
from labvalid.metrology.budget import BudgetResult, BudgetStudy, evaluate_budget
from labvalid.metrology.calibration import CalibrationResult, CalibrationStudy, evaluate_calibration
from labvalid.metrology.classical.ac_voltage import AcVoltageResult, AcVoltageStudy, evaluate_ac_voltage
from labvalid.metrology.classical.accuracy_class import AccuracyClassResult, AccuracyClassStudy, evaluate_accuracy_class
from labvalid.metrology.classical.error_bounds import ErrorBoundsResult, ErrorBoundsStudy, evaluate_error_bounds
from labvalid.metrology.classical.loading import LoadingResult, LoadingStudy, evaluate_loading
from labvalid.metrology.classical.preferred_numbers import (
    PreferredNumbersResult,
    PreferredNumbersStudy,
    evaluate_preferred_numbers,
)
from labvalid.metrology.conformity.acceptance import AcceptanceResult, AcceptanceStudy, evaluate_acceptance
from labvalid.metrology.conformity.decision import DecisionResult, evaluate_decision
from labvalid.metrology.conformity.study import DecisionStudy
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.nested import NestedResult, NestedStudy, evaluate_nested
from labvalid.metrology.precision import PrecisionResult, PrecisionStudy, evaluate_precision
from labvalid.metrology.robustness import RobustnessResult, RobustnessStudy, evaluate_robustness
from labvalid.metrology.ruggedness import RuggednessResult, RuggednessStudy, evaluate_ruggedness
from labvalid.metrology.sampling import (
    CriticalRangeResult,
    CriticalRangeStudy,
    SamplingResult,
    SamplingStudy,
    evaluate_critical_range,
    evaluate_sampling,
)
from labvalid.metrology.schema import Input
from labvalid.metrology.top_down import TopDownResult, TopDownStudy, evaluate_top_down
from labvalid.metrology.trueness import TruenessResult, TruenessStudy, evaluate_trueness
from labvalid.metrology.versions import CALCULATIONS_VERSION

AnyResult = Annotated[
    PrecisionResult
    | RobustnessResult
    | BudgetResult
    | CriticalRangeResult
    | SamplingResult
    | NestedResult
    | TruenessResult
    | TopDownResult
    | CalibrationResult
    | RuggednessResult
    | ErrorBoundsResult
    | AccuracyClassResult
    | LoadingResult
    | AcVoltageResult
    | PreferredNumbersResult
    | DecisionResult
    | AcceptanceResult,
    Field(discriminator="kind"),
]

KINDS: dict[str, tuple[type[Input], Callable[[Any], AnyResult]]] = {
    "precision": (PrecisionStudy, evaluate_precision),
    "robustness": (RobustnessStudy, evaluate_robustness),
    "budget": (BudgetStudy, evaluate_budget),
    "critical_range": (CriticalRangeStudy, evaluate_critical_range),
    "sampling_precision": (SamplingStudy, evaluate_sampling),
    "nested": (NestedStudy, evaluate_nested),
    "trueness": (TruenessStudy, evaluate_trueness),
    "top_down": (TopDownStudy, evaluate_top_down),
    "calibration": (CalibrationStudy, evaluate_calibration),
    "ruggedness": (RuggednessStudy, evaluate_ruggedness),
    "error_bounds": (ErrorBoundsStudy, evaluate_error_bounds),
    "accuracy_class": (AccuracyClassStudy, evaluate_accuracy_class),
    "loading": (LoadingStudy, evaluate_loading),
    "ac_voltage": (AcVoltageStudy, evaluate_ac_voltage),
    "preferred_numbers": (PreferredNumbersStudy, evaluate_preferred_numbers),
    "decision": (DecisionStudy, evaluate_decision),
    "acceptance": (AcceptanceStudy, evaluate_acceptance),
}
_BY_VERSION = {1: KINDS | version_1.KINDS, CALCULATIONS_VERSION: KINDS}


def evaluate(study: object, calculations: int = CALCULATIONS_VERSION) -> AnyResult:
    """Evaluates one study, given as its JSON object. Raises `StudyError` for bad input.

    An earlier version of the `calculations` gives what the releases of that version gave, faults included.
    """
    if calculations not in _BY_VERSION:
        raise ValueError(f"There is no version {calculations!r} of the calculations.")
    if not isinstance(study, dict):
        raise StudyError(_("“%(value)s” is not a study: an object with a kind.") % {"value": excerpt(study)})
    kind = study.get("kind", "")
    if not isinstance(kind, str) or kind not in KINDS:
        raise StudyError(
            _("“%(value)s” is not a kind of study. Use one of: %(kinds)s.")
            % {"value": excerpt(kind), "kinds": ", ".join(KINDS)},
            "kind",
        )
    schema, calculate = _BY_VERSION[calculations][kind]
    try:
        parsed = schema.model_validate(study)
    except ValidationError as error:
        raise explained(error.errors()) from None
    try:
        return calculate(parsed)
    except (OverflowError, ValidationError):
        raise StudyError(_("These numbers are too far apart in size to be computed with.")) from None


def explained(errors: list[ErrorDetails]) -> StudyError:
    # A misspelt key also shows as a missing one; the misspelling is the cause.
    error = min(errors, key=lambda item: item["type"] != "extra_forbidden")
    path = [excerpt(step) for step in error["loc"]]
    context = error.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, StudyError):
        return StudyError(cause.message, "/".join(filter(None, [*path, cause.where])))
    message = {
        "missing": _("“%(key)s” is missing."),
        "extra_forbidden": _("“%(key)s” is not a known key here. Check its spelling."),
        "literal_error": _("“%(value)s” is not allowed here. Use %(expected)s."),
        "too_short": _("“%(key)s” has too few items: at least %(min_length)s needed."),
        "too_long": _("“%(key)s” has too many items: at most %(max_length)s allowed."),
        "tuple_type": _("“%(value)s” should be a list."),
        "model_type": _("“%(value)s” should be an object."),
        "bool_type": _("“%(value)s” should be true or false."),
        "dict_type": _("“%(value)s” should be an object."),
        "string_type": _("“%(value)s” should be a text that is not empty."),
    }.get(error["type"], _("“%(value)s” is not valid for “%(key)s”."))
    details = {**context, "key": path[-1] if path else "", "value": excerpt(error["input"])}
    return StudyError(message % details, "/".join(path))
