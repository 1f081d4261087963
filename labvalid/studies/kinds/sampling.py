"""Precision with sampling: the limits of EN 932-6."""

from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.methods.catalogue import SYMBOLS, Characteristic
from labvalid.methods.records import MethodRecord
from labvalid.metrology import StudyError
from labvalid.metrology.errors import excerpt
from labvalid.metrology.nested import NestedResult
from labvalid.metrology.numbers import canonical, read_number
from labvalid.metrology.rounding import last_place
from labvalid.metrology.sampling import SOURCES, SamplingResult
from labvalid.studies.example import Example, example_measurand
from labvalid.studies.forms import FurtherForm, number_field
from labvalid.studies.kind import PRECISION_KINDS, Context, Group, Kind
from labvalid.studies.presenting import join_reasons
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import FiguresView, LazyCharts, Table
from labvalid.studies.sentences import characteristic_figure, comparisons_text, inequality_text
from labvalid.web.charts import bar_chart
from labvalid.web.figures import DASH, at_place, figure, heading_in, typed, with_unit
from labvalid.web.forms import side_by_side
from labvalid.web.glossary import terms
from labvalid.web.validators import validate_number

_COMPONENTS = {
    "s_r": _("Repeatability"),
    "s_SRL": _("Reducing the laboratory sample"),
    "s_L": _("Between laboratories"),
    "s_SRB": _("Reducing the bulk sample"),
    "s_S": _("Sampling"),
}
_CONDITIONS = {
    "r": _("r: one test portion, one laboratory"),
    "r1": _("r₁: one laboratory sample, one laboratory"),
    "R": _("R: identical test portions, two laboratories"),
    "R1": _("R₁: one bulk sample, two laboratories"),
    "R2": _("R₂: two bulk samples of a batch, two laboratories"),
}


class SamplingForm(FurtherForm):
    """The options of precision with sampling: each source's standard deviation, and two results to compare."""

    s_r, s_SRL, s_L, s_SRB, s_S = (
        forms.CharField(label=name, required=False, max_length=100) for name in _COMPONENTS.values()
    )
    first = number_field(_("A result to compare"), validate_number)
    second = number_field(_("The other result"), validate_number)
    compared_under = forms.ChoiceField(label=_("They come from"), choices=list(_CONDITIONS.items()))
    layout = Layout(side_by_side(*_COMPONENTS), side_by_side("first", "second", "compared_under"), "subject")


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    options = record.options
    design = next((each for each in context.earlier if each.kind == "nested" and each.subject == record.subject), None)
    nested = design.result if design and isinstance(design.result, NestedResult) else None
    if design and design.series and not nested and not options["s_r"]:
        raise StudyError(str(_("This study takes its repeatability from the nested design, which is not complete.")))
    if bool(options["first"]) != bool(options["second"]):
        raise StudyError(str(_("Enter both results to compare, or neither.")))
    estimated = {each.factor: repr(each.s) for each in nested.components} if nested else {}
    study: dict[str, Any] = {name: _component(options[name], estimated) for name in _COMPONENTS if options[name]}
    if "s_r" not in study:
        study["s_r"] = canonical(repr(nested.s_r) if nested else context.precision("s_r")[1])
    if options["first"]:
        study["compare"] = {
            "results": [canonical(options["first"]), canonical(options["second"])],
            "conditions": options["compared_under"],
        }
    return {"kind": "sampling_precision", **study, "limits": context.method.limits(context.level, "r1", "R1", "R2")}


def _component(text: str, estimated: dict[str, str]) -> str:
    """Returns a source's standard deviation: the typed number, or that of the nested design's factor so named."""
    try:
        return canonical(estimated.get(text, text))
    except StudyError:
        message = _("“%(value)s” is neither a number nor a factor of a nested design on the same material.")
        raise StudyError(message % {"value": excerpt(text)}) from None


def _present(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    result, unit, study = record.result, method.unit, record.study
    if not (isinstance(result, SamplingResult) and study):
        return []
    limits = {name: characteristic_figure(getattr(result, name), name, result.comparisons) for name in SOURCES}
    rows = [
        [
            name,
            figure(float(study[source])) if source in study else DASH,
            *("●" if source in each else "" for each in SOURCES.values()),
        ]
        for source, name in _COMPONENTS.items()
    ]
    table = Table(
        [_("Source"), _("Standard deviation"), *map(SYMBOLS.__getitem__, SOURCES)],
        [*rows, [heading_in(_("Limit"), unit), "", *limits.values()]],
    )
    pair, figures, reason, conclusion = result.compatibility, [], "", ""
    if pair:
        place = min(last_place(read_number(record.options[each])) for each in ("first", "second")) - 1
        figures = [
            (
                _("Compared"),
                "",
                f"{typed(record.options['first'])}; {typed(record.options['second'])} ({_CONDITIONS[pair.conditions]})",
            )
        ]
        figures.append((_("Result"), "", with_unit(at_place(pair.result, place), unit)))
        reason = inequality_text(
            "|x₁ − x₂|", pair.difference, SYMBOLS[pair.conditions], pair.limit, unit, within=pair.compatible
        )
        conclusion = str(_("the results may be averaged") if pair.compatible else _("the results may not be averaged"))
    title = _("The limits, from the narrowest conditions to the widest")
    bars = {SYMBOLS[name]: getattr(result, name) for name in SOURCES if getattr(result, name) is not None}
    view = FiguresView(
        verdict=result.verdict,
        conclusion=conclusion,
        reason=join_reasons(reason, comparisons_text(result.comparisons, unit))
        or f"r = {with_unit(limits['r'], unit)}",
        tables=[table],
        figures=figures,
        charts=LazyCharts(
            lambda: [(title, bar_chart(bars, [], str(title), "", heading_in(_("Limit"), unit), both_signs=False))]
        ),
    )
    return [view]


def _example() -> Example:
    return Example(
        example_measurand("%"),
        {"s_r": "0.3", "s_SRL": "0.4", "s_L": "0.4", "s_SRB": "0.8", "s_S": "1.0"}
        | {"first": "12.1", "second": "13.3", "compared_under": "r1"},
    )


SAMPLING = Kind(
    title=_("Precision with sampling"),
    question=_("How far apart may two results be, given how the samples were taken?"),
    guidance=_(
        "For each source, type its standard deviation, or the name of a factor of a nested design on the same "
        "material. Left empty, repeatability comes from that design or from the series."
    ),
    formulas=_(
        "Precision with sampling (EN 932-6): each limit is 2.8 times the root sum of squares of the sources "
        "marked for it."
    ),
    form=SamplingForm,
    defaults={**dict.fromkeys([*_COMPONENTS, "first", "second"], ""), "compared_under": "r"},
    grid=None,
    results_in_options=("first", "second"),
    limits=("R1", "r1", "R2"),
    compose=_compose,
    present=_present,
    group=Group.PRECISION,
    example=_example,
    terms=(
        *terms("r R"),
        ("r₁, R₁, R₂", _("The limits r and R, widened by reducing the sample (1) and by taking it (2).")),
    ),
    characteristics=(
        Characteristic("r1", "r₁", _("Repeatability limit with sample reduction r₁"), may_be_relative=False),
        Characteristic("R1", "R₁", _("Reproducibility limit with sample reduction R₁"), may_be_relative=False),
        Characteristic("R2", "R₂", _("Reproducibility limit with sampling R₂"), may_be_relative=False),
    ),
    draws_on=(*PRECISION_KINDS, "nested"),
)
