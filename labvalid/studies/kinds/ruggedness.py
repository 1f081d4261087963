"""Ruggedness: many factors in few runs, which the application lays out."""

from collections.abc import Mapping
from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.grid.records import SeriesRecord
from labvalid.grid.shape import GridShape
from labvalid.grid.summaries import SeriesRow
from labvalid.methods.records import MethodRecord
from labvalid.metrology import StudyError
from labvalid.metrology.errors import excerpt
from labvalid.metrology.numbers import canonical
from labvalid.metrology.ruggedness import MOST_FACTORS, RuggednessResult, design
from labvalid.metrology.words import quoted
from labvalid.studies.composing import lines_of
from labvalid.studies.example import Example, example_measurand, example_rows
from labvalid.studies.forms import FurtherForm, check_factor_names, number_field
from labvalid.studies.kind import PRECISION_KINDS, Context, Group, Kind
from labvalid.studies.presenting import axis_title
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import Chart, FiguresView, LazyCharts, Table
from labvalid.studies.sentences import inequality_text
from labvalid.web.charts import bar_chart
from labvalid.web.figures import DASH, figure, heading_in, typed, with_unit
from labvalid.web.forms import side_by_side
from labvalid.web.glossary import terms
from labvalid.web.validators import validate_dof

_LETTERS = "ABCDEFGHIJK"


class RuggednessForm(FurtherForm):
    varied = forms.CharField(
        label=_("Factors"),
        max_length=2000,
        widget=forms.Textarea({"rows": 5}),
        help_text=_("Up to 11, one a line: its name; its low value; its high value. Such as: Heating rate; 5; 6"),
    )
    s = number_field(
        _("Standard deviation of a result"), help_text=_("Leave empty to take the repeatability of the series.")
    )
    dof = number_field(_("Its degrees of freedom"), validate_dof)
    layout = Layout("varied", side_by_side("subject", "s", "dof"))

    def clean_varied(self) -> str:
        lines = lines_of(self.cleaned_data["varied"])
        for parts in lines:
            if len(parts) not in (1, 3) or not all(parts):
                message = _("“%(value)s” should be a name alone, or a name, a low and a high value between semicolons.")
                raise forms.ValidationError(message % {"value": excerpt("; ".join(parts))})
        check_factor_names([parts[0] for parts in lines], MOST_FACTORS)
        return str(self.cleaned_data["varied"])


def _factors(options: Mapping[str, str]) -> list[list[str]]:
    """Returns each factor as its name, its low value and its high value."""
    return [parts if len(parts) == 3 else [parts[0], "−", "+"] for parts in lines_of(options["varied"])]


def _shape(options: Mapping[str, str]) -> GridShape:
    runs = len(design(len(_factors(options))))
    return GridShape(
        {"label": _("Run")},
        {},
        runs,
        1,
        fixed_rows=True,
        columns=(_("Result"),),
        means=False,
        marks=_("Settings of the run"),
        by_position=True,
    )


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    if not (factors := _factors(record.options)):
        raise StudyError(str(_("Name the factors, and the runs to perform will be laid out.")))
    plan, results = (
        design(len(factors)),
        {series.label: series.readings[0] for series in record.series if series.readings},
    )
    if lacking := [str(run) for run in range(1, len(plan) + 1) if str(run) not in results]:
        raise StudyError(_("These runs have no result yet: %(names)s.") % {"names": ", ".join(lacking)})
    s, dof = (
        (record.options["s"], record.options["dof"])
        if record.options["s"] or record.options["dof"]
        else context.precision("s_r")[1:]
    )
    if not (s and dof):
        raise StudyError(str(_("Enter the standard deviation with its degrees of freedom.")))
    return {
        "kind": "ruggedness",
        "factors": [name for name, _low, _high in factors],
        "runs": [{"levels": list(levels), "value": canonical(results[str(run)])} for run, levels in enumerate(plan, 1)],
        "s": canonical(s),
        "dof": canonical(dof),
    }


