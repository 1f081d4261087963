"""A specification, a rule and a decision in words. Statements and calculators share them."""

from decimal import ROUND_DOWN, Decimal
from fractions import Fraction

from django.utils.translation import gettext as _

from labvalid.conformity.models import Rule
from labvalid.conformity.records import Terms
from labvalid.conformity.studies import USUAL_GUARDS
from labvalid.metrology.conformity.acceptance import AcceptanceResult
from labvalid.metrology.conformity.decision import DecisionResult
from labvalid.metrology.numbers import read_number
from labvalid.metrology.rounding import denoised, to_place
from labvalid.studies.sentences import inequality_text
from labvalid.web.figures import DASH, at_place, figure, place_of, plain, typed, with_unit, written

_CASES = (
    *("{x} + {U} ≤ {T}", "{x} < {T} < {x} + {U}", "{x} = {T}", "{x} − {U} ≤ {T} < {x}", "{x} − {U} > {T}"),
    *("{x} − {U} ≥ {T}", "{x} > {T} > {x} − {U}", "{x} = {T}", "{x} + {U} ≥ {T} > {x}", "{x} + {U} < {T}"),
)
_MIRRORED = {"≤": "≥", "<": ">", "≥": "≤", ">": "<"}
_NEGATED = {"≤": ">", "<": "≥"}
_MOST_EXTRA_DIGITS = 12
_SUREST = Decimal("99.9")


def _between(terms: Terms, lower: str, upper: str) -> str:
    if lower and upper:
        return f"{lower}\u00a0{terms.lower_sign}\u00a0x {terms.upper_sign}\u00a0{upper}"
    return f"x\u00a0{_MIRRORED[terms.lower_sign]}\u00a0{lower}" if lower else f"x\u00a0{terms.upper_sign}\u00a0{upper}"


def requirement_text(terms: Terms) -> str:
    if terms.rule == Rule.INTERVAL:  # The interval must lie strictly inside.
        terms = terms.model_copy(update={"lower_sign": "<", "upper_sign": "<"})
    return with_unit(_between(terms, typed(terms.lower), typed(terms.upper)), terms.unit)


def rule_text(terms: Terms) -> str:
    """How the rule decides."""
    if terms.rule == Rule.INTERVAL:
        text = _("A sample conforms if the %(level)s confidence interval for its mean lies strictly inside the limits.")
        scatter = _("The first %(count)d results give s, and with it the number of results needed (Stein).")
        scatter %= {"count": terms.first_stage}
        if terms.sigma:
            scatter = _("σ is known: %(sigma)s.") % {"sigma": with_unit(typed(terms.sigma), terms.unit)}
        return f"{text % {'level': with_unit(plain(100 - 100 * float(terms.alpha)), '%')}} {scatter}"
    non_binary = _("A result nearer to a limit than U conforms, or fails to, only conditionally.")
    if terms.binary:
        non_binary = _(
            "As yes or no is required, the result itself decides, and its probability of conformity is given."
        )
    texts: dict[str, str] = {
        Rule.SIMPLE: _("A result conforms if it is within the limits."),
        Rule.GUARDED_ACCEPTANCE: _("A result conforms if it is within the limits moved in by the guard band %(band)s."),
        Rule.GUARDED_REJECTION: _("A result conforms if it is within the limits moved out by the guard band %(band)s."),
        Rule.NON_BINARY: non_binary,
        Rule.NO_STATEMENT: _("Results and limits are given without a statement of conformity."),
    }
    return texts[terms.rule] % {"band": _guard_text(terms)}


def _guard_text(terms: Terms) -> str:
    size = typed(terms.guard or USUAL_GUARDS.get(terms.guard_kind, ""))
    if terms.guard_kind == "probability":
        return _("w, which is u times the one-sided quantile for the probability %(size)s") % {"size": size}
    return f"w = {size}·{'u' if terms.guard_kind == 'factor' else 'U'}"


