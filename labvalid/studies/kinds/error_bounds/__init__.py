"""The error bounds of a measurement (GOST 8.207): what is entered, and the study that it makes."""

from collections.abc import Sequence
from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.grid.shape import GridShape
from labvalid.methods.catalogue import Characteristic
from labvalid.metrology import StudyError
from labvalid.metrology.errors import excerpt
from labvalid.metrology.formula import NAME, parse_formula
from labvalid.metrology.numbers import canonical, read_non_negative
from labvalid.metrology.quantities import check_name
from labvalid.metrology.schema import check_distinct
from labvalid.studies.composing import all_readings, lines_of
from labvalid.studies.correlations import correlations_field, read_correlations
from labvalid.studies.example import Example, example_measurand, example_rows
from labvalid.studies.forms import FurtherForm, lines_field
from labvalid.studies.kind import CIRCUMSTANCES, Context, Group, Kind
from labvalid.studies.kinds.error_bounds.view import error_bounds_views
from labvalid.studies.records import StudyRecord
from labvalid.web.forms import side_by_side
from labvalid.web.glossary import terms
from labvalid.web.validators import as_validator

Line = tuple[str, list[str]]
"""A quantity's name, empty where the line has none, and its figures."""


def _named_figures(text: str) -> list[Line]:
    lines = []
    for parts in lines_of(text):
        name, figures = (parts[0], parts[1:]) if NAME.fullmatch(parts[0]) else ("", parts)
        if not (figures := [each for each in figures if each]):
            raise StudyError(_("“%(name)s” needs a value.") % {"name": excerpt(name)})
        lines.append((name, [canonical(str(read_non_negative(each))) for each in figures]))
    return lines


def _deviations(text: str) -> list[Line]:
    lines = _named_figures(text)
    for _name, figures in lines:
        if len(figures) > 2:
            message = _("“%(value)s” should be a standard deviation and, if it is known, the number of observations.")
            raise StudyError(message % {"value": excerpt("; ".join(figures))})
    return lines


class ErrorBoundsForm(FurtherForm):
    symbol = forms.CharField(label=_("Symbol of the result"), max_length=20, validators=[as_validator(check_name)])
    model = forms.CharField(
        label=_("Formula"),
        required=False,
        validators=[as_validator(parse_formula)],
        widget=forms.TextInput({"spellcheck": "false", "autocomplete": "off"}),
        help_text=_("Such as U^2/R. Leave empty for a direct measurement."),
    )
    measurement = forms.ChoiceField(
        label=_("Measurement"), choices=[("multiple", _("Multiple")), ("single", _("Single"))]
    )
    probability = forms.ChoiceField(
        label=_("Confidence probability"), choices=[("0.95", _("P = 0.95")), ("0.99", _("P = 0.99"))]
    )
    systematic = lines_field(
        _("Bounds of systematic errors"), _("A quantity a line, with its bounds: U; 0.3; 0.15."), _named_figures
    )
    deviations = lines_field(
        _("Known standard deviations"),
        _("For a quantity with one value: that value's S and, if known, its number of observations: U; 0.08; 12."),
        _deviations,
    )
    correlations = correlations_field()
    systematic_distribution = forms.ChoiceField(
        label=_("Systematic errors are"), choices=[("uniform", _("rectangular")), ("normal", _("normal"))]
    )
    layout = Layout(
        side_by_side("symbol", "model", "measurement", "probability"),
        side_by_side("systematic", "deviations", "correlations"),
        side_by_side("systematic_distribution", "subject"),
    )


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    all_readings(record, 1)
    options = record.options
    inputs = {name: _measured(name, readings) for name, readings in _readings_by_quantity(record).items()}
    for name, figures in _resolved(_named_figures(options["systematic"]), list(inputs)):
        inputs[name]["systematic"] += figures
    known = _resolved(_deviations(options["deviations"]), list(inputs))
    check_distinct([name for name, _figures in known], "inputs")
    for name, figures in known:
        if "observations" in inputs[name]:
            message = _("“%(name)s” has several observations, which give its standard deviation. Remove the typed one.")
            raise StudyError(message % {"name": name})
        inputs[name] |= zip(("s_mean", "n"), figures, strict=False)
    return {
        "kind": "error_bounds",
        "model": options["model"] or None,
        "inputs": list(inputs.values()),
        **read_correlations(options["correlations"]),
        "single": options["measurement"] == "single",
        "probability": options["probability"],
        "systematic_distribution": options["systematic_distribution"],
        "limits": context.method.limits(context.level, "permissible"),
    }