def _present(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    if not (factors := _factors(record.options)):
        return []
    result, unit, letters = record.result, method.unit, _LETTERS[: len(factors)]
    plan = {str(run): levels for run, levels in enumerate(design(len(factors)), 1)}
    readings = {series.label: typed(series.readings[0]) for series in record.series if series.readings}
    runs = Table(
        [_("Run"), *letters, axis_title(method)],
        [
            [run, *("+" if level > 0 else "−" for level in levels), readings.get(run, "")]
            for run, levels in plan.items()
        ],
    )
    entered = {series.position: series for series in record.series}
    series = [
        entered.get(index) or SeriesRecord(position=index, label=run, readings=()) for index, run in enumerate(plan)
    ]
    rows = [SeriesRow(each, "", "", _settings(factors, plan.get(each.label, ()))) for each in series]
    effects = result.effects if isinstance(result, RuggednessResult) else {}
    key = Table(
        ["", _("Factor"), "−", "+", heading_in(_("Effect"), unit)],
        [
            [letter, *factor, figure(effects[factor[0]]) if effects else DASH]
            for letter, factor in zip(letters, factors, strict=True)
        ],
    )
    if not isinstance(result, RuggednessResult):
        return [FiguresView(entered=runs, tables=[key], rows=rows)]
    critical = result.critical_effect
    view = FiguresView(
        verdict=result.verdict,
        conclusion=_("these factors matter: %(names)s") % {"names": quoted(result.significant)}
        if result.significant
        else _("no factor has a significant effect"),
        reason=inequality_text(
            "max |E|", max(map(abs, effects.values())), "", critical, unit, within=not result.significant
        ),
        entered=runs,
        tables=[key],
        figures=[
            (
                _("Standard deviation of a result"),
                "s",
                f"{with_unit(figure(result.s), unit)} (ν = {typed(f'{result.dof:.4g}')})",
            ),
            (_("Critical effect"), "", with_unit(figure(critical), unit)),
        ],
        charts=LazyCharts(lambda: [_chart(result, unit)]),
        rows=rows,
    )
    return [view]


def _chart(result: RuggednessResult, unit: str) -> Chart:
    title, axis = str(_("Effects of the factors")), heading_in(_("Effect"), unit)
    bars = dict(zip(_LETTERS, result.effects.values(), strict=False))
    critical = [(str(_("critical")), result.critical_effect)]
    return title, bar_chart(bars, critical, title, str(_("Factor")), axis, both_signs=True)


def _settings(factors: list[list[str]], levels: tuple[int, ...]) -> str:
    return "; ".join(
        f"{name}: {high if level > 0 else low}" for (name, low, high), level in zip(factors, levels, strict=False)
    )


def _example() -> Example:
    varied = [_("Heating rate"), _("Stirring"), _("Sample volume"), _("Flame size"), _("Starting temperature")]
    return Example(
        example_measurand("°C"),
        {"varied": "\n".join(map(str, varied)), "s": "0.4", "dof": "20"},
        example_rows("63.0 | 62.8 | 61.2 | 61.0 | 61.4 | 61.2 | 62.6 | 62.8"),
    )


RUGGEDNESS = Kind(
    title=_("Ruggedness"),
    question=_("Which of up to 11 factors matter, from 8 or 12 runs?"),
    guidance=_(
        "Name the factors, then perform the runs, best in a random order. Results belong to the factors in "
        "the order named."
    ),
    formulas=_(
        "Ruggedness (Youden; Plackett and Burman): an effect E is the mean at + less the mean at −, and is significant "
        "beyond t·2s/√N, for N runs at the 0.05 level."
    ),
    form=RuggednessForm,
    defaults={"varied": "", "s": "", "dof": ""},
    grid=_shape,
    compose=_compose,
    present=_present,
    layout_of=lambda options: [name for name, *_values in _factors(options)],
    group=Group.TRUENESS,
    example=_example,
    terms=(
        (
            _("Effect"),
            _("How far the mean moves from a factor's − to its +. Beyond the critical effect, it is more than chance."),
        ),
        *terms("dof"),
    ),
    draws_on=PRECISION_KINDS,
    measures_measurand=True,
)
