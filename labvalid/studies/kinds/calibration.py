"""The calibration line, and the limits of detection and quantification."""

from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.grid.shape import GridShape
from labvalid.methods.models import FurtherStudy
from labvalid.methods.records import MethodRecord
from labvalid.metrology.calibration import CalibrationResult
from labvalid.metrology.numbers import canonical
from labvalid.studies.composing import all_readings
from labvalid.studies.forms import FurtherForm
from labvalid.studies.kind import Context, Kind
from labvalid.studies.presenting import joined, summarised_rows
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import FigureSheet, Table
from labvalid.studies.sentences import characteristic_figure, comparisons_text, tested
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


def _present(record: StudyRecord, method: MethodRecord) -> list[FigureSheet]:
    rows, result, unit = summarised_rows(record), record.result, method.unit
    x_title = heading_in("x", unit)
    entered = Table([x_title, _("Signal")], [[typed(row.series.label), row.readings] for row in rows])
    if not (isinstance(result, CalibrationResult) and record.study):
        return [FigureSheet(entered=entered, rows=rows)] if rows else []
    xs, ys = ([float(text) for text in record.study[axis]] for axis in "xy")
    limits = [
        (name, symbol, with_unit(characteristic_figure(getattr(result, key), key, result.comparisons), unit))
        for key, (name, symbol) in _LIMITS.items()
    ]
    fit = result.lack_of_fit
    fit_text = tested("F", fit.F, fit.F_critical, passed=not fit.significant) if fit else ""
    judged, unjudged = comparisons_text(result.comparisons, unit), _unjudged_text(result)
    line, residuals = _("The calibration line"), _("Residuals")
    sheet = FigureSheet(
        verdict=result.verdict,
        reason=joined(
            judged or joined(*(f"{symbol} = {text}" for _name, symbol, text in limits)),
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
        charts=[
            (
                line,
                scatter_chart(
                    list(zip(xs, ys, strict=True)),
                    [("a + b·x", lambda x: result.intercept + result.slope * x)],
                    str(line),
                    x_title,
                    str(_("Signal")),
                    [
                        (float(canonical(series.label)), float(canonical(each.text)))
                        for series in record.series
                        for each in series.excluded_results
                    ],
                ),
            ),
            (
                residuals,
                scatter_chart(
                    list(zip(xs, result.residuals, strict=True)),
                    [("", level_line(0))],
                    str(residuals),
                    x_title,
                    "y − (a + b·x)",
                ),
            ),
        ],
        rows=rows,
    )
    return [sheet]


def _scatter_at_the_ends(result: CalibrationResult) -> list[tuple[Text, str, str]]:
    if (test := result.scatter) is None:
        return []
    name = _("Ratio of the variances at the ends of the range")
    return [(name, "", tested("F", test.F, test.F_critical, passed=not test.significant))]


def _unjudged_text(result: CalibrationResult) -> str:
    """Says why a figure that is over its limit has not failed."""
    excused = any(each.observed is not None and each.verdict == "not_evaluated" for each in result.comparisons)
    return str(_("not judged, because the scatter is uneven")) if excused else ""


CALIBRATION = Kind(
    title=FurtherStudy.CALIBRATION.label,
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
    grid=GridShape({"label": "x"}, {}, rows=8, results=3, symbol="y", by_position=True, numeric_label=True),
    limits=tuple(_LIMITS),
    compose=_compose,
    present=_present,
)