def case_text(case: int) -> str:
    return [
        _("the result and all of its interval ±U are within the upper limit"),
        _("the result is below the upper limit, by less than U"),
        _("the result is on the upper limit"),
        _("the result is above the upper limit, by no more than U"),
        _("the result is above the upper limit, by more than U"),
        _("the result and all of its interval ±U are within the lower limit"),
        _("the result is above the lower limit, by less than U"),
        _("the result is on the lower limit"),
        _("the result is below the lower limit, by no more than U"),
        _("the result is below the lower limit, by more than U"),
    ][case - 1]


def probability_text(probability: float | None) -> str:
    """Rounded down, and never to certainty."""
    if probability is None:
        return DASH
    percent = denoised(100 * probability)
    if percent > _SUREST:
        return with_unit(">\u00a0" + written(_SUREST), "%")
    shown = to_place(percent, -1, ROUND_DOWN)
    return with_unit(written(shown) if shown else "<\u00a0" + typed("0.1"), "%")


def _number(text: str | None) -> str:
    return "" if text is None else written(Decimal(text))


def result_text(result: DecisionResult) -> str:
    printed = result.printed
    return f"{_number(printed.value)}\u00a0± {_number(printed.bound)}" if printed else DASH


def coverage_text(k: float) -> str:
    return plain(k) if round(k, 3) == k else figure(k)


def acceptance_text(terms: Terms, result: DecisionResult) -> str:
    if result.printed is None:
        return DASH
    if terms.is_yes_or_no:
        return _between(terms, typed(terms.lower), typed(terms.upper))
    if any(warning.code in ("no_acceptance_zone", "wide_uncertainty") for warning in result.warnings):
        return _("none")
    if terms.rule == Rule.NON_BINARY:
        sign = "≤" if result.U else "<"  # Exactly U inside a limit is case 1 or 6, and on it 3 or 8, whatever its sign.
        terms = terms.model_copy(update={"lower_sign": sign, "upper_sign": sign})
    return _between(terms, _number(result.printed.acceptance_lower), _number(result.printed.acceptance_upper))


def range_text(result: DecisionResult, unit: str) -> str:
    if result.range is None or result.range_limit is None:
        return ""
    name = f"r({result.n})" if result.n > 2 else "r"
    return inequality_text(_("range"), result.range, name, result.range_limit, unit, within=result.case is not None)


def decision_reason(terms: Terms, result: DecisionResult) -> str:
    """The figure that decides, against its limit."""
    printed = result.printed
    if printed is None or result.case is None:
        return range_text(result, terms.unit)
    if terms.rule == Rule.NO_STATEMENT:
        return ""
    upper, value, passed = result.case <= 5, _number(printed.value), result.binary_verdict == "pass"
    limit = typed(terms.upper if upper else terms.lower)
    if terms.rule == Rule.NON_BINARY and not terms.binary:
        return _CASES[result.case - 1].format(x=value, U=_number(printed.bound), T=limit)
    if terms.moves_limits(result):
        limit = _number(printed.acceptance_upper if upper else printed.acceptance_lower)
    sign = terms.upper_sign if upper else terms.lower_sign
    sign = sign if passed else _NEGATED[sign]
    return f"{value}\u00a0{sign if upper else _MIRRORED[sign]}\u00a0{limit}"


def interval_figures(terms: Terms, result: AcceptanceResult) -> tuple[str, str]:
    """The mean, and the interval with enough digits to lie on the same side of each limit as it truly does."""
    if not result.half_width:
        return figure(result.mean, 6), DASH
    lower, upper, first = read_number(terms.lower), read_number(terms.upper), place_of(result.half_width)
    sides = (Fraction(result.low) > lower, Fraction(result.high) < upper)
    for place in range(first, first - _MOST_EXTRA_DIGITS, -1):
        low, high = (to_place(Decimal(repr(end)), place) for end in (result.low, result.high))
        if (low > lower, high < upper) == sides:
            break
    return at_place(result.mean, place), f"{written(low)}\u00a0… {written(high)}"


def interval_reason(result: AcceptanceResult) -> str:
    return {
        "pass": _("the interval lies inside the limits"),
        "fail": _("the interval reaches a limit, or lies beyond it"),
        "more_data": _("Measurements still to take: %(more)d. With them there will be %(all)d.")
        % {"more": result.n_more, "all": result.n + result.n_more},
    }.get(result.verdict, "")
