"""Starting, changing, revising, deleting and restoring a draft, inside the transaction of a kind's own service."""

from collections.abc import Mapping
from copy import copy
from typing import Any, cast

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.access import require
from labvalid.accounts.models import Laboratory, Person, Role
from labvalid.audit.services import Changes, contents, difference, record, store
from labvalid.documents.models import Draft, State
from labvalid.documents.procedure import D
from labvalid.documents.services.numbers import check_number_is_free, next_number
from labvalid.web.records import Recoverable, reloaded
from labvalid.web.text import searchable


def draft_open(actor: Person, model: type[D], pk: int) -> D:
    """The gate that every change passes: an analyst, and a draft that is not signed."""
    require(actor, Role.ANALYST)
    draft = reloaded(model.objects.all(), pk)
    if not draft.is_draft:
        message = _("%(document)s has been signed, so nothing in it can change.")
        raise ValidationError(message % {"document": draft.caption}, code="closed")
    model.objects.filter(pk=pk).update(changed_at=timezone.now())
    return draft


def draft_create(actor: Person, draft: D, values: Mapping[str, Any], prefix: str = "") -> D:
    """Without a number among its `values`, it gets the year's next one after `prefix`."""
    require(actor, Role.ANALYST)
    laboratory = Laboratory.objects.defer("logo").get()
    number = values.get("number") or next_number(type(draft), prefix)
    changes = _store(draft, {"responsible": actor, "language": laboratory.language, **values, "number": number})
    record(actor, _action(draft, "created"), draft, changes)
    return draft


def draft_update(actor: Person, draft: D, values: Mapping[str, Any], version: int) -> D:
    draft = draft_open(actor, type(draft), draft.pk)
    draft.advance(version)
    before = copy(draft)
    if changes := _store(draft, values):
        record(actor, _action(draft, "changed"), draft, changes)
    # What was signed under a number, even if it was returned, fixes what that number is about.
    earlier = draft.replaces or (before if draft.documents.exists() else None)
    if earlier and (departures := draft.departures_from(cast(D, earlier))):
        raise ValidationError(departures)
    return draft


def draft_revise(actor: Person, original: D, reason: str, revision: D, values: Mapping[str, Any]) -> D:
    """Stores `revision`, with `values`, as the correction of an approved one, under the same number."""
    require(actor, Role.ANALYST)
    original = reloaded(type(original).objects.all(), original.pk)
    if original.state != State.APPROVED:
        raise ValidationError(_("Only an approved document is revised. Before that, it can be returned."))
    if later := type(original).objects.filter(replaces=original).first():
        raise ValidationError(_("Revision %(revision)d already replaces this one.") % {"revision": later.revision})
    revision.number = original.number
    lineage = {"revision": original.revision + 1, "replaces": original, "revision_reason": reason}
    changes = _store(revision, {**values, "language": original.language, "responsible": actor, **lineage})
    record(actor, _action(revision, "revised"), revision, changes)
    return revision


def draft_delete(actor: Person, draft: Draft, kept: Mapping[str, Any] | None = None) -> None:
    """Hides a draft with all that it holds. `kept` is what else the history should say that it had."""
    draft = draft_open(actor, type(draft), draft.pk)
    if draft.documents.exists():
        raise ValidationError(_("What has once been signed stays on record."))
    record(actor, _action(draft, "deleted"), draft, difference({**contents(draft), **(kept or {})}, {}))
    # The original is free to be revised again. Its number and revision find it, should this one come back.
    draft.replaces, draft.deleted_at = None, timezone.now()
    draft.version += 1
    draft.save()


def draft_restore(actor: Person, draft: D) -> D:
    """Brings back a deleted draft as it was, under its number."""
    require(actor, Role.ANALYST)
    model = type(draft)
    draft = reloaded(model.with_deleted.all(), draft.pk)
    if not draft.deleted_at:  # A double click.
        return draft
    if draft.revision > 1:
        revisions = model.objects.filter(number=draft.number)
        if revisions.filter(revision=draft.revision).exists():
            message = _("%(document)s has been started anew since, so the deleted one cannot come back beside it.")
            raise ValidationError(message % {"document": draft.caption})
        draft.replaces = revisions.get(revision=draft.revision - 1)
    draft.deleted_at = None
    draft.save()
    record(actor, _action(draft, "restored"), draft)
    return draft


def restore_part(actor: Person, part: Recoverable, action: str, changes: Changes | None = None) -> None:
    """Brings back the method or the specification that was deleted after its last draft."""
    if part.deleted_at:
        part.deleted_at = None
        part.save()
        record(actor, action, part, changes)


def _action(draft: Draft, event: str) -> str:
    return f"{draft._meta.model_name}.{event}"


def _store(draft: Draft, values: Mapping[str, Any]) -> Changes:
    number = values.get("number", draft.number)
    if values.get("replaces", draft.replaces):
        if number != draft.number:
            raise ValidationError({"number": _("A revision keeps the number %(number)s.") % {"number": draft.number}})
        if not values.get("revision_reason", draft.revision_reason).strip():
            raise ValidationError({"revision_reason": _("Fill this in.")})
    if number != draft.number:
        check_number_is_free(draft, number)
    for part in values.values():
        if isinstance(part, Recoverable):
            reloaded(type(part).objects.only("pk"), part.pk)
    responsible = values.get("responsible") or draft.responsible
    if not Person.objects.holding(Role.ANALYST).filter(pk=responsible.pk).exists():
        raise ValidationError({"responsible": _("%(name)s is not an analyst.") % {"name": responsible}})
    draft.search_text = searchable(number, *(values.get(name, getattr(draft, name, "")) for name in draft.SEARCHED))
    return store(draft, values)
