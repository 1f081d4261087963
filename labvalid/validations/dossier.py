"""Building a dossier from rows in the database: every study is composed, evaluated and assessed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from django.db.models import QuerySet

from labvalid.documents.models import Status
from labvalid.documents.snapshot import RULES_VERSION
from labvalid.grid.inspection import inspect_cells
from labvalid.grid.rows import Cells
from labvalid.instruments.models import Instrument
from labvalid.instruments.records import InstrumentRecord, load_instruments
from labvalid.methods.records import MethodRecord, method_record, record_with_limits
from labvalid.metrology import CALCULATIONS_VERSION
from labvalid.metrology.rounding import Rounding
from labvalid.studies.evaluation import (
    context_for,
    evaluate_in_order,
    kinds_behind,
    laboratory_rounding,
    with_result,
    with_series,
)
from labvalid.studies.kind import Context
from labvalid.studies.kinds import KINDS
from labvalid.studies.records import StudyRecord
from labvalid.validations.assessment import apply_rules
from labvalid.validations.assessment.data import FEW_SERIES
from labvalid.validations.assessment.exclusions import exclusion_reservations, has_exclusions, without_exclusions
from labvalid.validations.assessment.findings import levels_of
from labvalid.validations.cells import load_cells, load_grids
from labvalid.validations.instrument_use import uses_in
from labvalid.validations.late.wording import describe_changes
from labvalid.validations.models import Conclusion, LateChange, Study, Validation
from labvalid.validations.records import AttachmentRecord, Dossier, SourceRecord


def build_dossier(validation: Validation) -> Dossier:
    """Returns the dossier of a stored validation, with its sentences in the active language."""
    studies = study_records(validation.studies.all())
    files = validation.files
    attachments = map(AttachmentRecord.model_validate, files["reports"])
    instruments = load_instruments(use.name for use in uses_in(studies)) if Instrument.objects.exists() else None
    method = method_record(validation.method)
    unfit = validation.method.validations.filter(conclusion=Conclusion.UNFIT, protocols__status=Status.APPROVED)
    found_unfit = [str(each) for each in unfit.exclude(number=validation.number).order_by("pk")]
    dossier = compile_dossier(
        method, studies, tuple(attachments), instruments, laboratory_rounding(), found_unfit=found_unfit
    )
    own = {
        "sources": tuple(map(SourceRecord.model_validate, files["sources"])),
        "copied_from": tuple(validation.copied_from),
        "test_object": validation.test_object,
        "late_changes": describe_changes(LateChange.listed_by(validation), method),
    }
    return with_reasons(dossier, validation.reservation_reasons).model_copy(update=own)


def with_reasons(dossier: Dossier, reasons: Mapping[str, str]) -> Dossier:
    """Returns the dossier with each reservation's reason, taken from `reasons` by rule.

    For too few series, the justification in the repeatability study serves where no reason is given.
    """
    justified = {
        FEW_SERIES.code: "".join(each.options.get("justification", "") for each in dossier.of_kind("repeatability"))
    }
    reservations = tuple(
        each.model_copy(update={"reason": reasons.get(each.rule) or justified.get(each.rule, "")})
        for each in dossier.reservations
    )
    return dossier.model_copy(update={"reservations": reservations})


def compile_dossier(
    method: MethodRecord,
    records: Sequence[StudyRecord],
    attachments: tuple[AttachmentRecord, ...],
    instruments: tuple[InstrumentRecord, ...] | None = None,
    rounding: Rounding = "default",
    *,
    calculations: int = CALCULATIONS_VERSION,
    rules: int = RULES_VERSION,
    found_unfit: Sequence[str] = (),
) -> Dossier:
    """Evaluates and assesses the records of studies, and returns them as a dossier.

    It needs no database, so that a protocol's verification can do it again from the PDF alone.
    """
    entered = Dossier(
        method=method,
        studies=tuple(records),
        attachments=attachments,
        levels=(),
        findings=(),
        instruments=instruments,
        rounding=rounding,
        rules=rules,
        found_unfit=tuple(found_unfit),
    )
    return with_findings(_with_results(entered, records, calculations), calculations)


def with_findings(dossier: Dossier, calculations: int = CALCULATIONS_VERSION) -> Dossier:
    """Returns the dossier with the findings and reservations of its results, by its own version of the rules."""
    dossier = apply_rules(dossier)
    if dossier.has_first_rules or not has_exclusions(dossier.studies):
        return dossier
    whole = apply_rules(_with_results(dossier, [without_exclusions(each) for each in dossier.studies], calculations))
    return dossier.model_copy(update={"reservations": (*dossier.reservations, *exclusion_reservations(dossier, whole))})


def _with_results(dossier: Dossier, records: Sequence[StudyRecord], calculations: int) -> Dossier:
    shared = Context(
        dossier.method,
        levels=levels_of(dossier.method, records),
        instruments=dossier.instruments or (),
        rounding=dossier.rounding,
        calculations=calculations,
    )
    done = {study.id: study for study in evaluate_in_order(records, shared)}
    return dossier.model_copy(update={"studies": tuple(done[record.id] for record in records)})


def context_of(study: Study, record: StudyRecord | None = None) -> Context:
    """Returns the context that a study has in its dossier, but without the method's factors and required studies.

    Only the assessment reads those, and each save of a cell comes here. A study that is not stored brings its `record`.
    """
    method, kind = record_with_limits(study.validation.method, factors=()), KINDS[study.kind]
    if not (kind.further or kind.draws_on):
        return Context(method)
    sources = kinds_behind(study.kind)
    naming_levels = {key for key, each in KINDS.items() if each.levels_in_rows or each.has_inputs}
    records = study_records(study.validation.studies.filter(kind__in=sources | naming_levels))
    shared = Context(method, levels=levels_of(method, records), rounding=laboratory_rounding())
    if kind.has_inputs or any(KINDS[each].has_inputs for each in sources):
        # The whole register, as a budget that is being typed may name any of it.
        shared = replace(shared, instruments=load_instruments())
    evaluated = evaluate_in_order([each for each in records if each.kind in sources], shared)
    return context_for(record or bare_record(study), shared, evaluated)


def bare_record(study: Study) -> StudyRecord:
    """Returns a study's record with its options and inputs, but without the series of its grid."""
    inputs = list(study.inputs.all()) if KINDS[study.kind].has_inputs else []
    return StudyRecord.model_validate(
        vars(study) | {"options": KINDS[study.kind].defaults | study.options, "inputs": inputs}
    ).in_unicode()


def study_record(study: Study, cells: Cells | None = None) -> StudyRecord:
    """Returns a study with the series that can be read from `cells`, or else from its stored grid."""
    if not (shape := KINDS[study.kind].shape(study.options)):
        return bare_record(study)
    return with_series(bare_record(study), inspect_cells(load_cells(study) if cells is None else cells, shape))


def study_records(studies: QuerySet[Study]) -> list[StudyRecord]:
    """Returns the records of any number of studies, in four queries."""
    found = list(studies.prefetch_related("inputs"))
    grids = load_grids(found)
    return [study_record(study, grids[study.pk]) for study in found]


def evaluated_study(study: Study) -> StudyRecord:
    """Returns a stored study's record with its result, without building the whole dossier."""
    return with_result(study_record(study), context_of(study))
