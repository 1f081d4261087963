"""Listing what eases a validation's requirements once it has results: in its method, or by taking another."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from labvalid.accounts.models import Person
from labvalid.methods.models import Method
from labvalid.methods.records import MethodRecord, method_record
from labvalid.studies.kinds import KINDS
from labvalid.validations.dossier import build_dossier
from labvalid.validations.late.failures import recompile_dossier
from labvalid.validations.late.objections import (
    Objection,
    Texts,
    ended_objections,
    in_each_language,
    join_texts,
    texts_of,
)
from labvalid.validations.late.records import Details, FieldChange
from labvalid.validations.late.requirements import JUDGING_FIELDS, easing, has_easier_figures
from labvalid.validations.models import BudgetInput, Change, LateChange, Reading, Study, Validation
from labvalid.validations.records import Dossier
from labvalid.validations.services.late_changes import carry_changes, record_change


def has_results(owner: Method | Validation) -> bool:
    """Tells whether a validation has results, or had some that were taken away.

    For a method, any of its validations counts, even a deleted one.
    """
    path = "validation__method" if isinstance(owner, Method) else "validation"
    studies = Study.objects.filter(**{path: owner})
    return (
        Reading.objects.filter(series__study__in=studies).exists()
        or BudgetInput.objects.filter(study__in=studies).exclude(estimate="").exists()
        or LateChange.objects.filter(**{path: owner}).exists()
        or any(study.options.get(name) for study in studies for name in KINDS[study.kind].results_in_options)
    )


@contextmanager
def watching_method(actor: Person, method: Method, reason: str) -> Iterator[None]:
    """Lists as a late change whatever the enclosed block eases in a method whose validations have results."""
    old = method_record(method) if has_results(method) else None
    yield
    if old:
        details, failure = _easing(old, method_record(method), Validation.with_deleted.filter(method=method))
        record_change(actor, method, Change.REQUIREMENTS, details, reason, failure)


def record_method_taken(actor: Person, validation: Validation, previous: Method, reason: str = "") -> None:
    """Lists what a validation's new method asks less of, and keeps what was listed of the previous one."""
    if previous.pk != validation.method_id and has_results(validation):
        carry_changes(actor, previous.late_changes.all(), validation)
        details, failure = _easing(method_record(previous), method_record(validation.method), [validation])
        if details:
            named = FieldChange(part="method", old=str(previous), new=str(validation.method))
            details = details.model_copy(update={"fields": (named, *details.fields)})
            record_change(actor, validation, Change.METHOD, details, reason, failure)


def record_copy(
    actor: Person,
    original: Validation,
    copy: Validation,
    studies: Mapping[int, Study],
    *,
    with_results: bool,
    reason: str = "",
) -> None:
    """Carries a validation's late changes to its copy: all if the results are copied, and otherwise the budgets'.

    With the results, it also lists what the copy's method asks less of.
    """
    own, budgets = original.late_changes.all(), [key for key, kind in KINDS.items() if kind.has_inputs]
    carry_changes(actor, own if with_results else own.filter(study__kind__in=budgets), copy, studies)
    if with_results:
        record_method_taken(actor, copy, original.method, reason)


def _easing(old: MethodRecord, new: MethodRecord, validations: Iterable[Validation]) -> tuple[Details, Texts]:
    """Returns what the new method eases, and the failures that this ends."""
    # Only these fields are put back, so that nothing else is taken for their effect.
    earlier = new.model_copy(update={name: getattr(old, name) for name in JUDGING_FIELDS})
    if earlier == new and not easing(old, new):
        return Details(), {}
    dossiers = {each: build_dossier(each) for each in validations}  # Revisions share a number.
    eased = earlier != new and any(
        has_easier_figures(recompile_dossier(now, method=earlier), now) for now in dossiers.values()
    )
    if not (details := easing(old, new, figures_eased=eased)):
        return details, {}
    gone = in_each_language(lambda: _ended_in(dossiers, old)).values()
    failures = [found for found in gone if any(each.kind == "failure" for each in found.values())]
    objection = join_texts(texts_of(found) for found in gone if found not in failures)
    return details.model_copy(update={"objection": tuple(objection.items())}), join_texts(map(texts_of, failures))


def _ended_in(dossiers: Mapping[Validation, Dossier], old: MethodRecord) -> dict[str, Objection]:
    """Returns the objections that the dossiers had under the `old` method and no longer have.

    Each names its validation, as a method's change is listed in all of them.
    """
    return {
        f"{validation.pk}/{key}": each._replace(text=f"{each.text.removesuffix('.')} ({validation.number})")
        for validation, now in dossiers.items()
        for key, each in ended_objections(recompile_dossier(now, method=old), recompile_dossier(now)).items()
    }
