"""Top-down uncertainty, from proficiency tests."""

from typing import Any

from crispy_forms.layout import Layout
from django.utils.translation import gettext_lazy as _

from labvalid.grid.shape import GridShape
from labvalid.grid.summaries import SeriesRow
from labvalid.methods.records import MethodRecord
from labvalid.metrology import StudyError
from labvalid.metrology.numbers import canonical
from labvalid.metrology.top_down import TopDownResult
from labvalid.studies.composing import complete_rows
from labvalid.studies.example import Example, example_measurand, example_rows
from labvalid.studies.forms import FurtherForm, number_field
from labvalid.studies.kind import PRECISION_KINDS, Context, Group, Kind
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import Chart, FiguresView, LazyCharts, Table
from labvalid.studies.sentences import characteristic_figure, comparisons_text
from labvalid.web.charts import bar_chart
from labvalid.web.figures import figure, heading_in, relative_unit, typed, with_unit
from labvalid.web.forms import side_by_side
from labvalid.web.glossary import terms

_COLUMNS = {
    "assigned": _("Assigned value"),
    "result": _("Our result"),
    "s_R_percent": _("The round's deviation, in per cent"),
    "labs": _("Laboratories"),
}


class TopDownForm(FurtherForm):
    u_Rw = number_field(
        _("Within-laboratory reproducibility, in per cent"),
        help_text=_("From a control chart. Leave empty to take the intermediate precision of the series."),
    )
    layout = Layout(side_by_side("subject", "u_Rw"))


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    if not record.series:
        raise StudyError(str(_("No results have been entered.")))
    rounds = complete_rows(record, len(_COLUMNS))
    if not (within := record.options["u_Rw"]):
        level, deviation, _dof = context.precision("s_I")
        if not level.mean:
            message = _("The series' mean is 0, so their scatter has no per cent. Type the within-laboratory figure.")
            raise StudyError(str(message))
        within = repr(100 * float(deviation) / abs(level.mean))
    return {
        "kind": "top_down",
        "u_Rw_percent": canonical(within),
        "proficiency_tests": [dict(zip(_COLUMNS, each, strict=True)) for each in rounds],
        "limits": {
            name: limit for name, limit in context.method.limits(context.level, "U").items() if name == "U_percent"
        },
    }


def _present(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    result, unit = record.result, relative_unit(method.unit)
    headings = [_("Round"), *_COLUMNS.values()]
    lines = [[each.label, *map(typed, each.readings)] for each in record.series]
    if not isinstance(result, TopDownResult):
        return [FiguresView(entered=Table(headings, lines))] if lines else []
    biases = [with_unit(figure(bias), unit) for bias in result.biases_percent]
    expanded = with_unit(characteristic_figure(result.U_percent, "U_percent", result.comparisons), unit)
    view = FiguresView(
        verdict=result.verdict,
        reason=comparisons_text(result.comparisons, method.unit) or f"U = {expanded}",
        entered=Table([*headings, _("Bias")], [[*line, bias] for line, bias in zip(lines, biases, strict=True)]),
        figures=[
            (_("Root mean square of the biases"), "", with_unit(figure(result.rms_bias_percent), unit)),
            (_("Uncertainty of the assigned values"), "", with_unit(figure(result.u_reference_percent), unit)),
            (_("Uncertainty due to bias"), "", with_unit(figure(result.u_bias_percent), unit)),
            (_("Within-laboratory reproducibility"), "", with_unit(figure(result.u_Rw_percent), unit)),
            (_("Combined standard uncertainty"), "u_c", with_unit(figure(result.u_c_percent), unit)),
            (_("Expanded uncertainty"), "U", expanded),
        ],
        charts=LazyCharts(lambda: [_chart(record, result, unit)]),
        rows=[SeriesRow(series, "", "", bias) for series, bias in zip(record.series, biases, strict=True)],
    )
    return [view]


def _chart(record: StudyRecord, result: TopDownResult, unit: str) -> Chart:
    title, axis = str(_("Bias in each round")), heading_in(_("Bias"), unit)
    bars = dict(zip((each.label for each in record.series), result.biases_percent, strict=True))
    return title, bar_chart(bars, [("±U", result.U_percent)], title, str(_("Round")), axis, both_signs=True)


def _example() -> Example:
    return Example(
        example_measurand("", _("Nordtest TR 537, ammonium"), U="10"),
        {"u_Rw": "1.67"},
        example_rows("81 83 10 31 | 73 75 7 36 | 264 269 8 32 | 210 213 10 35 | 110 112 7 36 | 140 144 11 34"),
    )


TOP_DOWN = Kind(
    title=_("Top-down uncertainty"),
    question=_("What uncertainty do our proficiency tests show?"),
    guidance=_("A proficiency test is a row; six or more are recommended. It is judged by a limit on U in per cent."),
    formulas=_(
        "Top-down uncertainty (Nordtest TR 537), in per cent: u_c is the root sum of squares of the biases' root mean "
        "square, the mean of S_R/√n over the rounds, and the within-laboratory reproducibility; U = 2·u_c."
    ),
    form=TopDownForm,
    defaults={"u_Rw": ""},
    grid=GridShape(
        {"label": _("Round")},
        {},
        rows=6,
        results=4,
        columns=tuple(_COLUMNS.values()),
        means=False,
        marks=_("Bias"),
        by_position=True,
    ),
    limits=("U",),
    limits_in_per_cent=True,
    compose=_compose,
    present=_present,
    group=Group.UNCERTAINTY,
    example=_example,
    terms=(
        *terms("bias"),
        (_("Within-laboratory reproducibility"), _("The scatter of a control sample over a long time.")),
        *terms("u U"),
    ),
    draws_on=PRECISION_KINDS,
)
