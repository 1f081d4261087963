"""The table of Annex 4, from a budget or from the reproducibility that stands in for one (order 6.4)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_DOWN, Decimal

from django.utils.translation import gettext as _

from labvalid.grid.summaries import SeriesRow
from labvalid.methods.catalogue import SYMBOLS
from labvalid.methods.records import MethodRecord
from labvalid.metrology.budget import BudgetResult, BudgetRow
from labvalid.metrology.rounding import denoised, last_place, to_place
from labvalid.metrology.schema import Verdict
from labvalid.metrology.units.reading import PURE, read_unit
from labvalid.metrology.words import distribution_name, quoted
from labvalid.studies.correlations import correlations_text
from labvalid.studies.inputs import FROM_INSTRUMENT, LINKED, KnownAs
from labvalid.studies.kinds.budget.instruments import instrument_note
from labvalid.studies.kinds.budget.simulation import interval_place, interval_text, simulation_charts, simulation_notes
from labvalid.studies.kinds.budget.units import converts, input_unit, sensitivity_unit
from labvalid.studies.kinds.precision.view import PrecisionView
from labvalid.studies.records import InputRecord, StudyRecord
from labvalid.studies.result_view import Chart, Judgement, LazyCharts
from labvalid.studies.sentences import characteristic_figure, comparisons_on
from labvalid.web.charts import share_chart
from labvalid.web.figures import (
    DASH,
    at_place,
    digits_beside,
    figure,
    place_of,
    plain,
    rounded,
    typed,
    with_unit,
    written,
)


@dataclass(frozen=True)
class QuantityRow:
    """A line of a budget's table, for an input or for the result, already worded."""

    name: str
    description: str
    estimate: str
    u: str
    dof: str
    distribution: str
    sensitivity: str = ""
    contribution: str = ""
    sensitivity_unit: tuple[str, ...] = ()
    """Its numerator and any denominator, between which a line may break."""


@dataclass(frozen=True)
class BudgetView:
    """The view of one level's uncertainty, as Annex 4 prints it."""

    level: str
    model: str
    """The formula; empty where the reproducibility stands in for a budget."""
    unit: str
    inputs: list[QuantityRow]
    output: QuantityRow
    k: str
    numbers: dict[str, str]
    """The printed u_c and U, by key and without their unit."""
    judgement: Judgement
    stated: str = ""
    """The result with its ± or its Monte Carlo interval, as it is stated."""
    notes: Sequence[str] = ()
    """The sentences under the table."""
    charts: Sequence[Chart] = ()
    rows: Sequence[SeriesRow] = ()

    @property
    def verdict(self) -> Verdict:
        return self.judgement.verdict

    @property
    def reason(self) -> str:
        return self.judgement.reason


def budget_views(record: StudyRecord, method: MethodRecord) -> list[BudgetView]:
    """Returns the one view of a budget, or none while it has no result."""
    result, unit, symbol = record.result, method.unit, record.options["symbol"]
    if not isinstance(result, BudgetResult):
        return []
    reported = result.monte_carlo if result.report == "monte_carlo" else None
    u_c, expanded = (reported.u, reported.U) if reported else (result.u_c, result.U)
    numbers = {"u_c": figure(u_c), "U": characteristic_figure(expanded, "U", result.comparisons)}
    value, bound = _stated(result)
    stated = with_unit(f"({value} ± {bound})", unit)
    if reported:
        value = at_place(result.value, interval_place(reported))
        stated = f"{with_unit(value, unit)}; {interval_text(reported.low, reported.high, reported, unit)}"
    output = QuantityRow(
        symbol,
        method.measurand,
        with_unit(value, unit),
        with_unit(numbers["u_c"], unit),
        DASH if reported else _dof(result.dof),
        _("by Monte Carlo") if reported else distribution_name("t" if result.p and result.dof else "normal"),
    )
    view = BudgetView(
        level=record.subject,
        model=record.options["model"],
        unit=unit,
        inputs=[
            _input_row(*pair, unit if converts(record.options) else None)
            for pair in zip(record.inputs, result.inputs, strict=True)
        ],
        output=output,
        k="" if reported else figure(result.k) if result.p else "2",
        numbers=numbers,
        judgement=Judgement.of(comparisons_on(result.comparisons, "U"), unit, result),
        stated=stated,
        notes=[*_unit_notes(record, unit), *_notes(record, result), *simulation_notes(result, unit)],
        charts=LazyCharts(lambda: _charts(result, unit)),
    )
    return [view]


