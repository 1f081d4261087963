"""The assessment of a validation: the findings and reservations that follow from its evaluated studies.

`findings` holds each study against its limits. The rules across studies add obstacles, which forbid *fit*, and
reservations, which stand beside it. `warnings` collects what decides nothing.

A signed protocol is judged by the version of the rules that it names. Version 1 had no rules across studies.
"""

from collections.abc import Iterable
from typing import get_args

from labvalid.validations.assessment import data, left_out, other_studies, uncertainty, weak_studies
from labvalid.validations.assessment.findings import assess
from labvalid.validations.assessment.rule import Breach, Level, Obstacle, Rule, sentence
from labvalid.validations.records import Dossier, Finding, Reservation, Topic


def apply_rules(dossier: Dossier) -> Dossier:
    """Returns the dossier with the findings and reservations that follow from its evaluated studies.

    The reservations about exclusions need a second evaluation, so `dossier.with_findings` adds those.
    """
    sources, findings = assess(dossier.method, dossier.studies, dossier.rules)
    dossier = dossier.model_copy(update={"levels": tuple(sources), "findings": tuple(findings), "reservations": ()})
    if dossier.has_first_rules:
        return dossier
    levels = [Level.of(dossier, each) for each in sources]
    topics = (uncertainty, other_studies, data, left_out, weak_studies)
    found = (each for rules in topics for each in rules.breaches(dossier, levels))
    reservations = []
    for rule, breaches in _by_rule(found).items():
        text = sentence(rule.message, breaches)
        if isinstance(rule, Obstacle):
            concerned = tuple(dict.fromkeys(breach.level for breach in breaches))
            about = {"rule": rule.code, "levels": concerned, "study": breaches[0].study, "advice": str(rule.advice)}
            findings.append(Finding(topic=rule.topic, status=rule.status, text=text, **about))
        else:
            reservations.append(Reservation(rule=rule.code, text=text, about_uncertainty=rule.about_uncertainty))
    findings.sort(key=lambda each: get_args(Topic).index(each.topic))
    return dossier.model_copy(update={"findings": tuple(findings), "reservations": tuple(reservations)})


def _by_rule(breaches: Iterable[Breach]) -> dict[Rule, list[Breach]]:
    grouped: dict[Rule, list[Breach]] = {}
    for breach in breaches:
        grouped.setdefault(breach.rule, []).append(breach)
    return grouped
