"""Decision rules and the probability of conformity (ILAC G8, JCGM 106)."""

from dataclasses import replace
from decimal import Context, Decimal
from fractions import Fraction
from typing import Literal

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example
from labvalid.metrology.conformity.averaging import Measured, measured
from labvalid.metrology.conformity.study import DecisionStudy, Rule
from labvalid.metrology.conformity.tolerance import case_of, probability_within
from labvalid.metrology.critical import student_t
from labvalid.metrology.rounding import Stated, last_place, state, to_place
from labvalid.metrology.sample import root
from labvalid.metrology.schema import Notice, Output

Decided = Literal["pass", "conditional_pass", "undetermined", "conditional_fail", "fail", "not_evaluated"]
BY_CASE: tuple[Decided, ...] = ("pass", "conditional_pass", "undetermined", "conditional_fail", "fail")

_WIDE = Context(prec=120)
_MOST_EXTRA_DIGITS = 40


class Printed(Stated):
    """With as many digits as it takes for these figures themselves to give the case and the verdict."""

    acceptance_lower: str | None
    acceptance_upper: str | None


class DecisionResult(Output):
    kind: Literal["decision"]
    rule: Rule
    n: int
    value: float
    range: float | None
    range_limit: float | None
    u: float
    k: float
    U: float
    dof: float | None
    reduced: bool
    """Whether averaging has lessened the uncertainty."""
    guard_band: float
    acceptance_lower: float | None
    acceptance_upper: float | None
    case: int | None = None
    probability_of_conformity: float | None = None
    binary_verdict: Literal["pass", "fail"] | None = None
    stated: Stated | None = None
    printed: Printed | None = None
    verdict: Decided = "not_evaluated"
    warnings: tuple[Notice, ...]


def evaluate_decision(study: DecisionStudy) -> DecisionResult:
    """Judges the mean. Determinations that disagree have none, and fail only if each of them alone would."""
    result = decide_on_mean(study)
    if result.case is not None:
        return result
    alone = [decide_on_mean(study.model_copy(update={"values": (value,)})) for value in set(study.determinations)]
    failed = {
        name: "fail" for name in ("verdict", "binary_verdict") if all(getattr(each, name) == "fail" for each in alone)
    }
    if "verdict" not in failed:
        return result.model_copy(update=failed)
    message = _("Each determination fails by itself, so the sample fails whichever of them is right.")
    return result.model_copy(
        update={**failed, "warnings": (*result.warnings, Notice(code="each_fails", message=message))}
    )


def decide_on_mean(study: DecisionStudy) -> DecisionResult:
    """Applies the rule to the mean of the determinations, and gives no verdict if they disagree."""
    found = measured(study)
    shift = _shift(study, found)
    lower, upper = _acceptance_limits(study, shift)
    result = DecisionResult(
        kind=study.kind,
        rule=study.rule,
        n=len(study.determinations),
        value=float(found.value),
        range=None if found.spread is None else float(found.spread),
        range_limit=None if found.permitted_spread is None else float(found.permitted_spread),
        u=root(found.variance),
        k=float(found.k),
        U=root(found.expanded_squared),
        dof=found.dof,
        reduced=found.reduced,
        guard_band=root(abs(shift)),
        acceptance_lower=None if lower is None else float(lower),
        acceptance_upper=None if upper is None else float(upper),
        warnings=tuple(_warnings(study, found, shift)),
    )
    if not found.agrees:
        return result
    case = case_of(found.value, found.expanded_squared, study.limits)
    # Where the non-binary statement must become yes or no, the limits themselves decide.
    conforms = all(
        limit.admits(found.value, Fraction(0) if study.rule == "non_binary" else shift) for limit in study.limits
    )
    binary: Literal["pass", "fail"] = "pass" if conforms else "fail"
    stated = state(_decimal(found.value), result.U, study.rounding)
    decided = {"verdict": BY_CASE[(case - 1) % 5] if study.rule == "non_binary" else binary, "binary_verdict": binary}
    return result.model_copy(
        update={
            "case": case,
            "probability_of_conformity": probability_within(found.value, found.variance, found.dof, study.limits),
            "stated": stated,
            "printed": _printed(study, found, shift, stated),
            **({} if study.rule == "no_statement" else decided),
        }
    )


