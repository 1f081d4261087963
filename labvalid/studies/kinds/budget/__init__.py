"""The uncertainty budget (Annex 4)."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.metrology import StudyError
from labvalid.metrology.formula import parse_formula
from labvalid.metrology.monte_carlo import MOST_TRIALS
from labvalid.metrology.numbers import canonical, read_number
from labvalid.metrology.rounding import denoised
from labvalid.metrology.units.reading import PURE
from labvalid.studies.correlations import correlations_field, read_correlations
from labvalid.studies.example import Example, example_measurand
from labvalid.studies.inputs import FROM_INSTRUMENT, LINKED, KnownAs, observations_of, with_every_input
from labvalid.studies.kind import PRECISION_KINDS, Context, Group, Kind
from labvalid.studies.kinds.budget.export import exported_figures
from labvalid.studies.kinds.budget.formulas import budget_formulas
from labvalid.studies.kinds.budget.instruments import from_instrument
from labvalid.studies.kinds.budget.starters import starters
from labvalid.studies.kinds.budget.units import CONVERT, LABELS, converts, dimensions_error, input_unit, result_unit
from labvalid.studies.kinds.budget.view import budget_views
from labvalid.studies.records import InputRecord, StudyRecord
from labvalid.web.forms import Form, version_field
from labvalid.web.glossary import terms


class BudgetForm(Form):
    """The options of a budget: its formula, units, coverage, level, correlations and Monte Carlo settings."""

    version = version_field()
    symbol = forms.CharField(label=_("Symbol of the result"), max_length=20)
    model = forms.CharField(
        label=_("Formula"),
        widget=forms.TextInput({"spellcheck": "false", "autocomplete": "off"}),
        help_text=_(
            "Its right-hand side, such as (m_2 - m_1)/V, with + − * / ^, sqrt, exp, ln, lg, sin, cos, tan, abs and pi."
        ),
    )
    units = forms.ChoiceField(
        label=_("Units"), choices=[(CONVERT, _("Convert them")), (LABELS, _("Keep them as labels"))], required=False
    )
    coverage = forms.ChoiceField(
        label=_("Coverage"), choices=[("p", _("p = 0.95, k from the degrees of freedom")), ("k", "k = 2")]
    )
    subject = forms.ChoiceField(label=_("Level"), required=False)
    correlations = correlations_field()
    monte_carlo = forms.ChoiceField(
        label=_("Monte Carlo"),
        choices=[
            ("no", _("Do not run it")),
            ("check", _("Check the budget with it")),
            ("report", _("Report its interval")),
        ],
        required=False,
    )
    trials = forms.IntegerField(label=_("Trials"), min_value=1000, max_value=MOST_TRIALS, required=False)
    seed = forms.IntegerField(label=_("Seed of the random numbers"), min_value=0, max_value=10**9, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = dict.fromkeys(["", *self.initial.get("levels", ()), self.initial.get("subject", "")])
        self.fields["subject"].choices = [(level, level or "–") for level in choices]  # type: ignore[attr-defined]
        if len(choices) == 1:
            self.fields["subject"].widget = forms.HiddenInput()

    def clean_model(self) -> str:
        try:
            parse_formula(self.cleaned_data["model"])
        except StudyError as error:
            raise forms.ValidationError(error.message) from None
        return str(self.cleaned_data["model"])

    def clean_units(self) -> str:
        units = self.cleaned_data["units"] or self.initial.get("units", LABELS)
        if units == CONVERT and self.unlisted_unit:
            raise forms.ValidationError(self.unlisted_unit)
        return str(units)

    @property
    def converts(self) -> bool:
        """Whether the units are to be converted, by what was sent or else by what is stored."""
        return (self["units"].value() or self.initial.get("units")) == CONVERT

    @property
    def unlisted_unit(self) -> str:
        """The sentence that says that the result's unit cannot be converted, or "" if it can."""
        try:
            result_unit(self.initial.get("result_unit", ""))
        except StudyError as error:
            return error.message
        return ""

    @property
    def shows_correlations(self) -> bool:
        return bool(self["correlations"].value())

    @property
    def shows_monte_carlo(self) -> bool:
        chosen = self["monte_carlo"].value() not in ("no", "", None)
        return chosen or any(self[name].errors for name in ("monte_carlo", "trials", "seed"))

    def clean_correlations(self) -> str:
        return "\n".join(self.cleaned_data["correlations"].splitlines())

    def clean(self) -> dict[str, Any]:
        entered = {name: self.cleaned_data.get(name) for name in ("monte_carlo", "trials", "seed")}
        return self.cleaned_data | {
            name: BUDGET.defaults[name] if value in (None, "") else str(value) for name, value in entered.items()
        }


def is_described(row: InputRecord) -> bool:
    """Tells whether an input has every field filled in that its way of being known needs."""
    if row.known_as in (KnownAs.OBSERVATIONS, *LINKED):
        return bool(row.estimate)
    if row.known_as in FROM_INSTRUMENT:
        return bool(row.estimate and row.instrument)
    return bool(row.estimate and row.amount and (row.k or row.known_as != KnownAs.EXPANDED))


def check_units(options: Mapping[str, str], inputs: Sequence[InputRecord], unit: str) -> None:
    """Raises a `ValidationError` at the formula if a budget converts, and its units do not fit the result's `unit`.

    It waits until every input is described, but not for the series or the instruments that they draw on.
    """
    if not (converts(options) and all(map(is_described, inputs))):
        return
    is_whole = len(with_every_input(options["model"], [row.model_dump() for row in inputs])) == len(inputs)
    if is_whole and (error := dimensions_error(options["model"], inputs, unit)):
        raise forms.ValidationError({"model": error})


