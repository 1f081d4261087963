"""XLSX by openpyxl and XLS by xlrd: both give a cell's format, which holds its trailing zeros."""

import io
import warnings
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any
from zipfile import ZipFile

from labvalid.tables.cells import CellKind, Sheet, check_cell_count
from labvalid.tables.rich_text import Run, put_runs
from labvalid.tables.workbook_numbers import digits_by_format
from labvalid.tables.xlsx_marks import SheetMarks


def read_xlsx(content: bytes) -> list[Sheet]:
    """Returns the visible sheets of an XLSX file."""
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which are not read.
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        pages: list[Any] = [page for page in book.worksheets if page.sheet_state == "visible"]
        with ZipFile(io.BytesIO(content)) as archive:
            marks = SheetMarks(archive)
            return [marks.applied(_xlsx_sheet(page), page._worksheet_path) for page in pages]


def _xlsx_sheet(page: Any) -> Sheet:
    sheet, visited = Sheet(page.title), 0
    page.reset_dimensions()  # Some programs declare a smaller sheet than they write.
    for row in page.iter_rows():
        check_cell_count((visited := visited + len(row)) // 10)
        for cell in row:
            if cell.value is not None:
                sheet.put(cell.row, cell.column, *_text_of(cell.value, cell.number_format or ""))
                with suppress(IndexError):  # Some programs write no fonts.
                    if cell.font.strike:
                        sheet.struck.add((cell.row, cell.column))
    return sheet


def read_xls(content: bytes) -> list[Sheet]:
    """Returns the visible sheets of an XLS file."""
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    sheets = []
    for page in book.sheets():
        if page.visibility:
            continue
        sheets.append(sheet := Sheet(page.name))
        sheet.hidden_rows = [range(n + 1, n + 2) for n, each in page.rowinfo_map.items() if each.hidden]
        sheet.hidden_columns = [range(n + 1, n + 2) for n, each in page.colinfo_map.items() if each.hidden]
        for row in range(page.nrows):
            for column, cell in enumerate(page.row(row), 1):
                value = cell.value
                if cell.ctype == xlrd.XL_CELL_DATE:
                    value = xlrd.xldate_as_datetime(value, book.datemode)
                elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                    value = bool(value)
                elif cell.ctype == xlrd.XL_CELL_ERROR:
                    value = xlrd.error_text_from_code[value]
                elif runs := page.rich_text_runlist_map.get((row, column - 1)):
                    pieces = zip(runs, [*(start for start, _font in runs[1:]), len(value)], strict=True)
                    fonts = [(value[start:end], book.font_list[font]) for (start, font), end in pieces]
                    marked = [Run(text, font.escapement == 1, font.struck_out) for text, font in fonts]
                    put_runs(sheet, row + 1, column, [Run(value[: runs[0][0]]), *marked])
                    continue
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