def _shift(study: DecisionStudy, found: Measured) -> Fraction:
    """The guard band squared: positive where it moves the limits in, and negative where it moves them out."""
    guard = study.guard
    if study.rule in ("simple", "no_statement"):
        return Fraction(0)
    if study.rule == "non_binary":
        return found.expanded_squared
    if guard.probability is not None:
        factor = Fraction(student_t(float(guard.probability), found.dof))
    else:
        factor = Fraction(guard.factor) if guard.factor is not None else Fraction(guard.multiple_of_U or 0) * found.k
    return factor**2 * found.variance * (1 if study.rule == "guarded_acceptance" else -1)


def _decimal(number: Fraction) -> Decimal:
    return _WIDE.divide(number.numerator, number.denominator)


def _acceptance_limits(study: DecisionStudy, shift: Fraction) -> tuple[Decimal | None, Decimal | None]:
    if not shift:
        return study.lower, study.upper
    width = _WIDE.sqrt(_decimal(abs(shift))).copy_sign(Decimal(-1 if shift < 0 else 1))
    return (
        None if study.lower is None else _WIDE.add(study.lower, width),
        None if study.upper is None else _WIDE.subtract(study.upper, width),
    )


def _printed(study: DecisionStudy, found: Measured, shift: Fraction, stated: Stated) -> Printed:
    exact = (_decimal(found.value), _WIDE.sqrt(_decimal(found.expanded_squared)))
    accepting = _acceptance_limits(study, shift)
    case = case_of(found.value, found.expanded_squared, study.limits)
    # Exactly U inside a limit conforms unconditionally, whatever the limit's sign.
    sides = [replace(limit, inclusive=limit.inclusive or study.rule == "non_binary") for limit in study.limits]
    admitted = [limit.admits(found.value, shift) for limit in sides]
    value, bound = Decimal(stated.value), Decimal(stated.bound)
    first = last_place(value)
    for place in range(first, first - _MOST_EXTRA_DIGITS, -1):
        if place < first:
            value, bound = (to_place(each, place) for each in exact)
        limits = [to_place(each, place) if each is not None and shift else each for each in accepting]
        ends = (Fraction(each) for each in limits if each is not None)
        as_read = [replace(limit, at=end).admits(Fraction(value)) for limit, end in zip(sides, ends, strict=True)]
        if as_read == admitted and case_of(Fraction(value), Fraction(bound) ** 2, study.limits) == case:
            break
    lower, upper = (None if each is None else f"{each:f}" for each in limits)
    return Printed(value=f"{value:f}", bound=f"{bound:f}", acceptance_lower=lower, acceptance_upper=upper)


def _warnings(study: DecisionStudy, found: Measured, shift: Fraction) -> list[Notice]:
    notices = []
    if not found.agrees:
        message = _("The determinations differ by more than the repeatability allows, so they are not averaged.")
        notices.append(Notice(code="range_exceeded", message=message))
    if not found.variance:
        message = _("The uncertainty is zero, so the result is compared with the limits as if it were exact.")
        notices.append(Notice(code="zero_variance", message=message))
    middle = sum(limit.at for limit in study.limits) / Fraction(2)
    if len(study.limits) == 2 and not all(limit.admits(middle, shift) for limit in study.limits):
        if study.rule == "guarded_acceptance":
            message = _("The guard bands overlap: at this uncertainty, no result can be accepted.")
            notices.append(Notice(code="no_acceptance_zone", message=message))
        elif 4 * shift > (study.limits[1].at - study.limits[0].at) ** 2:
            message = _("The interval ±U is wider than the tolerance: no result can conform unconditionally.")
            notices.append(Notice(code="wide_uncertainty", message=message))
    return notices


def _examples() -> list[Example]:
    return [
        Example(
            _("JCGM 106, 7.3.3: the breakdown voltage of a Zener diode"),
            {"kind": "decision", "rule": "simple", "value": "-5.47", "u": "0.05", "upper": "-5.40"},
            [("p_c", "probability_of_conformity", "0.92")],
        ),
        Example(
            _("JCGM 106, 8.3.3: the decision limit for nandrolone"),
            {"kind": "decision", "rule": "guarded_rejection", "value": "2.1", "u": "0.2", "dof": 9, "upper": "2"},
            [("w", "guard_band", "0.37"), ("A", "acceptance_upper", "2.37")],
        ),
    ]


CALCULATION = Calculation(DecisionStudy, DecisionResult, evaluate_decision, _examples)
