from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import transaction

from labvalid.accounts.models import Person
from labvalid.calculators.kinds import CALCULATORS
from labvalid.calculators.models import Scratch
from labvalid.grid.edits import CellEdit, apply_edits, check_size
from labvalid.grid.moves import RowMove, plan_move
from labvalid.grid.rows import Cells
from labvalid.importing.budgets import merged_budget
from labvalid.importing.destination import checked_options
from labvalid.importing.preview import Preview
from labvalid.importing.rows import with_file_rows
from labvalid.studies.example import Example
from labvalid.studies.inputs import with_every_input
from labvalid.studies.kind import check_layout_kept


def cells_of(scratch: Scratch) -> Cells:
    return {int(row): cells for row, cells in scratch.cells.items()}


@contextmanager
def _changing(person: Person, kind: str) -> Iterator[Scratch]:
    with transaction.atomic():
        scratch, _created = Scratch.objects.select_for_update().get_or_create(person=person, kind=kind)
        yield scratch
        scratch.save()


def scratch_edit(person: Person, kind: str, edits: Sequence[CellEdit], generation: int) -> list[CellEdit]:
    with _changing(person, kind) as scratch:
        shape = CALCULATORS[kind].shape(scratch.options)
        cells, refused = apply_edits(cells_of(scratch), edits, shape, stale=generation != scratch.generation)
        check_size(cells)
        scratch.cells = cells
    return refused


def scratch_move(person: Person, kind: str, move: RowMove, edits: Sequence[CellEdit], generation: int) -> None:
    """Inserts or deletes rows of a calculator's grid, wholly or not at all."""
    with _changing(person, kind) as scratch:
        shape = CALCULATORS[kind].shape(scratch.options)
        plan = plan_move(cells_of(scratch), move, edits, shape, stale=generation != scratch.generation)
        scratch.cells = plan.filled
        scratch.generation += plan.shifts


def scratch_configure(
    person: Person, kind: str, values: Mapping[str, Any], inputs: Sequence[Mapping[str, Any]]
) -> None:
    with _changing(person, kind) as scratch:
        check_layout_kept(CALCULATORS[kind], scratch.options, values, cells_of(scratch))
        scratch.options = {**values, **CALCULATORS[kind].options_in(values)}
        scratch.inputs = with_every_input(values["model"], inputs) if CALCULATORS[kind].has_inputs else []


def scratch_describe(person: Person, kind: str, measurand: Mapping[str, Any]) -> None:
    with _changing(person, kind) as scratch:
        scratch.measurand = dict(measurand)


def scratch_import(person: Person, kind: str, preview: Preview, *, replace: bool) -> None:
    """Puts what was read from a file in a calculator, added to what it holds or in its place."""
    calculator = CALCULATORS[kind]
    with _changing(person, kind) as scratch:
        options = calculator.defaults | scratch.options
        if preview.shape:
            merge, kept = with_file_rows(cells_of(scratch), preview.rows, preview.shape, replace=replace)
            scratch.cells = merge.cells
            scratch.generation += not kept
        elif preview.budget:
            settings, inputs = merged_budget(options, scratch.inputs, preview.budget, replace=replace)
            scratch.options = options | settings
            scratch.inputs = with_every_input(scratch.options["model"], inputs)
        else:
            values = checked_options(calculator, options, preview.values, replace=replace)
            scratch.options = options | calculator.options_in(values)


def scratch_replace(person: Person, kind: str, example: Example) -> None:
    with _changing(person, kind) as scratch:
        scratch.measurand, scratch.options, scratch.inputs = example.measurand, example.options, example.inputs
        scratch.cells = dict(enumerate(example.rows))
        scratch.generation += 1
