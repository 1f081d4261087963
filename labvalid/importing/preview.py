"""What a file would bring to a grid, a budget or a form, and what keeps it from being imported."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from hashlib import sha256
from itertools import pairwise

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labvalid.grid.merging import MergeError
from labvalid.grid.rows import Cells, Row, reason_column, results_of
from labvalid.grid.shape import GridShape
from labvalid.grid.summaries import Results
from labvalid.importing.rows import merge_file_rows, name_of_row, refusal_text, row_of, target_of
from labvalid.metrology import StudyError
from labvalid.studies.records import InputRecord
from labvalid.tables import Ambiguity, ReadOptions, Table, TableGroup
from labvalid.tables.answers import question_of
from labvalid.tables.budgets import BudgetTable, read_budget
from labvalid.tables.cells import Cell, Sheet, in_cell
from labvalid.tables.dates import has_either_order, read_date
from labvalid.tables.named_values import read_named_values
from labvalid.tables.options import Role
from labvalid.tables.plan import Plan
from labvalid.tables.reading import Reading, read_sheet
from labvalid.tables.reasons import bare_mark_message
from labvalid.tables.result_cells import BadCells
from labvalid.tables.sources import choose_sheet, read_sheets
from labvalid.tables.tidying import tidied
from labvalid.web.filters import day

LINES_SHOWN = 1000
FIELDS_SHOWN = 100
"""So many rows and columns of a sheet are on the page at once."""
MOST_ROWS_SHOWN = 200
RESULTS_SHOWN = 60
_MOST_WARNINGS = 12


@dataclass
class Preview:
    """The contents of a file to import, as far as they could be read."""

    options: ReadOptions
    shape: GridShape | None
    sheets: list[Sheet] = field(default_factory=list)
    sheet: Sheet | None = None
    plan: Plan | None = None
    groups: list[TableGroup] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    budget: BudgetTable | None = None
    notes: list[str] = field(default_factory=list)
    error: StudyError | None = None
    """The question to answer first, or the first fault to mend."""
    reading: Reading | None = None
    values: dict[str, str] = field(default_factory=dict)
    """The options that the file gives a study which has only a form."""
    merged: Cells | None = None
    """The grid as it would be after the import, once that has been tried."""

    @classmethod
    def of(
        cls,
        content: bytes | list[Sheet],
        options: ReadOptions,
        shape: GridShape | None,
        level: str,
        names: Mapping[str, Sequence[str]] | None = None,
    ) -> "Preview":
        """Reads a file for a grid of that `shape`, for a form whose fields have these `names`, or else for a budget.

        `level` is for the rows that name none. An error is kept, not raised.
        """
        preview = cls(replace(options, target=target_of(shape)) if shape else options, shape)
        try:
            preview.sheets = read_sheets(content, options) if isinstance(content, bytes) else content
            preview.sheet = choose_sheet(preview.sheets, options.sheet)
            if shape:
                preview._read_rows(preview.sheet, shape, level)
            else:
                sheet, preview.notes = tidied(preview.sheet, options)
                preview._read_form(sheet, names)
        except StudyError as error:
            preview.error = error
        return preview

    def _read_form(self, sheet: Sheet, names: Mapping[str, Sequence[str]] | None) -> None:
        if struck := [cell for cell in sheet.cells() if cell[:2] in sheet.struck]:
            message = _("“%(value)s” is struck through. Delete it, or take the line through it away.")
            raise BadCells([cell.error(message % {"value": cell.text}) for cell in struck])
        if names:
            self.values = read_named_values(sheet, names)
        else:
            self.budget = read_budget(
                sheet.with_cells(cell._replace(text=cell.shown) for cell in sheet.cells()), self.options.decimal
            )
            self.notes += self.budget.notes

    def _read_rows(self, sheet: Sheet, shape: GridShape, level: str) -> None:
        reading = self.reading = read_sheet(sheet, self.options)
        self.plan = next(iter(reading.plans), None)
        question, table = question_of(reading), reading.table
        if table is None:
            failure = question or reading.error
            assert failure is not None
            raise failure
        if table.bare_marks:
            raise BadCells([cell.error(bare_mark_message(cell.text)) for cell in table.bare_marks])
        self.notes = list(table.notes)
        if table.thousands_grouped:
            mark = "," if table.thousands_grouped == "point" else "."
            self.notes.append(_("“%(mark)s” groups thousands in this table.") % {"mark": mark})
        # Without names of their own, the rows take the next numbers of the study.
        named = bool(table.plan.fields("label")) or any(
            not each.label.isdecimal() for each in table.groups if each.label
        )
        _check_dates_and_gaps(table, shape, named=named)
        groups = [replace(each, label=each.label if named else "", level=each.level or level) for each in table.groups]
        rows = [_row_of(each, shape) for each in groups]
        if question:
            raise question
        self.rows, self.groups = rows, groups

    def try_on(self, before: Cells, *, replace: bool) -> None:
        """Adds the rows to a copy of the grid, and keeps what the grid would refuse or warn of."""
        if self.error or not self.shape:
            return
        try:
            merge, _kept = merge_file_rows(before, self.rows, self.shape, replace=replace)
        except MergeError as error:
            own = [each for each in (error, *error.others) if each.source]
            self.error = BadCells([self._fault(each) for each in own or [error]])
        except ValidationError as error:
            self.error = StudyError(error.messages[0])
        else:
            self.merged = merge.cells
            for (index, column), text in merge.warnings[:_MOST_WARNINGS]:
                cell = self.groups[index].cells.get(column)
                self.notes.append(in_cell(cell, text) if cell else f"{name_of_row(self.rows, index)}: {text}")

    def _fault(self, error: MergeError) -> StudyError:
        """Returns the grid's refusal as an error of the file's own cell."""
        cells = self.groups[error.source[0]].cells if error.source else {}
        cell = cells.get(error.source[1]) or cells.get("label") or cells.get("0") if error.source else None
        return cell.error(error.message) if cell else StudyError(refusal_text(error, self.rows))

    @property
    def question(self) -> str:
        """The name of the option that would settle the error, or "" if none would."""
        return self.error.option if isinstance(self.error, Ambiguity) else ""

    @property
    def faults(self) -> Sequence[StudyError]:
        """The errors that are no question."""
        return (
            self.error.errors
            if isinstance(self.error, BadCells)
            else []
            if self.question or not self.error
            else [self.error]
        )

    @property
    def digest(self) -> str:
        """A digest of what was read, by which an import can tell that the person saw it. Levels may still be typed."""
        rows = [{key: text for key, text in row.items() if key != "level"} for row in self.rows]
        return sha256(repr((rows, self.budget, self.values)).encode()).hexdigest()

    @property
    def readings(self) -> int:
        """The number of readings that were found."""
        return sum(len(group.all_results) for group in self.groups)

    @property
    def stored_details(self) -> dict[Role, str]:
        """The headings of the details that name a row, and of the others that the file fills."""
        filled = {name for row in self.rows[:MOST_ROWS_SHOWN] for name in row} - {"excluded"}
        details = self.shape.details if self.shape else {}
        return {
            role: text for role, text in details.items() if role in filled or (self.shape and role in self.shape.before)
        }

    @property
    def stored_rows(self) -> list[tuple[list[str], Results, str]]:
        """Each row's names, its first results, and the reason if it is excluded."""
        return [
            (
                [_shown(role, row.get(role, "")) for role in self.stored_details],
                _first_results(row),
                row.get("excluded", ""),
            )
            for row in self.rows[:MOST_ROWS_SHOWN]
        ]

    @property
    def inputs(self) -> list[InputRecord]:
        return [InputRecord(**row) for row in self.budget.inputs] if self.budget else []


