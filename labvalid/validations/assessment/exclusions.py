"""The reservations for exclusions that turn a failure into a pass or more than halve U, with both sets of figures."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labvalid.studies.records import StudyRecord
from labvalid.validations.assessment.rule import Breach, Level, Rule, sentence
from labvalid.validations.records import Dossier, Finding, Reservation, finding_name

EXCLUSIONS_DECIDE = Rule("exclusions_decide", _("Only the exclusions turn a failure into a pass. %(figures)s."))
EXCLUSIONS_SHRINK_U = Rule("exclusions_shrink_u", _("The exclusions more than halve U: %(figures)s."))


def has_exclusions(studies: Sequence[StudyRecord]) -> bool:
    return any(series.excluded or series.excluded_results for study in studies for series in study.series)


def without_exclusions(study: StudyRecord) -> StudyRecord:
    """Returns a study in which the series and results that a person excluded count again."""
    return study.model_copy(update={"series": tuple(series.without_exclusions() for series in study.series)})


def exclusion_reservations(dossier: Dossier, whole: Dossier) -> Iterator[Reservation]:
    """Yields the reservations found by comparing a dossier with the `whole` one, in which nothing is excluded."""
    rescued = [each for each in whole.findings if _fails(whole, each) and not _fails_too(dossier, each)]
    if breaches := [Breach(EXCLUSIONS_DECIDE, _both_figures(dossier, whole, each)) for each in rescued]:
        # Less scatter means a smaller U, even where the limit that was rescued is on S_r.
        about_u = any(each.topic in ("repeatability", "reproducibility", "uncertainty") for each in rescued)
        text = sentence(EXCLUSIONS_DECIDE.message, breaches)
        yield Reservation(rule=EXCLUSIONS_DECIDE.code, text=text, about_uncertainty=about_u)
        if about_u:
            return
    if breaches := list(_shrunken(dossier, whole)):
        text = sentence(EXCLUSIONS_SHRINK_U.message, breaches)
        yield Reservation(rule=EXCLUSIONS_SHRINK_U.code, text=text, about_uncertainty=True)


def _shrunken(dossier: Dossier, whole: Dossier) -> Iterator[Breach]:
    """Yields a breach for each level whose U the exclusions more than halve.

    Statements decide by U itself, so this matters even where both figures meet the limit.
    """
    before = {each.level: Level.of(whole, each).U for each in whole.levels}
    for level in (Level.of(dossier, each) for each in dossier.levels):
        if level.U and (larger := before.get(level.name)) and larger > 2 * level.U:
            figures = {"whole": level.quantity(larger), "reduced": level.quantity(level.U)}
            yield level.breach(EXCLUSIONS_SHRINK_U, gettext("from %(whole)s to %(reduced)s") % figures)


def _fails(dossier: Dossier, finding: Finding) -> bool:
    if finding.status == "optional" and (study := dossier.study(finding.study)) and study.result:
        return study.result.verdict == "fail"
    return finding.status == "fail" or bool(finding.rule)


def _fails_too(dossier: Dossier, failure: Finding) -> bool:
    return any(_fails(dossier, each) for each in _counterparts(dossier, failure))


def _counterparts(dossier: Dossier, failure: Finding) -> list[Finding]:
    """Returns the findings on the same matter, and of the same study where it still has any."""
    matter = (failure.topic, failure.subject, failure.rule)
    found = [each for each in dossier.findings if (each.topic, each.subject, each.rule) == matter]
    return [each for each in found if (each.study, each.limits) == (failure.study, failure.limits)] or found


def _both_figures(dossier: Dossier, whole: Dossier, failure: Finding) -> str:
    before, after = failure.text, "; ".join(each.text for each in _counterparts(dossier, failure))
    if failure.rule:
        before, after = (_scatter_figures(each, failure) for each in (whole, dossier))
    texts = {"whole": before.removesuffix("."), "reduced": after.removesuffix(".") or gettext("not assessed")}
    message = gettext("%(subject)s, with all results: %(whole)s; after the exclusions: %(reduced)s")
    return message % {"subject": finding_name(failure), **texts}


def _scatter_figures(dossier: Dossier, obstacle: Finding) -> str:
    """Returns the figures that an obstacle compares: u_c with the scatter s, or s_I with a limit."""
    figures = []
    for level in (Level.of(dossier, each) for each in dossier.levels if each.level in obstacle.levels):
        shown = {"u_c": level.u_c, "s": level.scatter.s if level.scatter else None}
        if obstacle.topic == "reproducibility":
            shown = {"s_I": level.own.s_I if level.own else None}
        text = ", ".join(f"{name} = {level.quantity(value)}" for name, value in shown.items() if value is not None)
        figures.append(f"{text} ({level.name})" if level.name else text)
    return ", ".join(figures)
