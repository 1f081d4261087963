"""Precision against the level (ISO 5725-2 7.5), for a study of three levels or more."""

from django.utils.translation import gettext as _

from labvalid.methods.catalogue import SYMBOLS
from labvalid.methods.records import MethodRecord
from labvalid.metrology.precision import PrecisionResult
from labvalid.metrology.precision.level_dependence import Relation
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import FiguresView, Table
from labvalid.web.curves import scatter_chart
from labvalid.web.figures import figure, heading_in, with_unit

_FEWEST_LEVELS = 3


def level_views(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    """Returns one view of how precision depends on the level, or none if there are too few levels or no relations."""
    result = record.result
    if not (isinstance(result, PrecisionResult) and result.relations and len(result.levels) >= _FEWEST_LEVELS):
        return []
    names = {"constant": _("constant"), "proportional": _("proportional"), "linear": _("linear"), "power": _("power")}
    rows, charts = [], []
    for name, relations in result.relations.items():
        points = [
            (level.mean, s)
            for level in result.levels
            if level.mean is not None and (s := getattr(level, name)) is not None
        ]
        curves = [(names[each.form], each.at) for each in relations]
        title = _("%(symbol)s against the level") % {"symbol": SYMBOLS[name]}
        x_title, y_title = (heading_in(text, method.unit) for text in ("m", "s"))
        charts.append((title, scatter_chart(points, curves, title, x_title, y_title)))
        rows += [
            [names[each.form], f"{SYMBOLS[name]} = {_equation(each)}", with_unit(figure(100 * each.misfit, 2), "%")]
            for each in relations
        ]
    table = Table([_("Relation, the closest first"), _("For the mean m"), _("Misfit")], rows)
    return [FiguresView(title=_("Precision against the level"), tables=[table], charts=charts)]


def _equation(relation: Relation) -> str:
    a, b = figure(relation.a), figure(relation.b)
    return {
        "constant": a,
        "proportional": f"{b}·m",
        "linear": f"{a} {'−' if relation.b < 0 else '+'} {figure(abs(relation.b))}·m",
        "power": f"{b}·m^{figure(relation.power)}",
    }[relation.form]
