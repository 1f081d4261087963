"""The scatter of a test result, from a laboratory's own series, and what a level's U covers of it."""

from dataclasses import dataclass
from math import hypot, sqrt

from labvalid.metrology.budget import BudgetResult
from labvalid.metrology.critical import chi_square
from labvalid.metrology.precision import LevelResult
from labvalid.metrology.rounding import denoised
from labvalid.studies.records import level_result
from labvalid.validations.records import Dossier, LevelSources

_CONFIDENCE = 0.95


@dataclass(frozen=True)
class ResultScatter:
    """A standard deviation of test results, with the least value that its data allow at 95 %."""

    s: float
    lower_bound: float


def result_scatter(series: LevelResult | None, determinations: int, *, own: bool = True) -> ResultScatter | None:
    """Returns the scatter s = √(S_L² + S_r²/n) of the mean of n determinations, or `None` if there is no S_r.

    Series that are not the laboratory's `own` contribute only their S_r.
    """
    if not (series and series.s_r):
        return None
    between = (series.s_L or 0.0) if own else 0.0
    s = hypot(between, series.s_r / sqrt(determinations))
    dof = series.groups_used - 1 if between else sum(group.n - 1 for group in series.groups if group.counts)
    return ResultScatter(s, lower_bound(s, dof))


def lower_bound(s: float, dof: float) -> float:
    """Returns the least that a standard deviation can be, with 95 % confidence, where `s` was found."""
    return s * sqrt(dof / chi_square(_CONFIDENCE, dof))


def own_series(dossier: Dossier, level: str) -> LevelResult | None:
    """Returns the result of the laboratory's own repeatability study at a level."""
    return level_result(next(iter(dossier.of_kind("repeatability")), None), level)


def scatter_at(dossier: Dossier, sources: LevelSources, determinations: int) -> ResultScatter | None:
    """Returns the scatter that a level's u_c must cover."""
    others = level_result(dossier.study(sources.repeatability), sources.level)
    own = result_scatter(own_series(dossier, sources.level), determinations)
    return own or result_scatter(others, determinations, own=False)


def reported_uncertainty(budget: BudgetResult) -> tuple[float, float]:
    """Returns the u_c and the U that a budget reports. A simulation without a variance counts with half its U."""
    if budget.report == "monte_carlo" and (run := budget.monte_carlo):
        return run.U / 2 if run.u is None else run.u, run.U
    return budget.u_c, budget.U


def is_below(figure: float, other: float) -> bool:
    """Tells whether one figure is less than another by more than the noise of floating point."""
    return denoised(figure) < denoised(other)


def determinations_covered(dossier: Dossier, sources: LevelSources) -> int:
    """Returns 1 where a level's U holds for a single determination, and otherwise the n of whose mean it holds."""
    study, count = dossier.study(sources.uncertainty), dossier.method.determinations
    single, mean = (scatter_at(dossier, sources, each) for each in (1, count))
    if not (study and single and mean):
        return 1
    if isinstance(study.result, BudgetResult):
        return count if is_below(reported_uncertainty(study.result)[0], single.s) else 1
    others = level_result(study, sources.level)
    if not (others and others.s_R):
        return 1
    # A statement takes averaging out of S_R, and what is left must still cover this laboratory's own scatter.
    averaged = sqrt(others.s_R**2 - (others.s_r or 0) ** 2 * (1 - 1 / count))
    return count if is_below(others.s_R, single.s) or is_below(averaged, mean.s) else 1
