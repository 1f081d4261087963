"""The rules on further studies that decide, though they show little or another study contradicts them."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext_lazy as _

from labvalid.methods.records import MethodRecord
from labvalid.metrology.calibration import CalibrationLimits, CalibrationResult, compare_limits
from labvalid.metrology.comparison import RECOMMENDED_PAIRS, ComparisonResult
from labvalid.metrology.detection_limit import RECOMMENDED_RESULTS, DetectionLimits, DetectionResult
from labvalid.metrology.horwitz import mass_fraction_of
from labvalid.metrology.verification import WEAK_BELOW, VerificationResult, VerifiedLevel
from labvalid.metrology.words import quoted
from labvalid.studies.kinds import study_title
from labvalid.studies.records import StudyRecord, level_of
from labvalid.studies.sentences import comparisons_on, comparisons_text
from labvalid.validations.assessment.other_studies import biases_at_the_ends
from labvalid.validations.assessment.rule import Breach, Level, Rule
from labvalid.validations.records import Dossier
from labvalid.web.figures import figure, relative_unit, typed, with_unit

FEW_RESULTS = Rule(
    "few_results", _("A study that decides has fewer results or standards than are recommended: %(figures)s.")
)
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
SMALL_FACTOR = Rule("small_factor", _("LOQ meets its limit with a factor far below the usual 10: %(figures)s."))
MEAN_HIDES_BIAS = Rule(
    "mean_hides_bias",
    _(
        "The mean difference meets the limit on the bias, but the samples do not show that the limit holds: "
        "%(figures)s."
    ),
)
MASS_FRACTION_ASSUMED = Rule(
    "mass_fraction_assumed", _("HorRat decides, but the method's unit is not known as a mass fraction: %(figures)s.")
)

FEWEST_DEGREES = 5
"""Those of six repeats, the least that standards ask of a verification."""
FEWEST_SPARE_STANDARDS = 3
"""The standards beyond those that the curve passes through by itself: so five for a line, and six for a parabola."""
LEAST_USUAL_FACTOR = 5

Weaknesses = Iterator[tuple[Rule, str]]


def breaches(dossier: Dossier, levels: Sequence[Level]) -> Iterator[Breach]:
    """Yields the breaches of the studies that decide and have passed, and of the calibrations that they relieve."""
    for study in dossier.studies:
        if isinstance(study.result, CalibrationResult):
            yield from _calibration(dossier, study, study.result, level_of(study, [each.name for each in levels]))
        if study.result and study.result.verdict == "pass" and dossier.decides(study):
            for rule, figures in _weaknesses(dossier.method, study):
                yield Breach(rule, f"{figures} ({study_title(study)})", study=study.id)


def _weaknesses(method: MethodRecord, study: StudyRecord) -> Weaknesses:
    result, entered = study.result, study.study or {}
    if isinstance(result, DetectionResult):
        yield from _too_few(result.n, RECOMMENDED_RESULTS)
        if (averaged := int(entered.get("replicates", 1))) > method.determinations:
            yield AVERAGING_ASSUMED, f"{averaged} > {method.determinations}"
        if "quantification_limit" in result.checks and float(entered["quantification_factor"]) < LEAST_USUAL_FACTOR:
            yield SMALL_FACTOR, f"k = {typed(entered['quantification_factor'])}"
    elif isinstance(result, ComparisonResult):
        yield from _too_few(result.n, RECOMMENDED_PAIRS)
        yield from _hidden_bias(study, result, method.unit)
    elif isinstance(result, CalibrationResult) and "deviation_percent" in result.checks:
        yield from _too_few(
            len(set(map(float, entered["x"]))), int(entered.get("degree", 1)) + 1 + FEWEST_SPARE_STANDARDS
        )
    elif isinstance(result, VerificationResult):
        for level in result.levels:
            yield from _thin_verification(level)
        if entered["limits"] and not mass_fraction_of(method.unit):
            yield MASS_FRACTION_ASSUMED, quoted([method.unit])


def _too_few(count: int, enough: int) -> Weaknesses:
    if count < enough:
        yield FEW_RESULTS, f"{count} < {enough}"


def _thin_verification(level: VerifiedLevel) -> Weaknesses:
    groups, name = sum(each.counts for each in level.groups), f"{level.level}: " if level.level else ""
    dof = level.n - groups or groups - 1
    if dof < FEWEST_DEGREES:
        yield FEW_RESULTS, f"{name}ν = {dof} < {FEWEST_DEGREES}"
    elif level.passed_above_claim and dof < WEAK_BELOW:
        yield PASSED_BY_A_WEAK_TEST, f"{name}ν = {dof}"


def _hidden_bias(study: StudyRecord, result: ComparisonResult, unit: str) -> Weaknesses:
    """Yields what makes a small mean difference worthless: differences that cancel, or that are all the same."""
    found = result.bland_altman
    for each in comparisons_on(result.comparisons, "bias"):
        limit, own_unit = float(each.limit), relative_unit(unit) if each.relative else unit
        if not found.s:
            yield MEAN_HIDES_BIAS, "s = 0"
        if (reach := found.bias_interval.high - found.bias) > limit:
            yield MEAN_HIDES_BIAS, f"b = {figure(found.bias)} ± {with_unit(figure(reach), own_unit)}"
        for x, bias in biases_at_the_ends(study, result):
            if abs(bias) > limit * (abs(x) / 100 if each.relative else 1):
                yield MEAN_HIDES_BIAS, f"b = {with_unit(figure(bias), unit)}, x = {with_unit(figure(x), unit)}"


def _calibration(dossier: Dossier, study: StudyRecord, result: CalibrationResult, level: str) -> Iterator[Breach]:
    """Yields a breach if a calibration would fail the limits that it has left to a study of blanks."""
    limits = dossier.method.limits(level, *DetectionLimits.model_fields)
    left = CalibrationLimits.model_validate({name: limits[name] for name in limits if name not in result.checks})
    found = compare_limits(left, {name: getattr(result, name) for name in limits})
    failed = [each for each in found if each.verdict == "fail"]
    if failed and not (result.scatter and result.scatter.inflates_limits):
        text = f"{comparisons_text(failed, dossier.method.unit)} ({study_title(study)})"
        yield Breach(LIMITS_DISAGREE, text, study=study.id)
