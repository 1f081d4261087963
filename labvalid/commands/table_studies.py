"""A table's groups of results as a study of one kind, for `labvalid evaluate`.

Which kinds take a table, and where its results go, follows from the keys of each kind's study.
"""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any

from labvalid.i18n import gettext as _
from labvalid.metrology import StudyError, read_json
from labvalid.metrology.errors import excerpt
from labvalid.metrology.kinds import CALCULATIONS
from labvalid.metrology.recovery import spikes_from
from labvalid.metrology.ruggedness import design
from labvalid.tables import ReadOptions, Table, TableGroup
from labvalid.tables.options import Target
from labvalid.tables.rows import FACTORS

Json = dict[str, Any]

KINDS_WITH_LEVELS = ("precision", "verification")
"""The kinds whose groups name their level, and stay in the study when they are excluded."""

_ROUND = ("assigned", "result", "s_R_percent", "labs")


def read_settings(pairs: Sequence[str]) -> Json:
    """Returns the keys of a study that were given as `KEY=VALUE`. A dot or a slash goes into an object."""
    study: Json = {}
    for pair in pairs:
        path, equals, text = pair.partition("=")
        *outer, key = path.replace("/", ".").split(".")
        place: Any = study
        for name in outer:
            place = place.setdefault(name, {}) if isinstance(place, dict) else None
        if not (equals and key and isinstance(place, dict)):
            raise StudyError(_("“%(value)s” should be a key and its value, such as s=0.5.") % {"value": excerpt(pair)})
        place[key] = read_json(text) if text.startswith(("[", "{")) or text in ("true", "false") else text
    return study


def kinds_with_tables() -> dict[str, str]:
    """Returns each kind that takes a table, with the key that its results go to, or a name for their shape."""
    keys = {each.key: next((key for key in _FILLERS if key in each.study.model_fields), "") for each in CALCULATIONS}
    keys |= {"recovery": "spikes", "comparison": "pairs"}
    return {kind: key for kind, key in keys.items() if key and kind != "budget"}


def options_for(kind: str, study: Json, options: ReadOptions) -> ReadOptions:
    """Returns the options with what a study of this kind can hold."""
    key = kinds_with_tables()[kind]
    factors = study.get("factors") if isinstance(study.get("factors"), list) else None
    if key in ("rows", "runs") and not factors:
        raise StudyError(_("Name the factors, as in %(example)s.") % {"example": """--set 'factors=["day", "run"]'"""})
    single = Target(has_levels=False, one_series=True)
    headings = (_("Assigned value"), _("Our result"), _("The round's deviation, in per cent"), _("Laboratories"))
    target = {
        "x": replace(single, positions={"label": "x"}, has_x=True),
        "spikes": replace(single, positions={"label": _("Added")}, has_x=True, x_is_added=True),
        "pairs": replace(single, positions={"label": _("Sample")}, columns=(_("Established method"), _("New method"))),
        "rows": replace(single, positions=dict(zip(FACTORS, map(str, factors or ()), strict=False))),
        "runs": replace(single, positions={"label": _("Run")}, columns=(_("Result"),)),
        "proficiency_tests": replace(single, positions={"label": _("Round")}, columns=headings),
        "inputs": replace(single, unlike_rows=True),
    }.get(key, Target() if kind in KINDS_WITH_LEVELS else Target(has_levels=False) if kind == "robustness" else single)
    target = replace(target, needs_contents=kind in ("detection_limit", "recovery"))
    return replace(options, target=target, two_groups=kind == "robustness")


def study_of(kind: str, study: Json, table: Table) -> Json:
    """Returns the study with the table's results in it."""
    groups = [group for group in table.groups if group.values and (kind in KINDS_WITH_LEVELS or not group.excluded)]
    return {**study, **_FILLERS[kinds_with_tables()[kind]](groups, {**study, "kind": kind})}


