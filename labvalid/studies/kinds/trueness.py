"""Trueness against a reference material."""

from math import floor
from typing import Any

from crispy_forms.layout import Layout
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from labvalid.grid.shape import GridShape
from labvalid.methods.catalogue import Characteristic
from labvalid.methods.records import MethodRecord
from labvalid.metrology.numbers import canonical
from labvalid.metrology.trueness import LEAST_COVERAGE_FACTOR, TruenessResult
from labvalid.studies.composing import all_readings, required_number
from labvalid.studies.example import Example, example_measurand, example_rows
from labvalid.studies.forms import FurtherForm, number_field
from labvalid.studies.kind import CIRCUMSTANCES, Context, Group, Kind
from labvalid.studies.presenting import axis_title, join_reasons, mean_place, numbered_points, summarised_rows
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import Chart, FiguresView, LazyCharts, Table
from labvalid.studies.sentences import comparisons_text, inequality_text
from labvalid.web.curves import ORDINAL, level_line, scatter_chart
from labvalid.web.figures import at_place, figure, typed, with_unit
from labvalid.web.forms import side_by_side
from labvalid.web.glossary import terms
from labvalid.web.text import Text
from labvalid.web.validators import validate_coverage_factor, validate_non_negative, validate_number


class TruenessForm(FurtherForm):
    reference = number_field(_("Reference value"), validate_number)
    reference_U = number_field(_("Its expanded uncertainty"), validate_non_negative)
    reference_k = number_field(_("Its coverage factor k"), validate_coverage_factor, required=True)
    layout = Layout(side_by_side("subject", "reference", "reference_U", "reference_k"))


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    lacking = _("Enter the reference value with its uncertainty.")
    keys = {"value": "reference", "expanded": "reference_U", "k": "reference_k"}
    reference = {key: required_number(record, option, lacking) for key, option in keys.items()}
    values = all_readings(record, 2)
    groups = [
        {"label": series.label, "values": list(map(canonical, series.readings))}
        for series in record.series
        if series.readings
    ]
    return {
        "kind": "trueness",
        "reference": reference,
        # Version 1 of the calculations took the results of all rows together.
        **({"values": values} if context.calculations == 1 else {"groups": groups}),
        "limits": context.method.limits(context.level, "bias"),
    }


