"""The calibration line, and the limits of detection and quantification."""

from collections.abc import Iterator
from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.grid.shape import GridShape
from labvalid.methods.catalogue import Characteristic
from labvalid.methods.records import MethodRecord
from labvalid.metrology.calibration import CalibrationResult
from labvalid.metrology.numbers import canonical
from labvalid.studies.composing import all_readings
from labvalid.studies.example import Example, example_measurand, example_rows
from labvalid.studies.forms import FurtherForm
from labvalid.studies.kind import Context, Group, Kind
from labvalid.studies.presenting import join_reasons, summarised_rows
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import Chart, FiguresView, LazyCharts, Table
from labvalid.studies.sentences import characteristic_figure, comparisons_text, statistic_text
from labvalid.web.curves import level_line, scatter_chart
from labvalid.web.figures import at_place, figure, heading_in, typed, with_uncertainty, with_unit
from labvalid.web.forms import side_by_side
from labvalid.web.text import Text

_LIMITS = {
    "detection_limit": (_("Limit of detection"), "LOD"),
    "quantification_limit": (_("Limit of quantification"), "LOQ"),
}


class CalibrationForm(FurtherForm):
    alpha = forms.ChoiceField(label=_("Significance level of the limits"), choices=[("0.05", "5 %"), ("0.01", "1 %")])
    layout = Layout(side_by_side("subject", "alpha"))


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    return {
        "kind": "calibration",
        "y": all_readings(record, 3),
        "x": [canonical(series.label) for series in record.series for _reading in series.readings],
        "alpha": record.options["alpha"],
        "limits": context.method.limits(context.level, *_LIMITS),
    }


