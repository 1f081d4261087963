"""The preview of an import: how a file was read, laid out so that a person can check and correct it."""

from dataclasses import dataclass, field, replace
from itertools import islice, pairwise

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labvalid.grid.rows import Row, reason_column, results_of
from labvalid.grid.shape import GridShape
from labvalid.grid.summaries import Results
from labvalid.metrology import StudyError
from labvalid.metrology.words import quoted
from labvalid.tables import Ambiguity, ReadOptions, TableGroup
from labvalid.tables.budgets import BudgetTable, read_budget
from labvalid.tables.cells import Sheet
from labvalid.tables.groups import Table, read_groups
from labvalid.tables.options import Role
from labvalid.tables.plan import Plan, plan_table
from labvalid.tables.positions import plan_by_position
from labvalid.tables.reasons import bare_mark_message
from labvalid.tables.sources import choose_sheet, read_sheets
from labvalid.validations.models import BudgetInput
from labvalid.validations.transfer.rows import row_of

LINES_SHOWN = 40
FIELDS_SHOWN = 40
MOST_ROWS_SHOWN = 200
RESULTS_SHOWN = 60


@dataclass
class Preview:
    """The contents of a file to import, as far as they could be read before the first error."""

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

    @classmethod
    def of(cls, content: bytes, options: ReadOptions, shape: GridShape | None, level: str) -> "Preview":
        """Reads a file for a grid of that `shape`, or for a budget if there is none. An error is kept, not raised.

        `level` is for the rows that name none.
        """
        preview = cls(options, shape)
        try:
            preview._read(content, level)
        except StudyError as error:
            preview.error = error
        return preview

    def _read(self, content: bytes, level: str) -> None:
        self.sheets = read_sheets(content, self.options)
        self.sheet = choose_sheet(self.sheets, self.options.sheet)
        if self.shape is None:
            self.budget = read_budget(self.sheet, self.options.decimal)
            return
        if self.shape.by_position:
            self.plan = plan_by_position(
                self.sheet, self.options, self.shape.details, list(map(str, self.shape.columns))
            )
        else:
            self.plan = plan_table(self.sheet, self.options)
        table = read_groups(self.plan, self.options)
        if table.bare_marks:
            raise table.bare_marks[0].error(bare_mark_message(table.bare_marks[0].text))
        self.notes = table.notes
        if table.thousands_grouped:
            mark = "," if table.thousands_grouped == "point" else "."
            self.notes.append(_("“%(mark)s” groups thousands in this table.") % {"mark": mark})
        # Without names of their own, the rows take the next numbers of the study.
        named = bool(self.plan.fields("label"))
        if self.shape.fixed_rows:
            _check_fixed_rows(table, self.shape, named=named)
        groups = [replace(each, label=each.label if named else "", level=each.level or level) for each in table.groups]
        try:
            self.rows = [row_of(each, self.shape) for each in groups]
        except ValidationError as error:
            raise StudyError(error.messages[0]) from None
        self.groups = groups

    @property
    def question(self) -> str:
        """The name of the option that would settle the error, or "" if none would."""
        return self.error.option if isinstance(self.error, Ambiguity) else ""

    @property
    def readings(self) -> int:
        """The number of readings that were found."""
        return sum(len(group.all_results) for group in self.groups)

    @property
    def stored_rows(self) -> list[tuple[list[str], Results, str]]:
        """Each row's names, its first results, and the reason if it is excluded."""
        roles = self.shape.before if self.shape else ()
        return [
            ([row.get(role, "") for role in roles], _first_results(row), row.get("excluded", ""))
            for row in self.rows[:MOST_ROWS_SHOWN]
        ]

    @property
    def inputs(self) -> list[BudgetInput]:
        return [BudgetInput(**row) for row in self.budget.inputs] if self.budget else []

    @property
    def raw_rows(self) -> list[tuple[int, list[str]]]:
        """The sheet's first rows as plain text, each with its number, for when not even the layout is known."""
        rows = list(islice(self.sheet.rows.items(), LINES_SHOWN)) if self.sheet else []
        columns = sorted({column for _number, line in rows for column in line})[:FIELDS_SHOWN]
        return [(number, [line[each].text if each in line else "" for each in columns]) for number, line in rows]

    @property
    def shortened(self) -> bool:
        """Whether the table has more lines or fields than the preview shows."""
        return self.plan is not None and (len(self.plan.lines) > LINES_SHOWN or len(self.plan.roles) > FIELDS_SHOWN)

    @property
    def role_names(self) -> dict[Role, str]:
        details = self.shape.details if self.shape else {}
        reasons: dict[Role, str] = {"excluded": _("Excluded because")}
        return {"result": _("Results"), **(details | reasons), "ignored": _("Ignored")}

    @property
    def fields(self) -> list[dict[str, object]]:
        """The table's first fields, each with its heading, the role that it has and any that the person chose."""
        assert self.plan is not None
        return [
            {
                "number": number,
                "name": self.plan.field_name(number),
                "heading": self.plan.headings[number].text if number in self.plan.headings else "",
                "role": self.role_names.get(role, self.role_names["ignored"]),
                "chosen": self.options.roles.get(number, ""),
            }
            for number, role in islice(self.plan.roles.items(), FIELDS_SHOWN)
        ]

    @property
    def lines(self) -> list[dict[str, object]]:
        """The table's first lines, those left out wherever they are, and the one that holds the error."""
        plan = self.plan
        assert plan is not None
        place = self.error.where if self.error else ""
        shown = {*islice(plan.lines, LINES_SHOWN), *islice((n for n in plan.lines if n not in plan.used), LINES_SHOWN)}
        shown |= {n for n, line in plan.lines.items() if place and any(cell.address == place for cell in line.values())}
        return [self._line(plan, number, place) for number in sorted(shown)]

    def _line(self, plan: Plan, number: int, place: str) -> dict[str, object]:
        line, used = plan.lines[number], number in plan.used
        cells = [
            {
                "text": line[each].text if each in line else "",
                "role": role if used and role in self.role_names else "ignored",
                "wrong": each in line and line[each].address == place,
            }
            for each, role in islice(plan.roles.items(), FIELDS_SHOWN)
        ]
        corrected = self.options.lines.get(number)
        return {
            "number": number,
            "name": plan.line_name(number),
            "used": used,
            "cells": cells,
            "text": " · ".join(cell.text for cell in islice(line.values(), FIELDS_SHOWN)),
            "correction": "use" if (corrected if corrected is not None else not used) else "skip",
            "corrected": corrected is not None,
        }


def _check_fixed_rows(table: Table, shape: GridShape, *, named: bool) -> None:
    """Refuses a table whose results would go to the wrong rows, or be compared across levels."""
    used = sorted(table.plan.used)
    gap = next((row + 1 for row, following in pairwise(used) if following > row + 1), None)
    if gap and shape.by_position and not named and len(used) < shape.rows:
        message = _("Row %(row)d of the file has no result, so those below it could belong to other runs. Number them.")
        raise StudyError(message % {"row": gap})
    levels = list(dict.fromkeys(group.level for group in table.groups))
    if named and len(levels) > 1 and "level" not in shape.details:
        message = _("The file has the levels %(names)s, and this study is made at one.")
        raise StudyError(message % {"names": quoted(levels)})


def _first_results(row: Row) -> Results:
    results = [(text, row.get(reason_column(column), "")) for column, text in results_of(row)]
    return Results(results[:RESULTS_SHOWN] + [("…", "")] * (len(results) > RESULTS_SHOWN))
