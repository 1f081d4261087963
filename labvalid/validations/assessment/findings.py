"""The findings on whether each study meets its limits. `assessment.apply_rules` adds the rules across studies.

*Fit* needs repeatability, every factor and the uncertainty to pass, and reproducibility too where it was studied, at
every level; and so must each further study that the method requires.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, get_args

from django.utils.translation import gettext as _

from labvalid.documents.snapshot import FIRST_RULES, RULES_VERSION
from labvalid.methods.catalogue import FURTHER_CHARACTERISTICS, SYMBOLS
from labvalid.methods.records import MethodRecord
from labvalid.metrology.budget import BudgetResult
from labvalid.metrology.limits import Limited
from labvalid.metrology.nested import NestedResult
from labvalid.metrology.precision import LevelResult
from labvalid.metrology.robustness import RobustnessResult
from labvalid.metrology.schema import overall
from labvalid.studies.kind import PRECISION_KINDS
from labvalid.studies.kinds.precision.view import FEWEST_LABORATORIES
from labvalid.studies.records import StudyRecord, level_of, level_result
from labvalid.studies.sentences import comparisons_on, comparisons_text, robustness_text, too_few_laboratories_text
from labvalid.validations.assessment.further import further_findings
from labvalid.validations.records import STATUS_OF, Finding, LevelSources, Status, Topic


class _Precision(NamedTuple):
    study: StudyRecord
    at_level: LevelResult


def levels_of(method: MethodRecord, studies: Sequence[StudyRecord]) -> list[str]:
    """Returns the names of a validation's levels, or one empty name if nothing names any.

    A level that only a requirement or a budget names counts too, so that a slip in its name shows.
    """
    names = [series.level for study in studies if study.kind in PRECISION_KINDS for series in study.series]
    names += [
        each.level for each in method.requirements if each.level and each.characteristic not in FURTHER_CHARACTERISTICS
    ]
    names += [study.subject for study in studies if study.kind == "budget" and study.subject]
    return list(dict.fromkeys(names)) or [""]


def assess(
    method: MethodRecord, studies: Sequence[StudyRecord], rules: int = RULES_VERSION
) -> tuple[list[LevelSources], list[Finding]]:
    """Returns the studies that each level takes its figures from, and the findings in the order of their topics."""
    levels = levels_of(method, studies)
    assessed = [_Level(method, studies, level, levels, rules) for level in levels]
    findings = [finding for level in assessed for finding in level.findings()]
    findings += _factors(method, studies)
    findings += further_findings(method, studies, levels)
    findings += _unfinished(studies, levels)
    order = get_args(Topic)
    return [level.sources() for level in assessed], sorted(findings, key=lambda each: order.index(each.topic))


class _Level:
    """The studies that bear on one level, and the findings that they give there."""

    def __init__(
        self, method: MethodRecord, studies: Sequence[StudyRecord], level: str, levels: list[str], rules: int
    ) -> None:
        self._method, self._level, self._first_rules = method, level, rules == FIRST_RULES
        self._within_study = next((study for study in studies if study.kind == "repeatability"), None)
        self._within = self._precision(self._within_study)
        self._laboratories = self._precision(next((each for each in studies if each.kind == "interlaboratory"), None))
        enough = self._laboratories and self._laboratories.at_level.groups_used >= FEWEST_LABORATORIES
        self._between = self._laboratories if enough or self._first_rules else None
        self._nested = [each for each in studies if each.kind == "nested" and level_of(each, levels) == level]
        budgets = [each for each in studies if each.kind == "budget" and level_of(each, levels) == level]
        self._budget = max(budgets, key=lambda each: bool(each.subject), default=None)

    def _precision(self, study: StudyRecord | None) -> _Precision | None:
        result = level_result(study, self._level)
        return _Precision(study, result) if study and result else None

    def _repeatability_sources(self) -> list[_Precision]:
        """Returns the studies that give the level's repeatability, the preferred one first.

        By order 6.1.2, interlaboratory data come first, where they show S_r at all and are not too few.
        """
        others = self._laboratories if self._laboratories and self._laboratories.at_level.s_r is not None else None
        if others and self._within and others.at_level.groups_used < 2 and not self._first_rules:
            others = None  # One laboratory gives no verdict, which must not stop sound series.
        ordered = (others, self._within) if self._between else (self._within, others)
        return [source for source in ordered if source]

    def sources(self) -> LevelSources:
        between = self._between.study.id if self._between else None
        return LevelSources(
            level=self._level,
            repeatability=next((source.study.id for source in self._repeatability_sources()), None),
            reproducibility=between,
            uncertainty=between or (self._budget.id if self._budget else None),
        )

    def findings(self) -> Iterator[Finding]:
        yield from self._repeatability()
        if self._between:
            study, result = self._between
            yield self._judged("reproducibility", study, result, "s_R", "R")
            yield self._judged("uncertainty", study, result, "U")
        elif self._budget and isinstance(self._budget.result, BudgetResult):
            yield self._judged("uncertainty", self._budget, self._budget.result, "U")
        else:
            text = _("There is no budget, and no interlaboratory study.")
            if self._budget or self._laboratories:
                text = self._budget.lacks if self._budget else too_few_laboratories_text()
            yield self._missing("uncertainty", text, self._budget)

    def _repeatability(self) -> Iterator[Finding]:
        sources = self._repeatability_sources()
        for study, result in sources:
            finding = self._judged("repeatability", study, result, "s_r", "r")
            if study.kind == "interlaboratory":
                text = _("From the interlaboratory study: %(finding)s") % {"finding": finding.text}
                finding = finding.model_copy(update={"text": text})
            yield finding
        if not sources:
            yield self._missing("repeatability", _("No series have been entered."), self._within_study)
        elif self._method.limits(self._level, "s_I"):
            yield from self._intermediate_precision()

    def _intermediate_precision(self) -> Iterator[Finding]:
        """Yields the findings on the limit on s_I. A nested design can check it where there are no series."""
        designs = [(each, each.result) for each in self._nested if isinstance(each.result, NestedResult)]
        if self._within:
            yield self._judged("repeatability", *self._within, "s_I")
        elif designs and not self._first_rules:
            yield from (self._judged("repeatability", *design, "s_I") for design in designs)
        else:
            text = _("The limit on s_I needs series from this laboratory, or a nested design.")
            yield self._missing("repeatability", text, self._within_study)

    def _judged(self, topic: Topic, study: StudyRecord, result: Limited, *names: str) -> Finding:
        if not (comparisons := comparisons_on(result.comparisons, *names)):
            text = _("The method has no limit on %(symbol)s.") % {"symbol": SYMBOLS[names[0]]}
            return self._missing(topic, text, study).model_copy(update={"needs_limit": names[0]})
        status = STATUS_OF[overall(comparison.verdict for comparison in comparisons)]
        text = comparisons_text(comparisons, self._method.unit, None if self._first_rules else result)
        if status == "missing":
            text = _("%(finding)s: see the study's warnings.") % {"finding": text}
        return Finding(topic=topic, status=status, text=text, subject=self._level, study=study.id, limits=names)

    def _missing(self, topic: Topic, text: str, study: StudyRecord | None) -> Finding:
        return Finding(topic=topic, status="missing", text=text, subject=self._level, study=study.id if study else None)


def _factors(method: MethodRecord, studies: Sequence[StudyRecord]) -> Iterator[Finding]:
    last: dict[str, StudyRecord | None] = dict.fromkeys(factor.name for factor in method.factors)
    for study in sorted(studies, key=lambda study: study.attempt):
        if study.kind == "robustness":
            last[study.subject] = study
    if not last:
        yield Finding(topic="robustness", status="missing", text=_("No factor has been studied."))
    for name, latest in last.items():
        status: Status = "missing"
        text = latest.lacks if latest else _("This factor has not been studied.")
        if latest and isinstance(latest.result, RobustnessResult):
            status = STATUS_OF[latest.result.verdict]
            text = robustness_text(latest.result) or _("The variances cannot be compared: see the study's warnings.")
        yield Finding(topic="robustness", status=status, text=text, subject=name, study=latest.id if latest else None)


def _unfinished(studies: Sequence[StudyRecord], levels: list[str]) -> Iterator[Finding]:
    topics: dict[str, Topic] = {
        "repeatability": "repeatability",
        "interlaboratory": "reproducibility",
        "robustness": "robustness",
    }
    named = {study.subject for study in studies if study.kind == "budget" and study.subject}
    for study in studies:
        topic = topics.get(study.kind, "further")
        if study.bad_cells:
            text = _("Cells that cannot be read: %(count)d.") % {"count": study.bad_cells}
            yield Finding(topic=topic, status="missing", text=text, subject=study.subject, study=study.id)
        if study.kind in PRECISION_KINDS and study.series and study.result is None:
            # Without this finding, results that fail would pass for results that were never taken.
            yield Finding(topic=topic, status="missing", text=study.lacks, study=study.id)
        if study.kind == "budget" and level_of(study, levels) not in levels:
            text = _("There are several levels: say which one this budget is for.")
            yield Finding(topic="uncertainty", status="missing", text=text, study=study.id)
        elif study.kind == "budget" and not study.subject and level_of(study, levels) in named:
            text = _("This budget names no level, and the only level has another budget. Delete one of them.")
            yield Finding(topic="uncertainty", status="missing", text=text, study=study.id)
