"""The rows of a protocol's summary page: each requirement with its result and its verdict."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from labvalid.methods.catalogue import ORDER_CHARACTERISTICS
from labvalid.methods.records import RequirementRecord
from labvalid.methods.sentences import requirement_text
from labvalid.metrology.limits import Comparison, Limited
from labvalid.metrology.recovery import RecoveryResult
from labvalid.metrology.schema import overall
from labvalid.studies.kinds import study_title
from labvalid.studies.records import StudyRecord, level_result
from labvalid.studies.sentences import observed_text, reference_text, required_text
from labvalid.validations.records import STATUS_OF, Dossier, Finding, finding_name, topic_name

_AT_EACH_LEVEL = [each.key for each in ORDER_CHARACTERISTICS]


@dataclass(frozen=True)
class SummaryRow:
    """One requirement. Each of its `results` is a figure with a remark on it."""

    subject: str
    requirement: str
    results: list[tuple[str, str]]
    status: str
    """A finding's status, or "unchecked" for a limit that no study could check."""

    @property
    def verdict(self) -> str:
        return {
            "pass": _("met"),
            "fail": _("not met"),
            "missing": _("not shown"),
            "unchecked": _("not checked"),
        }[self.status]


def summary_of(dossier: Dossier) -> list[tuple[str, list[SummaryRow]]]:
    """Gives the rows under their headings: one for each level, then those of the method as a whole."""
    levels = [each.level for each in dossier.levels]
    groups = [(level and _("Level") + f": {level}", list(_level_rows(dossier, level))) for level in levels]
    whole = [_factor_row(dossier, each) for each in dossier.findings if each.topic == "robustness"]
    deciding = (each for each in dossier.findings if each.topic == "further" and each.status != "optional")
    whole += [_further_row(dossier, each) for each in deciding]
    groups.append((_("The method as a whole") if any(levels) else "", whole))
    return [(heading, rows) for heading, rows in groups if rows]


def _level_rows(dossier: Dossier, level: str) -> Iterator[SummaryRow]:
    requirements = dossier.method.requirements_at(level, *_AT_EACH_LEVEL)
    for requirement in sorted(requirements, key=lambda each: _AT_EACH_LEVEL.index(each.characteristic)):
        checks = list(_checks(dossier, level, requirement))
        results = [
            (observed_text(comparison, dossier.method.unit), _remark(dossier, study, result, comparison, len(checks)))
            for study, result, comparison in checks
        ]
        status: str = STATUS_OF[overall(comparison.verdict for _study, _result, comparison in checks)]
        if not checks and requirement.characteristic in ("s_R", "R"):
            status = "unchecked"
        obstacles = _obstacles(dossier, level, requirement)
        if obstacles and status != "fail":
            status = "fail" if obstacles[0].topic == "reproducibility" else "missing"
        name = requirement.get_characteristic_display().rpartition(" ")[0]  # Its symbol stands in the next column.
        yield SummaryRow(name, requirement_text(requirement, dossier.method.unit), results, status)


def _checks(
    dossier: Dossier, level: str, requirement: RequirementRecord
) -> Iterator[tuple[StudyRecord, Limited, Comparison]]:
    """Gives each comparison with this limit that decides at the level."""
    for finding in dossier.findings:
        study = dossier.study(finding.study)
        if study and finding.subject == level and requirement.characteristic in finding.limits:
            result = level_result(study, level) or study.result
            assert isinstance(result, Limited)
            yield from ((study, result, each) for each in result.comparisons if each.name == requirement.key)


def _remark(dossier: Dossier, study: StudyRecord, result: Limited, comparison: Comparison, checks: int) -> str:
    reference = reference_text(comparison, result, dossier.method.unit)
    origin = {"repeatability": _("Annex 1"), "interlaboratory": _("Annex 2")}.get(study.kind, study_title(study))
    return ", ".join(filter(None, [reference, origin if checks > 1 else ""]))


def _obstacles(dossier: Dossier, level: str, requirement: RequirementRecord) -> list[Finding]:
    topic = {"U": "uncertainty", "s_R": "reproducibility", "R": "reproducibility"}.get(requirement.characteristic)
    return [each for each in dossier.findings if each.topic == topic and {level, ""} & set(each.levels)]


def _factor_row(dossier: Dossier, finding: Finding) -> SummaryRow:
    failures = study.attempt - 1 if (study := dossier.study(finding.study)) else 0
    remark = _("repeated; earlier studies that failed: %(count)d") % {"count": failures} if failures else ""
    return SummaryRow(topic_name(finding.topic), finding.subject, [(finding.text, remark)], finding.status)


def _further_row(dossier: Dossier, finding: Finding) -> SummaryRow:
    study, unit = dossier.study(finding.study), dossier.method.unit
    result = study.result if study else None
    comparisons: tuple[Comparison, ...] = result.comparisons if isinstance(result, Limited) else ()
    limits = (required_text(each, unit) for each in comparisons)
    results = [(observed_text(each, unit), reference_text(each, result, unit)) for each in comparisons]
    if isinstance(result, RecoveryResult):  # Each spike has the same limits, and the finding names the worst.
        limits = (required_text(each, unit) for each in result.levels[0].comparisons)
    if not results or finding.status == "missing":
        results = [(finding.text, "")]
    return SummaryRow(finding.subject, "; ".join(limits) or _("must pass"), results, finding.status)


def other_obstacles(dossier: Dossier) -> list[str]:
    """Words what stands in the way of *fit*, where no row's figures show it."""
    hidden = (
        each
        for each in dossier.obstacles
        if each.rule or (each.status == "missing" and each.topic not in ("robustness", "further"))
    )
    return [each.text if each.rule else f"{finding_name(each)}. {each.text}" for each in hidden]