def _readings_by_quantity(record: StudyRecord) -> dict[str, list[str]]:
    """Returns the counted readings by the name of their quantity. A row with only a number continues the one above."""
    readings: dict[str, list[str]] = {}
    name = record.options["symbol"]
    for series in record.series:
        name = name if series.label.isdecimal() else series.label
        readings.setdefault(name, []).extend(map(canonical, series.readings))
    if empty := [name for name, counted in readings.items() if not counted]:
        raise StudyError(_("Every result of “%(name)s” is excluded.") % {"name": empty[0]})
    return readings


def _measured(name: str, readings: list[str]) -> dict[str, Any]:
    measured = {"observations": readings} if len(readings) > 1 else {"value": readings[0]}
    return {"name": name, **measured, "systematic": []}


def _resolved(lines: Sequence[Line], quantities: Sequence[str]) -> list[Line]:
    """Returns the lines, each with the name of a quantity of the grid. Where there is only one, it may be left out."""
    named = [(name or (quantities[0] if len(quantities) == 1 else ""), figures) for name, figures in lines]
    for name, figures in named:
        if name not in quantities:
            message = _("“%(value)s” should start with a quantity of the grid: %(names)s.")
            line = "; ".join(filter(None, [name, *figures]))
            raise StudyError(message % {"value": excerpt(line), "names": ", ".join(quantities)})
    return named


def _example() -> Example:
    return Example(
        example_measurand(_("V"), permissible="0.15"),
        {"symbol": "U", "systematic": "U; 0.05; 0.03"},
        example_rows("U 20.1 20.2 20.0 20.1 20.2 20.0", ["label"]),
    )


ERROR_BOUNDS = Kind(
    title=_("Error bounds"),
    question=_("Within what bounds does the error of a measurement lie, by GOST 8.207?"),
    guidance=_(
        "A row names a quantity, and has its observations or its one value. A row without a name continues the "
        "one above."
    ),
    formulas=_(
        "Error bounds follow GOST 8.207. S is propagated as in a budget, and t is computed at the unrounded "
        "Welch–Satterthwaite degrees of freedom. At P = 0.99, k for up to four systematic errors is computed from "
        "their rectangular distributions, not read from the graph. Δ is compared with its limit unrounded, and is "
        "stated by MI 1317: rounded up, to two digits if it starts with 1 or 2, and otherwise to one."
    ),
    form=ErrorBoundsForm,
    defaults={
        "symbol": "x",
        "model": "",
        "measurement": "multiple",
        "probability": "0.95",
        "systematic": "",
        "deviations": "",
        "correlations": "",
        "systematic_distribution": "uniform",
    },
    grid=GridShape(
        {"label": _("Quantity")}, {"date": _("Date"), **CIRCUMSTANCES}, rows=2, results=10, unlike_rows=True
    ),
    results_in_options=("deviations",),
    limits=("permissible",),
    compose=_compose,
    present=error_bounds_views,
    group=Group.UNCERTAINTY,
    example=_example,
    terms=(
        (_("Gross errors"), _("Observations that lie three standard deviations or more from their mean.")),
        (_("Random error ε"), _("The bound that the scatter gives: t times S, the estimate's own deviation.")),
        (
            _("Systematic error θ"),
            _("The bound of what repeating does not reduce and no correction removes, such as an instrument's error."),
        ),
        (_("Total error Δ"), _("Both together, at the probability P. The ratio θ/S says which of them count.")),
        *terms("dof"),
    ),
    characteristics=(Characteristic("permissible", "Δ", _("Error bound Δ")),),
)
