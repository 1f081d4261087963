"""Robustness to one factor (Annex 3)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django import forms
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from labvalid.grid.shape import GridShape
from labvalid.grid.summaries import SeriesRow
from labvalid.methods.records import MethodRecord
from labvalid.metrology import StudyError
from labvalid.metrology.errors import excerpt
from labvalid.metrology.numbers import canonical
from labvalid.metrology.robustness import RobustnessResult
from labvalid.studies.example import Example, example_measurand, example_rows
from labvalid.studies.kind import CIRCUMSTANCES, Context, Group, Kind
from labvalid.studies.presenting import axis_title, chart_column, chart_keys, figure_rows, mean_place
from labvalid.studies.records import StudyRecord
from labvalid.studies.sentences import robustness_text
from labvalid.tables.export import Value
from labvalid.tables.reasons import reason_in
from labvalid.tables.rows import LEVEL_LENGTH
from labvalid.web import charts
from labvalid.web.figures import DASH, at_place, figure, statistic_and_criticals
from labvalid.web.forms import Form, version_field
from labvalid.web.glossary import terms
from labvalid.web.text import Text


def _validate_account(text: str) -> None:
    if not reason_in(text):
        message = _("“%(value)s” says nothing. If no cause was found or nothing was done, say so in words.")
        raise forms.ValidationError(message % {"value": excerpt(text)})


def _account_field(label: Text) -> forms.CharField:
    return forms.CharField(label=label, max_length=2000, widget=forms.Textarea, validators=[_validate_account])


class RepeatForm(Form):
    """The questions before a failed robustness study is repeated: the cause, and the action taken."""

    cause = _account_field(_("Cause of the earlier failure"))
    action = _account_field(_("Action taken"))


class RobustnessForm(RepeatForm):
    """The options of a robustness study. Only a repeated one is asked for the cause and the action."""

    version = version_field()
    subject = forms.CharField(label=_("Factor"), max_length=LEVEL_LENGTH)
    t_formula = forms.ChoiceField(
        label=_("Formula for t"),
        choices=[("order", _("The order's, with √(m − 1)")), ("student", _("Student's, with √m: stricter"))],
        widget=forms.RadioSelect,
        help_text=_("Groups of unequal size always use Student's."),
    )
    field_order = ["subject", "t_formula"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.initial.get("attempt", 1) == 1:
            del self.fields["cause"], self.fields["action"]


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    if len(record.series) < 2:
        raise StudyError(str(_("Enter results at both values of the factor.")))
    return {
        "kind": "robustness",
        "factor": record.subject or str(_("Factor")),
        "resolution": canonical(context.method.resolution) if context.method.resolution else None,
        "t_formula": record.options["t_formula"],
        "groups": [
            {"label": series.label, "values": [canonical(text) for text in series.readings]} for series in record.series
        ],
    }


@dataclass(frozen=True)
class RobustnessView:
    """The view of a robustness study, as Annex 3 prints it. Without a result it still lists the series."""

    record: StudyRecord
    method: MethodRecord
    result: RobustnessResult | None
    level: str = ""

    @cached_property
    def rows(self) -> list[SeriesRow]:
        if self.result is None:
            return [SeriesRow(series, DASH, DASH) for series in self.record.series]
        place = mean_place(self.record.series)
        return [
            SeriesRow(series, at_place(group.mean, place), figure(group.s))
            for series, group in zip(self.record.series, self.result.groups, strict=True)
        ]

    @property
    def figures(self) -> dict[str, str]:
        """The statistics F and t and their critical values as printed, with a dash for any that was not computed."""
        found = dict.fromkeys(("F", "F_critical", "t", "t_critical"), DASH)
        for name in ("F", "t"):
            if (statistic := getattr(self.result, name, None)) is not None:
                critical = f"{name}_critical"
                found[name], found[critical] = statistic_and_criticals(statistic, getattr(self.result, critical))
        return found

    @property
    def verdict(self) -> str:
        return self.result.verdict if self.result else "not_evaluated"

    @property
    def reason(self) -> str:
        return robustness_text(self.result) if self.result else ""

    @property
    def charts(self) -> list[tuple[str, SafeString]]:
        if self.result is None:
            return []
        columns = [
            chart_column(series, group.mean)
            for series, group in zip(self.record.series, self.result.groups, strict=True)
        ]
        title = str(_("Results at both values of the factor"))
        return [
            (title, charts.readings_chart(columns, title, self.record.subject, axis_title(self.method), chart_keys()))
        ]


def _present(record: StudyRecord, method: MethodRecord) -> list[RobustnessView]:
    result = record.result if isinstance(record.result, RobustnessResult) else None
    return [RobustnessView(record, method, result)] if record.series else []


def _formulas(record: StudyRecord) -> Iterator[Text]:
    result = record.result_as(RobustnessResult)
    yield _("F is the larger variance over the smaller. If it exceeds its critical value, t is not computed.")
    if result.t is not None and result.t_formula == "order":
        yield _(
            "t = |x̄₁ − x̄₂| / √(S₁² + S₂²) · √(m − 1), as the order has it. Student's own t has √m, and is stricter."
        )
    elif result.t is not None:
        yield _("Where Annex 3 says so, t is Student's, with the pooled variance and n₁ + n₂ − 2 degrees of freedom.")


def _exported_figures(record: StudyRecord) -> Iterator[Sequence[Value]]:
    result = record.result_as(RobustnessResult)
    yield []
    yield [result.factor, "n", str(_("Mean")), str(_("Standard deviation"))]
    for group in result.groups:
        yield [group.label, group.n, group.mean, group.s]
    criticals = str(_("F_crit")), str(_("t_crit"))
    yield from figure_rows(
        {"F": result.F, criticals[0]: result.F_critical, "t": result.t, criticals[1]: result.t_critical}
    )


def _example() -> Example:
    return Example(
        example_measurand("°C"),
        {"subject": str(_("Operator"))},
        example_rows("A 61 62 63 62 62 | B 62 63 64 62 64", ["label"]),
    )


ROBUSTNESS = Kind(
    title=_("Robustness"),
    guidance=_(
        "Measure one object at two extreme values of the factor: at least 3 results at each, and better 10. "
        "By chance alone, the order's F test rejects one stable method in ten."
    ),
    question=_("Does one factor change the results?"),
    form=RobustnessForm,
    defaults={"t_formula": "order", "cause": "", "action": ""},
    grid=GridShape(
        before={"label": _("Factor value")},
        after={"date": _("Date"), **CIRCUMSTANCES},
        rows=2,
        results=10,
        fixed_rows=True,
    ),
    compose=_compose,
    present=_present,
    partial="results/robustness.html",
    group=Group.TRUENESS,
    example=_example,
    terms=terms("robustness critical F t"),
    method_fields=("resolution",),
    formulas_for=_formulas,
    exported_figures=_exported_figures,
    per_factor=True,
    measures_measurand=True,
)
