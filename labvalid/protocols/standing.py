"""What can speak against a protocol after its approval: a later *unfit* one, and rules that have changed since."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import translation
from django.utils.translation import gettext as _

from labvalid.methods.models import Method
from labvalid.protocols.models import Contradiction, Protocol, Status, current_versions
from labvalid.protocols.objections import todays_objections
from labvalid.protocols.snapshot import stored_snapshot
from labvalid.validations.models import Conclusion
from labvalid.web.text import same_words

RECHECKED_AT_ONCE = 20
"""So that the first page after an upgrade does not wait for years of protocols."""


def contradicting_pairs(protocols: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
    """Pairs each *fit* among one method's approved protocols with each later *unfit*.

    A revision counts from its first edition, so correcting an old protocol makes it no newer.
    """
    in_order = sorted(protocols, key=lambda each: (each.approved_at, each.pk))
    numbers = list(dict.fromkeys(each.number for each in in_order))
    in_order.sort(key=lambda each: (numbers.index(each.number), each.revision))
    for place, unfit in enumerate(in_order):
        if unfit.conclusion == Conclusion.UNFIT:
            yield from ((fit, unfit) for fit in in_order[:place] if fit.conclusion == Conclusion.FIT)


def note_contradictions(approved: Protocol) -> None:
    """Records those that a newly approved protocol takes part in, across all versions of its method."""
    own = approved.validation.method.designation
    versions = [pk for pk, name in Method.objects.values_list("pk", "designation") if same_words(name, own)]
    method = Q(validation__method__in=versions) | Q(number=approved.number)
    others = Protocol.objects.filter(method, approved_at__isnull=False).exclude(pk=approved.pk)
    for fit, unfit in contradicting_pairs([*others, approved]):
        if approved in (fit, unfit):
            settled = Contradiction.objects.filter(protocol__number=fit.number, unfit=unfit, reviewed=True)
            Contradiction.objects.create(protocol=fit, unfit=unfit, reviewed=settled.exists())


def objections_to(protocol: Protocol) -> list[str]:
    """Gives what today's rules would stop in it, in the active language. Its studies are evaluated only once."""
    if protocol.checked_under != current_versions():
        _recheck(protocol)
    found: dict[str, list[str]] = protocol.objections
    return found.get(translation.get_language() or "") or next(iter(found.values()), [])


def matters_for_review(protocol: Protocol) -> dict[str, str]:
    """Gives what a review recorded now would settle, each under a key."""
    found = {str(each.pk): each.text for each in protocol.open_contradictions if each.can_be_reviewed}
    if (objections := objections_to(protocol)) and protocol.objections_open:
        lead = _("It was signed under earlier rules. Today's would not call the method fit:")
        found["rules"] = " ".join([lead, *objections])
    return found


def recheck_some() -> int:
    """Holds the next protocols in force against today's rules, and gives how many are still to come."""
    waiting = Protocol.objects.filter(status=Status.APPROVED, conclusion=Conclusion.FIT)
    waiting = waiting.exclude(checked_under=current_versions())
    batch = list(waiting.order_by("-pk")[:RECHECKED_AT_ONCE])
    for protocol in batch:
        _recheck(protocol)
    return waiting.count() if len(batch) == RECHECKED_AT_ONCE else 0


def _recheck(protocol: Protocol) -> None:
    """Stores a finding that follows from the snapshot alone. It is nobody's act, so the history has no entry."""
    snapshot, found = stored_snapshot(protocol), {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            if not (sentences := todays_objections(snapshot)):
                break
        found[language] = sentences
    is_open = bool(found) and (protocol.objections_open or found != protocol.objections)
    outcome = {"checked_under": current_versions(), "objections": found, "objections_open": is_open}
    with transaction.atomic():
        Protocol.objects.filter(pk=protocol.pk).exclude(checked_under=current_versions()).update(**outcome)
    protocol.refresh_from_db(fields=list(outcome))
