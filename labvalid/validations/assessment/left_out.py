"""The rules on series and laboratories that the calculation itself leaves out, with no person's reason."""

from collections.abc import Iterator, Sequence
from typing import cast

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labvalid.methods.catalogue import SYMBOLS
from labvalid.metrology import evaluate
from labvalid.metrology.precision import LevelResult, PrecisionResult
from labvalid.metrology.precision.evaluation import REPRODUCIBILITY_FACTOR
from labvalid.metrology.precision.warnings import LARGEST_SHARE_LEFT_OUT
from labvalid.metrology.words import quoted
from labvalid.studies.kind import PRECISION_KINDS
from labvalid.studies.kinds import study_title
from labvalid.studies.records import StudyRecord, level_result
from labvalid.validations.assessment.rule import Breach, Level, Rule
from labvalid.validations.records import Dossier

MANY_OUTLIERS = Rule(
    "many_outliers",
    _("The outlier tests removed more than 2/9 of the data, so the precision may look better than it is. %(figures)s."),
    about_uncertainty=True,
)
FAR_SINGLE_RESULTS = Rule(
    "far_single_results",
    _("Rows with one result do not count, but these lie too far from the others to be passed over. %(figures)s."),
    about_uncertainty=True,
)


def breaches(dossier: Dossier, levels: Sequence[Level]) -> Iterator[Breach]:
    """Yields a breach for each level of a precision study at which the calculation left out too much."""
    for study in dossier.studies:
        for level in levels if study.kind in PRECISION_KINDS else ():
            if result := level_result(study, level.name):
                yield from _many_outliers(study, result, level)
                yield from _far_single_results(study, result, level)


def _many_outliers(study: StudyRecord, result: LevelResult, level: Level) -> Iterator[Breach]:
    tested = len(result.removed) + result.groups_used
    if len(result.removed) <= LARGEST_SHARE_LEFT_OUT * tested:
        return
    unscreened = cast(PrecisionResult, evaluate({**(study.study or {}), "screening": "flag"}))
    whole = next(each for each in unscreened.levels if each.level == result.level)
    names = [name for name in ("s_r", "s_I", "s_R") if getattr(whole, name) and getattr(result, name)]
    with_them, without = (
        ", ".join(f"{SYMBOLS[name]} = {level.quantity(getattr(each, name))}" for name in names)
        for each in (whole, result)
    )
    message = gettext("%(study)s: %(count)d of %(total)d; with them %(whole)s; without them %(reduced)s")
    counts = {"count": len(result.removed), "total": tested}
    text = message % {"study": study_title(study), "whole": with_them, "reduced": without, **counts}
    yield level.breach(MANY_OUTLIERS, text, study)


def _far_single_results(study: StudyRecord, result: LevelResult, level: Level) -> Iterator[Breach]:
    reach = float(REPRODUCIBILITY_FACTOR) * (result.s_R or result.s_I or result.s_r or 0)
    if result.mean is None or not reach:
        return
    singles = (group for group in result.groups if group.status == "single_result")
    if far := [group for group in singles if abs(group.mean - result.mean) > reach]:
        rows = ", ".join(f"{quoted([group.label])} ({level.quantity(group.mean)})" for group in far)
        message = gettext("%(study)s: %(rows)s, against the mean %(mean)s")
        text = message % {"study": study_title(study), "rows": rows, "mean": level.quantity(result.mean)}
        yield level.breach(FAR_SINGLE_RESULTS, text, study)
