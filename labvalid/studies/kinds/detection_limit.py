"""The limits of detection and quantification, from blanks."""

from fractions import Fraction
from typing import Any

from crispy_forms.layout import Layout
from django.utils.translation import gettext_lazy as _

from labvalid.grid.shape import GridShape
from labvalid.methods.records import MethodRecord
from labvalid.metrology.calibration import CalibrationResult
from labvalid.metrology.detection_limit import MOST_AVERAGED, DetectionResult, read_quantification_factor
from labvalid.metrology.numbers import canonical
from labvalid.studies.composing import all_readings, filled_numbers
from labvalid.studies.example import Example, example_measurand, example_rows
from labvalid.studies.forms import FurtherForm, count_field, number_field
from labvalid.studies.kind import CIRCUMSTANCES, Context, Group, Kind
from labvalid.studies.presenting import axis_title, join_reasons, mean_place, numbered_points, summarised_rows
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import Chart, Figure, FiguresView, LazyCharts, Table
from labvalid.studies.sentences import characteristic_figure, comparisons_text
from labvalid.web.curves import ORDINAL, level_line, scatter_chart
from labvalid.web.figures import at_place, figure, typed, with_unit
from labvalid.web.forms import side_by_side
from labvalid.web.validators import as_validator

LIMITS = {
    "detection_limit": (_("Limit of detection"), "LOD"),
    "quantification_limit": (_("Limit of quantification"), "LOQ"),
}
TERMS = (
    (_("Limit of detection LOD"), _("The least amount that is reliably told from a blank.")),
    (_("Limit of quantification LOQ"), _("The least amount that is measured with a useful uncertainty.")),
)


class DetectionForm(FurtherForm):
    quantification_factor = number_field(_("Factor for LOQ"), as_validator(read_quantification_factor), required=True)
    replicates = count_field(
        _("Results averaged in routine work"),
        _("Leave empty if each result here is already a whole routine result."),
        MOST_AVERAGED,
    )
    blanks = count_field(
        _("Blanks averaged for the routine correction"),
        _("Leave empty if no blank is subtracted, or if these results already are corrected."),
        MOST_AVERAGED,
    )
    layout = Layout(side_by_side("subject", "quantification_factor"), side_by_side("replicates", "blanks"))


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    values, step = all_readings(record, 2), context.method.resolution
    # Blanks are often read to more digits than the method reports.
    in_steps = step and all(Fraction(value) % Fraction(canonical(step)) == 0 for value in values)
    return {
        "kind": "detection_limit",
        "values": values,
        "resolution": canonical(step) if in_steps else None,
        **filled_numbers(record, *DETECTION_LIMIT.defaults),
        "limits": context.method.limits(context.level, *LIMITS),
    }


def lod_and_loq(result: DetectionResult | CalibrationResult, unit: str) -> list[Figure]:
    """Returns both limits, with the digits that their verdicts need."""
    return [
        (name, symbol, with_unit(characteristic_figure(getattr(result, key), key, result.comparisons), unit))
        for key, (name, symbol) in LIMITS.items()
    ]


def _present(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    rows, result, unit, options = summarised_rows(record), record.result, method.unit, record.options
    entered = Table([_("Series"), axis_title(method)], [[row.series.label, row.readings] for row in rows])
    if not isinstance(result, DetectionResult):
        return [FiguresView(entered=entered, rows=rows)] if rows else []
    limits = lod_and_loq(result, unit)
    found = join_reasons(*(f"{symbol} = {text}" for _name, symbol, text in limits))
    view = FiguresView(
        verdict=result.verdict,
        reason=comparisons_text(result.comparisons, unit) or found,
        entered=entered,
        figures=[
            (_("Mean"), "x̄", f"{with_unit(at_place(result.mean, mean_place(record.series)), unit)} (N = {result.n})"),
            (_("Standard deviation"), "s₀", with_unit(figure(result.s_0), unit)),
            (_("Results averaged in routine work"), "n", options["replicates"] or "1"),
            *(
                [(_("Blanks averaged for the routine correction"), "n_b", options["blanks"])]
                if options["blanks"]
                else []
            ),
            (_("Standard deviation of a routine result"), "s₀′", with_unit(figure(result.s_0_prime), unit)),
            (_("Factor for LOQ"), "k", typed(options["quantification_factor"])),
            *limits,
        ],
        charts=LazyCharts(lambda: [_chart(record, method, result)]),
        rows=rows,
    )
    return [view]


def _chart(record: StudyRecord, method: MethodRecord, result: DetectionResult) -> Chart:
    title, lines = str(_("Results on the blanks")), [(str(_("mean")), level_line(result.mean))]
    if result.detection_limit:
        lines.append((str(_("mean + LOD")), level_line(result.mean + result.detection_limit)))
    points, excluded = numbered_points(record.series)
    return title, scatter_chart(points, lines, title, ORDINAL, axis_title(method), excluded)


def _example() -> Example:
    rows = example_rows("0.004 -0.002 0.007 0.001 0.003 | -0.001 0.005 0.002 0.008 0.000")
    return Example(example_measurand(_("mg/L"), quantification_limit="0.05"), {"blanks": "1"}, rows)


DETECTION_LIMIT = Kind(
    title=_("Limits from blanks"),
    question=_("How little can be detected, and how little measured?"),
    guidance=_(
        "Take ten blanks, or a sample near the limit, through the whole method. Enter results in the method's unit, "
        "not signals, and keep the negative ones. A row holds one day's."
    ),
    formulas=_(
        "Limits from blanks (Eurachem 2014, 6.2): s₀′ = s₀·√(1/n + 1/n_b), without the second term where no blank is "
        "subtracted; LOD = 3·s₀′; LOQ = k·s₀′. The mean of the blanks is not added."
    ),
    form=DetectionForm,
    defaults={"quantification_factor": "10", "replicates": "", "blanks": ""},
    grid=GridShape(
        {"label": _("Series")}, {"date": _("Date"), **CIRCUMSTANCES}, rows=2, results=10, needs_contents=True
    ),
    limits=tuple(LIMITS),
    compose=_compose,
    present=_present,
    group=Group.TRUENESS,
    example=_example,
    method_fields=("resolution",),
    terms=((_("Blank"), _("A sample that holds none of the measurand.")), *TERMS),
)
