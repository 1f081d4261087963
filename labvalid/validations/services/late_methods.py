"""Listing what eases a validation's requirements once it has results: in its method, or by taking another."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from labvalid.accounts.models import Person
from labvalid.validations.dossier import build_dossier, compile_dossier, method_record
from labvalid.validations.kinds import KINDS
from labvalid.validations.late.records import Details, FieldChange
from labvalid.validations.late.requirements import JUDGING_FIELDS, easing, has_easier_figures
from labvalid.validations.models import BudgetInput, Change, LateChange, Method, Reading, Study, Validation
from labvalid.validations.records import MethodRecord
from labvalid.validations.services.late_changes import carry_changes, note_change


def has_results(owner: Method | Validation) -> bool:
    """Whether the validation, or any of the method even if deleted, has results, or had some that were taken away."""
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
    """Lists whatever the enclosed change eases."""
    old = method_record(method) if has_results(method) else None
    yield
    if old:
        details = _easing(old, method_record(method), Validation.with_deleted.filter(method=method))
        note_change(actor, method, Change.REQUIREMENTS, details, reason)


def note_method_taken(actor: Person, validation: Validation, previous: Method, reason: str = "") -> None:
    """Lists what a validation's new method asks less of, and keeps what was listed of the previous one."""
    if previous.pk != validation.method_id and has_results(validation):
        carry_changes(actor, previous.late_changes.all(), validation)
        if details := _easing(method_record(previous), method_record(validation.method), [validation]):
            named = FieldChange(part="method", old=str(previous), new=str(validation.method))
            details = details.model_copy(update={"fields": (named, *details.fields)})
            note_change(actor, validation, Change.METHOD, details, reason)


def note_copy(
    actor: Person,
    original: Validation,
    copy: Validation,
    studies: Mapping[int, Study],
    *,
    with_results: bool,
    reason: str = "",
) -> None:
    """What comes along keeps its late changes: everything with the results, and otherwise the budgets."""
    own = original.late_changes.all()
    carry_changes(actor, own if with_results else own.filter(study__kind="budget"), copy, studies)
    if with_results:
        note_method_taken(actor, copy, original.method, reason)


def _easing(old: MethodRecord, new: MethodRecord, validations: Iterable[Validation]) -> Details:
    # Only these fields are put back, so that nothing else is taken for their effect.
    earlier = new.model_copy(update={name: getattr(old, name) for name in JUDGING_FIELDS})
    dossiers = map(build_dossier, validations if earlier != new else ())
    eased = any(
        has_easier_figures(compile_dossier(earlier, now.studies, now.attachments, now.instruments, now.rounding), now)
        for now in dossiers
    )
    return easing(old, new, figures_eased=eased)