def _present(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    rows, result, unit = summarised_rows(record), record.result, method.unit
    x_title = heading_in("x", unit)
    entered = Table([x_title, _("Signal")], [[typed(row.series.label), row.readings] for row in rows])
    if not isinstance(result, CalibrationResult):
        return [FiguresView(entered=entered, rows=rows)] if rows else []
    limits = [
        (name, symbol, with_unit(characteristic_figure(getattr(result, key), key, result.comparisons), unit))
        for key, (name, symbol) in _LIMITS.items()
    ]
    fit = result.lack_of_fit
    fit_text = statistic_text("F", fit.F, fit.F_critical, passed=not fit.significant) if fit else ""
    judged, unjudged = comparisons_text(result.comparisons, unit), _unjudged_text(result)
    view = FiguresView(
        verdict=result.verdict,
        reason=join_reasons(
            judged or join_reasons(*(f"{symbol} = {text}" for _name, symbol, text in limits)),
            fit_text if result.calculations == 1 else "",  # Only by that version did a lack of fit decide.
            unjudged,
        ),
        entered=entered,
        figures=[
            (
                _("Intercept, with its standard uncertainty"),
                "a",
                with_uncertainty(result.intercept, result.u_intercept),
            ),
            (_("Slope, with its standard uncertainty"), "b", with_uncertainty(result.slope, result.u_slope)),
            (_("Residual standard deviation"), "s", figure(result.s_residual)),
            (_("Coefficient of determination"), "r²", at_place(result.r_squared, -5)),
            (_("Lack of fit"), "", fit_text or str(_("not tested: it needs three values of x, and repeats"))),
            *_scatter_at_the_ends(result),
            (_("Significance level of the limits"), "α", typed(record.options["alpha"])),
            (_("Decision limit"), "", with_unit(figure(result.decision_limit), unit)),
            *limits,
            *([(_("Conclusion"), "", f"{unjudged} ({judged})")] if unjudged else []),
        ],
        charts=LazyCharts(lambda: _charts(record, result, x_title)),
        rows=rows,
    )
    return [view]


def _charts(record: StudyRecord, result: CalibrationResult, x_title: str) -> Iterator[Chart]:
    xs, ys = ([float(text) for text in (record.study or {})[axis]] for axis in "xy")
    excluded = [
        (float(canonical(series.label)), float(canonical(each.text)))
        for series in record.series
        for each in series.excluded_results
    ]
    title, line = str(_("The calibration line")), ("a + b·x", lambda x: result.intercept + result.slope * x)
    yield title, scatter_chart(list(zip(xs, ys, strict=True)), [line], title, x_title, str(_("Signal")), excluded)
    title, residuals = str(_("Residuals")), list(zip(xs, result.residuals, strict=True))
    yield title, scatter_chart(residuals, [("", level_line(0))], title, x_title, "y − (a + b·x)")


def _scatter_at_the_ends(result: CalibrationResult) -> list[tuple[Text, str, str]]:
    if (test := result.scatter) is None:
        return []
    name = _("Ratio of the variances at the ends of the range")
    return [(name, "", statistic_text("F", test.F, test.F_critical, passed=not test.significant))]


def _unjudged_text(result: CalibrationResult) -> str:
    """Returns the reason why a figure that is over its limit has not failed, or "" if there is no such figure."""
    excused = any(each.observed is not None and each.verdict == "not_evaluated" for each in result.comparisons)
    return str(_("not judged, because the scatter is uneven")) if excused else ""


def _formulas(record: StudyRecord) -> list[Text]:
    """Returns today's formulas, or the words that a result of version 1 was signed with."""
    if record.result_as(CalibrationResult).calculations > 1:
        return [CALIBRATION.formulas]
    return [
        _(
            "Calibration: a least-squares line, with lack of fit tested at the 0.05 level. By DIN 32645, with "
            "g(x) = s/|b|·√(1 + 1/n + (x − x̄)²/Σ(x_i − x̄)²), the decision limit is t(1 − α)·g(0), LOD is twice that, "
            "and LOQ is the root of x = 3·t(1 − α/2)·g(x)."
        )
    ]


def _example() -> Example:
    return Example(
        example_measurand("", _("DIN 32645, its example"), detection_limit="0.2"),
        {"alpha": "0.01"},
        example_rows(
            "0.05 3060 | 0.10 3522 | 0.15 3707 | 0.20 4280 | 0.25 5058 | 0.30 5510 | 0.35 5703 | 0.40 6205 "
            "| 0.45 7156 | 0.50 7178",
            ["label"],
        ),
    )


CALIBRATION = Kind(
    title=_("Calibration"),
    question=_("Is the response a straight line, and how little can be detected?"),
    guidance=_("A standard is a row: its value x, then its signals. For the limits, use standards near them."),
    formulas=_(
        "Calibration: a least-squares line. By DIN 32645, with g(x) = s/|b|·√(1 + 1/n + (x − x̄)²/Σ(x_i − x̄)²), the "
        "decision limit is t(1 − α)·g(0), LOD is twice that, and LOQ is the root of x = 3·t(1 − α/2)·g(x). A lack of "
        "fit, tested at the 0.05 level, only warns: it is already in s. The variances at the lowest and the highest x "
        "are compared at the 0.01 level. If the scatter grows with x, LOD and LOQ are too high, and one that is over "
        "its limit is not judged."
    ),
    form=CalibrationForm,
    defaults={"alpha": "0.05"},
    grid=GridShape(
        {"label": "x"}, {}, rows=8, results=3, symbol="y", by_position=True, numeric_label=True, labels_are_levels=True
    ),
    limits=tuple(_LIMITS),
    compose=_compose,
    present=_present,
    group=Group.TRUENESS,
    example=_example,
    terms=(
        (_("Residuals"), _("How far each point lies from the line. They should show no pattern.")),
        (_("Lack of fit"), _("The points stray from the line more than their repeats can explain.")),
        (_("Decision limit"), _("A result above it can be told from a blank.")),
        (_("Limit of detection LOD"), _("The least amount that is reliably told from a blank.")),
        (_("Limit of quantification LOQ"), _("The least amount that is measured with a useful uncertainty.")),
    ),
    characteristics=(
        Characteristic("detection_limit", "LOD", _("Limit of detection LOD"), may_be_relative=False),
        Characteristic("quantification_limit", "LOQ", _("Limit of quantification LOQ"), may_be_relative=False),
    ),
    formulas_for=_formulas,
)
