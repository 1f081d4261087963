"""A specification and a sample's readings as a study for `metrology`. Statements and calculators share it."""

from collections.abc import Sequence
from decimal import Context
from typing import Any

from django.utils.translation import gettext as _

from labvalid.conformity.models import Rule
from labvalid.conformity.models.specifications import GUARDED
from labvalid.conformity.records import Terms, Uncertainty
from labvalid.metrology import StudyError, evaluate
from labvalid.metrology.conformity.acceptance import AcceptanceResult
from labvalid.metrology.conformity.decision import DecisionResult
from labvalid.metrology.conformity.study import check_limits
from labvalid.metrology.critical import MOST_IN_A_RANGE
from labvalid.metrology.numbers import canonical, read_number

USUAL_GUARDS = {"probability": "0.95", "multiple_of_U": "1"}

_EXACT = Context(prec=250)


def decision_study(terms: Terms, readings: Sequence[str], uncertainty: Uncertainty) -> dict[str, Any]:
    study: dict[str, Any] = {"kind": "decision", "rule": terms.rule, "values": list(map(canonical, readings))}
    for side, limit, sign in (("lower", terms.lower, terms.lower_sign), ("upper", terms.upper, terms.upper_sign)):
        study |= {side: canonical(limit), f"{side}_inclusive": sign == "≤"} if limit else {}
    if terms.rule in GUARDED:
        if not (guard := terms.guard or USUAL_GUARDS.get(terms.guard_kind)):
            raise StudyError(_("Enter the multiple of u that the guard band is."), "guard")
        study["guard"] = {terms.guard_kind: canonical(guard)}
    figures = uncertainty.model_dump(include={"expanded", "k", "dof"})
    study |= {name: canonical(text) for name, text in figures.items() if text}
    if len(readings) > MOST_IN_A_RANGE:
        message = _("At most %(most)d determinations can be checked against r and averaged. Here are %(count)d.")
        raise StudyError(message % {"most": MOST_IN_A_RANGE, "count": len(readings)})
    if len(readings) > 1 and not uncertainty.repeatability:
        raise StudyError(_("Several determinations are averaged only if they agree within r. Enter r."))
    return study | ({"repeatability": uncertainty.repeatability} if len(readings) > 1 else {})


def acceptance_study(terms: Terms, readings: Sequence[str]) -> dict[str, Any]:
    lower, upper = (read_number(limit) if limit else None for limit in (terms.lower, terms.upper))
    check_limits(lower, upper)
    if lower is None or upper is None:
        raise StudyError(_("Acceptance by confidence interval needs both limits."), "upper" if terms.lower else "lower")
    values, first = list(map(canonical, readings)), len(readings) if terms.sigma else terms.first_stage
    if len(values) < first:
        message = _("The first stage has %(count)d of its %(needed)d results.")
        raise StudyError(message % {"count": len(values), "needed": first})
    return {
        "kind": "acceptance",
        "values": values[:first],
        **({"sigma": canonical(terms.sigma)} if terms.sigma else {"second_stage": values[first:]}),
        "nominal": f"{_EXACT.divide(_EXACT.add(upper, lower), 2):f}",
        "tolerance": f"{_EXACT.divide(_EXACT.subtract(upper, lower), 2):f}",
        "alpha": terms.alpha,
    }


def check_terms(terms: Terms) -> None:
    """By trying them on a result, so that a form refuses just what an assessment would."""
    if terms.rule == Rule.INTERVAL:
        evaluate(acceptance_study(terms, ["0"] * terms.first_stage))
    else:
        evaluate(decision_study(terms, ["0"], Uncertainty(origin="typed", expanded="1", k="2")))


def stated_verdict(terms: Terms, result: DecisionResult | AcceptanceResult) -> str:
    if isinstance(result, AcceptanceResult):
        return result.verdict if result.verdict in ("pass", "fail") else ""
    verdict = str(result.binary_verdict) if terms.is_yes_or_no else result.verdict
    # Determinations that disagree have no case, and no verdict unless each of them fails.
    return verdict if result.case is not None or verdict == "fail" else ""
