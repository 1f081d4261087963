"""What a reader of a precision study should know before trusting its figures."""

from fractions import Fraction

from labvalid.i18n import gettext as _
from labvalid.metrology.precision.result import GroupResult, GroupStatus, LevelResult
from labvalid.metrology.precision.study import PrecisionStudy
from labvalid.metrology.resolution import resolution_floor_warning
from labvalid.metrology.rounding import denoised
from labvalid.metrology.schema import Notice, notices
from labvalid.metrology.words import quoted

RECOMMENDED_SERIES = 10
RECOMMENDED_LABORATORIES = 8
LARGEST_USUAL_RATIO = 5
"""Of s_I to S_r."""
LARGEST_SHARE_LEFT_OUT = Fraction(2, 9)


def level_warnings(study: PrecisionStudy, level: LevelResult) -> list[Notice]:
    """Gives all the warnings about one level."""
    entered = [group for group in level.groups if group.status not in ("excluded", "single_result")]
    found = screening_warnings(study, level, len(entered)) + _data_warnings(study, level, entered)
    return found + _robust_warnings(study, level, entered)


def screening_warnings(study: PrecisionStudy, level: LevelResult, series: int) -> list[Notice]:
    """Warns of what was left out, and of too little being left. `series` is the number that the order asks about."""
    messages: dict[str, str] = {}
    if single := _labels(level, "single_result"):
        messages["single_result"] = single_results_text(single)
    if kept := _labels(level, "outlier_kept"):
        messages["outlier_kept"] = _why_kept(study, level) % {"labels": quoted(kept)}
    left_out = len(_labels(level, "removed", "excluded"))
    considered = len(level.groups) - len(single)
    if left_out > LARGEST_SHARE_LEFT_OUT * considered:
        messages["many_removed"] = _(
            "%(count)d of %(total)d were removed or excluded. That is more than 2/9, so the precision "
            "may look better than it is."
        ) % {"count": left_out, "total": considered}
    if level.groups_used < 2:
        messages["too_few_groups"] = _("A verdict needs at least two series or laboratories with results.")
    if study.design == "within" and series < RECOMMENDED_SERIES:
        messages["few_series"] = _(
            "The number of series is %(count)d, and the order recommends 10–16. A smaller number needs a justification."
        ) % {"count": series}
    if level.resolution_floor:
        messages["resolution_floor"] = resolution_floor_warning().message
    if 0 in (level.s_r, level.s_R):
        messages["zero_variance"] = no_spread_text()
    return list(notices(messages))


def single_results_text(labels: list[str]) -> str:
    """Returns the warning that these groups do not count."""
    return _("Left out for having only one result: %(labels)s.") % {"labels": quoted(labels)}


def no_spread_text() -> str:
    """Returns the warning that results without any scatter show no precision."""
    return _(
        "Repeated results are identical, which shows the resolution and not the precision. "
        "State the resolution, or record more digits."
    )


def _robust_warnings(study: PrecisionStudy, level: LevelResult, entered: list[GroupResult]) -> list[Notice]:
    messages: dict[str, str] = {}
    if study.screening == "robust" and not level.robust:
        messages["robust_not_possible"] = _(
            "Robust estimates need five groups or more, most of which differ in their means and within themselves. "
            "These are the plain figures instead, with no outlier removed."
        )
    if level.robust and len({group.n for group in entered}) > 1:
        messages["unequal_groups"] = _(
            "The groups differ in size. The robust estimates take all to have the commonest."
        )
    return list(notices(messages))


def _data_warnings(study: PrecisionStudy, level: LevelResult, entered: list[GroupResult]) -> list[Notice]:
    messages: dict[str, str] = {}
    if study.design == "interlaboratory" and len(entered) < RECOMMENDED_LABORATORIES:
        messages["few_laboratories"] = _(
            "The number of laboratories is %(count)d. With fewer than eight, S_R is poorly known, and so is U."
        ) % {"count": len(entered)}
    if level.s_r and level.s_I and denoised(level.s_I / level.s_r) > LARGEST_USUAL_RATIO:
        messages["series_differ"] = _(
            "The series differ far more than their repeats do: s_I is over five times S_r. If they are of different "
            "materials, give each material its own level."
        )
    without_spread = sum(group.s == 0 for group in entered)
    if study.resolution is None and 2 * without_spread > len(entered):
        messages["coarse_readings"] = _(
            "In %(count)d of %(total)d groups all results are the same, so the readings are too coarse to show the "
            "scatter. State the resolution, or record more digits."
        ) % {"count": without_spread, "total": len(entered)}
    return list(notices(messages))


def at_level(level: str | None, warning: Notice) -> Notice:
    if level is None:
        return warning
    message = _("Level “%(level)s”. %(message)s") % {"level": level, "message": warning.message}
    return Notice(code=warning.code, message=message)


def _labels(level: LevelResult, *statuses: GroupStatus) -> list[str]:
    return [group.label for group in level.groups if group.status in statuses]


def _why_kept(study: PrecisionStudy, level: LevelResult) -> str:
    if level.robust:
        return _("Outliers that count only as far as the robust estimates let them: %(labels)s.")
    if study.screening != "remove":
        return _("Outliers that were only flagged, and still count: %(labels)s.")
    return _(
        "Outliers that were kept, because removing them would leave fewer than three groups or no spread: %(labels)s."
    )
