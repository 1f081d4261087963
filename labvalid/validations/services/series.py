"""Series that a program sends. Nobody sees a preview, so only empty cells are filled and nothing is guessed."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labvalid.accounts.models import Person
from labvalid.grid.merging import MergeError, merge_rows
from labvalid.grid.rows import Row, result_column
from labvalid.studies.kinds import KINDS
from labvalid.validations.cells import load_cells
from labvalid.validations.models import Study, Validation
from labvalid.validations.services.cells import write_cells
from labvalid.validations.services.late_additions import record_sending
from labvalid.validations.services.studies import study_start


@dataclass(frozen=True)
class AddedSeries:
    """The study that a program's series were added to, with their rows and warnings."""

    study: Study
    positions: list[int]
    """The position of the row that each series went to."""
    queries: list[tuple[str, str]]
    """The place and the text of each warning about a result that was stored all the same."""


@transaction.atomic
def series_add(actor: Person, validation: Validation, kind: str, subject: str, series: Sequence[Row]) -> AddedSeries:
    """Adds a program's series to a study, all or none, and starts the study if need be.

    An error is keyed by its place in the request, such as `series/0/values/2`.
    """
    if subject and KINDS[kind].levels_in_rows:
        raise ValidationError({"subject": _("This study has no subject. Give each series its level instead.")})
    study = study_start(actor, validation, kind, subject)
    shape = KINDS[kind].shape(study.options)
    assert shape is not None
    before = load_cells(study)
    try:
        merge = merge_rows(before, series, shape)
    except MergeError as error:
        if error.source:
            raise ValidationError({_place(*error.source): error.message}) from None
        message = _("Nothing was imported. Row %(row)d of the grid would be wrong: %(cause)s")
        raise ValidationError(
            {"series": message % {"row": (error.position or 0) + 1, "cause": error.message}}
        ) from None
    record_sending(actor, study, before, merge.cells)
    write_cells(actor, study, before, merge.cells)
    return AddedSeries(study, merge.positions, [(_place(*source), text) for source, text in merge.warnings])


def _place(index: int, column: str) -> str:
    """Returns a cell's place in the request."""
    key = f"values/{column}" if column.isdecimal() else "excluded_results" if result_column(column) else column
    return f"series/{index}/{key}"
