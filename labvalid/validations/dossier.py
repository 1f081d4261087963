"""From rows in the database to a dossier: every study composed, evaluated and assessed."""

from collections.abc import Sequence

from labvalid.metrology import StudyError, evaluate
from labvalid.validations.assessment import assess, levels_of
from labvalid.validations.grid import Inspection, inspect_cells, load_cells
from labvalid.validations.kinds import KINDS, PRECISION_KINDS
from labvalid.validations.kinds.kind import Context, Kind
from labvalid.validations.models import Method, Study, Validation
from labvalid.validations.records import AttachmentRecord, Dossier, MethodRecord, StudyRecord, level_of


def build_dossier(validation: Validation) -> Dossier:
    """Its sentences are in the active language."""
    studies = [study_record(study) for study in validation.studies.all()]
    attachments = map(AttachmentRecord.model_validate, validation.attachments.defer("content"))
    return compile_dossier(method_record(validation.method), studies, tuple(attachments))


def compile_dossier(
    method: MethodRecord, records: Sequence[StudyRecord], attachments: tuple[AttachmentRecord, ...]
) -> Dossier:
    """Needs no database, so that a protocol's verification can do it again from the PDF alone."""
    done = {study.id: study for study in _evaluate_in_order(method, records, levels_of(method, records))}
    studies = tuple(done[record.id] for record in records)
    sources, findings = assess(method, studies)
    return Dossier(
        method=method, studies=studies, attachments=attachments, levels=tuple(sources), findings=tuple(findings)
    )


def _evaluate_in_order(method: MethodRecord, records: Sequence[StudyRecord], levels: list[str]) -> list[StudyRecord]:
    done: list[StudyRecord] = []
    for record in sorted(records, key=lambda record: list(KINDS).index(record.kind)):
        done.append(evaluated(record, Context(method, level_of(record, levels), tuple(done))))
    return done


def context_of(study: Study) -> Context:
    """As its validation's dossier would give it."""
    method = method_record(study.validation.method)
    if study.kind in (*PRECISION_KINDS, "robustness"):
        return Context(method)
    # Only these kinds name levels, or give figures to others.
    related = study.validation.studies.filter(kind__in=(*PRECISION_KINDS, "nested", "budget"))
    records = [study_record(each) for each in related]
    levels = levels_of(method, records)
    level = level_of(bare_record(study), levels)
    sources = [each for each in records if each.kind in (*PRECISION_KINDS, "nested") and each.kind != study.kind]
    return Context(method, level, _evaluate_in_order(method, sources, levels), levels)


def method_record(method: Method) -> MethodRecord:
    related = {name: list(getattr(method, name).all()) for name in ("requirements", "factors", "required_studies")}
    return MethodRecord.model_validate(vars(method) | related)


def bare_record(study: Study) -> StudyRecord:
    """Without its grid."""
    inputs = list(study.inputs.all()) if study.kind == "budget" else []
    return StudyRecord.model_validate(
        vars(study) | {"options": KINDS[study.kind].defaults | study.options, "inputs": inputs}
    )


def entered(record: StudyRecord, inspection: Inspection) -> StudyRecord:
    return record.model_copy(update={"series": tuple(inspection.series), "bad_cells": inspection.faults})


def study_record(study: Study) -> StudyRecord:
    shape = KINDS[study.kind].shape(study.options)
    return entered(bare_record(study), inspect_cells(load_cells(study), shape) if shape else Inspection())


def evaluated(record: StudyRecord, context: Context, kind: Kind | None = None) -> StudyRecord:
    kind = kind or KINDS[record.kind]
    try:
        # With the defaults, as an old snapshot lacks the options that have been added since.
        study = kind.compose(record.model_copy(update={"options": kind.defaults | record.options}), context)
        return record.model_copy(update={"study": study, "result": evaluate(study)})
    except StudyError as error:
        return record.model_copy(update={"study": None, "result": None, "lacks": error.message})


def evaluated_study(study: Study) -> StudyRecord:
    return evaluated(study_record(study), context_of(study))