def _row_of(group: TableGroup, shape: GridShape) -> Row:
    try:
        return row_of(group, shape)
    except ValidationError as error:
        place = str(group.excluded_results[0].place) if group.excluded_results else "excluded"
        cell: Cell = group.cells.get(place) or group.cells["0"]
        raise cell.error(error.messages[0]) from None


def _check_dates_and_gaps(table: Table, shape: GridShape, *, named: bool) -> None:
    """Asks which way dates run if none shows it, and refuses a table whose results could go to the wrong runs."""
    for group in table.groups if "date" in shape.details else ():
        if has_either_order(group.date):
            cell = group.cells["date"]
            message = _("In “%(value)s”, which number is the month?") % {"value": group.date}
            raise Ambiguity(in_cell(cell, message), "dates", ("dmy", "mdy"), cell.address)
    used = sorted(table.plan.used)
    gap = next((row + 1 for row, following in pairwise(used) if following > row + 1), None)
    if gap and shape.fixed_rows and shape.by_position and not named and len(used) < shape.rows:
        message = _("Row %(row)d of the file has no result, so those below it could belong to other runs. Number them.")
        raise StudyError(message % {"row": gap})


def _shown(role: str, text: str) -> str:
    with suppress(StudyError):
        return day(read_date(text)) if role == "date" else text
    return text


def _first_results(row: Row) -> Results:
    results = [(text, row.get(reason_column(column), "")) for column, text in results_of(row)]
    return Results(results[:RESULTS_SHOWN] + [("…", "")] * (len(results) > RESULTS_SHOWN))
