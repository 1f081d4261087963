"""The critical range, within which determinations may be averaged (EN 932-6)."""

from typing import Any

from crispy_forms.layout import Layout
from django.utils.translation import gettext_lazy as _

from labvalid.grid.shape import GridShape
from labvalid.methods.models import FurtherStudy
from labvalid.methods.records import MethodRecord
from labvalid.metrology.numbers import canonical
from labvalid.metrology.sampling import CriticalRangeResult
from labvalid.studies.composing import all_readings
from labvalid.studies.forms import FurtherForm, number_field
from labvalid.studies.kind import CIRCUMSTANCES, Context, Kind
from labvalid.studies.presenting import axis_title, mean_place, numbered_points, summarised_rows
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import FigureSheet, Table
from labvalid.studies.sentences import held_against
from labvalid.web.curves import ORDINAL, level_line, scatter_chart
from labvalid.web.figures import at_place, figure, with_unit
from labvalid.web.forms import side_by_side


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


def _present(record: StudyRecord, method: MethodRecord) -> list[FigureSheet]:
    rows, result, unit = summarised_rows(record), record.result, method.unit
    entered = Table([_("Sample"), axis_title(method)], [[row.series.label, row.readings] for row in rows])
    if not (isinstance(result, CriticalRangeResult) and record.study):
        return [FigureSheet(entered=entered, rows=rows)] if rows else []
    values, title = [float(text) for text in record.study["values"]], _("Determinations against the critical range")
    points, left_out = numbered_points(record.series)
    edges = [
        (str(_("lowest")), level_line(min(values))),
        (str(_("lowest")) + " + W", level_line(min(values) + result.critical_range)),
    ]
    sheet = FigureSheet(
        verdict=result.verdict,
        conclusion=_("the results may be averaged")
        if result.verdict == "pass"
        else _("the results may not be averaged"),
        reason=held_against(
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
        charts=[(title, scatter_chart(points, edges, str(title), ORDINAL, axis_title(method), left_out))],
        rows=rows,
    )
    return [sheet]


CRITICAL_RANGE = Kind(
    title=FurtherStudy.CRITICAL_RANGE.label,
    question=_("May these determinations be averaged?"),
    guidance=_("Enter the determinations on one sample."),
    formulas=_("Critical range (EN 932-6): W = f(n)·s, f(n) being the studentized range for p = 0.95, to one decimal."),
    form=CriticalRangeForm,
    defaults={"s": ""},
    grid=GridShape({"label": _("Sample")}, {"date": _("Date"), **CIRCUMSTANCES}, rows=1, results=5, fixed_rows=True),
    compose=_compose,
    present=_present,
)
