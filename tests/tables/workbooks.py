"""Small workbooks for the tests. A cell is a value, or a value and the decimals that it shows."""

import io
import zipfile
from datetime import date
from xml.sax.saxutils import escape

import openpyxl
import xlwt


def _cells(rows):
    for row, values in enumerate(rows):
        for column, cell in enumerate(values):
            value, decimals = cell if isinstance(cell, tuple) else (cell, None)
            code = "dd.mm.yy" if isinstance(value, date) else "0." + "0" * decimals if decimals else "General"
            if value is not None:
                yield row, column, value, code


def _saved(book):
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def xlsx(hidden_rows=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in hidden_rows:
            sheet.row_dimensions[row].hidden = True
        for row, column, value, code in _cells(rows):
            sheet.cell(row + 1, column + 1, value).number_format = code
    return _saved(book)


def xls(**sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, column, value, code in _cells(rows):
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
    return _saved(book)


def _ods_cell(cell):
    value, decimals = cell if isinstance(cell, tuple) else (cell, None)
    if value is None:
        return "<table:table-cell/>"
    attributes, shown = 'office:value-type="string"', escape(str(value))
    if isinstance(value, date):
        attributes = f'office:value-type="date" office:date-value="{value}"'
    elif not isinstance(value, str):
        attributes = f'office:value-type="float" office:value="{value!r}"'
        shown = f"{value:.{decimals}f}".replace(".", ",") if decimals else f"{value:g}"
    return f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"


def ods(**sheets):
    padding = '<table:table-cell table:number-columns-repeated="16000"/>'
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(_ods_cell, row))}{padding}</table:table-row>" for row in rows)
        + f'<table:table-row table:number-rows-repeated="1048000">{padding}</table:table-row></table:table>'
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"' for each in ("office", "table", "text")
    )
    return zipped({"content.xml": f"<office:document-content {spaces}>{tables}</office:document-content>"})


def zipped(members):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return output.getvalue()
