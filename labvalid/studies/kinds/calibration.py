"""The calibration line, and the limits of detection and quantification."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.grid.shape import GridShape
from labvalid.methods.catalogue import Characteristic
from labvalid.methods.records import MethodRecord
from labvalid.metrology.calibration import CalibrationResult
from labvalid.metrology.limits import Comparison
from labvalid.metrology.numbers import canonical
from labvalid.studies.composing import all_readings
from labvalid.studies.example import Example, example_measurand, example_rows
from labvalid.studies.forms import FurtherForm
from labvalid.studies.kind import Context, Group, Kind
from labvalid.studies.kinds.detection_limit import LIMITS, TERMS, lod_and_loq
from labvalid.studies.presenting import join_reasons, summarised_rows
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import Chart, Figure, FiguresView, LazyCharts, Table
from labvalid.studies.sentences import comparisons_text, statistic_text
from labvalid.web.curves import level_line, scatter_chart
from labvalid.web.figures import at_place, figure, heading_in, typed, with_uncertainty, with_unit
from labvalid.web.forms import side_by_side
from labvalid.web.text import Text

_CURVES = {"": _("A straight line"), "2": _("A parabola")}
_WEIGHTS: dict[str, Text] = {"": _("No weights"), "1/x": "1/x", "1/x^2": "1/x²"}


class CalibrationForm(FurtherForm):
    alpha = forms.ChoiceField(label=_("Significance level of the limits"), choices=[("0.05", "5 %"), ("0.01", "1 %")])
    degree = forms.ChoiceField(label=_("Curve"), choices=_CURVES.items(), required=False)
    weights = forms.ChoiceField(
        label=_("Weights"),
        choices=_WEIGHTS.items(),
        required=False,
        help_text=_("For signals whose scatter grows with x."),
    )
    layout = Layout(side_by_side("subject", "alpha"), side_by_side("degree", "weights"))


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    return {
        "kind": "calibration",
        "y": all_readings(record, 3),
        "x": [canonical(series.label) for series in record.series for _reading in series.readings],
        "alpha": record.options["alpha"],
        **{name: record.options[name] for name in ("degree", "weights") if record.options[name]},
        "limits": _own_limits(record, context),
    }


def _own_limits(record: StudyRecord, context: Context) -> dict[str, str]:
    """Returns the method's limits, but for those that a study of blanks on the same material checks."""
    limits = context.method.limits(context.level, *CALIBRATION.limits)
    for blanks in context.earlier:
        if blanks.study and (blanks.subject == record.subject or "" in (blanks.subject, record.subject)):
            limits = {name: limit for name, limit in limits.items() if blanks.study["limits"].get(name) != limit}
    return limits


