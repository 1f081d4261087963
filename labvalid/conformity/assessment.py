"""Holding samples against a specification. It needs no database, so that verification can do it again."""

from collections.abc import Iterator, Sequence
from decimal import Context
from fractions import Fraction
from typing import Any, cast

import numpy as np
from django.utils.translation import gettext as _

from labvalid.conformity.basis import as_text
from labvalid.conformity.models import Rule, Verdict
from labvalid.conformity.models.specifications import GUARDED
from labvalid.conformity.records import Basis, Flag, SampleRecord, Terms, Uncertainty
from labvalid.metrology import StudyError, evaluate
from labvalid.metrology.conformity.acceptance import AcceptanceResult
from labvalid.metrology.conformity.decision import DecisionResult
from labvalid.metrology.conformity.study import check_limits
from labvalid.metrology.numbers import read_number
from labvalid.metrology.sample import Sample
from labvalid.validations.records import SeriesRecord, canonical

USUAL_GUARDS = {"probability": "0.95", "multiple_of_U": "1"}

_EXACT = Context(prec=250)


def assess(terms: Terms, basis: Basis, rows: Sequence[SeriesRecord]) -> list[SampleRecord]:
    return [_assessed(terms, basis, series) for series in rows]


def overall_verdict(samples: Sequence[SampleRecord]) -> str:
    """The worst of them; empty while any that counts cannot be judged."""
    verdicts = [sample.verdict for sample in samples if not sample.series.excluded]
    return max(verdicts, key=Verdict.values.index) if verdicts and all(verdicts) else ""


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
    if result.case is None:
        return ""
    return str(result.binary_verdict) if terms.rule == Rule.NON_BINARY and terms.binary else result.verdict


def _assessed(terms: Terms, basis: Basis, series: SeriesRecord) -> SampleRecord:
    if series.excluded or not series.readings:
        return SampleRecord(series=series, lacks="" if series.excluded else _("There are no results yet."))
    mean, level = Sample.of(series.numbers).mean, ""
    flags = list(_flags(basis, series, mean, terms.rule))
    try:
        if terms.rule == Rule.INTERVAL:
            study = acceptance_study(terms, series.readings)
        else:
            uncertainty = _uncertainty_at(basis, mean)
            level, study = uncertainty.level, decision_study(terms, series.readings, uncertainty)
            study["rounding"] = basis.rounding
        result = cast(DecisionResult | AcceptanceResult, evaluate(study))
    except StudyError as error:
        return SampleRecord(series=series, lacks=error.message)
    verdict = stated_verdict(terms, result)
    if isinstance(result, DecisionResult) and _hangs_on_the_level(terms, basis, study, result):
        flags.append("between_levels")
    return SampleRecord(series=series, level=level, study=study, result=result, verdict=verdict, flags=tuple(flags))


def _uncertainty_at(basis: Basis, mean: Fraction) -> Uncertainty:
    levels = [each for each in basis.protocol.levels if basis.level in ("", each.level)] if basis.protocol else []
    # Halfway between two levels, the larger U.
    found = min(levels, key=lambda each: (abs((each.centre or 0) - float(mean)), -float(each.expanded)), default=None)
    # A typed figure is no known part of any other, so averaging then reduces nothing.
    repeatability = found.repeatability | {"in_u": False} if found and found.repeatability else None
    if basis.repeatability_limit:
        repeatability = {"r": canonical(basis.repeatability_limit)}
    if basis.expanded:
        return Uncertainty(origin="typed", expanded=basis.expanded, k=basis.k, repeatability=repeatability)
    if found is None:
        raise StudyError(_("The protocol gives no U for this. Type one."))
    return found.model_copy(update={"repeatability": repeatability}) if basis.repeatability_limit else found


def _flags(basis: Basis, series: SeriesRecord, mean: Fraction, rule: str) -> Iterator[Flag]:
    if protocol := basis.protocol:
        below = protocol.low and mean < read_number(protocol.low)
        if below or (protocol.high and mean > read_number(protocol.high)):
            yield "outside_range"
        if len(series.readings) < protocol.determinations and rule != Rule.INTERVAL:
            yield "fewer_determinations"


def _hangs_on_the_level(terms: Terms, basis: Basis, study: dict[str, Any], result: DecisionResult) -> bool:
    """Whether a U interpolated between the levels on either side would give another verdict."""
    if basis.expanded or not basis.protocol or result.case is None:
        return False
    points = sorted((each.centre, float(each.expanded)) for each in basis.protocol.levels if each.centre is not None)
    if len(points) < 2 or not points[0][0] < result.value < points[-1][0]:
        return False
    scale = float(np.interp(result.value, [x for x, _y in points], [y for _x, y in points])) / float(study["expanded"])
    other = study | {"expanded": as_text(scale * result.U), "k": as_text(result.k), "dof": result.dof}
    if "repeatability" in study:  # This U has been reduced already.
        other["repeatability"] = study["repeatability"] | {"in_u": False}
    return stated_verdict(terms, cast(DecisionResult, evaluate(other))) != stated_verdict(terms, result)
