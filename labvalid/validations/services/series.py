"""Series that a program sends. Nobody sees a preview, so only empty cells are filled and nothing is guessed."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labvalid.accounts.models import Person
from labvalid.grid.edits import check_excludes_results, check_size
from labvalid.grid.inspection import inspect_cells
from labvalid.grid.rows import Cells, Row, result_column, results_of, shifted, width_of
from labvalid.grid.shape import GridShape
from labvalid.metrology.errors import excerpt
from labvalid.studies.kinds import KINDS
from labvalid.tables.reasons import is_bare_mark, says_no
from labvalid.tables.rows import NAMING_COLUMNS
from labvalid.validations.cells import load_cells
from labvalid.validations.models import Study, Validation
from labvalid.validations.services.cells import write_cells
from labvalid.validations.services.late_additions import record_sending
from labvalid.validations.services.studies import study_start


@dataclass(frozen=True)
class AddedSeries:
    study: Study
    positions: list[int]
    """Of the row that each series went to."""
    queries: list[tuple[str, str]]
    """The place and the text of each doubt about a result that was stored all the same."""


@transaction.atomic
def series_add(actor: Person, validation: Validation, kind: str, subject: str, series: Sequence[Row]) -> AddedSeries:
    """All or none, starting the study if need be. A refusal is keyed by its place, such as `series/0/values/2`."""
    if subject and KINDS[kind].levels_in_rows:
        raise ValidationError({"subject": _("This study has no subject. Give each series its level instead.")})
    study = study_start(actor, validation, kind, subject)
    shape = KINDS[kind].shape(study.options)
    assert shape is not None
    before = load_cells(study)
    after = {position: dict(row) for position, row in before.items()}
    positions = []
    places: dict[tuple[int, str], str] = {}
    for index, row in enumerate(series):
        where = f"series/{index}"
        position = _fixed_row(after, row, shape, where) if shape.fixed_rows else _open_row(after, row)
        positions.append(position)
        filled = _fill(after.setdefault(position, {}), row, shape, where)
        places |= {(position, column): place for column, place in filled.items()}
    check_size(after)

    known, queries = inspect_cells(before, shape).notes, []
    for cell, note in inspect_cells(after, shape).notes.items():
        # Programs may have been sending a bare "yes": the cell is stored, and waits for a person to say why.
        waits = cell[1] == "excluded" and is_bare_mark(after[cell[0]]["excluded"])
        if note.kind == "fault" and cell in places and not waits:
            raise ValidationError({places[cell]: note.text})
        if note.kind == "fault" and cell not in known and not waits:
            message = _("Nothing was imported. Row %(row)d of the grid would be wrong: %(cause)s")
            raise ValidationError({"series": message % {"row": cell[0] + 1, "cause": note.text}})
        if cell in places:
            queries.append((places[cell], note.text))
    record_sending(actor, study, before, after)
    write_cells(actor, study, before, after)
    return AddedSeries(study, positions, queries)


def _open_row(cells: Cells, row: Row) -> int:
    """One that waits under the same name, as in a copied validation, or else a new one."""
    waiting = (
        position
        for position, each in cells.items()
        if "label" in row and all(each.get(name) == row.get(name) for name in NAMING_COLUMNS) and not results_of(each)
    )
    return next(waiting, max(cells, default=-1) + 1)


def _fixed_row(cells: Cells, row: Row, shape: GridShape, where: str) -> int:
    """The one that the label names; one without a label goes by its number. Any other takes an empty row."""
    names = [cells.get(position, {}).get("label", str(position + 1)) for position in range(shape.rows)]
    if row.get("label") in names:
        return names.index(row["label"])
    # Where a row stands for settings that the application laid out, the wrong one would give wrong effects.
    empty = [] if shape.by_position else [position for position in range(shape.rows) if position not in cells]
    if not empty:
        message = _("This study has a fixed set of rows. Give one of these labels: %(names)s.")
        raise ValidationError({f"{where}/label": message % {"names": ", ".join(names)}})
    return empty[0]


def _fill(target: Row, row: Row, shape: GridShape, where: str) -> dict[str, str]:
    """Puts the results after those that are there. Gives each column that the series answers for, with its place."""
    start = width_of([target])
    places: dict[str, str] = {name: f"{where}/{name}" for name in shape.details if name not in target}
    for column, text in row.items():
        if column.isdecimal():
            target[str(start + int(column))] = text
            places[str(start + int(column))] = f"{where}/values/{column}"
        elif result := result_column(column):
            _check_reason(result, row, shape, f"{where}/excluded_results")
            target[shifted(column, start)] = text
        elif column == "excluded" and column not in shape.details and says_no(text):
            continue
        elif column not in shape.details:
            message = _("This study's grid has no column “%(key)s”.") % {"key": column}
            raise ValidationError({f"{where}/{column}": message})
        elif target.setdefault(column, text) != text:
            message = _("“%(value)s” differs from “%(stored)s”, which this row already has.")
            details = {"value": excerpt(text), "stored": excerpt(target[column])}
            raise ValidationError({f"{where}/{column}": message % details})
    return places


def _check_reason(result: str, row: Row, shape: GridShape, where: str) -> None:
    try:
        check_excludes_results(shape)
    except ValidationError as error:
        raise ValidationError({where: error.messages}) from None
    if result not in row:
        message = _("This series has no result at place %(place)s. Places count from 0.")
        raise ValidationError({where: message % {"place": result}})