def _present(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    rows, result, unit = summarised_rows(record), record.result, method.unit
    x_title = heading_in("x", unit)
    entered = Table([x_title, _("Signal")], [[typed(row.series.label), row.readings] for row in rows])
    if not isinstance(result, CalibrationResult):
        return [FiguresView(entered=entered, rows=rows)] if rows else []
    fit = result.lack_of_fit
    fit_text = statistic_text("F", fit.F, fit.F_critical, passed=not fit.significant) if fit else ""
    untested = _("not tested: it needs three values of x, and repeats")
    if result.curvature is not None:
        untested = _("not tested: it needs four values of x, and repeats")
    limits = _limit_figures(record, result, unit)
    judged, unjudged = comparisons_text(result.comparisons, unit), _unjudged_text(result)
    chief = join_reasons(*(f"{symbol} = {text}" for _name, symbol, text in limits[2:]))
    view = FiguresView(
        verdict=result.verdict,
        reason=join_reasons(
            judged or chief or f"r² = {at_place(result.r_squared, -5)}",
            fit_text if result.calculations == 1 else "",  # Only by that version did a lack of fit decide.
            unjudged,
        ),
        entered=entered,
        tables=_read_back(record, result, x_title) if result.back_calculated else (),
        figures=[
            *_coefficients(record, result),
            (_("Residual standard deviation"), "s", figure(result.s_residual)),
            (_("Coefficient of determination"), "r²", at_place(result.r_squared, -5)),
            (_("Lack of fit"), "", fit_text or str(untested)),
            *_scatter_at_the_ends(result),
            *limits,
            *([(_("Conclusion"), "", f"{unjudged} ({judged})")] if unjudged else []),
        ],
        charts=LazyCharts(lambda: _charts(record, result, x_title)),
        rows=rows,
    )
    return [view]


def _is_plain(record: StudyRecord) -> bool:
    return not (record.options.get("degree") or record.options.get("weights"))


def _coefficients(record: StudyRecord, result: CalibrationResult) -> Iterator[Figure]:
    if weights := record.options.get("weights"):
        yield _("Weights"), "w", str(_WEIGHTS[weights])
    yield _("Intercept, with its standard uncertainty"), "a", with_uncertainty(result.intercept, result.u_intercept)
    yield _("Slope, with its standard uncertainty"), "b", with_uncertainty(result.slope, result.u_slope)
    if result.curvature is not None:
        curvature = with_uncertainty(result.curvature, result.u_curvature or 0)
        yield _("Curvature, with its standard uncertainty"), "c", curvature
        outcome = _("the curvature is significant") if result.curvature_significant else _("a straight line would do")
        yield _("Mandel's test"), "", str(outcome)


def _limit_figures(record: StudyRecord, result: CalibrationResult, unit: str) -> list[Figure]:
    """Returns the significance level and the three limits of DIN 32645, which only an unweighted line has."""
    if not _is_plain(record):
        return []
    return [
        (_("Significance level of the limits"), "α", typed(record.options["alpha"])),
        (_("Decision limit"), "", with_unit(figure(result.decision_limit), unit)),
        *lod_and_loq(result, unit),
    ]


def _read_back(record: StudyRecord, result: CalibrationResult, x_title: str) -> list[Table]:
    """Returns the table of each standard's signals as values of x, with their deviations."""
    found = zip(result.back_calculated, result.deviations_percent, strict=True)
    judged = [each for each in result.comparisons if each.name == "deviation_percent"]
    rows = []
    for series in (each for each in record.series if each.readings):
        own = list(islice(found, len(series.readings)))
        deviations = (_deviation_text(each, judged) for _x, each in own)
        rows.append([typed(series.label), "; ".join(figure(x, 4) for x, _each in own), "; ".join(deviations)])
    return [Table([x_title, _("Read back from the signals"), heading_in(_("Deviation"), "%")], rows)]


def _deviation_text(deviation: float | None, judged: Sequence[Comparison]) -> str:
    """Returns a deviation to a tenth, or with more digits where that would put it on its limit."""
    if deviation is not None and any(abs(abs(deviation) - float(each.limit)) < 0.05 for each in judged):
        return figure(deviation, 6)
    return at_place(deviation, -1)


def _charts(record: StudyRecord, result: CalibrationResult, x_title: str) -> Iterator[Chart]:
    xs, ys = ([float(text) for text in (record.study or {})[axis]] for axis in "xy")
    excluded = [
        (float(canonical(series.label)), float(canonical(each.text)))
        for series in record.series
        for each in series.excluded_results
    ]
    curvature, name = result.curvature or 0, "a + b·x" if result.curvature is None else "a + b·x + c·x²"
    title, line = (
        str(_("The calibration line") if result.curvature is None else _("The calibration curve")),
        (name, lambda x: result.intercept + (result.slope + curvature * x) * x),
    )
    yield title, scatter_chart(list(zip(xs, ys, strict=True)), [line], title, x_title, str(_("Signal")), excluded)
    title, residuals = str(_("Residuals")), list(zip(xs, result.residuals, strict=True))
    yield title, scatter_chart(residuals, [("", level_line(0))], title, x_title, f"y − ({name})")


def _scatter_at_the_ends(result: CalibrationResult) -> list[Figure]:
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
    result = record.result_as(CalibrationResult)
    read_back = [_("A standard's deviation is that of the x read back from each signal, in per cent of its value.")]
    if not _is_plain(record):
        weighted = _(
            "Calibration: least squares for y = a + b·x, or for a parabola with c·x². Any weights are scaled to a mean "
            "of 1, and enter s, r² and the lack of fit, which is tested at the 0.05 level and only warns. The "
            "curvature is significant when |c| > t·u(c), two-sided at the 0.05 level."
        )
        return [weighted, *read_back]
    if result.calculations > 1:
        return [CALIBRATION.formulas, *(read_back if result.back_calculated else [])]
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
    defaults={"alpha": "0.05", "degree": "", "weights": ""},
    grid=GridShape(
        {"label": "x"}, {}, rows=8, results=3, symbol="y", by_position=True, numeric_label=True, labels_are_levels=True
    ),
    limits=(*LIMITS, "deviation"),
    compose=_compose,
    present=_present,
    group=Group.TRUENESS,
    example=_example,
    terms=(
        (_("Residuals"), _("How far each point lies from the line. They should show no pattern.")),
        (_("Lack of fit"), _("The points stray from the line more than their repeats can explain.")),
        (_("Decision limit"), _("A result above it can be told from a blank.")),
        *TERMS,
        (_("Deviation"), _("How far a standard, read back from its signal, lies from its value.")),
    ),
    characteristics=(
        Characteristic("detection_limit", "LOD", _("Limit of detection LOD"), may_be_relative=False),
        Characteristic("quantification_limit", "LOQ", _("Limit of quantification LOQ"), may_be_relative=False),
        Characteristic(
            "deviation", "|Δx|", _("Largest deviation of a calibration standard |Δx|"), always_relative=True
        ),
    ),
    draws_on=("detection_limit",),
    formulas_for=_formulas,
)
