"""A result as plain text, for a terminal."""

import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from labvalid.i18n import gettext as _
from labvalid.i18n import with_decimal_mark
from labvalid.metrology.words import flattened, group_status_name, verdict_name

Json = Mapping[str, Any]


def readable(answer: Json) -> str:
    if error := answer.get("error"):
        place = f"{error['where']}: " if error["where"] not in error["message"] else ""
        choices = (f"  {each['text']}\n      {shlex.join(each['options'])}" for each in error.get("choices", ()))
        return "\n".join([_labelled(_("Error"), place + error["message"]), *choices])
    lines = {"precision": _precision, "robustness": _robustness, "budget": _budget}.get(answer["kind"], _listed)(answer)
    lines += [_labelled(_("Warning"), warning["message"]) for warning in answer["warnings"]]
    return "\n".join([*lines, _labelled(_("Verdict"), verdict_name(answer["verdict"])), ""])


def _precision(result: Json) -> list[str]:
    lines = []
    for level in result["levels"]:
        if level["level"]:
            lines.append(_labelled(_("Level"), level["level"]))
        rows = [[*_group(group), group_status_name(group["status"])] for group in level["groups"]]
        lines += _table([["", "n", _("Mean"), "s", ""], *rows])
        figures = {_("Mean"): "mean", "S_r": "s_r", "r": "r", "s_I": "s_I", "S_R": "s_R", "R": "R", "U": "U"}
        lines += [*_figures(level, figures), *_checks(level), ""]
    return lines + _listed({"relations": {name: found[:1] for name, found in result["relations"].items()}})


def _robustness(result: Json) -> list[str]:
    lines = _table([[result["factor"] or "", "n", _("Mean"), "s"], *map(_group, result["groups"])])
    return lines + _figures(result, {"F": "F", _("F_crit"): "F_critical", "t": "t", _("t_crit"): "t_critical"})


def _budget(result: Json) -> list[str]:
    header = [_("Input quantity"), _("Estimate"), "u", "ν", _("Sensitivity coefficient"), _("Contribution")]
    rows = list(map(_input, result["inputs"]))
    stated = with_decimal_mark("{value} ± {bound}".format(**result["stated"]))
    figures = _figures(result, {"u_c": "u_c", "ν_eff": "dof", "k": "k", "U": "U"})
    return [
        *_table([header, *rows]),
        *(f"r({a}; {b}) = {_number(r)}" for a, b, r in result["correlations"]),
        *figures,
        _labelled(_("Result"), stated),
        *_checks(result),
        *_listed({"monte_carlo": result["monte_carlo"]}),
    ]


def _listed(result: Json) -> list[str]:
    return [f"{key} = {_number(value) if isinstance(value, float) else value}" for key, value in flattened(result)]


def _input(row: Json) -> list[str]:
    u, sensitivity, contribution = (_number(row[key]) for key in ("u", "sensitivity", "contribution"))
    dof = _number(row["dof"]) if row["dof"] else "∞"
    return [row["name"], _number(row["value"], 15), u, dof, sensitivity, contribution]


def _labelled(label: str, text: str) -> str:
    return f"{label}: {text}"


def _group(group: Json) -> list[str]:
    return [group["label"], str(group["n"]), _number(group["mean"], 10), _number(group["s"])]


def _figures(result: Json, keys: Mapping[str, str]) -> list[str]:
    return [
        f"{symbol} = {_number(result[key], 10 if key == 'mean' else 6)}"
        for symbol, key in keys.items()
        if result[key] is not None
    ]


def _checks(result: Json) -> list[str]:
    return [
        f"{check['name']} ≤ {with_decimal_mark(check['limit'])}: {verdict_name(check['verdict'])}"
        for check in result["comparisons"]
    ]


def _number(value: float | None, digits: int = 6) -> str:
    return "–" if value is None else with_decimal_mark(f"{value:.{digits}g}")


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)).rstrip() for row in rows] + [""]