def _with_units(row: InputRecord, context: Context) -> dict[str, Any]:
    """Returns an entered input as a study that converts takes it. The series are in the method's unit."""
    unit = context.method.unit
    linked = {"u_unit": unit or PURE} if row.known_as in LINKED and row.unit else {}
    return _quantity(row, context, converting=True) | {"unit": input_unit(row, unit)} | linked


def _quantity(row: InputRecord, context: Context, *, converting: bool = False) -> dict[str, Any]:
    """Returns an entered input as a budget study for `metrology` takes it."""
    if row.known_as == KnownAs.OBSERVATIONS:
        return {"name": row.name, "observations": [canonical(text) for text in observations_of(row.estimate)]}
    quantity = {"name": row.name, "value": canonical(row.estimate)} | ({"u_unit": row.u_unit} if row.u_unit else {})
    if row.known_as in LINKED:
        _level, u, dof = context.precision(row.known_as)
        return quantity | {key: canonical(text) for key, text in (("u", u), ("dof", dof)) if text}
    if row.known_as in FROM_INSTRUMENT:
        quantity |= from_instrument(row, context.instruments, converting=converting)
    elif row.known_as in (KnownAs.STANDARD, KnownAs.PERCENT, KnownAs.EXPANDED):
        quantity[row.known_as] = canonical(row.amount)
    elif row.known_as == KnownAs.RESOLUTION:
        quantity |= {"half_width": canonical(str(read_number(row.amount) / 2)), "distribution": "rectangular"}
    else:
        quantity |= {"half_width": canonical(row.amount), "distribution": row.known_as}
    return quantity | {key: canonical(text) for key, text in (("k", row.k), ("dof", row.dof)) if text}


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    if not (record.options["model"] and record.inputs):
        raise StudyError(str(_("The budget needs a formula with at least one input.")))
    if lacking := [row.name for row in record.inputs if not is_described(row)]:
        raise StudyError(_("These inputs are not fully described yet: %(names)s.") % {"names": ", ".join(lacking)})
    options = record.options
    # A budget that can no longer convert gets no result: as labels, the same entries would give another figure.
    units = {"units": CONVERT, "unit": result_unit(context.method.unit)} if converts(options) else {}
    inputs = [(_with_units if units else _quantity)(row, context) for row in record.inputs]
    simulation: dict[str, Any] = {}
    if options["monte_carlo"] != "no":
        simulation = {"monte_carlo": {name: options[name] for name in ("trials", "seed")}}
        simulation["report"] = "monte_carlo" if options["monte_carlo"] == "report" else "budget"
        # JCGM 101 6.4.9: an uncertainty with degrees of freedom is drawn from Student's t.
        inputs = [{"distribution": "t"} | each if "dof" in each else each for each in inputs]
    limits = context.method.limits(context.level, "U")
    return {
        "kind": "budget",
        "model": record.options["model"],
        **units,
        "inputs": inputs,
        **read_correlations(options["correlations"]),
        **simulation,
        "coverage": {"k": "2"} if record.options["coverage"] == "k" else {"p": "0.95"},
        "rounding": context.rounding,
        "limits": limits,
        **(_level_mean(context) if "U_percent" in limits and context.calculations > 1 else {}),
    }


def _level_mean(context: Context) -> dict[str, str]:
    """Returns the study's key `mean`, from the precision studies of its level, or nothing if they give none.

    A limit is in per cent of the mean, and an estimate typed too high must not ease it.
    """
    means = (level.mean for study in context.earlier for level in context.levels_in(study))
    return next(({"mean": canonical(str(denoised(mean)))} for mean in means if mean), {})


def _example() -> Example:
    flash_point = starters("°C")["flash_point"]
    known = [
        {"estimate": "62.0", "amount": "0.4", "k": "2"},
        {"estimate": "0.25"},
        {"estimate": "101.3"},
        {"estimate": "99.8", "amount": "0.5"},
        {"known_as": "u", "amount": "0.6"},
    ]
    return Example(
        example_measurand("°C", U="1.5"),
        {"model": flash_point.model, "symbol": flash_point.symbol, "units": CONVERT, "monte_carlo": "check"},
        inputs=[row | figures for row, figures in zip(flash_point.inputs, known, strict=True)],
    )


BUDGET = Kind(
    title=_("Uncertainty budget"),
    guidance=_(
        "Type how the result is computed, and a row appears for each input. Include the intermediate "
        "precision of the series too, as a correction with the estimate 0: U must cover their scatter."
    ),
    form=BudgetForm,
    defaults={
        "symbol": "y",
        "model": "",
        "units": LABELS,
        "coverage": "p",
        "correlations": "",
        "monte_carlo": "no",
        "trials": "1000000",
        "seed": "1",
    },
    question=_("What is the uncertainty of a result that is computed by a formula?"),
    limits=("U",),
    grid=None,
    compose=_compose,
    present=budget_views,
    partial="results/budget.html",
    group=Group.UNCERTAINTY,
    example=_example,
    terms=(
        *terms("u U k dof"),
        (
            _("Probability distribution"),
            _("How an input's possible values are spread: rectangular within a tolerance, normal for a certificate."),
        ),
        (
            _("Sensitivity coefficient"),
            _(
                "The change in the result for a unit change in an input. Times the input's u, it gives "
                "the contribution."
            ),
        ),
        (_("Monte Carlo"), _("The formula is computed for many random inputs, to check the interval.")),
    ),
    draws_on=PRECISION_KINDS,
    formulas_for=budget_formulas,
    exported_figures=exported_figures,
    has_inputs=True,
)
