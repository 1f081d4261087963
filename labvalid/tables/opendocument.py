"""ODS, read from its XML: the libraries for it drop the text a cell shows, and with it trailing zeros."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse

from labvalid.tables.cells import CellKind, Sheet, check_cell_count, tidy
from labvalid.tables.rich_text import Run, put_runs
from labvalid.tables.workbook_numbers import digits_shown

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_ERROR_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def read_ods(archive: ZipFile) -> list[Sheet]:
    """Returns the visible sheets of an ODS file."""
    reader = _Reader()
    for name in ("styles.xml", "content.xml"):
        for event, element in iterparse(archive.open(name), ("start", "end")) if name in archive.namelist() else ():
            if event == "end":
                reader.read(element)
            elif element.tag == f"{_TABLE}table":
                reader.begin_sheet(element)
    return reader.sheets


class _Reader:
    """Reads the elements of an ODS file in their order, in which a style comes before its use."""

    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self._sheet, self._row, self._column = Sheet(), 1, 1
        self._column_styles: list[tuple[range, str]] = []
        self._styles: dict[str, dict[str, str]] = {}

    def begin_sheet(self, table: Element) -> None:
        self._sheet, self._row, self._column, self._column_styles = Sheet(table.get(f"{_TABLE}name", "")), 1, 1, []
        if self._styles.get(table.get(f"{_TABLE}style-name", ""), {}).get(f"{_TABLE}display") != "false":
            self.sheets.append(self._sheet)

    def read(self, element: Element) -> None:
        hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
        if element.tag == f"{_STYLE}style":
            inherited = self._styles.get(element.get(f"{_STYLE}parent-style-name", ""), {})
            own = {key: value for part in element for key, value in part.attrib.items()}
            self._styles[element.get(f"{_STYLE}name", "")] = inherited | own
        elif element.tag == f"{_TABLE}table-column":
            columns = range(self._column, self._column + int(element.get(f"{_TABLE}number-columns-repeated", 1)))
            self._sheet.hidden_columns += [columns] * hidden
            if self._run("", style := element.get(f"{_TABLE}default-cell-style-name", "")).struck:
                self._column_styles.append((columns, style))
            self._column = columns.stop
        elif element.tag == f"{_TABLE}table-row":
            rows = range(self._row, self._row + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
            self._sheet.hidden_rows += [rows] * hidden
            filled = list(_filled_cells(element))
            for row in rows if filled else ():
                for column, cell, text, kind in filled:
                    self._put(row, column, cell, text, kind)
            self._row = rows.stop
            element.clear()

    def _put(self, row: int, column: int, cell: Element, text: str, kind: CellKind) -> None:
        runs = [run for line in cell.findall(f"{_TEXT}p") for run in self._runs_in(line)] if kind == "text" else []
        if any(run.raised or run.struck for run in runs):
            put_runs(self._sheet, row, column, runs)
        else:
            self._sheet.put(row, column, text, kind)
        default = next((style for columns, style in self._column_styles if column in columns), "")
        if self._run("", cell.get(f"{_TABLE}style-name", default)).struck:
            self._sheet.struck.add((row, column))
        if cell.get(f"{_TABLE}formula"):
            self._sheet.formulas.add((row, column))

    def _runs_in(self, paragraph: Element) -> Iterator[Run]:
        yield Run(paragraph.text or "")
        for span in paragraph:
            yield self._run("".join(span.itertext()), span.get(f"{_TEXT}style-name", ""))
            yield Run(span.tail or "")
        yield Run("\n")

    def _run(self, text: str, name: str) -> Run:
        style = self._styles.get(name, {})
        raised = re.match("super|[1-9]", style.get(f"{_STYLE}text-position", ""))
        return Run(text, bool(raised), style.get(f"{_STYLE}text-line-through-style", "none") != "none")


def _filled_cells(row: Element) -> Iterator[tuple[int, Element, str, CellKind]]:
    column = 1
    for cell in row:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        text, kind = _content(cell)
        if cell.tag == f"{_TABLE}table-cell" and tidy(text):
            check_cell_count(repeats)
            yield from ((column + offset, cell, text, kind) for offset in range(repeats))
        column += repeats


def _content(cell: Element) -> tuple[str, CellKind]:
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    shown = "\n".join("".join(paragraph.itertext()) for paragraph in cell.findall(f"{_TEXT}p"))
    kind = cell.get(f"{_OFFICE}value-type") if cell.get(_ERROR_TYPE) != "error" else None
    if kind in ("float", "percentage", "currency"):
        number, percent = float(cell.attrib[f"{_OFFICE}value"]), kind == "percentage"
        return digits_shown(number, _decimals(shown, number * 100 if percent else number), percent), "number"
    if kind == "date":
        return cell.attrib[f"{_OFFICE}date-value"][:10], "date"
    if not kind and not shown and (formula := cell.get(f"{_TABLE}formula")):
        return (formula, "formula") if not cell.findall(f"{_TEXT}p") else ("", "text")
    return shown, "date" if kind == "time" else "text"


def _decimals(shown: str, number: float) -> int:
    """Of the text shown, in which a last `,250` is thousands if the number says so."""
    match = re.fullmatch(r"\D*([\d\s.,]*)[.,](\d{1,30})[^\dE]*", shown)
    if not match:
        return 0
    whole = int("0" + re.sub(r"\D", "", match[1]))
    return len(match[2]) if abs(whole - abs(number)) <= 1 else 0
