"""Recovery of known additions to one sample."""

from collections.abc import Iterator
from typing import Any

from crispy_forms.layout import Layout
from django.utils.translation import gettext_lazy as _

from labvalid.grid.shape import GridShape
from labvalid.methods.catalogue import Characteristic
from labvalid.methods.records import MethodRecord
from labvalid.metrology.limits import Comparison
from labvalid.metrology.numbers import canonical, read_number
from labvalid.metrology.recovery import RecoveryResult, SpikeResult, spikes_from
from labvalid.metrology.words import verdict_name
from labvalid.studies.example import Example, example_measurand, example_rows
from labvalid.studies.forms import FurtherForm, number_field
from labvalid.studies.kind import Context, Group, Kind
from labvalid.studies.presenting import axis_title, join_reasons, mean_place, summarised_rows
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import Chart, Figure, FiguresView, LazyCharts, Table
from labvalid.studies.sentences import comparison_text, comparisons_on
from labvalid.web.curves import level_line, scatter_chart
from labvalid.web.figures import at_place, digits_beside, figure, figure_beside, heading_in, typed, with_unit
from labvalid.web.forms import side_by_side
from labvalid.web.validators import validate_non_negative

_BOUNDS = ("recovery_lower", "recovery_upper")
_RECOVERY_DIGITS = 4


class RecoveryForm(FurtherForm):
    u_added = number_field(_("Standard uncertainty of the additions, in per cent"), validate_non_negative)
    layout = Layout(side_by_side("subject", "u_added"))


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    spikes = spikes_from((series.label, list(map(canonical, series.readings))) for series in record.series)
    if share := record.options["u_added"]:
        spikes = [each | {"u_added": str(read_number(each["added"]) * read_number(share) / 100)} for each in spikes]
    return {"kind": "recovery", "groups": spikes, "limits": context.method.limits(context.level, *RECOVERY.limits)}


