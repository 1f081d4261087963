"""The comparison of a new method with an established one."""

from collections.abc import Iterator
from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.grid.shape import GridShape
from labvalid.grid.summaries import SeriesRow
from labvalid.methods.catalogue import SYMBOLS, Characteristic
from labvalid.methods.records import MethodRecord
from labvalid.metrology import StudyError
from labvalid.metrology.comparison import FEWEST_PAIRS, MOST_PAIRS, PEAK_FLOW, ComparisonResult
from labvalid.metrology.comparison_lines import Line, Range
from labvalid.metrology.numbers import canonical
from labvalid.studies.composing import complete_rows, filled_numbers
from labvalid.studies.example import Example, example_measurand
from labvalid.studies.forms import FurtherForm, number_field
from labvalid.studies.kind import Context, Group, Kind
from labvalid.studies.presenting import join_reasons, mean_place
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import Chart, Figure, FiguresView, LazyCharts, Table
from labvalid.studies.sentences import comparisons_text
from labvalid.web.curves import Curve, level_line, scatter_chart
from labvalid.web.figures import DASH, at_place, figure, heading_in, relative_unit, typed, with_unit
from labvalid.web.forms import side_by_side
from labvalid.web.glossary import terms
from labvalid.web.text import Text

_COLUMNS = (_("Established method"), _("New method"))


class ComparisonForm(FurtherForm):
    established = forms.CharField(label=_("Name of the established method"), max_length=200, required=False)
    differences = forms.ChoiceField(
        label=_("Differences"),
        choices=[("absolute", _("In the results' unit")), ("percent", _("In per cent of each pair's mean"))],
    )
    s_x = number_field(
        _("Standard deviation of the established method"),
        help_text=_("Only for Deming's line. Leave both empty if they are alike."),
    )
    s_y = number_field(_("Standard deviation of the new method"))
    layout = Layout(side_by_side("subject", "established"), side_by_side("differences", "s_x", "s_y"))


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    pairs = complete_rows(record, len(_COLUMNS))
    if len(pairs) < FEWEST_PAIRS:
        raise StudyError(_("Samples needed: at least %(count)d.") % {"count": FEWEST_PAIRS})
    return {
        "kind": "comparison",
        "x": [x for x, _y in pairs],
        "y": [y for _x, y in pairs],
        "differences": record.options["differences"],
        **filled_numbers(record, "s_x", "s_y"),
        "limits": _limits(context, in_per_cent=record.options["differences"] == "percent"),
    }


def _limits(context: Context, *, in_per_cent: bool) -> dict[str, str]:
    """Returns the limits, which must be in the unit of the differences: none may be passed over."""
    limits = context.method.requirements_at(context.level, *COMPARISON.limits)
    if len({each.relative for each in limits}) > 1:
        raise StudyError(str(_("The method's limits on |b| and LoA must all be in per cent, or all in its unit.")))
    for each in limits if not context.standalone else ():
        if each.relative != in_per_cent:
            message = _("The method's limit on %(symbol)s is in its unit, so take the differences in that too.")
            if each.relative:
                message = _("The method's limit on %(symbol)s is in per cent, so take the differences in per cent too.")
            raise StudyError(message % {"symbol": SYMBOLS[each.characteristic]})
    return {each.characteristic: canonical(each.limit) for each in limits}


