from calendar import monthrange
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from labvalid.accounts.models import Laboratory
from labvalid.documents.procedure import Fact, Procedure
from labvalid.protocols.document import Document
from labvalid.protocols.facts import facts_of
from labvalid.protocols.models import Protocol, Status
from labvalid.protocols.objections import todays_objections
from labvalid.protocols.snapshot import Snapshot, take_snapshot
from labvalid.protocols.standing import note_contradictions, objections_to
from labvalid.validations.checklist import steps_of
from labvalid.validations.conclusion import check_conclusion
from labvalid.validations.dossier import with_findings, with_reasons
from labvalid.validations.models import Conclusion, Validation
from labvalid.validations.records import Dossier


class ProtocolProcedure(Procedure[Validation, Protocol, Snapshot]):
    drafts, signed, snapshots = Validation, Protocol, Snapshot
    text_template, signing_template = "protocols/document.html", "protocols/protocol.html"
    routes = ("", "protocol")

    def freeze(self, draft: Validation, token: str = "") -> Snapshot:
        return take_snapshot(draft, token)

    def check(self, draft: Validation, snapshot: Snapshot) -> None:
        if not snapshot.conclusion:
            raise ValidationError(_("Draw the conclusion first."))
        check_conclusion(snapshot.dossier, snapshot.conclusion, snapshot.remarks)

    def completion_url(self, draft: Validation) -> str:
        return reverse("validation_conclude", args=[draft.pk])

    def enclosures(self, draft: Validation) -> Mapping[int, bytes]:
        return {each.pk: bytes(each.content) for each in draft.attachments.filter(embedded=True)}

    def check_approval(self, signed: Protocol) -> None:
        """Stops a protocol that was begun before an upgrade, if today's rules forbid its *fit*."""
        if objections := todays_objections(self.stored_snapshot(signed)):
            message = _("This protocol was begun under earlier rules, and today's forbid its conclusion. Return it.")
            raise ValidationError([message, *objections])

    def approve(self, signed: Protocol) -> None:
        note_contradictions(signed)
        if signed.conclusion == Conclusion.FIT:  # An unfit method is not in use, so there is nothing to review.
            signed.review_on = _months_ahead(Laboratory.objects.get().review_months)

    def facts(self, snapshot: Snapshot) -> Iterator[Fact]:
        return facts_of(snapshot)

    def text_context(self, snapshot: Snapshot) -> dict[str, Any]:
        dossier = snapshot.dossier
        return {"document": Document(snapshot), "method": dossier.method, "first_rules": dossier.has_first_rules}

    def signing_context(self, snapshot: Snapshot, draft: Validation, signed: Protocol | None) -> dict[str, Any]:
        filed = signed.filed_signatures.defer("content").select_related("filed_by") if signed else ()
        dossier = snapshot.dossier if snapshot.language == get_language() else _reworded(snapshot)
        found = {"validation": draft, "steps": steps_of(dossier), "reservations": dossier.reservations, "filed": filed}
        if signed and signed.status == Status.SIGNING:
            found["stopped_by"] = todays_objections(snapshot)
        elif signed and signed.status == Status.APPROVED:
            found["objections"] = objections_to(signed)
        return self.text_context(snapshot) | found


def _reworded(snapshot: Snapshot) -> Dossier:
    """Gives its findings and reservations in the reader's language, if its frozen results still give the same ones."""
    signed = snapshot.dossier
    again = with_reasons(
        with_findings(signed, snapshot.calculations), {each.rule: each.reason for each in signed.reservations}
    )
    old, new = (
        ([(each.topic, each.status, each.study) for each in side.findings], [each.rule for each in side.reservations])
        for side in (signed, again)
    )
    return again if new == old else signed


def _months_ahead(months: int) -> date:
    today = timezone.localdate()
    year, month = divmod(today.year * 12 + today.month - 1 + months, 12)
    return date(year, month + 1, min(today.day, monthrange(year, month + 1)[1]))


PROTOCOL = ProtocolProcedure()
