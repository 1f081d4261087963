"""The findings on further studies: a required one must pass for *fit*, and the others only inform."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from labvalid.methods.catalogue import FURTHER_CHARACTERISTICS, SYMBOLS
from labvalid.methods.records import MethodRecord, RequirementRecord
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
        # A limit that only a further study can check makes it decide: on the material that the limit names, if any.
        limited = [
            each for each in method.requirements if each.characteristic in FURTHER_CHARACTERISTICS & set(kind.limits)
        ]
        is_required = any(each.kind == key for each in method.required_studies)
        for study in own:
            is_limited = any(each.level in ("", study.subject) for each in limited) and not _has_left_its_limits(study)
            yield _finding(method, study, required=is_required or is_limited)
        always = is_required or any(not each.level for each in limited)
        if always and any(
            each.level
            for each in method.requirements
            if each.characteristic in set(kind.limits) - FURTHER_CHARACTERISTICS
        ):
            yield from (_without_level(study, levels) for study in own if level_of(study, levels) not in levels)
        introduced = {each.key for each in kind.characteristics}
        unchecked = [each for each in limited if each.characteristic in introduced and not _is_studied(each, studies)]
        absent = {each.level for each in unchecked if each.level} or ({""} if unchecked else set())
        if is_required and not own:
            absent = absent or {""}
        for subject in sorted(absent):
            title = ": ".join(filter(None, [str(kind.title), subject]))
            text = _("The method requires this study.") + ("" if is_required else _alternatives(key, unchecked))
            yield Finding(topic="further", status="missing", text=text, subject=title, starts=(key, subject))


def _has_left_its_limits(study: StudyRecord) -> bool:
    """Tells whether a study has left all its limits to one that it draws on, as a calibration does to blanks."""
    return bool(KINDS[study.kind].draws_on) and study.study is not None and study.study.get("limits") == {}


def _is_studied(limit: RequirementRecord, studies: Sequence[StudyRecord]) -> bool:
    """Tells whether there is a study of any kind that can check a limit, on its material."""
    return any(
        limit.characteristic in KINDS[each.kind].limits and limit.level in ("", each.subject) for each in studies
    )


def _alternatives(key: str, limits: Sequence[RequirementRecord]) -> str:
    """Returns a sentence that names the other kinds that could check all these limits, or nothing."""
    wanted = {each.characteristic for each in limits}
    titles = [str(kind.title) for other, kind in KINDS.items() if other != key and wanted <= set(kind.limits)]
    return " " + _("%(names)s would do instead.") % {"names": quoted(titles)} if titles else ""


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
        views = kind.present(study, method)
        text = "; ".join(f"{view.level}: {view.reason}" if view.level else view.reason for view in views)
        has_checks = any(getattr(each, "checks", None) for each in [result, *getattr(result, "levels", ())])
        if required and result.verdict == "not_evaluated" and kind.limits and not has_checks:
            needs_limit = next((name for name in kind.limits if not method.limits(study.subject, name)), kind.limits[0])
            symbol = SYMBOLS[needs_limit] + (" (%)" if kind.limits_in_per_cent else "")
            text += ". " + _("The method has no limit on %(symbol)s.") % {"symbol": symbol}
        elif not required and result.verdict != "not_evaluated":
            text += f" ({verdict_name(result.verdict)})"
    status = STATUS_OF[result.verdict if result else "not_evaluated"] if required else "optional"
    return Finding(
        topic="further", status=status, text=text, subject=study_title(study), study=study.id, needs_limit=needs_limit
    )
