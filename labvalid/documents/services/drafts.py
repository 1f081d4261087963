"""Numbering, changing, revising and deleting a draft. Call these inside the transaction of a kind's own service."""

import re
from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import ProtectedError
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.access import require
from labvalid.accounts.models import Laboratory, Person, Role
from labvalid.audit.services import Changes, contents, difference, record, store
from labvalid.documents.models import Draft, State
from labvalid.documents.procedure import D
from labvalid.web.records import reloaded
from labvalid.web.text import searchable


def draft_open(actor: Person, model: type[D], pk: int) -> D:
    """The gate that every change passes: an analyst, and a draft that is not signed."""
    require(actor, Role.ANALYST)
    draft = reloaded(model._default_manager.all(), pk)
    if not draft.is_draft:
        message = _("%(document)s has been signed, so nothing in it can change.")
        raise ValidationError(message % {"document": draft.caption}, code="closed")
    model._default_manager.filter(pk=pk).update(changed_at=timezone.now())
    return draft


def draft_create(actor: Person, draft: D, values: Mapping[str, Any], prefix: str = "") -> D:
    """Without a number among its `values`, it gets the year's next one after `prefix`."""
    require(actor, Role.ANALYST)
    laboratory = Laboratory.objects.defer("logo").get()
    number = values.get("number") or _next_number(type(draft), prefix)
    changes = _store(draft, {"responsible": actor, "language": laboratory.language, **values, "number": number})
    record(actor, _action(draft, "created"), draft, changes)
    return draft


def draft_update(actor: Person, draft: D, values: Mapping[str, Any], version: int) -> D:
    draft = draft_open(actor, type(draft), draft.pk)
    draft.advance(version)
    if changes := _store(draft, values):
        record(actor, _action(draft, "changed"), draft, changes)
    return draft


def draft_revise(actor: Person, original: D, reason: str, revision: D, values: Mapping[str, Any]) -> D:
    """Stores `revision`, with `values`, as the correction of an approved one, under the same number."""
    require(actor, Role.ANALYST)
    drafts = type(original)._default_manager
    original = reloaded(drafts.all(), original.pk)
    if original.state != State.APPROVED:
        raise ValidationError(_("Only an approved document is revised. Before that, it can be returned."))
    if later := drafts.filter(replaces=original).first():
        raise ValidationError(_("Revision %(revision)d already replaces this one.") % {"revision": later.revision})
    revision.number = original.number
    lineage = {"revision": original.revision + 1, "replaces": original, "revision_reason": reason}
    changes = _store(revision, {**values, "language": original.language, "responsible": actor, **lineage})
    record(actor, _action(revision, "revised"), revision, changes)
    return revision


def draft_delete(actor: Person, draft: Draft) -> None:
    draft = draft_open(actor, type(draft), draft.pk)
    record(actor, _action(draft, "deleted"), draft, difference(contents(draft), {}))
    try:
        draft.delete()
    except ProtectedError:
        raise ValidationError(_("What has once been signed stays on record.")) from None


def _action(draft: Draft, event: str) -> str:
    return f"{draft._meta.model_name}.{event}"


def _store(draft: Draft, values: Mapping[str, Any]) -> Changes:
    number = values.get("number", draft.number)
    if values.get("replaces", draft.replaces):
        if number != draft.number:
            raise ValidationError({"number": _("A revision keeps the number %(number)s.") % {"number": draft.number}})
        if not values.get("revision_reason", draft.revision_reason).strip():
            raise ValidationError({"revision_reason": _("Fill this in.")})
    if number != draft.number and type(draft)._default_manager.filter(number=number).exists():
        raise ValidationError({"number": _("“%(value)s” is already taken.") % {"value": number}})
    responsible = values.get("responsible") or draft.responsible
    if not Person.objects.holding(Role.ANALYST).filter(pk=responsible.pk).exists():
        raise ValidationError({"responsible": _("%(name)s is not an analyst.") % {"name": responsible}})
    draft.search_text = searchable(number, *(values.get(name, getattr(draft, name, "")) for name in draft.SEARCHED))
    return store(draft, values)


def _next_number(model: type[Draft], prefix: str) -> str:
    start = f"{prefix}{timezone.localdate().year}-"
    numbers = model._default_manager.filter(number__startswith=start).values_list("number", flat=True)
    used = [int(found[1]) for number in numbers if (found := re.fullmatch(rf"{start}([0-9]{{1,9}})", number))]
    return f"{start}{max(used, default=0) + 1:03d}"
