"""The notes and the chart that a budget's view gives of its Monte Carlo evaluation."""

from collections.abc import Iterator

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from labvalid.metrology.budget import BudgetResult
from labvalid.metrology.monte_carlo import MonteCarloResult
from labvalid.web.curves import histogram_chart
from labvalid.web.figures import at_place, figure, heading_in, place_of, with_unit


def interval_place(run: MonteCarloResult) -> int:
    """Returns the decimal place for printing intervals: fine enough to show a difference as small as the tolerance."""
    return min(place_of(run.U), place_of(run.tolerance) + 1 if run.tolerance else 0) if run.U else -6


def interval_text(low: float, high: float, run: MonteCarloResult, unit: str) -> str:
    return with_unit(f"[{at_place(low, interval_place(run))}; {at_place(high, interval_place(run))}]", unit)


def simulation_notes(result: BudgetResult, unit: str) -> Iterator[str]:
    """Yields the notes on a Monte Carlo run, if there was one: its figures, and whether it confirms the budget."""
    if not (run := result.monte_carlo):
        return
    figures = {
        "trials": f"{run.trials:,}".replace(",", "\u00a0"),
        "seed": run.seed,
        "u": with_unit(figure(run.u), unit),
        "interval": interval_text(run.low, run.high, run, unit),
        "shortest": interval_text(run.shortest_low, run.shortest_high, run, unit),
        "budget": interval_text(run.budget_low, run.budget_high, run, unit),
        "tolerance": with_unit(figure(run.tolerance, 1), unit),
    }
    yield (
        _(
            "Monte Carlo (trials: %(trials)s; seed: %(seed)d) gives u = %(u)s and the interval %(interval)s; "
            "the shortest is %(shortest)s."
        )
        % figures
    )
    if run.confirms_budget:
        yield _("It confirms the budget's interval %(budget)s: both ends agree within %(tolerance)s.") % figures
    else:
        yield (
            _("It does not confirm the budget's interval %(budget)s: an end differs by more than %(tolerance)s.")
            % figures
        )


def simulation_charts(result: BudgetResult, unit: str) -> Iterator[tuple[str, SafeString]]:
    """Yields the histogram of a Monte Carlo run, if there was one, with its interval and the budget's."""
    if run := result.monte_carlo:
        title = _("Monte Carlo against the budget's interval")
        intervals = {_("Monte Carlo"): (run.low, run.high), _("budget"): (run.budget_low, run.budget_high)}
        shares = [100 * count / run.trials for count in run.histogram.counts]
        yield (
            title,
            histogram_chart(
                run.histogram.edges,
                shares,
                intervals,
                title,
                heading_in(_("Result"), unit),
                _("Share of the trials") + ", %",
            ),
        )
