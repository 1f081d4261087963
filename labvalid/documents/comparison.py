"""What changed between two snapshots: two revisions, or a document and the one returned before it."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from labvalid.accounts.models import Laboratory
from labvalid.documents.models import ONCE_APPROVED, Draft, Signed
from labvalid.documents.procedure import AnyProcedure, Fact
from labvalid.documents.snapshot import BaseSnapshot
from labvalid.web.labels import field_label


def earlier_document(draft: Draft, before: Signed | None = None) -> Signed | None:
    """The natural one to compare with: the last one returned, or else the revision that it replaces."""
    returned: Signed | None = (draft.documents.filter(pk__lt=before.pk) if before else draft.documents).last()
    return returned or (draft.replaces.documents.get(status__in=ONCE_APPROVED) if draft.replaces else None)


def differences(procedure: AnyProcedure, old: BaseSnapshot, new: BaseSnapshot) -> list[tuple[str, str, str]]:
    """What, before and after."""
    before, after = dict(all_facts(procedure, old)), dict(all_facts(procedure, new))
    pairs = ((what, before.get(what, ""), after.get(what, "")) for what in after | before)
    return [(what, was, now) for what, was, now in pairs if was != now]


def all_facts(procedure: AnyProcedure, snapshot: BaseSnapshot) -> Iterator[Fact]:
    yield _("Conclusion"), snapshot.conclusion_name
    yield _("Remarks"), snapshot.remarks
    yield from procedure.facts(snapshot)
    yield _("Responsible person"), f"{snapshot.responsible.name}, {snapshot.responsible.position}"
    yield _("Language of the document"), snapshot.language
    for name in Laboratory.WORDING:
        yield field_label(Laboratory, name), getattr(snapshot.laboratory, name)


def path_of(*parts: str) -> str:
    """A fact's name."""
    return " · ".join(filter(None, parts))
