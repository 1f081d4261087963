"""Whether one sample conforms: by a decision rule, or by a confidence interval."""

from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from labvalid.conformity import sentences
from labvalid.conformity.diagram import diagrams
from labvalid.conformity.forms import FIELDS_BY_RULE, LIMITS, rule_field
from labvalid.conformity.models import Rule, Specification, Statement, Verdict
from labvalid.conformity.records import SampleRecord, Terms, Uncertainty
from labvalid.conformity.studies import acceptance_study, decision_study, stated_verdict
from labvalid.grid.records import SeriesRecord
from labvalid.methods.records import MethodRecord
from labvalid.metrology import StudyError
from labvalid.metrology.conformity.acceptance import AcceptanceResult
from labvalid.metrology.conformity.decision import DecisionResult
from labvalid.metrology.numbers import canonical
from labvalid.studies.composing import lines_of, required_number
from labvalid.studies.example import Example, example_measurand
from labvalid.studies.forms import lines_field, number_field
from labvalid.studies.kind import Context, Group, Kind
from labvalid.studies.presenting import join_reasons
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import FiguresView
from labvalid.web.figures import figure, typed, with_unit
from labvalid.web.forms import ChoosingForm, Form, fields_of, names_in, side_by_side, version_field
from labvalid.web.glossary import terms, terms_of
from labvalid.web.text import Text
from labvalid.web.validators import validate_dof


def _readings(text: str) -> list[str]:
    return [canonical(part) for line in lines_of(text) for part in line if part]


class DecisionForm(ChoosingForm):
    version = version_field()
    readings = lines_field(_("Result"), _("Or parallel determinations, with semicolons between them."), _readings)
    dof = number_field(_("Degrees of freedom"), validate_dof, help_text=_("Leave empty for a normal distribution."))
    rule = rule_field(*(rule for rule in Rule if rule != Rule.INTERVAL))
    chooser, fields_by_choice = "rule", FIELDS_BY_RULE
    layout = Layout(
        "readings",
        side_by_side("expanded", "k", "dof", "repeatability_limit"),
        LIMITS,
        "rule",
        side_by_side("guard_kind", "guard", "binary"),
    )

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        terms = fields_of(Specification, *names_in(LIMITS), "guard_kind", "guard", "binary")
        return terms | fields_of(Statement, "expanded", "k", "repeatability_limit")


class AcceptanceForm(Form):
    version = version_field()
    readings = lines_field(_("Results"), _("With semicolons between them, or one a line."), _readings)
    second_stage = lines_field(_("Results of the second stage"), _("Once the first stage says how many."), _readings)
    layout = Layout(side_by_side("readings", "second_stage"), side_by_side("lower", "upper", "sigma", "alpha"))

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        return fields_of(Specification, "lower", "upper", "sigma", "alpha")


def _terms(record: StudyRecord, unit: str = "") -> Terms:
    options = record.options
    counted = {"binary": bool(options.get("binary")), "first_stage": max(2, len(_readings(options["readings"])))}
    return Terms.model_validate({"rule": Rule.INTERVAL, **options, **counted, "unit": unit})


def _required_readings(record: StudyRecord) -> list[str]:
    if not (readings := _readings(record.options["readings"])):
        raise StudyError(str(_("There are no results yet.")))
    return readings


def _compose_decision(record: StudyRecord, context: Context) -> dict[str, Any]:
    readings, limit = _required_readings(record), record.options["repeatability_limit"]
    uncertainty = Uncertainty(
        origin="typed",
        expanded=required_number(record, "expanded", _("Enter the expanded uncertainty.")),
        k=record.options["k"],
        dof=record.options["dof"],
        repeatability={"r": canonical(limit)} if limit else None,
    )
    return decision_study(_terms(record), readings, uncertainty) | {"rounding": context.rounding}


def _compose_acceptance(record: StudyRecord, context: Context) -> dict[str, Any]:
    first, terms = _required_readings(record), _terms(record)
    if len(first) < 2 and not terms.sigma:
        raise StudyError(str(_("Without a known σ, the first stage needs at least two results.")))
    return acceptance_study(terms, first + _readings(record.options["second_stage"]))


def _views(
    record: StudyRecord,
    terms: Terms,
    result: DecisionResult | AcceptanceResult,
    figures: list[tuple[Text, str]],
    why: str,
) -> list[FiguresView]:
    verdict = stated_verdict(terms, result)
    entered = [each for name in ("readings", "second_stage") for each in _readings(record.options.get(name, ""))]
    lines: list[tuple[Text, str]] = [
        (_("Results"), with_unit("; ".join(map(typed, entered)), terms.unit)),
        (_("Requirement"), sentences.requirement_text(terms)),
        (_("Decision rule"), str(terms.decision_rule.label).lower()),
        *figures,
    ]
    name = str(Verdict(verdict).label).lower() if verdict else str(_("none yet"))
    if why:
        name += f" ({why})" if verdict else f". {capfirst(why).rstrip('.')}"
    lines.append((_("Verdict"), name))
    sample = SampleRecord(series=SeriesRecord(position=0, label="1", readings=()), result=result, verdict=verdict)
    return [FiguresView(figures=[(what, "", text) for what, text in lines], charts=diagrams(terms, [sample]))]


