"""The formulas behind a protocol's figures, and where they depart from the printed order."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from labvalid.metrology.budget import BudgetResult
from labvalid.metrology.calibration import CalibrationResult
from labvalid.metrology.precision import PrecisionResult
from labvalid.metrology.robustness import RobustnessResult
from labvalid.metrology.trueness import TruenessResult
from labvalid.studies.kinds import KINDS
from labvalid.studies.records import StudyRecord
from labvalid.web.figures import figure


def conventions(studies: Sequence[StudyRecord]) -> list[str]:
    """Only those that apply, each once."""
    found = [
        _(
            "Figures are computed and compared with their limits unrounded. They are printed to three significant "
            "digits, or to more where fewer would seem to contradict the conclusion. Critical values are computed, "
            "not read from Annexes 7 and 8 of the order. A tie is rounded to the even digit."
        )
    ]
    for study in studies:
        if isinstance(study.result, PrecisionResult):
            found += _precision(study.result, study.options["screening"])
        elif isinstance(study.result, RobustnessResult):
            found += _robustness(study.result)
        elif isinstance(study.result, BudgetResult):
            found += _budget(study.result)
        elif study.result:
            found.append(_further(study))
        if study.study and study.study.get("rounding") == "mi1317":
            found.append(
                _(
                    "A result with its ± is stated by MI 1317: the bound is rounded up, to two digits if it starts "
                    "with 1 or 2 and otherwise to one, and the value to the same place."
                )
            )
        if study.study and study.study.get("resolution"):
            found.append(_("No standard deviation is taken as less than d/√12, d being the resolution (GUM F.2.2.1)."))
    return list(dict.fromkeys(found))


def _further(study: StudyRecord) -> str:
    """A result of version 1 of the calculations keeps the words that it was signed with."""
    if isinstance(study.result, TruenessResult) and study.result.calculations == 1:
        return _(
            "Trueness: b = x̄ − reference; u = √(s²/n + u²(reference)). The bias is significant when |b| > 2u "
            "(Eurachem)."
        )
    if isinstance(study.result, CalibrationResult) and study.result.calculations == 1:
        return _(
            "Calibration: a least-squares line, with lack of fit tested at the 0.05 level. By DIN 32645, with "
            "g(x) = s/|b|·√(1 + 1/n + (x − x̄)²/Σ(x_i − x̄)²), the decision limit is t(1 − α)·g(0), LOD is twice that, "
            "and LOQ is the root of x = 3·t(1 − α/2)·g(x)."
        )
    return str(KINDS[study.kind].formulas)


def _precision(result: PrecisionResult, screening: str) -> Iterator[str]:
    yield _(
        "S_r² = Σ(n_i − 1)·s_i² / Σ(n_i − 1); r = %(factor)s·S_r, the limit for the range of %(count)d "
        "determinations. Variances and means are weighted by the number of results, as in ISO 5725-2; for equal "
        "groups this is the order's formula."
    ) % {"factor": figure(result.q), "count": max(result.determinations, 2)}
    yield _(
        "Cochran's test, and Grubbs' for laboratories, follow ISO 5725-2 7.3: beyond the critical value for 1 in "
        "100 is an outlier; beyond that for 5 in 100 only, a straggler, which is kept. Mandel's h and k are taken "
        "before any outlier is removed."
    )
    if any(test.small_group for level in result.levels for test in level.cochran):
        yield _(
            "Cochran's critical values are for the commonest size of group. A smaller group is an outlier only if its "
            "variance over the others' pooled one also exceeds F at 1 − 0.01/p, p being the number of groups; "
            "otherwise it is a straggler."
        )
    if screening == "flag":
        yield _("Where outliers were only flagged, the responsible person decided on each exclusion.")
    else:
        yield _(
            "Outliers are removed, but never so that fewer than three groups, or only groups without spread, remain."
        )
    if result.relations and (len(result.levels) > 2 or result.calculations == 1):  # Fewer levels show no such table.
        yield _(
            "Precision against the level m follows ISO 5725-2 7.5. The misfit is the root mean square of ln(s/ŝ), "
            "allowing for the number of parameters."
        )
    if result.design == "within":
        yield _("The intermediate precision s_I = √(S_r² + S_L²) includes the variance S_L² between series.")
        return
    if any(level.s_r is None and level.s_R is not None for level in result.levels):
        yield _("Where every laboratory gave one result, S_R is the standard deviation of those results.")
    if result.reproducibility == "conservative":
        yield _(
            "S_R = √(s² + S_r²), s² being the variance of the laboratories' means. This is the conservative reading "
            "of clause 6.2 of the order, whose printed formula adds a deviation to a variance."
        )
    else:
        yield _(
            "S_R = √(S_r² + S_L²), S_L² being the variance between laboratories by ISO 5725-2 7.4.5. The order "
            "cites that standard; the formula printed in its clause 6.2 adds a deviation to a variance."
        )
    yield _("R = 2.77·S_R; u_c = S_R; U = 2·u_c. The layout of Annex 2 follows clauses 6.1.2 and 6.2 of the order.")


def _robustness(result: RobustnessResult) -> Iterator[str]:
    yield _("F is the larger variance over the smaller. If it exceeds its critical value, t is not computed.")
    if result.t is not None and result.t_formula == "order":
        yield _(
            "t = |x̄₁ − x̄₂| / √(S₁² + S₂²) · √(m − 1), as the order has it. Student's own t has √m, and is stricter."
        )
    elif result.t is not None:
        yield _("Where Annex 3 says so, t is Student's, with the pooled variance and n₁ + n₂ − 2 degrees of freedom.")


def _budget(result: BudgetResult) -> Iterator[str]:
    yield _(
        "The budget follows the GUM (JCGM 100), which RMG 43 applies: u_c² = Σ(c_i·u_i)² for uncorrelated inputs, "
        "and U = k·u_c."
    )
    if result.p:
        yield _("k is Student's t for p = 0.95 at the Welch–Satterthwaite degrees of freedom, rounded down.")
    if result.correlations:
        yield _(
            "Correlated inputs add their covariances (GUM 5.2.2). For the degrees of freedom they count as one, "
            "with the least of theirs."
        )
    if result.monte_carlo:
        yield _(
            "Monte Carlo follows JCGM 101, with the probabilistically symmetric interval, and checks the budget by its "
            "section 8. Where its interval is reported, U is the distance from the estimate to the farther end."
        )
