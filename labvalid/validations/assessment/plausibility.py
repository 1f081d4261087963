"""Warnings of data that pass every test, but look like a slip: pasted twice, in another unit, or out of range."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import combinations

from django.utils.translation import gettext as _

from labvalid.methods.models import has_arbitrary_zero
from labvalid.methods.sentences import range_text, requirement_text
from labvalid.metrology.numbers import read_number
from labvalid.metrology.robustness import RobustnessResult
from labvalid.studies.kinds import KINDS, study_title
from labvalid.studies.records import StudyRecord
from labvalid.validations.assessment.data import RANGE_REACH
from labvalid.validations.assessment.rule import Level, nearest_level
from labvalid.validations.records import Dossier
from labvalid.web.figures import with_unit, written

_FEWEST_VALUES = 4
"""The fewest different values among which repeated rows earn a warning. With fewer, rows repeat by chance."""

_Rows = list[tuple[Decimal, ...]]


def plausibility_warnings(dossier: Dossier) -> Iterator[str]:
    """Yields the warnings about implausible readings, ranges and limits, and about numbers left out on import."""
    levels = [Level.of(dossier, each) for each in dossier.levels]
    yield from _readings_out_of_range(dossier)
    yield from _range_from_zero(dossier, levels)
    yield from _per_cent_of_a_scale(dossier)
    yield from _pasted_twice(dossier)
    for study in dossier.studies:
        message = _("%(study)s. Numbers were left out on import from %(places)s.")
        yield from (message % {"study": study_title(study), "places": places} for places in study.left_out)
    for study in dossier.of_kind("robustness"):
        if isinstance(study.result, RobustnessResult) and study.result.verdict == "pass" and dossier.decides(study):
            yield from _weak_robustness(study, study.result, levels)


def _readings_out_of_range(dossier: Dossier) -> Iterator[str]:
    method = dossier.method
    low, high = read_number(method.range_low or "0"), read_number(method.range_high or "0")
    for study in dossier.studies:
        numbers = (number for series in study.series if not series.excluded for number in series.numbers)
        if KINDS[study.kind].measures_measurand and (method.range_low or method.range_high):
            outside = sorted(x for x in numbers if (method.range_low and x < low) or (method.range_high and x > high))
            if outside:
                span = " … ".join(map(written, dict.fromkeys([outside[0], outside[-1]])))
                message = _("%(study)s. Readings outside the declared range, %(range)s: %(count)d (%(readings)s).")
                details = {"range": range_text(method), "count": len(outside), "readings": with_unit(span, method.unit)}
                yield message % {"study": study_title(study), **details}


def _range_from_zero(dossier: Dossier, levels: Sequence[Level]) -> Iterator[str]:
    """Yields a warning if a declared range starts at zero and reaches far above the levels studied.

    Such a range escapes the reservation, but its upper end can still be judged.
    """
    method, highest = dossier.method, max(level.mean or 0 for level in levels)
    from_zero = method.range_low and not read_number(method.range_low) and not has_arbitrary_zero(method.unit)
    if from_zero and method.range_high and 0 < RANGE_REACH * highest < read_number(method.range_high):
        message = _("The declared range, %(range)s, reaches far above the highest level studied, %(level)s.")
        yield message % {"range": range_text(method), "level": levels[0].quantity(highest)}


def _per_cent_of_a_scale(dossier: Dossier) -> Iterator[str]:
    unit = dossier.method.unit
    limits = [requirement_text(each, unit) for each in dossier.method.requirements if each.relative]
    if limits and has_arbitrary_zero(unit):
        message = _(
            "The zero of %(unit)s is a convention, so a limit in per cent of it says little about the method: "
            "%(limits)s. Set it in %(unit)s instead."
        )
        yield message % {"unit": unit, "limits": "; ".join(dict.fromkeys(limits))}


def _pasted_twice(dossier: Dossier) -> Iterator[str]:
    blocks: dict[tuple[str, str], _Rows] = {}
    for study in dossier.studies:
        for series in () if KINDS[study.kind].further else study.series:
            blocks.setdefault((study_title(study), series.level), []).append(tuple(series.numbers))
    varied = {name: rows for name, rows in blocks.items() if len(set().union(*rows)) >= _FEWEST_VALUES}
    for name, rows in varied.items():
        if any(rows[period:] == rows[:-period] for period in range(1, len(rows) // 2 + 1)):
            yield _("%(study)s. The same rows repeat one after another. Were they pasted twice?") % {
                "study": _named(*name)
            }
    for (one, rows), (other, others) in combinations(varied.items(), 2):
        if rows == others:
            message = _("“%(one)s” and “%(other)s” have the very same results. Were they pasted twice?")
            yield message % {"one": _named(*one), "other": _named(*other)}


def _named(title: str, level: str) -> str:
    return f"{title} ({level})" if level else title


def _weak_robustness(study: StudyRecord, result: RobustnessResult, levels: Sequence[Level]) -> Iterator[str]:
    """Yields a warning if a passed factor's results lie far from every level, or its means differ by more than U.

    The test compares the two groups only with each other, so wild results pass it.
    """
    first, second = (group.mean for group in result.groups)
    mean = (first + second) / 2
    level = nearest_level(levels, mean)
    expanded, shift = (level.U or 0) * level.scale_to(mean), abs(first - second)
    if level.mean and abs(mean - level.mean) > expanded and not 1 / 10 < mean / level.mean < 10:
        message = _("%(study)s. Its results lie near %(mean)s, far from every level studied. Is the unit right?")
        yield message % {"study": study_title(study), "mean": level.quantity(mean)}
    elif expanded and shift > expanded:
        message = _(
            "%(study)s. The means differ by %(shift)s, which is more than U = %(expanded)s, but the results "
            "scatter too much for the test to find it."
        )
        figures = {"shift": level.quantity(shift, expanded), "expanded": level.quantity(expanded, shift)}
        yield message % {"study": study_title(study), **figures}
