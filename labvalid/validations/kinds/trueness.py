"""Trueness against a reference material."""

from typing import Any

from crispy_forms.layout import Layout
from django.utils.translation import gettext_lazy as _

from labvalid.metrology.trueness import TruenessResult
from labvalid.validations.grid import GridShape
from labvalid.validations.kinds.figures import (
    FigureSheet,
    FurtherForm,
    Table,
    all_readings,
    given,
    joined,
    number_field,
    summarised_rows,
)
from labvalid.validations.kinds.kind import CIRCUMSTANCES, Context, Kind, axis_title, mean_place, numbered_points
from labvalid.validations.models import FurtherStudy
from labvalid.validations.records import MethodRecord, StudyRecord, canonical
from labvalid.validations.sentences import comparisons_text, held_against
from labvalid.web.curves import ORDINAL, level_line, scatter_chart
from labvalid.web.figures import at_place, figure, typed, with_unit
from labvalid.web.forms import side_by_side
from labvalid.web.validators import validate_non_negative, validate_number


class TruenessForm(FurtherForm):
    reference = number_field(_("Reference value"), validate_number)
    reference_U = number_field(_("Its expanded uncertainty"), validate_non_negative)
    reference_k = number_field(_("Its coverage factor k"), required=True)
    layout = Layout(side_by_side("subject", "reference", "reference_U", "reference_k"))


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    lacking = _("Enter the reference value with its uncertainty.")
    keys = {"value": "reference", "expanded": "reference_U", "k": "reference_k"}
    reference = {key: given(record, option, lacking) for key, option in keys.items()}
    values = all_readings(record, 2)
    groups = [
        {"label": series.label, "values": list(map(canonical, series.readings))}
        for series in record.series
        if series.readings
    ]
    return {
        "kind": "trueness",
        "reference": reference,
        # Version 1 of the calculations took the results of all rows together.
        **({"values": values} if context.calculations == 1 else {"groups": groups}),
        "limits": context.method.limits(context.level, "bias"),
    }


def _present(record: StudyRecord, method: MethodRecord) -> list[FigureSheet]:
    rows, result, unit, options = summarised_rows(record), record.result, method.unit, record.options
    entered = Table([_("Series"), axis_title(method)], [[row.series.label, row.readings] for row in rows])
    if not isinstance(result, TruenessResult):
        return [FigureSheet(entered=entered, rows=rows)] if rows else []
    reference, reach = result.mean - result.bias, 2 * result.u_bias
    certified = f"{typed(options['reference'])} ± {typed(options['reference_U'])}"
    points, left_out = numbered_points(record.series)
    lines = {_("reference"): reference, _("mean"): result.mean, "+2u": reference + reach, "−2u": reference - reach}
    curves = [(str(name), level_line(value)) for name, value in lines.items()]
    title = _("Results against the reference value")
    conclusion, test = "", f"b = {with_unit(figure(result.bias), unit)}"
    if result.significant is not None:
        conclusion = str(_("the bias is significant") if result.significant else _("the bias is not significant"))
        test = held_against("|b|", abs(result.bias), "2u", reach, unit, within=not result.significant)
    sheet = FigureSheet(
        verdict=result.verdict,
        conclusion=conclusion,
        reason=joined(test, comparisons_text(result.comparisons, unit)),
        entered=entered,
        figures=[
            (_("Reference value"), "", f"{with_unit(certified, unit)} (k = {typed(options['reference_k'])})"),
            (_("Mean"), "x̄", f"{with_unit(at_place(result.mean, mean_place(record.series)), unit)} (n = {result.n})"),
            (_("Standard deviation"), "s", with_unit(figure(result.s), unit)),
            (_("Bias"), "b", with_unit(figure(result.bias), unit)),
            (_("Its standard uncertainty"), "u", with_unit(figure(result.u_bias), unit)),
            (_("Recovery"), "", with_unit(at_place(result.recovery_percent, -1), "%")),
        ],
        charts=[(title, scatter_chart(points, curves, str(title), ORDINAL, axis_title(method), left_out))],
        rows=rows,
    )
    return [sheet]


TRUENESS = Kind(
    title=FurtherStudy.TRUENESS.label,
    question=_("Do the results agree with a reference material?"),
    guidance=_(
        "Measure a reference material several times, ten if you can. The results of all rows are taken together."
    ),
    formulas=_(
        "Trueness: b = x̄ − reference; u = √(s²/n + u²(reference)). The bias is significant when |b| > 2u (Eurachem)."
    ),
    form=TruenessForm,
    defaults={"reference": "", "reference_U": "", "reference_k": "2"},
    grid=GridShape(before={"label": _("Series")}, after={"date": _("Date"), **CIRCUMSTANCES}, rows=2, results=10),
    limits=("bias",),
    compose=_compose,
    present=_present,
)