def _present_decision(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    result, unit = record.result, method.unit
    if not isinstance(result, DecisionResult):
        return []
    terms = _terms(record, unit)
    figures: list[tuple[Text, str]] = []
    if result.case:
        stated = f"{with_unit(f'({sentences.result_text(result)})', unit)}, k = {sentences.coverage_text(result.k)}"
        figures += [(_("Repeatability"), sentences.range_text(result, unit))] if result.n > 1 else []
        figures.append((_("Result ± U"), stated))
    if result.case and terms.rule != Rule.NO_STATEMENT:
        if terms.moves_limits(result):
            figures.append((_("Guard band"), f"w = {with_unit(figure(result.guard_band), unit)}"))
        figures += [
            (_("Acceptance limits"), sentences.acceptance_text(terms, result)),
            (_("Case"), f"{result.case}, {sentences.case_text(result.case)}"),
            (_("Probability of conformity"), sentences.probability_text(result.probability_of_conformity)),
        ]
    why = sentences.decision_reason(terms, result)
    if result.case is None and stated_verdict(terms, result):
        why = join_reasons(why, str(_("each determination alone does not conform")))
    return _views(record, terms, result, figures, why)


def _present_acceptance(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    result, unit = record.result, method.unit
    if not isinstance(result, AcceptanceResult):
        return []
    terms = _terms(record, unit)
    mean, interval = sentences.interval_figures(terms, result)
    symbols = ("s", "t") if result.dof else ("σ", "z")
    figures: list[tuple[Text, str]] = [
        (_("Mean"), f"{with_unit(mean, unit)} (n = {result.n})"),
        (_("Standard deviation"), f"{symbols[0]} = {with_unit(figure(result.s), unit)}"),
        (_("Confidence interval"), f"{with_unit(interval, unit)} ({symbols[1]} = {figure(result.quantile)})"),
        (_("Results needed"), str(result.n_required)),
    ]
    return _views(record, terms, result, figures, sentences.interval_reason(result))


def _decision_example() -> Example:
    return Example(
        example_measurand("°C"),
        {"readings": "57.2", "expanded": "2.4", "lower": "55", "rule": "guarded_acceptance"},
    )


DECISION = Kind(
    title=_("Decision rule"),
    question=_("Does this result conform to its limits, given its uncertainty?"),
    guidance=_("Enter the result with its U, the limits, and the rule that was agreed with the customer."),
    formulas=_(
        "Decision rules follow ILAC G8, and the probability of conformity JCGM 106. u = U/k. Determinations are "
        "averaged if their range is within r, and U is not reduced for that. If it is not, the sample fails "
        "only if each of them alone would. Limits are compared unrounded."
    ),
    form=DecisionForm,
    defaults={
        **dict.fromkeys(
            ("readings", "expanded", "dof", "repeatability_limit", "lower", "upper", "guard", "binary"), ""
        ),
        "k": "2",
        "lower_sign": "≤",
        "upper_sign": "≤",
        "rule": "simple",
        "guard_kind": "probability",
    },
    grid=None,
    compose=_compose_decision,
    present=_present_decision,
    group=Group.CONFORMITY,
    example=_decision_example,
    terms=terms("U k dof r rule guard_band acceptance case probability"),
)


def _acceptance_example() -> Example:
    return Example(
        example_measurand(_("mm")), {"readings": "19.6; 20.5; 20.1; 19.7; 20.6", "lower": "19", "upper": "21"}
    )


ACCEPTANCE = Kind(
    title=Rule.INTERVAL.label,
    question=_("Does this product's mean lie within its limits, and how many results does it take to tell?"),
    guidance=_("With σ unknown, measure a first stage of about five. It says how many more are needed."),
    formulas=_(
        "With Δ half the distance between the limits: for a known σ the interval is x̄ ± z·σ/√n, and (2zσ/Δ)² results "
        "are sure to decide. Otherwise s and t come from the first stage alone, (2ts/Δ)² results are needed, and the "
        "interval is x̄ ± t·s/√n (Stein). It must lie strictly inside the limits."
    ),
    form=AcceptanceForm,
    defaults={**dict.fromkeys(("readings", "second_stage", "lower", "upper", "sigma"), ""), "alpha": "0.05"},
    grid=None,
    compose=_compose_acceptance,
    present=_present_acceptance,
    group=Group.CONFORMITY,
    example=_acceptance_example,
    terms=terms_of("acceptance"),
)
