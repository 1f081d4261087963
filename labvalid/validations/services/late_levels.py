"""Listing a level's new name where it eases anything, and keeping earlier late changes with their level."""

from collections.abc import Iterator
from contextlib import contextmanager

from labvalid.accounts.models import Person
from labvalid.methods.records import MethodRecord, method_record
from labvalid.studies.kinds import KINDS
from labvalid.validations.assessment.data import LEVELS_NAMED_ALIKE
from labvalid.validations.dossier import build_dossier
from labvalid.validations.late.objections import Objection, in_each_language, join_texts, objections, texts_of
from labvalid.validations.late.records import CellChange, Details, FieldChange, LimitChange
from labvalid.validations.late.requirements import is_looser, limits_at
from labvalid.validations.levels import named_levels, studied_levels
from labvalid.validations.models import Change, LateChange, Validation
from labvalid.validations.services.late_changes import record_change
from labvalid.validations.services.late_methods import has_results
from labvalid.validations.services.late_readings import remember


@contextmanager
def watching_level(actor: Person, validation: Validation, old: str, new: str, reason: str) -> Iterator[None]:
    """Lists the enclosed renaming as a late change if any study gets a looser limit by it, or an objection ends."""
    if not has_results(validation):
        yield
        return
    method, studied = (
        method_record(validation.method),
        [each for each in studied_levels(validation) if each in (old, new)],
    )
    before = in_each_language(lambda: objections(build_dossier(validation)))
    if new in named_levels(validation):  # One name for both is what that reservation asks for.
        before.pop(LEVELS_NAMED_ALIKE.code, None)
    yield
    left = objections(build_dossier(validation)) if before else {}
    standing = {_key_under(new, old, key, each) for key, each in left.items()}
    ended = [
        found
        for key, found in before.items()
        if not any(_key_under(new, old, key, each) in standing for each in found.values())
    ]
    limits = tuple(_loosened(method, method_record(validation.method), studied, new))
    if limits or ended:
        failures = [found for found in ended if any(each.kind == "failure" for each in found.values())]
        objection = join_texts(texts_of(found) for found in ended if found not in failures)
        named = FieldChange(part="level", old=old, new=new)
        details = Details(fields=(named,), limits=limits, objection=tuple(objection.items()))
        record_change(actor, validation, Change.REQUIREMENTS, details, reason, join_texts(map(texts_of, failures)))


def _key_under(new: str, old: str, key: str, objection: Objection) -> str:
    """Returns the key that an objection has once its level is called `new`."""
    topic, _slash, rest = key.partition("/")
    return f"{topic}/{new}{rest.removeprefix(old)}" if objection.level == old and rest.startswith(old) else key


def _loosened(before: MethodRecord, after: MethodRecord, studied: list[str], new: str) -> Iterator[LimitChange]:
    for level in studied:
        for name in dict.fromkeys(each.characteristic for each in before.requirements):
            if is_looser(before.limits(level, name), after.limits(new, name)):
                was, now = limits_at(before, level, name), limits_at(after, new, name)
                yield LimitChange(characteristic=name, level=new, old=was, new=now)


def rename_in_records(validation: Validation, old: str, new: str, *, in_method: bool) -> None:
    """Renames a level in a draft's late changes and in what its studies remember; `in_method`, in the method's too."""
    names = {old: new}
    for late in [*validation.late_changes.all(), *(validation.method.late_changes.all() if in_method else ())]:
        _rename_in_change(late, names)
    for study in validation.studies.all():
        if kept := study.remembered.get("retyped"):
            rows = [(at, row | {"level": new} if row.get("level") == old else row) for at, row in kept["rows"]]
            remember(study, "retyped", kept | {"rows": rows})
        failed = study.remembered.get("failed")
        if failed and failed["settings"].get("/subject") == old and not KINDS[study.kind].per_factor:
            remember(study, "failed", failed | {"settings": failed["settings"] | {"/subject": new}})


def _rename_in_change(late: LateChange, names: dict[str, str]) -> None:
    if late.study_kind in KINDS and KINDS[late.study_kind].per_factor:
        return

    def both_sides(change: CellChange | FieldChange) -> dict[str, str]:
        was, now = (names.get(each, each) for each in (change.old, change.new))
        # A change between the two names themselves must go on saying what it was.
        return {"old": was, "new": now} if was != now else {}

    details = late.details
    cells = tuple(
        each.model_copy(
            update={"level": names.get(each.level, each.level)} | (both_sides(each) if each.column == "level" else {})
        )
        for each in details.cells
    )
    fields = tuple(
        each.model_copy(update=both_sides(each)) if (each.part, each.name) == ("option", "subject") else each
        for each in details.fields
    )
    limits = tuple(each.model_copy(update={"level": names.get(each.level, each.level)}) for each in details.limits)
    renamed = details.model_copy(update={"cells": cells, "fields": fields, "limits": limits})
    if renamed != details or late.subject in names:
        late.values, late.subject = renamed.model_dump(mode="json"), names.get(late.subject, late.subject)
        late.save(update_fields=["values", "subject"])
