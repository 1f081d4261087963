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
from labvalid.protocols.models import Protocol
from labvalid.protocols.snapshot import Snapshot, take_snapshot
from labvalid.validations.assessment import assess
from labvalid.validations.checklist import steps_of
from labvalid.validations.conclusion import check_conclusion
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

    def approve(self, signed: Protocol) -> None:
        if signed.conclusion == Conclusion.FIT:  # An unfit method is not in use, so there is nothing to review.
            signed.review_on = _months_ahead(Laboratory.objects.get().review_months)

    def facts(self, snapshot: Snapshot) -> Iterator[Fact]:
        return facts_of(snapshot)

    def text_context(self, snapshot: Snapshot) -> dict[str, Any]:
        return {"document": Document(snapshot), "method": snapshot.dossier.method}

    def signing_context(self, snapshot: Snapshot, draft: Validation, signed: Protocol | None) -> dict[str, Any]:
        filed = signed.filed_signatures.defer("content").select_related("filed_by") if signed else ()
        steps = steps_of(snapshot.dossier if snapshot.language == get_language() else _reworded(snapshot.dossier))
        return self.text_context(snapshot) | {"validation": draft, "steps": steps, "filed": filed}


def _reworded(dossier: Dossier) -> Dossier:
    """With its findings in the reader's language, if its frozen results still give the very same ones."""
    _levels, findings = assess(dossier.method, dossier.studies)
    old, new = ([(each.topic, each.status, each.study) for each in side] for side in (dossier.findings, findings))
    return dossier.model_copy(update={"findings": tuple(findings)}) if new == old else dossier


def _months_ahead(months: int) -> date:
    today = timezone.localdate()
    year, month = divmod(today.year * 12 + today.month - 1 + months, 12)
    return date(year, month + 1, min(today.day, monthrange(year, month + 1)[1]))


PROTOCOL = ProtocolProcedure()
