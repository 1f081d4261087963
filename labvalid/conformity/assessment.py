"""Holding samples against a specification. It needs no database, so that verification can do it again."""

from collections.abc import Sequence
from fractions import Fraction
from typing import cast

from django.utils.translation import gettext as _

from labvalid.conformity.flags import level_flags, method_flags
from labvalid.conformity.models import Rule, Verdict
from labvalid.conformity.records import Basis, SampleRecord, Terms, Uncertainty
from labvalid.conformity.studies import acceptance_study, decision_study, stated_verdict
from labvalid.metrology import CALCULATIONS_VERSION, StudyError, evaluate
from labvalid.metrology.conformity.acceptance import AcceptanceResult
from labvalid.metrology.conformity.decision import DecisionResult
from labvalid.metrology.sample import Sample
from labvalid.validations.records import SeriesRecord, canonical


def assess(
    terms: Terms, basis: Basis, rows: Sequence[SeriesRecord], *, calculations: int = CALCULATIONS_VERSION
) -> list[SampleRecord]:
    return [_assessed(terms, basis, series, calculations) for series in rows]


def overall_verdict(samples: Sequence[SampleRecord]) -> str:
    """The worst of them; empty while any that counts cannot be judged."""
    verdicts = [sample.verdict for sample in samples if not sample.series.excluded]
    return max(verdicts, key=Verdict.values.index) if verdicts and all(verdicts) else ""


def _assessed(terms: Terms, basis: Basis, series: SeriesRecord, calculations: int) -> SampleRecord:
    if series.excluded or not series.readings:
        return SampleRecord(series=series, lacks="" if series.excluded else _("There are no results yet."))
    mean, level = Sample.of(series.numbers).mean, ""
    try:
        if terms.rule == Rule.INTERVAL:
            study = acceptance_study(terms, series.readings)
        else:
            uncertainty = _uncertainty_at(basis, mean)
            level, study = uncertainty.level, decision_study(terms, series.readings, uncertainty)
            study["rounding"] = basis.rounding
        result = cast(DecisionResult | AcceptanceResult, evaluate(study, calculations))
        flags = list(method_flags(terms, basis, series, mean))
        flags += level_flags(terms, basis, study, result) if isinstance(result, DecisionResult) else ()
    except StudyError as error:
        return SampleRecord(series=series, lacks=error.message)
    verdict = stated_verdict(terms, result)
    return SampleRecord(series=series, level=level, study=study, result=result, verdict=verdict, flags=tuple(flags))


def _uncertainty_at(basis: Basis, mean: Fraction) -> Uncertainty:
    found = basis.protocol.level_at(float(mean), basis.level) if basis.protocol else None
    # A typed figure is no known part of any other, so averaging then reduces nothing.
    repeatability = found.repeatability | {"in_u": False} if found and found.repeatability else None
    if basis.repeatability_limit:
        repeatability = {"r": canonical(basis.repeatability_limit)}
    if basis.expanded:
        return Uncertainty(origin="typed", expanded=basis.expanded, k=basis.k, repeatability=repeatability)
    if found is None:
        raise StudyError(_("The protocol gives no U for this. Type one."))
    return found.model_copy(update={"repeatability": repeatability}) if basis.repeatability_limit else found
