"""Holding samples against a specification. It needs no database, so that verification can do it again."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import cast

from django.utils.translation import gettext as _

from labvalid.conformity.flags import distance_flags, level_flags, method_flags
from labvalid.conformity.models import CONFORMING, Rule, Verdict
from labvalid.conformity.records import Assumption, Basis, Flag, SampleRecord, Terms
from labvalid.conformity.studies import acceptance_study, decision_study, stated_verdict
from labvalid.conformity.uncertainty import level_at, uncertainty_at
from labvalid.documents.snapshot import RULES_VERSION
from labvalid.grid.records import SeriesRecord
from labvalid.methods.models import Scatter
from labvalid.metrology import CALCULATIONS_VERSION, StudyError, evaluate
from labvalid.metrology.conformity.acceptance import AcceptanceResult
from labvalid.metrology.conformity.decision import DecisionResult
from labvalid.metrology.sample import Sample


def assess(
    terms: Terms,
    basis: Basis,
    rows: Sequence[SeriesRecord],
    *,
    calculations: int = CALCULATIONS_VERSION,
    rules: int = RULES_VERSION,
) -> list[SampleRecord]:
    """Judges each row, by those versions of the calculations and the rules."""
    judge = _Judge(terms, basis, calculations)
    return [judge.with_flags(series) if rules == 1 else judge.with_doubts(series) for series in rows]


def overall_verdict(samples: Sequence[SampleRecord]) -> str:
    """The worst of them; empty while any that counts cannot be judged."""
    verdicts = [sample.verdict for sample in samples if not sample.series.excluded]
    return max(verdicts, key=Verdict.values.index) if verdicts and all(verdicts) else ""


@dataclass(frozen=True)
class _Judge:
    terms: Terms
    basis: Basis
    calculations: int

    def decided(self, series: SeriesRecord) -> SampleRecord:
        if series.excluded or not series.readings:
            return SampleRecord(series=series, lacks="" if series.excluded else _("There are no results yet."))
        terms, level = self.terms, ""
        try:
            if terms.rule == Rule.INTERVAL:
                study = acceptance_study(terms, series.readings)
            else:
                uncertainty = uncertainty_at(self.basis, Sample.of(series.numbers).mean, len(series.readings))
                level, study = uncertainty.level, decision_study(terms, series.readings, uncertainty)
                study["rounding"] = self.basis.rounding
            result = cast(DecisionResult | AcceptanceResult, evaluate(study, self.calculations))
        except StudyError as error:
            return SampleRecord(series=series, lacks=error.message)
        verdict = stated_verdict(terms, result)
        return SampleRecord(series=series, level=level, study=study, result=result, verdict=verdict)

    def with_flags(self, series: SeriesRecord) -> SampleRecord:
        """Gives all that the first version of the rules said of a sample."""
        sample = self.decided(series)
        if sample.study is None:
            return sample
        flags = list(method_flags(self.terms, self.basis, series, Sample.of(series.numbers).mean))
        try:
            if isinstance(sample.result, DecisionResult):
                flags += level_flags(self.terms, self.basis, sample.study, sample.result)
        except StudyError as error:
            return SampleRecord(series=series, lacks=error.message)
        return sample.model_copy(update={"flags": tuple(flags)})

    def with_doubts(self, series: SeriesRecord) -> SampleRecord:
        sample = self.with_flags(series)
        if series.excluded:
            return sample.model_copy(update={"beyond_limit": self._is_beyond_a_limit(series)})
        if sample.result is None:
            return sample
        mean = float(Sample.of(series.numbers).mean)
        others = self._other_bases(mean) if sample.verdict and self.terms.rule != Rule.INTERVAL else ()
        verdicts = {name: replace(self, basis=basis).decided(series) for name, basis in others}
        otherwise = {name: each.verdict for name, each in verdicts.items() if each.result}
        flags = (*sample.flags, *distance_flags(self.terms, self.basis, mean), *self._scatter_flags(sample, mean))
        return sample.model_copy(
            update={
                "flags": flags,
                "otherwise": {name: verdict for name, verdict in otherwise.items() if verdict != sample.verdict},
            }
        )

    def _scatter_flags(self, sample: SampleRecord, mean: float) -> Iterator[Flag]:
        """Holds a passing confidence interval against the one that the method's own repeatability gives."""
        if self.terms.rule != Rule.INTERVAL or sample.verdict != Verdict.PASS:
            return
        if (level := level_at(self.basis, mean)) and level.repeatability:
            terms = self.terms.model_copy(update={"sigma": level.repeatability["s_r"]})
            if replace(self, terms=terms).decided(sample.series).verdict != Verdict.PASS:
                yield "below_repeatability"

    def _other_bases(self, mean: float) -> Iterator[tuple[Assumption, Basis]]:
        """Yields the basis with each of its choices in turn made the other way."""
        basis, protocol = self.basis, self.basis.protocol
        if basis.set_aside_protocol:
            yield "not_typed", Basis(protocol=basis.set_aside_protocol, rounding=basis.rounding)
        if not (protocol and (level := protocol.level_at(mean, basis.level))):
            return
        if basis.is_proportional:
            yield "constant", basis.with_scatter(Scatter.CONSTANT)
        elif abs(level.centre or 0) > float(level.expanded):  # Nothing is in proportion to a blank.
            yield "proportional", basis.with_scatter(Scatter.PROPORTIONAL)
        if basis.level:
            yield "nearest_level", basis.model_copy(update={"level": ""})
        if basis.expanded or basis.repeatability_limit:
            yield "not_typed", basis.model_copy(update={"expanded": "", "repeatability_limit": ""})

    def _is_beyond_a_limit(self, series: SeriesRecord) -> bool:
        """The acceptance limits count too: leaving out a sample that would not conform gains as much."""
        if not all(map(self.terms.admits, series.numbers)):
            return True
        verdict = self.decided(series.without_exclusions()).verdict
        return verdict not in (*CONFORMING, Verdict.NOT_STATED, "")
