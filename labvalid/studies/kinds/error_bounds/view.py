"""The working of error bounds, step by step, with the branch that was taken and why."""

from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from labvalid.methods.records import MethodRecord
from labvalid.metrology.classical.error_bounds import RANDOM_BELOW, SYSTEMATIC_ABOVE, ErrorBoundsResult
from labvalid.metrology.classical.gross_errors import MOST_WITHOUT_POWER
from labvalid.metrology.rounding import denoised, last_place
from labvalid.studies.correlations import correlations_text
from labvalid.studies.presenting import summarised_rows
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import FiguresView, LazyCharts, Table
from labvalid.studies.sentences import characteristic_figure, comparisons_text
from labvalid.web.charts import bar_chart
from labvalid.web.figures import DASH, DIGITS, at_place, figure, heading_in, plain, rounded, typed, with_unit, written


def error_bounds_views(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    """Returns the one view of error bounds. Without a result it holds only the observations, if there are any."""
    rows, result, unit, symbol = summarised_rows(record), record.result, method.unit, record.options["symbol"]
    entered = Table([_("Quantity"), _("Observations")], [[row.series.label, row.readings] for row in rows])
    if not (isinstance(result, ErrorBoundsResult) and record.study):
        return [FiguresView(entered=entered, rows=rows)] if rows else []
    symbol = result.inputs[0].name if result.direct else symbol
    stated, title = statement(result, unit), _("The random, systematic and total bounds")
    bars = {"ε": result.random_bound, "θ": result.systematic_bound, "Δ": result.bound}
    axis = heading_in(_("Error bounds"), unit)
    view = FiguresView(
        verdict=result.verdict,
        reason=comparisons_text(result.comparisons, unit) or f"{symbol} = {stated}",
        model=(symbol, record.options["model"]) if record.options["model"] else None,
        entered=entered,
        tables=[_quantities(result, record.study, unit)],
        steps=[
            (_("Gross errors"), _gross_errors(result, record.study)),
            (_("Estimate and standard deviation"), _deviation(result, symbol, unit)),
            (_("Random error"), _random(result, unit)),
            (_("Systematic error"), _systematic(result, unit)),
            (_("Total error"), _total(result, unit)),
        ],
        figures=[(_("Result"), symbol, stated)],
        charts=LazyCharts(
            lambda: [(title, bar_chart(bars, [], title, "", axis, both_signs=False))] if result.bound else []
        ),
        rows=rows,
    )
    return [view]


def statement(result: ErrorBoundsResult, unit: str) -> str:
    """Returns the result as MI 1317 states it, such as "(15.9 ± 0.5) mA, P = 0.95"."""
    value, bound = (written(Decimal(text)) for text in (result.stated.value, result.stated.bound))
    return with_unit(f"({value} ± {bound})", unit) + f", P\u00a0=\u00a0{plain(result.probability)}"


def _quantities(result: ErrorBoundsResult, study: dict[str, Any], unit: str) -> Table:
    """Returns the table of the measured quantities. A direct measurement has no use for the last three columns."""
    headings = [_("Quantity"), _("Estimate"), "n", "S", _("Bounds of systematic errors")]
    headings += [_("Sensitivity coefficient"), heading_in(_("Partial error"), unit), heading_in("θ_i", unit)]
    rows = [
        [
            row.name,
            typed(entered["value"]) if "value" in entered else _estimate(row.value, row.s_mean),
            str(row.n or DASH),
            figure(row.s_mean),
            "; ".join(map(typed, entered["systematic"])) or DASH,
            figure(row.sensitivity),
            figure(row.partial_error),
            "; ".join(map(figure, row.systematic)) or DASH,
        ]
        for row, entered in zip(result.inputs, study["inputs"], strict=True)
    ]
    width = -3 if result.direct else None
    return Table(headings[:width], [row[:width] for row in rows])


def _estimate(value: float, error: float) -> str:
    return at_place(value, last_place(rounded(error))) if error else plain(value)


def _gross_errors(result: ErrorBoundsResult, study: dict[str, Any]) -> str:
    if result.gross_errors:
        found = [f"{row.name} = {plain(value)}" for row in result.inputs for value in row.gross_errors]
        text = _("Left out, as 3s or more from the mean: %(values)s.") % {"values": "; ".join(found)}
        return text + " " + _("What was observed simultaneously goes with them.") if "simultaneous" in study else text
    most = max(len(each.get("observations", ())) for each in study["inputs"])
    if most > MOST_WITHOUT_POWER:
        return _("No observation lies 3s or more from its mean.")
    return _("There are too few observations to look for them.")


def _deviation(result: ErrorBoundsResult, symbol: str, unit: str) -> str:
    value = with_unit(_estimate(result.value, result.bound), unit)
    sentences = [f"{symbol} = {value}; S = {with_unit(figure(result.s_mean), unit)}."]
    if result.correlations:
        sentences.append(correlations_text(result.correlations))
    if negligible := [row.name for row in result.inputs if row.negligible and row.partial_error]:
        message = _("Partial errors under S/3 are negligible, and are kept all the same: %(names)s.")
        sentences.append(message % {"names": ", ".join(negligible)})
    return " ".join(sentences)


def _random(result: ErrorBoundsResult, unit: str) -> str:
    if not result.s_mean:
        return _("None is known.")
    if result.single:
        t, why = plain(result.t), _("For a single measurement, t is fixed.")
    elif result.dof is None:
        t, why = figure(result.t, 4), _("No number of observations is given, so t is the normal quantile.")
    else:
        t = figure(result.t, 4)
        why = _("Student's t, with degrees of freedom: %(dof)s.") % {"dof": plain(round(result.dof, 2))}
    return f"ε = t·S = {t}·{figure(result.s_mean)} = {with_unit(figure(result.random_bound), unit)}. {why}"


def _systematic(result: ErrorBoundsResult, unit: str) -> str:
    if result.k is None:
        return _("None is known.")
    theta, rule = with_unit(figure(result.systematic_bound), unit), result.systematic_rule
    why = {
        "one_term": _("There is one term, so k = 1."),
        "normal": _("The terms are declared normal, so k = 1."),
        "tabulated": _("k = %(k)s, as the standard gives it for these terms at this probability."),
        "composition": _("k = %(k)s, from the composition of the terms' rectangular distributions."),
        "arithmetic": _("The plain sum is taken, because k·√Σθ_i² with k = %(k)s would exceed it."),
    }[rule] % {"k": plain(round(result.k, 3))}
    return f"θ = {'Σθ_i' if rule == 'arithmetic' else 'k·√Σθ_i²'} = {theta}. {why}"


def _total(result: ErrorBoundsResult, unit: str) -> str:
    bound = with_unit(characteristic_figure(result.bound, "permissible", result.comparisons), unit)
    if not (result.s_mean and result.systematic_bound):
        return f"Δ = {'ε' if result.branch == 'random' else 'θ'} = {bound}."
    low = RANDOM_BELOW[result.single]
    why = {
        "random": _("θ/S = %(ratio)s is below %(low)s, so the systematic error is neglected."),
        "systematic": _("θ/S = %(ratio)s is above %(high)s, so the random error is neglected."),
        "combined": _("θ/S = %(ratio)s lies from %(low)s to %(high)s, so both errors count."),
    }[result.branch] % {"ratio": _ratio(result.ratio or 0, low), "low": written(low), "high": SYSTEMATIC_ABOVE}
    if result.branch != "combined":
        return f"{why} Δ = {'ε' if result.branch == 'random' else 'θ'} = {bound}."
    if result.single:
        return f"{why} Δ = {typed('0.8') + '·(θ + ε)' if result.direct else '√(θ² + ε²)'} = {bound}."
    s_theta = f"S_θ = √(Σθ_i²/3) = {with_unit(figure(result.s_systematic), unit)}"
    return f"{why} {s_theta}; Δ = (ε + θ)/(S + S_θ)·√(S² + S_θ²) = {bound}."


def _ratio(ratio: float, low: Decimal) -> str:
    """Returns θ/S as text, with enough digits to tell it from a limit that it does not equal."""
    limits = {low, SYSTEMATIC_ABOVE} - {denoised(ratio)}
    return figure(ratio, next(digits for digits in range(DIGITS, 18) if rounded(ratio, digits) not in limits))
