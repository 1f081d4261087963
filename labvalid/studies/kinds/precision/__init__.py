"""Repeatability (Annex 1) and the interlaboratory study (Annex 2)."""

from functools import partial
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.grid.shape import GridShape
from labvalid.metrology import StudyError
from labvalid.metrology.numbers import canonical
from labvalid.studies.composing import as_group
from labvalid.studies.example import Example, example_measurand, example_rows
from labvalid.studies.kind import CIRCUMSTANCES, Context, Group, Kind
from labvalid.studies.kinds.precision.export import exported_figures
from labvalid.studies.kinds.precision.formulas import precision_formulas
from labvalid.studies.kinds.precision.levels import level_views
from labvalid.studies.kinds.precision.view import precision_views
from labvalid.studies.records import StudyRecord
from labvalid.web.forms import Form, version_field
from labvalid.web.glossary import terms


class PrecisionForm(Form):
    """The option that both precision studies share: what is done about outliers."""

    version = version_field()
    screening = forms.ChoiceField(
        label=_("Outliers"),
        choices=[
            ("remove", _("Remove them, as the order says")),
            ("flag", _("Only flag them: I exclude rows myself, with a reason")),
            ("robust", _("Keep them, and use robust estimates (ISO 5725-5)")),
        ],
        widget=forms.RadioSelect,
    )


class RepeatabilityForm(PrecisionForm):
    justification = forms.CharField(
        label=_("Why fewer than ten series are enough"),
        required=False,
        max_length=2000,
        widget=forms.Textarea,
        help_text=_("Printed in the protocol. The order allows fewer series in justified cases."),
    )


class InterlaboratoryForm(PrecisionForm):
    reproducibility = forms.ChoiceField(
        label=_("Formula for the reproducibility standard deviation"),
        choices=[
            ("iso", _("ISO 5725-2, which the order cites")),
            ("conservative", _("Conservative: the variance of the means plus the whole repeatability variance")),
        ],
        widget=forms.RadioSelect,
    )


def _compose(record: StudyRecord, context: Context, *, within: bool) -> dict[str, Any]:
    if not record.series:
        raise StudyError(str(_("No results have been entered.")))
    method = context.method
    characteristics = (REPEATABILITY if within else INTERLABORATORY).limits
    levels = {series.level for series in record.series if series.level}
    return {
        "kind": "precision",
        "design": "within" if within else "interlaboratory",
        "determinations": max(method.determinations, 2),  # A single result has no range: r is for two.
        "resolution": canonical(method.resolution) if method.resolution else None,
        "screening": record.options["screening"],
        "reproducibility": record.options.get("reproducibility", "iso"),
        "limits": method.limits("", *characteristics),
        "level_limits": {level: method.limits(level, *characteristics) for level in sorted(levels)},
        "groups": [as_group(series) for series in record.series],
    }


def _repeatability_example() -> Example:
    return Example(
        example_measurand("°C", s_r="0.6"),
        rows=example_rows("61.5 62.0 62.5 | 62.0 62.5 63.0 | 61.0 61.5 62.0 | 62.5 62.0 63.0 | 61.5 62.5 62.0"),
    )


REPEATABILITY = Kind(
    title=_("Repeatability"),
    guidance=_(
        "A series is a row: results of one operator, on one day, with the same equipment. The order "
        "recommends 10–16 series of at least two results. Name a level only if you study several."
    ),
    question=_("How closely do our own results agree?"),
    limits=("s_r", "r", "s_I"),
    summaries=level_views,
    form=RepeatabilityForm,
    defaults={"screening": "remove", "justification": ""},
    grid=GridShape(
        before={"level": _("Level"), "date": _("Date"), "label": _("Series")},
        after={"excluded": _("Excluded because"), **CIRCUMSTANCES},
        rows=10,
        results=3,
        marks=_("Outlier test"),
    ),
    compose=partial(_compose, within=True),
    present=precision_views,
    partial="results/precision.html",
    group=Group.PRECISION,
    example=_repeatability_example,
    terms=terms("s_r r s_I level cochran critical straggler outlier mandel interval"),
    method_fields=("resolution", "determinations"),
    formulas_for=precision_formulas,
    exported_figures=exported_figures,
    levels_in_rows=True,
    measures_measurand=True,
)


def _interlaboratory_example() -> Example:
    return Example(example_measurand("°C", s_R="2"), rows=example_rows("59 61 | 60 62 | 61 63 | 62 64 | 63 65"))


INTERLABORATORY = Kind(
    title=_("Interlaboratory study"),
    guidance=_(
        "A laboratory is a row. Where these data exist, the protocol takes repeatability and uncertainty "
        "from them. Name a level only if you study several."
    ),
    question=_("How closely do laboratories agree?"),
    limits=("s_r", "r", "s_R", "R", "U"),
    summaries=level_views,
    form=InterlaboratoryForm,
    defaults={"screening": "remove", "reproducibility": "iso"},
    grid=GridShape(
        before={"level": _("Level"), "date": _("Date"), "label": _("Laboratory")},
        after={"excluded": _("Excluded because"), **CIRCUMSTANCES},
        rows=8,
        results=3,
        marks=_("Outlier test"),
    ),
    compose=partial(_compose, within=False),
    present=precision_views,
    partial="results/precision.html",
    group=Group.PRECISION,
    example=_interlaboratory_example,
    terms=(
        *terms("s_r r s_R R level cochran"),
        (
            _("Grubbs' test"),
            _(
                "Whether one mean, or two, lie too far from the others. For two, a small statistic is the "
                "suspicious one."
            ),
        ),
        *terms("critical straggler outlier mandel interval"),
    ),
    method_fields=("resolution", "determinations"),
    formulas_for=precision_formulas,
    exported_figures=exported_figures,
    levels_in_rows=True,
    measures_measurand=True,
    own_equipment=False,
)