def _groups(groups: Sequence[TableGroup], study: Json) -> Json:
    keys = ("label", "values", "level", "excluded") if study["kind"] in KINDS_WITH_LEVELS else ("label", "values")
    return {"groups": [{key: getattr(group, key) for key in keys if getattr(group, key)} for group in groups]}


def _values(groups: Sequence[TableGroup], study: Json) -> Json:
    are_series = study["kind"] == "decision" or any(len(group.values) > 1 for group in groups)
    if len(groups) > 1 and are_series and study["kind"] != "detection_limit":
        raise StudyError(
            _("This kind of study takes one series, and the table has %(count)d.") % {"count": len(groups)}
        )
    return {"values": [value for group in groups for value in group.values]}


def _check_labels(groups: Sequence[TableGroup], name: str) -> None:
    for group in groups:
        if not group.label:
            raise group.cells["0"].error(_("These results need their %(name)s.") % {"name": name})


def _spikes(groups: Sequence[TableGroup], _study: Json) -> Json:
    _check_labels(groups, _("Added"))
    return {"groups": spikes_from((group.label, group.values) for group in groups)}


def _points(groups: Sequence[TableGroup], _study: Json) -> Json:
    _check_labels(groups, "x")
    return {
        "x": [group.label for group in groups for _value in group.values],
        "y": [value for group in groups for value in group.values],
    }


def _paths(groups: Sequence[TableGroup], study: Json) -> Json:
    paths = ([getattr(group, name) for name in FACTORS[: len(study["factors"])]] for group in groups)
    return {
        "rows": [
            {"path": path, "value": each} for group, path in zip(groups, paths, strict=True) for each in group.values
        ]
    }


def _runs(groups: Sequence[TableGroup], study: Json) -> Json:
    plan = dict(enumerate(design(len(study["factors"])), 1))
    results = {group.label or str(number): group.values for number, group in enumerate(groups, 1)}
    if len(groups) != len(plan) or any(len(results.get(str(run), ())) != 1 for run in plan):
        raise StudyError(_("The table needs one result for each run from 1 to %(count)d.") % {"count": len(plan)})
    return {"runs": [{"levels": list(levels), "value": results[str(run)][0]} for run, levels in plan.items()]}


def _check_complete(groups: Sequence[TableGroup], columns: int) -> None:
    for group in groups:
        if len(group.values) != columns:
            raise StudyError(_("Row %(row)d is not complete.") % {"row": group.cells["0"].row})


def _pairs(groups: Sequence[TableGroup], _study: Json) -> Json:
    _check_complete(groups, 2)
    return {axis: [group.values[place] for group in groups] for place, axis in enumerate("xy")}


def _rounds(groups: Sequence[TableGroup], _study: Json) -> Json:
    _check_complete(groups, len(_ROUND))
    return {"proficiency_tests": [dict(zip(_ROUND, group.values, strict=True)) for group in groups]}


def _inputs(groups: Sequence[TableGroup], study: Json) -> Json:
    """Returns a quantity for each named row. A row with only a number continues the one above, as in the grid."""
    given = study.get("inputs", [])
    inputs = (
        {each.get("name"): deepcopy(each) for each in given if isinstance(each, dict)}
        if isinstance(given, list)
        else {}
    )
    readings: dict[str, list[str]] = {}
    name = str(next(iter(inputs), "x"))
    for group in groups:
        name = name if group.label.isdecimal() else group.label
        readings.setdefault(name, []).extend(group.values)
    for name, values in readings.items():
        inputs.setdefault(name, {"name": name}).update(
            {"observations": values} if len(values) > 1 else {"value": values[0]}
        )
    return {"inputs": list(inputs.values())}


_FILLERS: dict[str, Callable[[Sequence[TableGroup], Json], Json]] = {
    "groups": _groups,
    "x": _points,
    "rows": _paths,
    "runs": _runs,
    "proficiency_tests": _rounds,
    "inputs": _inputs,
    "values": _values,
    "spikes": _spikes,
    "pairs": _pairs,
}
