"""The formulas of a precision study, as its protocol states them."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from labvalid.metrology.precision import PrecisionResult
from labvalid.studies.records import StudyRecord
from labvalid.web.figures import figure


def precision_formulas(record: StudyRecord) -> Iterator[str]:
    """Yields the sentences that state the formulas used for this precision study."""
    result, screening = record.result_as(PrecisionResult), record.options["screening"]
    if any(level.robust for level in result.levels):
        yield _(
            "Robust estimates (ISO 5725-5, clause 6) stand in for the order's formulas for the mean, S_r and S_L, "
            "and no outlier is removed. Algorithm A on the groups' means gives the mean and s*; Algorithm S on their "
            "deviations gives S_r; S_L² = s*² − S_r²/n, or 0. With one result from each laboratory, S_R = s*."
        )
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
    elif screening == "remove":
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
    if any(level.s_r is None and level.s_R is not None and not level.robust for level in result.levels):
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
