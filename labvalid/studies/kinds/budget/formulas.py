"""The formulas of a budget, as its protocol states them."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from labvalid.metrology.budget import BudgetResult
from labvalid.studies.kinds.budget.units import converts
from labvalid.studies.records import StudyRecord


def budget_formulas(record: StudyRecord) -> Iterator[str]:
    """Yields the sentences that state the formulas used for this budget."""
    result = record.result_as(BudgetResult)
    yield _(
        "The budget follows the GUM (JCGM 100), which RMG 43 applies: u_c² = Σ(c_i·u_i)² for uncorrelated inputs, "
        "and U = k·u_c."
    )
    if converts(record.options):
        yield _(
            "The budget's inputs are converted to SI, the model is evaluated there, and the result is converted to "
            "its own unit. A temperature in °C enters as t + 273.15 K; an angle, in radians."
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
