"""Each level on its own: leave out, screen, estimate, compare."""

from collections.abc import Callable
from fractions import Fraction

from labvalid.metrology import limits, outliers
from labvalid.metrology.critical import range_factor
from labvalid.metrology.precision.components import Components, plain_components
from labvalid.metrology.precision.level_dependence import Relation, relations
from labvalid.metrology.precision.result import GroupResult, GroupStatus, LevelResult, PrecisionResult
from labvalid.metrology.precision.robust import robust_components
from labvalid.metrology.precision.study import Group, PrecisionStudy
from labvalid.metrology.precision.warnings import at_level, level_warnings
from labvalid.metrology.resolution import resolution_variance
from labvalid.metrology.sample import Sample, root
from labvalid.metrology.schema import Notice, overall
from labvalid.metrology.screening import Screening
from labvalid.metrology.versions import CALCULATIONS_VERSION

REPRODUCIBILITY_FACTOR = Fraction("2.77")
COVERAGE_FACTOR = 2

Warn = Callable[[PrecisionStudy, LevelResult], list[Notice]]


def evaluate_precision(
    study: PrecisionStudy, cochran: outliers.VarianceTest = outliers.cochran, warn: Warn = level_warnings
) -> PrecisionResult:
    """Screens and evaluates each level. Version 1 of the calculations passes its own `cochran` and `warn`."""
    q = range_factor(max(study.determinations, 2), decimals=2)
    evaluated = [_evaluate_level(study, level, groups, q, cochran, warn) for level, groups in study.by_level().items()]
    return PrecisionResult(
        kind=study.kind,
        calculations=CALCULATIONS_VERSION,
        design=study.design,
        determinations=study.determinations,
        q=float(q),
        reproducibility=study.reproducibility,
        levels=tuple(level for level, _ in evaluated),
        relations=_relations([level for level, _ in evaluated]),
        verdict=overall(level.verdict for level, _ in evaluated),
        warnings=tuple(warning for _, warnings in evaluated for warning in warnings),
    )


def _relations(levels: list[LevelResult]) -> dict[str, tuple[Relation, ...]]:
    found = {}
    for name in ("s_r", "s_I", "s_R"):
        known = [
            (level.mean, getattr(level, name)) for level in levels if level.mean is not None and getattr(level, name)
        ]
        found[name] = relations([mean for mean, _ in known], [deviation for _, deviation in known])
    return {name: each for name, each in found.items() if each}


def _evaluate_level(
    study: PrecisionStudy,
    level: str | None,
    groups: list[Group],
    q: Fraction,
    cochran: outliers.VarianceTest,
    warn: Warn,
) -> tuple[LevelResult, list[Notice]]:
    interlaboratory = study.design == "interlaboratory"
    samples = {group.label: Sample.of(group.values) for group in groups}
    usable = {group.label: samples[group.label] for group in groups if not group.excluded}
    one_result_each = interlaboratory and all(sample.n == 1 for sample in usable.values())
    if not one_result_each:
        usable = {label: sample for label, sample in usable.items() if sample.n > 1}

    screening = Screening(usable, may_remove=study.screening == "remove")
    screening.screen_variances(cochran)
    if interlaboratory:
        screening.screen_means()

    floor, conservative = resolution_variance(study.resolution), study.reproducibility == "conservative"
    estimates = robust_components(usable, floor, conservative=conservative) if study.screening == "robust" else None
    found, robust = estimates or (plain_components(screening.remaining, floor, conservative=conservative), None)

    squares = _squares(found, q, interlaboratory)
    conclusive = len(screening.remaining) > 1 and not found.without_spread
    comparisons = limits.compare(study.limits_at(level), squares if conclusive else {}, found.mean)
    stragglers = _stragglers(screening)
    result = LevelResult(
        level=level,
        groups=tuple(_summary(group, samples[group.label], screening, stragglers) for group in groups),
        groups_used=len(screening.remaining),
        removed=tuple(screening.removed),
        cochran=tuple(screening.cochran),
        **{f"grubbs_{name}": test for name, test in screening.grubbs.items()},
        mandel_h=outliers.mandel_h(usable),
        mandel_k=outliers.mandel_k(usable),
        mandel_h_lines=outliers.mandel_h_lines(usable),
        mandel_k_lines=outliers.mandel_k_lines(usable),
        mean=None if found.mean is None else float(found.mean),
        **{name: None if square is None else root(square) for name, square in squares.items()},
        s_r_interval=found.repeatability_interval,
        s_I_interval=None if interlaboratory else found.total_interval,
        s_R_interval=found.total_interval if interlaboratory else None,
        resolution_floor=found.floored,
        robust=robust,
        **limits.Limited.by(comparisons),
        verdict=overall(comparison.verdict for comparison in comparisons),
    )
    warnings = warn(study, result) + limits.zero_reference_warnings(study.limits_at(level), found.mean)
    return result, [at_level(level, warning) for warning in warnings]


def _squares(found: Components, q: Fraction, interlaboratory: bool) -> dict[str, Fraction | None]:
    """Order 6.1.1, 6.2 and 6.4: r = Qₙ·S_r, R = 2.77·S_R, u_c = S_R and U = 2·u_c, each squared."""
    reproducibility = found.total if interlaboratory else None
    return {
        "s_r": found.repeatability,
        "r": found.repeatability and q**2 * found.repeatability,
        "s_L": found.between,
        "s_I": None if interlaboratory else found.total,
        "s_R": reproducibility,
        "R": reproducibility and REPRODUCIBILITY_FACTOR**2 * reproducibility,
        "u_c": reproducibility,
        "U": reproducibility and COVERAGE_FACTOR**2 * reproducibility,
    }


def _stragglers(screening: Screening) -> set[str]:
    tests = [*screening.cochran, *screening.grubbs.values()]
    return {label for test in tests if test and test.outcome == "straggler" for label in test.labels}


def _summary(group: Group, sample: Sample, screening: Screening, stragglers: set[str]) -> GroupResult:
    status: GroupStatus = "used"
    if group.excluded:
        status = "excluded"
    elif group.label in screening.removed:
        status = "removed"
    elif group.label not in screening.remaining:
        status = "single_result"
    elif group.label in screening.kept_outliers:
        status = "outlier_kept"
    elif group.label in stragglers:
        status = "straggler"
    return GroupResult(label=group.label, n=sample.n, mean=float(sample.mean), s=sample.s, status=status)
