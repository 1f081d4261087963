"""The objections to a validation: its failures, the obstacles of its rules, and its reservations."""

from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

from django.conf import settings
from django.utils import translation

from labvalid.studies.kinds import study_title
from labvalid.validations.records import Dossier, Finding

Texts = dict[str, str]
"""One text in each language, by the language's code, as the protocol's language may yet change."""


class Objection(NamedTuple):
    """A failure, an obstacle or a reservation. A change that ends one is a late change."""

    kind: Literal["failure", "obstacle", "reservation"]
    level: str
    text: str
    study: int | None = None
    """The id of the study that fails, if the objection is a failure."""


def objections(dossier: Dossier) -> dict[str, Objection]:
    """Returns a dossier's objections, each under a key that stays the same when its figures change.

    A study that is merely missing or incomplete is no objection.
    """
    found = {each.rule: Objection("reservation", "", each.text) for each in dossier.reservations}
    for each in dossier.obstacles:
        if each.rule:
            for level in each.levels or ("",):
                found[f"{each.rule}/{level}"] = Objection("obstacle", level, each.text)
        elif each.status == "fail":
            # A further study's subject begins with its title, which differs from one language to the next.
            key = f"{each.topic}/{'' if each.topic == 'further' else each.subject}/{each.study}/{each.limits}"
            found[key] = Objection("failure", each.subject, _named(each, dossier), each.study)
    return found


def ended_objections(old: Dossier, new: Dossier) -> dict[str, Objection]:
    """Returns, by key, the objections that the `old` dossier has and the `new` one does not."""
    left = objections(new)
    return {key: each for key, each in objections(old).items() if key not in left}


def _named(finding: Finding, dossier: Dossier) -> str:
    study = dossier.study(finding.study)
    title = study_title(study) if study else ""
    level = f" ({finding.subject})" if finding.subject not in title else ""
    return f"{title}{level}: {finding.text}"


def in_each_language(find: Callable[[], dict[str, Objection]]) -> dict[str, dict[str, Objection]]:
    """Returns, by key and language, the objections that `find` returns in each language.

    Where `find` returns nothing, it is called only once.
    """
    found: dict[str, dict[str, Objection]] = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            for key, each in find().items():
                found.setdefault(key, {})[language] = each
        if not found:
            break
    return found


def texts_of(objection: dict[str, Objection]) -> Texts:
    return {language: each.text for language, each in objection.items()}


def join_texts(texts: Iterable[Texts]) -> Texts:
    """Returns the texts joined into one for each language, without repeats and without the last full stop."""
    parts: Sequence[Texts] = list(texts)
    return {
        language: ". ".join(dict.fromkeys(each[language].removesuffix(".") for each in parts))
        for language in (parts[0] if parts else ())
    }
