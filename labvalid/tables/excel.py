"""XLSX by openpyxl and XLS by xlrd: both give a cell's format, which holds its trailing zeros."""

import io
import warnings
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from labvalid.tables.cells import CellKind, Sheet, check_cell_count
from labvalid.tables.workbook_numbers import digits_by_format


def read_xlsx(content: bytes) -> list[Sheet]:
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which are not read.
        values = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        formulas = load_workbook(io.BytesIO(content), read_only=True)
        return [_xlsx_sheet(page, formulas[page.title]) for page in values.worksheets if page.sheet_state == "visible"]


def _xlsx_sheet(values: Any, formulas: Any) -> Sheet:
    from openpyxl.cell.read_only import EMPTY_CELL

    sheet, blanks, visited = Sheet(values.title), set(), 0
    values.reset_dimensions()  # Some programs declare a smaller sheet than they write.
    for row in values.iter_rows():
        check_cell_count((visited := visited + len(row)) // 10)
        for cell in row:
            if cell.value is not None:
                sheet.put(cell.row, cell.column, *_text_of(cell.value, cell.number_format or ""))
                with suppress(IndexError):  # Some programs write no fonts.
                    if cell.font.strike:
                        sheet.struck.add((cell.row, cell.column))
            elif cell is not EMPTY_CELL and cell.data_type == "n":
                blanks.add((cell.row, cell.column))
    if blanks:
        formulas.reset_dimensions()
        for row in formulas.iter_rows():
            for cell in row:
                if cell.data_type == "f" and (cell.row, cell.column) in blanks:
                    sheet.put(cell.row, cell.column, str(cell.value), "formula")
        sheet.rows = {row: dict(sorted(line.items())) for row, line in sorted(sheet.rows.items())}
    return sheet


def read_xls(content: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    sheets = []
    for page in book.sheets():
        if page.visibility:
            continue
        sheets.append(sheet := Sheet(page.name))
        for row in range(page.nrows):
            for column, cell in enumerate(page.row(row), 1):
                value = cell.value
                if cell.ctype == xlrd.XL_CELL_DATE:
                    value = xlrd.xldate_as_datetime(value, book.datemode)
                elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                    value = bool(value)
                elif cell.ctype == xlrd.XL_CELL_ERROR:
                    value = xlrd.error_text_from_code[value]
                style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
                sheet.put(row + 1, column, *_text_of(value, style.format_str if style else ""))
                with suppress(IndexError):
                    if book.font_list[book.xf_list[cell.xf_index].font_index].struck_out:
                        sheet.struck.add((row + 1, column))
    return sheets


def _text_of(value: object, number_format: str) -> tuple[str, CellKind]:
    if isinstance(value, datetime):
        value = value.date()
    if isinstance(value, date | time | timedelta):
        return str(value), "date"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return digits_by_format(value, number_format), "number"
    return str(value), "text"