def reproducibility_view(precision: PrecisionView, *, first_rules: bool = False) -> BudgetView:
    """Returns the view of Annex 4 for a level whose U is 2·S_R.

    With `first_rules` it prints the mean in S_R's row too, as protocols of the first rules did.
    """
    interval, figures = precision.result.s_R_interval, precision.figures
    estimate = figures["mean"] if first_rules else DASH
    known = (figures["s_R"], _dof(interval.dof) if interval else DASH, distribution_name("normal"))
    return BudgetView(
        level=precision.level,
        model="",
        unit=precision.method.unit,
        inputs=[
            QuantityRow("S_R", _("reproducibility, from Annex 2"), estimate, *known, "1", precision.numbers["s_R"])
        ],
        output=QuantityRow("", precision.method.measurand, figures["mean"], *known),
        k="2",
        numbers=precision.numbers,
        judgement=precision.judgements["uncertainty"],
    )


def _charts(result: BudgetResult, unit: str) -> Iterator[Chart]:
    if shares := {row.name: row.share for row in result.inputs if row.share is not None}:
        title = _("Shares of the combined variance")
        yield title, share_chart(shares, title)
    yield from simulation_charts(result, unit)


def _unit_notes(record: StudyRecord, unit: str) -> Iterator[str]:
    if not converts(record.options):
        return
    yield _("Units were converted. A sensitivity coefficient is in the result's unit per unit of its input.")
    bare = [row.name for row in record.inputs if not row.unit and input_unit(row, unit) == PURE]
    result = read_unit(unit or PURE)
    if bare and not result.dimension and result.factor != 1:  # The check of dimensions cannot see such a slip.
        message = _("An input without a unit is a pure number, and 1 is %(size)s. This holds for %(names)s.")
        yield message % {"size": with_unit(plain(float(1 / result.factor)), unit), "names": quoted(bare)}


def _notes(record: StudyRecord, result: BudgetResult) -> Iterator[str]:
    for row, quantity in zip(record.inputs, (record.study or {})["inputs"], strict=True):
        if row.known_as in FROM_INSTRUMENT:
            yield instrument_note(row, quantity)
        if row.known_as in LINKED:
            message = _(
                "The uncertainty of “%(name)s” is %(symbol)s of this laboratory's series; where there are none, "
                "of the interlaboratory study."
            )
            yield message % {"name": row.name, "symbol": SYMBOLS[row.known_as]}
    if result.correlations:
        yield correlations_text(result.correlations)
    largest = max(result.inputs, key=lambda row: row.share or 0)
    # The shares are the budget's, and need not hold for an interval that Monte Carlo has corrected.
    corrected = result.report == "monte_carlo" and result.monte_carlo and not result.monte_carlo.confirms_budget
    if largest.share is not None and len(result.inputs) > 1 and not corrected:
        message = _("The largest contribution is that of “%(name)s”: %(share)s of the variance.")
        yield message % {"name": largest.name, "share": with_unit(figure(100 * largest.share), "%")}


def _stated(result: BudgetResult) -> tuple[str, str]:
    """Returns the value and U as the laboratory rounds them, unless that puts U on the wrong side of its limit."""
    value, bound = Decimal(result.stated.value), Decimal(result.stated.bound)
    limits = [each for each in result.comparisons if each.name == "U" and each.observed is not None]
    if any((bound <= Decimal(each.limit)) != (each.verdict == "pass") for each in limits):
        bound = rounded(result.U, digits_beside(result.U, limits))
        value = to_place(Decimal(repr(result.value)), last_place(bound))
    return written(value), written(bound)


def _input_row(entered: InputRecord, row: BudgetRow, converted_to: str | None) -> QuantityRow:
    """Returns the line of an input. `converted_to` is the method's unit, or `None` where units are labels."""
    unit, per_unit = entered.unit, tuple[str, ...]()
    if converted_to is not None:
        own = input_unit(entered, converted_to)
        unit, per_unit = "" if own == PURE else own, sensitivity_unit(converted_to or PURE, own)
    estimate = typed(entered.estimate)
    if entered.known_as == KnownAs.OBSERVATIONS:
        place = place_of(row.u) if row.u else last_place(Decimal(repr(row.value)))
        estimate = at_place(row.value, place)
    return QuantityRow(
        row.name,
        entered.description,
        with_unit(estimate, unit),
        with_unit(figure(row.u), unit),
        _dof(row.dof),
        distribution_name(row.distribution),
        figure(row.sensitivity),
        figure(row.contribution),
        per_unit,
    )


def _dof(dof: float | None) -> str:
    """Returns degrees of freedom as text, rounded down as they are for k: 9.96 must not read 10."""
    if dof is None:
        return "∞"
    exact = denoised(round(dof, 9))
    return written(to_place(exact, -1 if exact % 1 and exact < 100 else 0, ROUND_DOWN))
