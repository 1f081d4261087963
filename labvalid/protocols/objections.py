"""What today's calculations and rules would stop in a protocol that was signed under earlier ones."""

from django.utils.translation import get_language

from labvalid.documents.snapshot import RULES_VERSION
from labvalid.metrology import CALCULATIONS_VERSION
from labvalid.protocols.snapshot import Snapshot
from labvalid.validations.conclusion import obstacles_text
from labvalid.validations.dossier import compile_dossier
from labvalid.validations.models import Conclusion


def todays_objections(snapshot: Snapshot) -> list[str]:
    """Gives a sentence for each obstacle that its *fit* would meet today, in the active language."""
    is_current = (snapshot.rules, snapshot.calculations) == (RULES_VERSION, CALCULATIONS_VERSION)
    if is_current or snapshot.conclusion != Conclusion.FIT:
        return []
    signed = snapshot.dossier
    today = compile_dossier(signed.method, signed.studies, signed.attachments, signed.instruments, signed.rounding)
    return obstacles_text(today, get_language()).splitlines()