def _present(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    result = record.result
    headings: list[Text] = [_("Sample"), *(heading_in(each, method.unit) for each in _COLUMNS)]
    lines = [[each.label, *map(typed, each.readings)] for each in record.series]
    if not isinstance(result, ComparisonResult):
        return [FiguresView(entered=Table(headings, lines))] if lines else []
    unit = relative_unit(method.unit) if result.differences == "percent" else method.unit
    found, place = result.bland_altman, mean_place(record.series) + 1
    differences = [
        figure(each) if result.differences == "percent" else at_place(each, place) for each in found.differences
    ]
    view = FiguresView(
        verdict=result.verdict,
        reason=comparisons_text(result.comparisons, method.unit) or f"b = {with_unit(figure(found.bias), unit)}",
        entered=Table(
            [*headings, heading_in(_("Difference"), unit)],
            [[*line, each] for line, each in zip(lines, differences, strict=True)],
        ),
        tables=_lines_table(result, method.unit),
        figures=list(_figures(record, result, unit, method.unit)),
        charts=LazyCharts(lambda: _charts(record, result, unit, method.unit)),
        rows=[SeriesRow(series, "", "", each) for series, each in zip(record.series, differences, strict=True)],
    )
    return [view]


def _with_interval(value: float, interval: Range | None, unit: str = "", digits: int = 3) -> str:
    ends = f" ({figure(interval.low, digits)} … {figure(interval.high, digits)})" if interval else ""
    return with_unit(figure(value, digits), unit) + ends


def _figures(record: StudyRecord, result: ComparisonResult, unit: str, own_unit: str) -> Iterator[Figure]:
    found, options = result.bland_altman, record.options
    if options["established"]:
        yield _("Established method"), "", options["established"]
    if options["s_x"]:
        yield _("Standard deviation of the established method"), "", with_unit(typed(options["s_x"]), own_unit)
        yield _("Standard deviation of the new method"), "", with_unit(typed(options["s_y"]), own_unit)
    yield _("Samples"), "n", str(result.n)
    yield _("Mean difference, new less established"), "b", _with_interval(found.bias, found.bias_interval, unit)
    outcome = _("the bias is significant") if found.significant else _("the bias is not significant")
    yield _("Test of significance, which decides nothing"), "", str(outcome)
    yield _("Standard deviation of the differences"), "s", with_unit(figure(found.s), unit)
    yield _("Lower limit of agreement"), "", _with_interval(found.lower, found.lower_interval, unit)
    yield _("Upper limit of agreement"), "", _with_interval(found.upper, found.upper_interval, unit)


def _named_lines(result: ComparisonResult) -> list[tuple[Text, Line]]:
    lines = ((_("Deming"), result.deming), (_("Passing–Bablok"), result.passing_bablok))
    return [(name, line) for name, line in lines if line]


def _lines_table(result: ComparisonResult, unit: str) -> list[Table]:
    rows = [
        [
            name,
            _with_interval(line.slope, line.slope_interval, digits=4),
            _with_interval(line.intercept, line.intercept_interval),
            _bias_text(line),
        ]
        for name, line in _named_lines(result)
    ]
    return [Table([_("Line"), _("Slope"), heading_in(_("Intercept"), unit), _("Bias")], rows)] if rows else []


def _bias_text(line: Line) -> str:
    if line.slope_interval is None:
        return DASH
    kinds = ((_("proportional bias"), line.proportional_bias), (_("constant bias"), line.constant_bias))
    return join_reasons(*(str(name) for name, shown in kinds if shown)) or str(_("none shown"))


def _straight(name: Text, line: Line) -> Curve:
    return str(name), lambda x: line.intercept + line.slope * x


def _charts(record: StudyRecord, result: ComparisonResult, unit: str, own_unit: str) -> Iterator[Chart]:
    pairs, found = [(float(x), float(y)) for x, y in (each.numbers for each in record.series)], result.bland_altman
    points = [((x + y) / 2, each) for (x, y), each in zip(pairs, found.differences, strict=True)]
    reach = typed("1.96")
    heights = {"b": found.bias, f"b + {reach}s": found.upper, f"b − {reach}s": found.lower}
    title, curves = str(_("Differences against the mean")), [(name, level_line(y)) for name, y in heights.items()]
    yield (
        title,
        scatter_chart(points, curves, title, heading_in(_("Mean"), own_unit), heading_in(_("Difference"), unit)),
    )
    curves = [_straight("y = x", Line(slope=1, intercept=0)), *(_straight(*each) for each in _named_lines(result))]
    title, (x_title, y_title) = (
        str(_("One method against the other")),
        (heading_in(each, own_unit) for each in _COLUMNS),
    )
    yield title, scatter_chart(pairs, curves, title, x_title, y_title)


def _example() -> Example:
    rows = [{"0": str(x), "1": str(y)} for x, y in zip(PEAK_FLOW["x"], PEAK_FLOW["y"], strict=True)]
    return Example(example_measurand(_("L/min"), _("Bland and Altman 1986, peak flow"), agreement="50"), rows=rows)


COMPARISON = Kind(
    title=_("Comparison of methods"),
    question=_("Does the new method agree with an established one?"),
    guidance=_(
        "A sample is a row, measured once by each method. Take 20 or more that span the range. The limits on the bias "
        "and on the agreement decide; the two lines only show what kind of bias there is."
    ),
    formulas=_(
        "Comparison of methods (Bland and Altman): b and s are the mean and the deviation of the differences, new less "
        "established. The limits of agreement are b ± 1.96·s, and LoA is the size of the farther one. Deming's line "
        "has the jackknife's intervals, and that of Passing and Bablok its own. In brackets are confidence intervals "
        "for a probability of 0.95."
    ),
    form=ComparisonForm,
    defaults={"established": "", "differences": "absolute", "s_x": "", "s_y": ""},
    grid=GridShape(
        {"label": _("Sample")},
        {},
        rows=20,
        results=2,
        row_limit=MOST_PAIRS,
        columns=_COLUMNS,
        means=False,
        marks=_("Difference"),
        by_position=True,
    ),
    limits=("agreement", "bias"),
    compose=_compose,
    present=_present,
    group=Group.TRUENESS,
    example=_example,
    terms=(
        *terms("bias"),
        (_("Limits of agreement"), _("Between them lie the two methods' differences for 19 samples in 20.")),
        (_("Deming"), _("A line that allows for errors in both methods.")),
        (_("Passing–Bablok"), _("A line through the median of all slopes, which outliers hardly move.")),
    ),
    characteristics=(Characteristic("agreement", "LoA", _("Limit of agreement with another method LoA")),),
)