def _present(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    rows, result, unit, options = summarised_rows(record), record.result, method.unit, record.options
    entered = Table([_("Series"), axis_title(method)], [[row.series.label, row.readings] for row in rows])
    if not isinstance(result, TruenessResult):
        return [FiguresView(entered=entered, rows=rows)] if rows else []
    certified = f"{typed(options['reference'])} ± {typed(options['reference_U'])}"
    conclusion, test = _significance(result, unit)
    limits = comparisons_text(result.comparisons, unit)
    figures: list[tuple[Text, str, str]] = [
        (_("Reference value"), "", f"{with_unit(certified, unit)} (k = {typed(options['reference_k'])})"),
        (_("Mean"), "x̄", f"{with_unit(at_place(result.mean, mean_place(record.series)), unit)} (n = {result.n})"),
        (_("Standard deviation"), "s", with_unit(figure(result.s), unit)),
        *_scatter_of_means(result, unit),
        (_("Bias"), "b", with_unit(figure(result.bias), unit)),
        (_("Its standard uncertainty"), "u", with_unit(figure(result.u_bias), unit)),
        *_coverage_factor(result),
        (_("Recovery"), "", with_unit(at_place(result.recovery_percent, -1), "%")),
    ]
    if _limit_decides(result) and conclusion:
        figures.append((_("Test of significance, which only warns"), "", f"{conclusion} ({test})"))
        conclusion, test = str(_("the limit on the bias decides")), ""
    view = FiguresView(
        verdict=result.verdict,
        conclusion=conclusion,
        reason=join_reasons(test, limits),
        entered=entered,
        figures=figures,
        charts=LazyCharts(lambda: [_chart(record, method, result)]),
        rows=rows,
    )
    return [view]


def _limit_decides(result: TruenessResult) -> bool:
    """Tells whether a limit on the bias alone decides. In calculations of version 1, significance decided as well."""
    return bool(result.comparisons) and result.calculations > 1


def _reach_symbol(result: TruenessResult) -> str:
    return "2u" if result.calculations == 1 else "k·u"


def _significance(result: TruenessResult, unit: str) -> tuple[str, str]:
    """Returns the outcome of the test of significance in words, and its figures."""
    if result.significant is None:
        return "", f"b = {with_unit(figure(result.bias), unit)}"
    outcome = _("the bias is significant") if result.significant else _("the bias is not significant")
    symbol, reach = _reach_symbol(result), result.k * result.u_bias
    return str(outcome), inequality_text("|b|", abs(result.bias), symbol, reach, unit, within=not result.significant)


def _scatter_of_means(result: TruenessResult, unit: str) -> list[tuple[Text, str, str]]:
    if result.s_means is None:
        return []
    return [(_("Standard deviation of the series' means, which gives u"), "", with_unit(figure(result.s_means), unit))]


def _coverage_factor(result: TruenessResult) -> list[tuple[Text, str, str]]:
    if result.calculations == 1:
        return []
    by_student = result.dof is not None and result.k > LEAST_COVERAGE_FACTOR
    text = f"{figure(result.k)} (ν = {floor(result.dof or 0)})" if by_student else "2"
    return [(_("Coverage factor"), "k", text)]


def _chart(record: StudyRecord, method: MethodRecord, result: TruenessResult) -> Chart:
    """Plots the results, and the band about the reference value that their mean must lie in."""
    reference = result.mean - result.bias
    name, reach = _reach_symbol(result), result.k * result.u_bias
    if _limit_decides(result) and result.verdict != "not_evaluated":
        name = str(pgettext_lazy("bias", "limit"))
        reach = min(float(each.limit) * (abs(reference) / 100 if each.relative else 1) for each in result.comparisons)
    lines = {
        _("reference"): reference,
        _("mean"): result.mean,
        f"+{name}": reference + reach,
        f"−{name}": reference - reach,
    }
    curves = [(str(label), level_line(value)) for label, value in lines.items()]
    points, left_out = numbered_points(record.series)
    title = _("Results against the reference value")
    return title, scatter_chart(points, curves, str(title), ORDINAL, axis_title(method), left_out)


def _formulas(record: StudyRecord) -> list[Text]:
    """Returns today's formulas, or the words that a result of version 1 was signed with."""
    if record.result_as(TruenessResult).calculations > 1:
        return [TRUENESS.formulas]
    return [
        _("Trueness: b = x̄ − reference; u = √(s²/n + u²(reference)). The bias is significant when |b| > 2u (Eurachem).")
    ]


def _example() -> Example:
    return Example(
        example_measurand("°C", bias="2"),
        {"reference": "53.0", "reference_U": "0.8"},
        example_rows("52.0 53.0 | 52.0 53.0 | 52.5 52.5"),
    )


TRUENESS = Kind(
    title=_("Trueness"),
    question=_("Do the results agree with a reference material?"),
    guidance=_(
        "Measure a reference material ten times if you can, over three days or more. A row holds one day's results. "
        "If the method has a limit on the bias, that limit decides."
    ),
    formulas=_(
        "Trueness (Eurachem): b = x̄ − reference; u² = v + u²(reference), where v is s²/n or, if that is larger, the "
        "variance of the p series' means over p. k is 2, or Student's two-sided t for the 0.05 level at u's "
        "Welch–Satterthwaite degrees of freedom ν, rounded down, if that is larger. The bias is significant when "
        "|b| > k·u. Where there is a limit on the bias, the limit decides and a significant bias only warns."
    ),
    form=TruenessForm,
    defaults={"reference": "", "reference_U": "", "reference_k": "2"},
    grid=GridShape(before={"label": _("Series")}, after={"date": _("Date"), **CIRCUMSTANCES}, rows=3, results=10),
    limits=("bias",),
    compose=_compose,
    present=_present,
    group=Group.TRUENESS,
    example=_example,
    terms=(
        *terms("bias"),
        (_("Recovery"), _("The mean in per cent of the reference value.")),
        *terms("u k"),
    ),
    characteristics=(Characteristic("bias", "|b|", _("Bias |b|")),),
    formulas_for=_formulas,
    measures_measurand=True,
)
