"""The limits of an instrument's error at a reading, from its accuracy class."""

from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.instruments.accuracy import class_of, class_text, range_of
from labvalid.instruments.models import Instrument
from labvalid.methods.records import MethodRecord
from labvalid.metrology.classical.accuracy_class import AccuracyClassResult
from labvalid.studies.composing import filled_numbers, required_number
from labvalid.studies.example import Example, example_measurand
from labvalid.studies.forms import number_field
from labvalid.studies.kind import Context, Group, Kind
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import FiguresView
from labvalid.web.figures import figure, plain, typed, with_unit
from labvalid.web.forms import Form, fields_of, side_by_side, version_field
from labvalid.web.glossary import terms_of
from labvalid.web.validators import validate_number


class AccuracyClassForm(Form):
    version = version_field()
    reading = number_field(_("Reading"), validate_number)
    length = number_field(_("Length of an ohmmeter's scale"), help_text=_("Only for a hyperbolic scale."))
    position = number_field(_("Place of its pointer"), help_text=_("From either end, in the length's unit."))
    layout = Layout(
        side_by_side("reading", "range_low", "range_high"),
        side_by_side("class_form", "accuracy", "normalizing_value"),
        "electrical",
        side_by_side("length", "position"),
    )

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        names = ("range_low", "range_high", "class_form", "accuracy", "normalizing_value", "electrical")
        return fields_of(Instrument, *names)


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    options, lacking = record.options, _("Enter the reading and the class.")
    reading = required_number(record, "reading", lacking)
    study = {
        "kind": "accuracy_class",
        "reading": reading,
        "class": class_of(options["class_form"], options["accuracy"]),
        "range": range_of(options["range_low"], options["range_high"]),
        "electrical": bool(options["electrical"]),
        **filled_numbers(record, "normalizing_value"),
    }
    if options["length"] or options["position"]:
        lacking = _("A hyperbolic scale needs both its length and the place of its pointer.")
        study["scale"] = {name: required_number(record, name, lacking) for name in ("length", "position")}
    return study


def _present(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    result, unit, options = record.result, method.unit, record.options
    if not isinstance(result, AccuracyClassResult):
        return []
    figures = [
        (_("Reading"), "X", with_unit(typed(options["reading"]), unit)),
        (_("Accuracy class"), "", class_text(options["class_form"], options["accuracy"])),
    ]
    if options["range_low"]:
        limits = f"{typed(options['range_low'])} … {typed(options['range_high'])}"
        figures.append((_("Range"), "", with_unit(limits, unit)))
    if options["length"]:
        figures.append((_("Place of the pointer"), "l/L", f"{typed(options['position'])}/{typed(options['length'])}"))
    if result.normalized_by and result.normalizing_value:
        why = {"given": _("as given"), "span": _("the span"), "limit": _("the larger limit")}[result.normalized_by]
        figures.append((_("Normalizing value"), "X_N", f"{with_unit(plain(result.normalizing_value), unit)} ({why})"))
    figures += [
        (_("Limit of the absolute error"), "Δ", _either_way(result.absolute, unit)),
        (_("Limit of the relative error"), "δ", _either_way(result.relative_percent, "%")),
        (_("Limit of the reduced error"), "γ", _either_way(result.reduced_percent, "%")),
    ]
    return [FiguresView(figures=figures)]


def _either_way(limit: float | None, unit: str) -> str:
    return str(_("undefined")) if limit is None else "±" + with_unit(figure(limit), unit)


def _example() -> Example:
    return Example(
        example_measurand(_("A")),
        {"reading": "12", "range_low": "-30", "range_high": "30", "accuracy": "1.5", "electrical": "yes"},
    )


ACCURACY_CLASS = Kind(
    title=_("Accuracy class"),
    question=_("How far off may this reading be, given the instrument's class?"),
    guidance=_("Copy the class and the range from the instrument's dial or its manual."),
    formulas=_(
        "Accuracy classes (GOST 8.401): δ = Δ/|X| and γ = Δ/X_N. For a class c/d, δ = c + d·(|X_K/X| − 1), X_K being "
        "the larger limit. On a hyperbolic scale of length L, read at l, δ = γ·L²/(l·(L − l))."
    ),
    form=AccuracyClassForm,
    defaults={
        **dict.fromkeys(("reading", "range_low", "range_high", "accuracy", "normalizing_value"), ""),
        **dict.fromkeys(("electrical", "length", "position"), ""),
        "class_form": "reduced",
    },
    grid=None,
    compose=_compose,
    present=_present,
    group=Group.INSTRUMENTS,
    example=_example,
    terms=terms_of("accuracy_class"),
)
