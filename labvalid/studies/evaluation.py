"""Evaluating studies: the steps from what was entered to a record with its result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from labvalid.accounts.models import Laboratory
from labvalid.grid.inspection import Inspection
from labvalid.metrology import StudyError, evaluate
from labvalid.metrology.rounding import Rounding
from labvalid.studies.kind import Context, Kind
from labvalid.studies.kinds import KINDS
from labvalid.studies.records import StudyRecord, level_of


def laboratory_rounding() -> Rounding:
    """Returns the rule by which the laboratory rounds a stated result."""
    return cast(Rounding, Laboratory.objects.values_list("rounding", flat=True).get())


def evaluate_in_order(records: Sequence[StudyRecord], shared: Context) -> list[StudyRecord]:
    """Returns the studies with their results, in the order of `KINDS`, so that each can draw on earlier ones."""
    done: list[StudyRecord] = []
    for record in sorted(records, key=lambda record: list(KINDS).index(record.kind)):
        done.append(with_result(record, context_for(record, shared, done)))
    return done


def with_series(record: StudyRecord, inspection: Inspection) -> StudyRecord:
    """Returns the record with the series that were read from its grid, and the number of cells with an error."""
    return record.model_copy(update={"series": tuple(inspection.series), "bad_cells": inspection.faults})


def with_result(record: StudyRecord, context: Context, kind: Kind | None = None) -> StudyRecord:
    """Composes and evaluates a study, and returns its record with the result, or with what it `lacks` for one."""
    kind = kind or KINDS[record.kind]
    try:
        # With the defaults, as an old snapshot lacks the options that have been added since.
        study = kind.compose(record.model_copy(update={"options": kind.defaults | record.options}), context)
        return record.model_copy(update={"study": study, "result": evaluate(study, context.calculations)})
    except StudyError as error:
        return record.model_copy(update={"study": None, "result": None, "lacks": error.message})


def context_for(record: StudyRecord, shared: Context, evaluated: Sequence[StudyRecord]) -> Context:
    """Returns the validation's context for one study: its level, and the studies that its kind draws on."""
    earlier = tuple(each for each in evaluated if each.kind in KINDS[record.kind].draws_on)
    return replace(shared, level=level_of(record, shared.levels), earlier=earlier)


def kinds_behind(kind: str) -> set[str]:
    """Returns the kinds that must be evaluated before one, directly or through others."""
    return {each for source in KINDS[kind].draws_on for each in (source, *kinds_behind(source))}
