"""A nested or staggered design, and the variance that each of its factors brings."""

from collections.abc import Iterator, Mapping
from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.grid.shape import GridShape
from labvalid.methods.records import MethodRecord
from labvalid.metrology import StudyError
from labvalid.metrology.nested import MOST_FACTORS, NestedResult
from labvalid.metrology.numbers import canonical
from labvalid.studies.composing import all_readings, lines_of
from labvalid.studies.example import Example, example_measurand, example_rows
from labvalid.studies.forms import FurtherForm, check_factor_names
from labvalid.studies.kind import Context, Group, Kind
from labvalid.studies.presenting import axis_title, join_reasons, mean_place, summarised_rows
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import Chart, FiguresView, LazyCharts, Table
from labvalid.studies.sentences import characteristic_figure, comparisons_text
from labvalid.tables.options import Role
from labvalid.tables.rows import FACTORS
from labvalid.web.charts import share_chart
from labvalid.web.figures import at_place, figure, with_unit
from labvalid.web.forms import side_by_side
from labvalid.web.glossary import terms
from labvalid.web.text import Text


class NestedForm(FurtherForm):
    nesting = forms.CharField(
        label=_("Factors, the outermost first"), max_length=200, help_text=_("Up to four, with semicolons: day; run")
    )
    layout = Layout(side_by_side("nesting", "subject"))

    def clean_nesting(self) -> str:
        check_factor_names(_factors(self.cleaned_data), MOST_FACTORS)
        return str(self.cleaned_data["nesting"])


def _factors(options: Mapping[str, str]) -> list[str]:
    return [name for parts in lines_of(options["nesting"]) for name in parts if name]


def _shape(options: Mapping[str, str]) -> GridShape:
    before: dict[Role, Text] = dict(zip(FACTORS, _factors(options) or [str(_("Factor"))], strict=False))
    return GridShape(before, {}, rows=10, results=2, by_position=True)


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    if not (factors := _factors(record.options)):
        raise StudyError(str(_("Name the factors first.")))
    all_readings(record, 3)
    rows = []
    for series in record.series:
        if not all(path := [getattr(series, column) for column in FACTORS[: len(factors)]]):
            raise StudyError(_("Row %(row)d is not complete.") % {"row": series.position + 1})
        rows += [{"path": path, "value": canonical(text)} for text in series.readings]
    return {
        "kind": "nested",
        "factors": factors,
        "rows": rows,
        "limits": context.method.limits(context.level, "s_r", "s_I"),
    }


def _present(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    rows, result, unit, factors = summarised_rows(record), record.result, method.unit, _factors(record.options)
    lines = [[*(getattr(row.series, column) for column in FACTORS[: len(factors)]), row.readings] for row in rows]
    entered = Table([*factors, axis_title(method)], lines)
    if not isinstance(result, NestedResult):
        return [FiguresView(entered=entered, rows=rows)] if rows else []
    s_r, total = (
        characteristic_figure(*each, result.comparisons) for each in ((result.s_r, "s_r"), (result.s_total, "s_I"))
    )
    components = [[each.factor, str(each.dof), figure(each.s), figure(each.s_cumulative)] for each in result.components]
    view = FiguresView(
        verdict=result.verdict,
        reason=comparisons_text(result.comparisons, unit)
        or join_reasons(f"S_r = {with_unit(s_r, unit)}", f"s_I = {with_unit(total, unit)}"),
        entered=entered,
        tables=[
            Table(
                [_("Source"), _("Degrees of freedom"), _("Standard deviation"), _("With all below it")],
                [*components, [_("repeatability"), str(result.dof_r), s_r, s_r]],
            )
        ],
        figures=[
            (_("Mean"), "x̄", f"{with_unit(at_place(result.mean, mean_place(record.series)), unit)} (n = {result.n})"),
            (_("Repeatability standard deviation"), "S_r", with_unit(s_r, unit)),
            (_("Intermediate precision"), "s_I", with_unit(total, unit)),
        ],
        charts=LazyCharts(lambda: _charts(result)),
        rows=rows,
    )
    return [view]


def _charts(result: NestedResult) -> Iterator[Chart]:
    if result.s_total:
        deviations = {**{each.factor: each.s for each in result.components}, str(_("repeatability")): result.s_r}
        title = str(_("Shares of the total variance"))
        yield title, share_chart({name: (s / result.s_total) ** 2 for name, s in deviations.items()}, title)


def _example() -> Example:
    return Example(
        example_measurand("%", s_I="2"),
        {"nesting": str(_("day; run"))},
        example_rows("1 1 20 21 | 1 2 22 23 | 2 1 23 24 | 2 2 24 25 | 3 1 21 22 | 3 2 21 22", ["factor_1", "factor_2"]),
    )


NESTED = Kind(
    title=_("Nested design"),
    question=_("How much of the scatter comes from days, runs, samples or laboratories?"),
    guidance=_(
        "A row names one value of every factor, then has the results under them. Rows may differ in length, "
        "as in a staggered design."
    ),
    formulas=_(
        "Nested design (ISO 5725-3): variance components from the expected mean squares of the sequential analysis of "
        "variance; a negative one is taken as zero."
    ),
    form=NestedForm,
    defaults={"nesting": ""},
    grid=_shape,
    limits=("s_I", "s_r"),
    compose=_compose,
    present=_present,
    layout_of=_factors,
    group=Group.PRECISION,
    example=_example,
    terms=terms("s_r s_I s_R dof"),
    measures_measurand=True,
)
