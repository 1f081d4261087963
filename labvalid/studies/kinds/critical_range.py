"""The critical range, within which determinations may be averaged (EN 932-6)."""

from typing import Any

from crispy_forms.layout import Layout
from django.utils.translation import gettext_lazy as _

from labvalid.grid.shape import GridShape
from labvalid.methods.records import MethodRecord
from labvalid.metrology.numbers import canonical
from labvalid.metrology.sampling import CriticalRangeResult
from labvalid.studies.composing import all_readings
from labvalid.studies.example import Example, example_measurand, example_rows
from labvalid.studies.forms import FurtherForm, number_field
from labvalid.studies.kind import CIRCUMSTANCES, PRECISION_KINDS, Context, Group, Kind
from labvalid.studies.presenting import axis_title, mean_place, numbered_points, summarised_rows
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import FiguresView, LazyCharts, Table
from labvalid.studies.sentences import inequality_text
from labvalid.web.curves import ORDINAL, level_line, scatter_chart
from labvalid.web.figures import at_place, figure, with_unit
from labvalid.web.forms import side_by_side
from labvalid.web.glossary import terms


class CriticalRangeForm(FurtherForm):
    s = number_field(
        _("Standard deviation of a result"), help_text=_("Leave empty to take the repeatability of the series.")
    )
    layout = Layout(side_by_side("subject", "s"))


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    values = all_readings(record, 2)
    return {
        "kind": "critical_range",
        "values": values,
        "s": canonical(record.options["s"] or context.precision("s_r")[1]),
    }


def _present(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    rows, result, unit = summarised_rows(record), record.result, method.unit
    entered = Table([_("Sample"), axis_title(method)], [[row.series.label, row.readings] for row in rows])
    if not (isinstance(result, CriticalRangeResult) and record.study):
        return [FiguresView(entered=entered, rows=rows)] if rows else []
    values, title = [float(text) for text in record.study["values"]], _("Determinations against the critical range")
    points, left_out = numbered_points(record.series)
    edges = [
        (str(_("lowest")), level_line(min(values))),
        (str(_("lowest")) + " + W", level_line(min(values) + result.critical_range)),
    ]
    view = FiguresView(
        verdict=result.verdict,
        conclusion=_("the results may be averaged")
        if result.verdict == "pass"
        else _("the results may not be averaged"),
        reason=inequality_text(
            "max − min", result.range, "W", result.critical_range, unit, within=result.verdict == "pass"
        ),
        entered=entered,
        figures=[
            (_("Standard deviation of a result"), "s", with_unit(figure(float(record.study["s"])), unit)),
            (
                _("Critical range"),
                "W",
                f"{figure(result.factor, 2)}·s = {with_unit(figure(result.critical_range), unit)}",
            ),
            (_("Result"), "", with_unit(at_place(result.result, mean_place(record.series)), unit)),
        ],
        charts=LazyCharts(
            lambda: [(title, scatter_chart(points, edges, str(title), ORDINAL, axis_title(method), left_out))]
        ),
        rows=rows,
    )
    return [view]


def _example() -> Example:
    return Example(example_measurand("%"), {"s": "0.1"}, example_rows("10.10 10.38 10.21"))


CRITICAL_RANGE = Kind(
    title=_("Critical range"),
    question=_("May these determinations be averaged?"),
    guidance=_("Enter the determinations on one sample."),
    formulas=_("Critical range (EN 932-6): W = f(n)·s, f(n) being the studentized range for p = 0.95, to one decimal."),
    form=CriticalRangeForm,
    defaults={"s": ""},
    grid=GridShape({"label": _("Sample")}, {"date": _("Date"), **CIRCUMSTANCES}, rows=1, results=5, fixed_rows=True),
    compose=_compose,
    present=_present,
    group=Group.PRECISION,
    example=_example,
    terms=(
        (_("Critical range"), _("Determinations may be averaged if they span no more than this.")),
        *terms("s_r"),
    ),
    draws_on=PRECISION_KINDS,
    measures_measurand=True,
)
