"""Writing tables as XLSX and CSV. A person's text stays text: neither file can hold a formula."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from labvalid.i18n import gettext as _
from labvalid.i18n import with_decimal_mark
from labvalid.metrology.errors import StudyError
from labvalid.metrology.numbers import read_number
from labvalid.metrology.rounding import last_place
from labvalid.tables.dates import read_date
from labvalid.tables.groups import TableGroup
from labvalid.tables.headings import meaning_of, names_a_figure
from labvalid.tables.options import Role
from labvalid.tables.reasons import with_reason

_DIGITS_IN_A_WORKBOOK = 15
_LIKE_A_FORMULA = re.compile(r"[=@]|[-+](?![0-9]+([.,][0-9]+)?$)")


@dataclass(frozen=True)
class Typed:
    """A number as it was typed."""

    text: str


class _Excluded(str):
    """A result with the reason for its exclusion. As text, it stays out of a spreadsheet's own sums."""


Value = str | Typed | float | date | None
Rows = Sequence[Sequence[Value]]


def group_rows(
    groups: Sequence[TableGroup], headings: Mapping[Role, str], results: int = 2, named: Sequence[str] = ()
) -> list[list[Value]]:
    """A header and a row for each group, with the details named in `headings` and at least `results` columns."""
    width = max([results, len(named), *(len(group.all_results) for group in groups)])
    rows: list[list[Value]] = [[*headings.values(), *named]]
    rows[0] += [_("Result %(number)d") % {"number": number} for number in range(len(named) + 1, width + 1)]
    for group in groups:
        details = [_detail(role, getattr(group, role)) for role in headings]
        values = [_result(text, reason) for text, reason in group.all_results]
        rows.append([*details, *values, *[None] * (width - len(values))])
    return rows


def _result(text: str, reason: str) -> Value:
    return _Excluded(with_reason(_csv_field(Typed(text)), reason)) if reason else Typed(text)


def _detail(role: Role, text: str) -> Value:
    if role == "date":
        try:
            return read_date(text)
        except StudyError:
            pass
    # Or a series called "Mean" would be taken for a summary when the file is read again.
    if role == "label" and (names_a_figure(text) or meaning_of(text) == "extreme"):
        return _Guarded(text)
    return text


class _Guarded(str):
    """Text that must be written after an apostrophe."""


def write_csv(rows: Rows) -> bytes:
    """With semicolons where the decimal mark is a comma, and the mark by which Excel knows UTF-8."""
    output = io.StringIO()
    writer = csv.writer(output, delimiter=";" if with_decimal_mark(".") == "," else ",")
    writer.writerows([_csv_field(value) for value in row] for row in rows)
    return output.getvalue().encode("utf-8-sig")


def _csv_field(value: Value) -> str:
    if isinstance(value, Typed) and _is_number(value.text):
        return with_decimal_mark(f"{read_number(value.text):f}")
    if isinstance(value, str | Typed):
        text = _as_text(value)
        return f"'{text}" if _LIKE_A_FORMULA.match(text) else text
    if isinstance(value, date):
        return value.isoformat()
    return "" if value is None else with_decimal_mark(f"{value:.15g}")


def write_xlsx(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.worksheets[0])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for row_number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                content, number_format = _workbook_cell(value)
                if content is None:
                    continue
                cell = sheet.cell(row_number, column, content)
                cell.number_format = number_format
                if isinstance(content, str):
                    cell.data_type = "s"
                if row_number == 1:
                    cell.font = Font(bold=True)
                if isinstance(value, _Excluded):
                    cell.font = Font(strike=True)
                size = sheet.column_dimensions[cell.column_letter]
                size.width = max(size.width, min(len(str(content)) + 2, 40))
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def _workbook_cell(value: Value) -> tuple[str | float | date | None, str]:
    if isinstance(value, Typed) and _is_number(value.text):
        number = read_number(value.text)
        decimals = max(0, -last_place(number))
        if max(len(number.as_tuple().digits), decimals) <= _DIGITS_IN_A_WORKBOOK:
            return float(number), "0." + "0" * decimals if decimals else "0"
    if isinstance(value, str | Typed):
        return _as_text(value) or None, "@"
    return value, "dd.mm.yyyy" if isinstance(value, date) else "General"


def _as_text(value: str | Typed) -> str:
    text = value.text if isinstance(value, Typed) else value
    return f"'{text}" if isinstance(value, _Guarded) or text.startswith("'") else str(text)


def _is_number(text: str) -> bool:
    try:
        read_number(text)
    except StudyError:
        return False
    return True
