"""The table of kinds of study, and the one evaluation that pages, PDFs and commands share."""

from collections.abc import Callable
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, cast

from pydantic import Field, ValidationError
from pydantic_core import ErrorDetails

from labvalid.i18n import gettext as _
from labvalid.metrology import (
    budget,
    calibration,
    comparison,
    detection_limit,
    nested,
    precision,
    recovery,
    robustness,
    ruggedness,
    sampling,
    top_down,
    trueness,
    verification,
    version_1,
)
from labvalid.metrology.classical import ac_voltage, accuracy_class, error_bounds, loading, preferred_numbers
from labvalid.metrology.conformity import acceptance, decision
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.schema import Input, Result
from labvalid.metrology.versions import CALCULATIONS_VERSION

CALCULATIONS = (
    precision.CALCULATION,
    robustness.CALCULATION,
    budget.CALCULATION,
    sampling.CRITICAL_RANGE,
    sampling.SAMPLING_PRECISION,
    nested.CALCULATION,
    trueness.CALCULATION,
    top_down.CALCULATION,
    calibration.CALCULATION,
    ruggedness.CALCULATION,
    verification.CALCULATION,
    recovery.CALCULATION,
    detection_limit.CALCULATION,
    comparison.CALCULATION,
    error_bounds.CALCULATION,
    accuracy_class.CALCULATION,
    loading.CALCULATION,
    ac_voltage.CALCULATION,
    preferred_numbers.CALCULATION,
    decision.CALCULATION,
    acceptance.CALCULATION,
)

KINDS: dict[str, tuple[type[Input], Callable[[Any], Any]]] = {
    each.key: (each.study, each.evaluate) for each in CALCULATIONS
}

if TYPE_CHECKING:
    # These two have verdicts of their own.
    AnyResult = Result | decision.DecisionResult | acceptance.AcceptanceResult
else:
    AnyResult = Annotated[reduce(or_, (each.result for each in CALCULATIONS)), Field(discriminator="kind")]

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
        return cast(AnyResult, calculate(parsed))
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
