"""The conclusion of Annex 5: what the application proposes, and what a person may sign."""

from collections.abc import Mapping
from hashlib import sha256

from django.core.exceptions import ValidationError
from django.utils import translation
from django.utils.translation import gettext as _

from labvalid.tables.reasons import reason_in
from labvalid.validations.dossier import build_dossier
from labvalid.validations.models import Conclusion, Validation
from labvalid.validations.records import Dossier, Finding, finding_name, topic_name

REASON_LENGTH = 2000


def dossier_for_protocol(validation: Validation) -> Dossier:
    """Returns a validation's dossier in the language of its protocol, whatever language is active."""
    with translation.override(validation.language):
        return build_dossier(validation)


def proposal(dossier: Dossier) -> Conclusion | None:
    """Returns the conclusion that the findings suggest, or `None` while nothing has failed but something is missing."""
    if not dossier.obstacles:
        return Conclusion.FIT
    return Conclusion.UNFIT if any(finding.status == "fail" for finding in dossier.obstacles) else None


def obstacles_text(dossier: Dossier, language: str) -> str:
    """Returns the reasons for *unfit* in a language, one obstacle on each line."""
    with translation.override(language):
        return "\n".join(obstacle_lines(dossier))


def obstacle_lines(dossier: Dossier) -> list[str]:
    """Returns a sentence for each obstacle, in the active language."""
    return [_reason(finding) for finding in dossier.obstacles]


def _reason(finding: Finding) -> str:
    topic = finding_name(finding)
    if finding.rule:
        return finding.text
    if finding.status == "fail":
        return _("%(topic)s does not meet the requirements: %(finding)s.") % {"topic": topic, "finding": finding.text}
    return _("%(topic)s has not been assessed. %(finding)s") % {"topic": topic, "finding": finding.text}


def check_conclusion(dossier: Dossier, conclusion: str, remarks: str) -> None:
    """Raises `ValidationError` unless a person may draw this conclusion.

    Every cell must be readable, *fit* allows no obstacle, and *unfit* needs remarks.
    """
    if dossier.bad_cells:
        raise ValidationError(_("Some cells cannot be read. Mend or clear them first."))
    if conclusion == Conclusion.FIT and dossier.obstacles:
        topics = ", ".join(dict.fromkeys(topic_name(finding.topic).lower() for finding in dossier.obstacles))
        message = _("The method cannot be called fit while these have failed or are missing: %(topics)s.")
        raise ValidationError({"conclusion": message % {"topics": topics}})
    if conclusion == Conclusion.UNFIT and not remarks.strip():
        raise ValidationError({"remarks": _("Give the reasons why the method is unfit.")})
    if not conclusion:
        raise ValidationError({"conclusion": _("Fill this in.")})


def outdated_reasons(validation: Validation, protocol_dossier: Dossier) -> dict[str, str]:
    """Returns, by rule, the stored reasons whose reservations have other figures now than when they were given."""
    stored, then = validation.reservation_reasons, validation.concluded_reservations
    changed = (each.rule for each in protocol_dossier.reservations if each.text != then.get(each.rule))
    return {rule: stored[rule] for rule in changed if rule in stored}


def accepted_reasons(dossier: Dossier, reasons: Mapping[str, str]) -> dict[str, str]:
    """Returns, by rule, the reason for each reservation: the one in `reasons`, or else the one that it had.

    "No" and "-" do not count as reasons. One that is too long raises `ValidationError`.
    """
    texts = {each.rule: reasons.get(each.rule, each.reason).strip() for each in dossier.reservations}
    for text in texts.values():
        if len(text) > REASON_LENGTH:
            message = _("This has %(show_value)d characters; at most %(limit_value)d fit.")
            raise ValidationError(message % {"show_value": len(text), "limit_value": REASON_LENGTH})
    return {rule: text for rule, text in texts.items() if reason_in(text)}


def findings_fingerprint(protocol_dossier: Dossier) -> str:
    """Returns a digest of the findings and reservations, to tell whether they changed while a form was open."""
    texts = [each.text for each in protocol_dossier.findings] + [each.text for each in protocol_dossier.reservations]
    return sha256("\n".join(texts).encode()).hexdigest()


def conclusion_stands(validation: Validation, protocol_dossier: Dossier) -> bool:
    """Tells whether the validation has a conclusion that need not be drawn again.

    It must have been drawn on the same obstacles, and no reservation may be new or have an outdated reason.
    """
    return (
        bool(validation.conclusion)
        and validation.concluded_despite == obstacles_text(protocol_dossier, validation.language)
        and all(each.rule in validation.concluded_reservations for each in protocol_dossier.reservations)
        and not outdated_reasons(validation, protocol_dossier)
    )
