"""The rules on further studies that decide, though they show little or another study contradicts them."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext_lazy as _

from labvalid.metrology.calibration import CalibrationLimits, CalibrationResult, compare_limits
from labvalid.metrology.comparison import RECOMMENDED_PAIRS, ComparisonResult
from labvalid.metrology.detection_limit import RECOMMENDED_RESULTS, DetectionLimits, DetectionResult
from labvalid.metrology.verification import WEAK_BELOW, VerificationResult
from labvalid.studies.kinds import study_title
from labvalid.studies.records import StudyRecord, level_of
from labvalid.studies.sentences import comparisons_text
from labvalid.validations.assessment.rule import Breach, Level, Rule
from labvalid.validations.records import Dossier

FEW_RESULTS = Rule("few_results", _("A study that decides has fewer results than are recommended: %(figures)s."))
PASSED_BY_A_WEAK_TEST = Rule(
    "passed_by_a_weak_test",
    _("The scatter is above the stated one, and passes only because its test has few results: %(figures)s."),
)
LIMITS_DISAGREE = Rule(
    "limits_disagree", _("The blanks decide, but the calibration fails the same limits: %(figures)s.")
)
AVERAGING_ASSUMED = Rule(
    "averaging_assumed",
    _("LOD and LOQ are for the mean of more determinations than the method makes: %(figures)s."),
)


def breaches(dossier: Dossier, levels: Sequence[Level]) -> Iterator[Breach]:
    """Yields the breaches of the studies that decide and have passed, and of the calibrations that they relieve."""
    for study in dossier.studies:
        if isinstance(study.result, CalibrationResult):
            yield from _calibration(dossier, study, study.result, level_of(study, [each.name for each in levels]))
        elif study.result and study.result.verdict == "pass" and dossier.decides(study):
            for rule, figures in _weaknesses(dossier, study):
                yield Breach(rule, f"{figures} ({study_title(study)})", study=study.id)


def _weaknesses(dossier: Dossier, study: StudyRecord) -> Iterator[tuple[Rule, str]]:
    result = study.result
    if isinstance(result, DetectionResult | ComparisonResult):
        enough = RECOMMENDED_RESULTS if isinstance(result, DetectionResult) else RECOMMENDED_PAIRS
        if result.n < enough:
            yield FEW_RESULTS, f"{result.n} < {enough}"
    if isinstance(result, DetectionResult):
        averaged = int((study.study or {}).get("replicates", 1))
        if averaged > dossier.method.determinations:
            yield AVERAGING_ASSUMED, f"{averaged} > {dossier.method.determinations}"
    for level in result.levels if isinstance(result, VerificationResult) else ():
        if level.passed_above_claim and level.n - sum(each.counts for each in level.groups) < WEAK_BELOW:
            yield PASSED_BY_A_WEAK_TEST, ", ".join(filter(None, [level.level, f"N = {level.n}"]))


def _calibration(dossier: Dossier, study: StudyRecord, result: CalibrationResult, level: str) -> Iterator[Breach]:
    """Yields a breach if a calibration would fail the limits that it has left to a study of blanks."""
    limits = dossier.method.limits(level, *DetectionLimits.model_fields)
    left = CalibrationLimits.model_validate({name: limits[name] for name in limits if name not in result.checks})
    found = compare_limits(left, {name: getattr(result, name) for name in limits})
    failed = [each for each in found if each.verdict == "fail"]
    if failed and not (result.scatter and result.scatter.inflates_limits):
        text = f"{comparisons_text(failed, dossier.method.unit)} ({study_title(study)})"
        yield Breach(LIMITS_DISAGREE, text, study=study.id)
