"""What today's calculations and rules would hold against a protocol that was signed under earlier ones."""

from django.utils.translation import gettext as _

from labvalid.documents.snapshot import RULES_VERSION
from labvalid.metrology import CALCULATIONS_VERSION
from labvalid.metrology.words import verdict_name
from labvalid.protocols.snapshot import Snapshot
from labvalid.studies.kinds import study_title
from labvalid.validations.conclusion import obstacle_lines
from labvalid.validations.dossier import compile_dossier
from labvalid.validations.models import Conclusion
from labvalid.validations.records import Dossier


def judged_today(snapshot: Snapshot) -> Dossier | None:
    """Gives its data as today's calculations and rules judge them, or `None` if those are its own."""
    if (snapshot.rules, snapshot.calculations) == (RULES_VERSION, CALCULATIONS_VERSION):
        return None
    signed = snapshot.dossier
    return compile_dossier(signed.method, signed.studies, signed.attachments, signed.instruments, signed.rounding)


def todays_objections(snapshot: Snapshot) -> list[str]:
    """Gives a sentence for each obstacle that its *fit* would meet today, in the active language."""
    today = judged_today(snapshot) if snapshot.conclusion == Conclusion.FIT else None
    return obstacle_lines(today) if today else []


def todays_differences(snapshot: Snapshot) -> list[str]:
    """Gives all that would be said otherwise today: obstacles to its *fit*, reservations, and studies' verdicts."""
    if not (today := judged_today(snapshot)):
        return []
    found = []
    if snapshot.conclusion == Conclusion.FIT:
        found += [_("Obstacle") + f". {line}" for line in obstacle_lines(today)]
        stated = {each.rule for each in snapshot.dossier.reservations}
        found += [_("Reservation") + f". {each.text}" for each in today.reservations if each.rule not in stated]
    for old, new in zip(snapshot.dossier.studies, today.studies, strict=True):
        if old.result and new.result and old.result.verdict != new.result.verdict:
            verdicts = {"old": verdict_name(old.result.verdict), "new": verdict_name(new.result.verdict)}
            message = _("%(study)s: the verdict was “%(old)s”, and would now be “%(new)s”.")
            found.append(message % {"study": study_title(new), **verdicts})
    return found
