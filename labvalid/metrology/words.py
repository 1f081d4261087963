"""The words for a result's codes, shared by pages, protocols and the command line."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from labvalid.i18n import gettext as _

_NOT_FIGURES = ("kind", "calculations", "verdict", "warnings", "comparisons", "histogram")


def verdict_name(verdict: str) -> str:
    return {
        "pass": _("passed"),
        "fail": _("failed"),
        "not_evaluated": _("not evaluated"),
        "conditional_pass": _("passed conditionally"),
        "undetermined": _("undetermined"),
        "conditional_fail": _("failed conditionally"),
        "more_data": _("more measurements are needed"),
    }[verdict]


def group_status_name(status: str) -> str:
    if status == "used":
        return ""
    return {
        "straggler": _("straggler, kept"),
        "outlier_kept": _("outlier, kept"),
        "removed": _("outlier, removed"),
        "excluded": _("excluded"),
        "single_result": _("one result, left out"),
    }[status]


def outcome_name(outcome: str) -> str:
    return {"clear": _("no outlier"), "straggler": _("straggler"), "outlier": _("outlier")}[outcome]


def distribution_name(distribution: str) -> str:
    return {
        "normal": _("normal"),
        "rectangular": _("rectangular"),
        "triangular": _("triangular"),
        "arcsine": _("arcsine"),
        "t": _("Student's t"),
    }[distribution]


def quoted(labels: Iterable[str]) -> str:
    """So that "removed: “7”" cannot be read as seven removed."""
    return ", ".join(_("“%(subject)s”") % {"subject": label} for label in labels)


def flattened(result: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A result's figures under their keys, such as `components/0/s`, for plain listings."""
    for key, value in result.items():
        # The keys of `effects` are people's names for their factors.
        if value is None or (key in _NOT_FIGURES and prefix != "effects/"):
            continue
        if isinstance(value, list | tuple):
            value = {str(index): each for index, each in enumerate(value)}
        yield from flattened(value, f"{prefix}{key}/") if isinstance(value, dict) else [(prefix + key, value)]
