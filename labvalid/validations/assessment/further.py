"""The findings on further studies: a required one must pass for *fit*, and the others only inform."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from labvalid.methods.catalogue import FURTHER_CHARACTERISTICS, SYMBOLS
from labvalid.methods.records import MethodRecord
from labvalid.metrology.words import quoted, verdict_name
from labvalid.studies.kinds import KINDS, study_title
from labvalid.studies.records import StudyRecord, level_of
from labvalid.validations.records import STATUS_OF, Finding


def further_findings(method: MethodRecord, studies: Sequence[StudyRecord], levels: Sequence[str]) -> Iterator[Finding]:
    """Yields a finding for each further study, and for each required one that is absent or must name its level."""
    for key, kind in KINDS.items():
        if not kind.further:
            continue
        own = [study for study in studies if study.kind == key]
        # A limit that only this kind can check requires it too: on the material that it names, if it names one.
        limited = [
            each for each in method.requirements if each.characteristic in FURTHER_CHARACTERISTICS & set(kind.limits)
        ]
        named = {each.level for each in limited if each.level}
        always = any(each.kind == key for each in method.required_studies) or any(not each.level for each in limited)
        yield from (_finding(method, study, required=always or study.subject in named) for study in own)
        if always and any(
            each.level
            for each in method.requirements
            if each.characteristic in set(kind.limits) - FURTHER_CHARACTERISTICS
        ):
            yield from (_without_level(study, levels) for study in own if level_of(study, levels) not in levels)
        absent = named - {study.subject for study in own} or ({""} if always and not own else set())
        for subject in sorted(absent):
            title = ": ".join(filter(None, [str(kind.title), subject]))
            text = _("The method requires this study.")
            yield Finding(topic="further", status="missing", text=text, subject=title, starts=(key, subject))


def _without_level(study: StudyRecord, levels: Sequence[str]) -> Finding:
    """Returns the finding that a study must name one of the levels.

    Without it, a slip in the name would escape that level's stricter limit.
    """
    text = _("The limits differ by level. Say which of these this study is for: %(names)s.") % {"names": quoted(levels)}
    return Finding(topic="further", status="missing", text=text, subject=study_title(study), study=study.id)


def _finding(method: MethodRecord, study: StudyRecord, *, required: bool) -> Finding:
    kind, result = KINDS[study.kind], study.result
    text, needs_limit = study.lacks, ""
    if result:
        text = kind.present(study, method)[0].reason
        if required and result.verdict == "not_evaluated" and kind.limits and not (study.study or {}).get("limits"):
            needs_limit = kind.limits[0]
            symbol = SYMBOLS[needs_limit] + (" (%)" if kind.limits_in_per_cent else "")
            text += ". " + _("The method has no limit on %(symbol)s.") % {"symbol": symbol}
        elif not required and result.verdict != "not_evaluated":
            text += f" ({verdict_name(result.verdict)})"
    status = STATUS_OF[result.verdict if result else "not_evaluated"] if required else "optional"
    return Finding(
        topic="further", status=status, text=text, subject=study_title(study), study=study.id, needs_limit=needs_limit
    )
