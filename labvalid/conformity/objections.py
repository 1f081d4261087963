"""What today's calculations and rules would say of a statement that was signed under earlier ones."""

from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.conformity.assessment import assess
from labvalid.conformity.cautions import quantity_text, sample_cautions
from labvalid.conformity.models import CONFORMING
from labvalid.conformity.models.statements import share_text
from labvalid.conformity.snapshots import StatementSnapshot
from labvalid.documents.snapshot import RULES_VERSION, as_written
from labvalid.metrology import CALCULATIONS_VERSION
from labvalid.metrology.words import quoted
from labvalid.tables.reasons import is_bare_mark, says_no
from labvalid.web.filters import day
from labvalid.web.text import same_words


def statement_objections(snapshot: StatementSnapshot) -> list[str]:
    """Gives a sentence for each thing that its *conforms* would carry or be stopped by today, and does not."""
    is_current = (snapshot.rules, snapshot.calculations) == (RULES_VERSION, CALCULATIONS_VERSION)
    if is_current or snapshot.conclusion not in CONFORMING:
        return []
    protocol, rows = snapshot.basis.protocol, [sample.series for sample in snapshot.samples]
    then, now = (
        sample_cautions(assess(snapshot.specification, snapshot.basis, rows, **versions), protocol)
        for versions in ({"rules": snapshot.rules, "calculations": snapshot.calculations}, {})
    )
    found = [text for text in now if text not in then]
    if snapshot.rules == 1:
        found += _unrecorded(snapshot)
    return found


def _unrecorded(snapshot: StatementSnapshot) -> list[str]:
    """Gives what the first version of the rules neither asked nor printed."""
    found, protocol, rows = [], snapshot.basis.protocol, [sample.series for sample in snapshot.samples]
    if share := share_text(len(rows), snapshot.left_out):
        found.append(_("Its verdict does not say that samples were left out: %(share)s.") % {"share": share})
    if names := [row.label for row in rows if row.excluded and (says_no(row.excluded) or is_bare_mark(row.excluded))]:
        found.append(_("%(names)s. Left out without a reason.") % {"names": quoted(names)})
    with as_written(snapshot):
        signed_on = timezone.localdate(snapshot.frozen_at).isoformat()
    if names := [row.label for row in rows if row.date > signed_on]:
        message = _("%(names)s. Dated after the statement itself, %(day)s.")
        found.append(message % {"names": quoted(names), "day": day(signed_on)})
    if protocol and not same_words(quantity := snapshot.specification.quantity, protocol.measurand):
        found.append(quantity_text(quantity, protocol.measurand, confirmed=False))
    return found