def _present(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    rows, result, unit = summarised_rows(record), record.result, method.unit
    added = heading_in(_("Added"), unit)
    entered = Table([added, axis_title(method)], [[typed(row.series.label), row.readings] for row in rows])
    if not isinstance(result, RecoveryResult):
        return [FiguresView(entered=entered, rows=rows)] if rows else []
    place, is_judged = mean_place(record.series), bool(result.levels[0].comparisons)
    headings = [added, "n", heading_in(_("Mean"), unit), "RSD, %", "Rec, %", "u, %"]
    lines = [_line(spike, place) + [verdict_name(spike.verdict)] * is_judged for spike in result.levels]
    mean = with_unit(at_place(result.mean_recovery_percent, -1), "%")
    view = FiguresView(
        verdict=result.verdict,
        reason=join_reasons(*_deciding(result, unit)) or f"Rec = {mean}",
        entered=entered,
        tables=[Table(headings + [_("Verdict")] * is_judged, lines)],
        figures=[
            *_premises(record, result.levels[0], unit, place),
            (_("Mean recovery"), "", mean),
            (_("Root mean square of the biases"), "", with_unit(figure(result.rms_bias_percent), "%")),
        ],
        charts=LazyCharts(lambda: [_chart(record, result, added)]),
        rows=rows,
    )
    return [view]


def _line(spike: SpikeResult, place: int) -> list[str]:
    digits = digits_beside(spike.recovery_percent, comparisons_on(spike.comparisons, *_BOUNDS), _RECOVERY_DIGITS)
    return [
        typed(spike.label),
        str(spike.n),
        at_place(spike.mean, place),
        figure_beside(spike.rsd_percent, comparisons_on(spike.comparisons, "rsd")),
        figure(spike.recovery_percent, digits),
        figure(spike.u_recovery_percent, 2),
    ]


def _deciding(result: RecoveryResult, unit: str) -> Iterator[str]:
    """Yields, for each limit, the comparison of the spike that does worst against it."""
    for index in range(len(result.levels[0].comparisons)):
        worst, label = max(((each.comparisons[index], each.label) for each in result.levels), key=_badness)
        added = f" (+{with_unit(typed(label), unit)})" if len(result.levels) > 1 else ""
        yield comparison_text(worst, unit) + added


def _badness(labelled: tuple[Comparison, str]) -> tuple[int, float]:
    comparison, _label = labelled
    rank = ("pass", "not_evaluated", "fail").index(comparison.verdict)
    return rank, (comparison.observed or 0) * (-1 if comparison.is_lower else 1)


def _premises(record: StudyRecord, spike: SpikeResult, unit: str, place: int) -> Iterator[Figure]:
    if spike.mean_unspiked is None:
        yield _("The sample without an addition"), "", str(_("not measured, and taken to hold no analyte"))
    else:
        yield _("The sample without an addition"), "x̄₀", with_unit(at_place(spike.mean_unspiked, place), unit)
    if share := record.options["u_added"]:
        yield _("Standard uncertainty of the additions"), "", with_unit(typed(share), "%")


def _chart(record: StudyRecord, result: RecoveryResult, x_title: str) -> Chart:
    """Plots each result's own recovery, and the limits that each spike's mean must lie within."""
    first = result.levels[0]
    points: dict[bool, list[tuple[float, float]]] = {True: [], False: []}
    for series in record.series:
        added = float(read_number(series.label))
        for text, reason in series.all_results if added else ():
            points[not reason].append((added, 100 * (float(read_number(text)) - (first.mean_unspiked or 0)) / added))
    heights = ["100", *(each.limit for each in comparisons_on(first.comparisons, *_BOUNDS))]
    lines = [(with_unit(typed(height), "%"), level_line(float(height))) for height in heights]
    title, y_title = str(_("Recovery of each result")), "Rec, %"
    return title, scatter_chart(points[True], lines, title, x_title, y_title, points[False])


def _example() -> Example:
    rows = "0 0.22 0.24 0.21 | 0.5 0.70 0.73 0.69 0.72 | 2 2.15 2.24 2.19 2.11 | 5 5.05 5.21 5.13 4.98"
    measurand = example_measurand(_("mg/L"), recovery_lower="90", recovery_upper="110")
    return Example(measurand, {"u_added": "1"}, example_rows(rows, ["label"]))


RECOVERY = Kind(
    title=_("Spike recovery"),
    question=_("Is a known addition found again?"),
    guidance=_(
        "A row is what was added, in the results' unit, and then the results. Enter the sample as it is under 0. Rows "
        "with the same addition count together. Another sample is another study."
    ),
    formulas=_(
        "Recovery (Eurachem; Nordtest TR 537): Rec = 100·(x̄ − x̄₀)/a for the addition a; "
        "u = √(100²·(s²/n + s₀²/n₀) + (Rec·u(a))²)/a. Each addition is held against the limits. A recovery that is "
        "more than 2u from 100 only warns."
    ),
    form=RecoveryForm,
    defaults={"u_added": ""},
    grid=GridShape(
        {"label": _("Added")},
        {},
        rows=4,
        results=6,
        by_position=True,
        numeric_label=True,
        labels_are_levels=True,
        labels_are_additions=True,
        needs_contents=True,
    ),
    limits=(*_BOUNDS, "rsd"),
    compose=_compose,
    present=_present,
    group=Group.TRUENESS,
    example=_example,
    terms=(
        (_("Spike recovery"), _("What was found of an addition, in per cent of it.")),
        ("RSD", _("The standard deviation in per cent of the mean.")),
    ),
    characteristics=(
        Characteristic("recovery_lower", "Rec", _("Least recovery Rec"), always_relative=True),
        Characteristic("recovery_upper", "Rec", _("Greatest recovery Rec"), always_relative=True),
        Characteristic("rsd", "RSD", _("Scatter of spiked results RSD"), always_relative=True),
    ),
)
