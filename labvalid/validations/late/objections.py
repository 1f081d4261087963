"""The objections to a validation: its failures, the obstacles of its rules, and its reservations."""

from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

from django.conf import settings
from django.utils import translation

from labvalid.studies.kinds import study_title
from labvalid.studies.records import level_of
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
            level = _level_of(each, dossier)
            # A further study is known by its id alone: its subject is translated, and its level follows the series.
            key = f"{each.topic}/{'' if each.topic == 'further' else level}/{each.study}/{each.limits}"
            found[key] = Objection("failure", level, _named(each, dossier), each.study)
    return found


def _level_of(failure: Finding, dossier: Dossier) -> str:
    """Returns a failure's level or factor. For a further study, that is the level of the series that it may draw on."""
    study = dossier.study(failure.study)
    if failure.topic != "further" or study is None:
        return failure.subject
    level = level_of(study, [each.level for each in dossier.levels])
    return level if any(series.level == level for each in dossier.studies for series in each.series) else ""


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
