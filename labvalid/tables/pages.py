"""Tables in a page of text, from Word or HTML, laid out one under another on a sheet with the text between them."""

import re
from collections.abc import Iterator
from html.parser import HTMLParser
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import parse

from labvalid.tables.cells import Cell, Sheet, check_cell_count
from labvalid.tables.rich_text import Run, put_runs

_WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_WIDEST_SPAN = 1000

Paragraph = list[Run]


class _Page:
    """A sheet that is written from the top down."""

    def __init__(self) -> None:
        self.sheet, self.row = Sheet(), 1

    def add_row(self, cells: dict[int, list[Paragraph]], *, hidden: bool = False) -> None:
        """Writes a row. Numbers that are lines of one cell, as on the Annex 1 form, each get a row."""
        height = 1
        for column, paragraphs in cells.items():
            lines = [each for each in paragraphs if _words(each)]
            if not all(Cell(0, 0, _words(each)).is_numeric for each in lines):
                lines = [[run for each in lines for run in (*each, Run("\n"))]]
            for offset, runs in enumerate(lines):
                put_runs(self.sheet, self.row + offset, column, runs)
            height = max(height, len(lines))
        self.sheet.hidden_rows += [range(self.row, self.row + height)] * hidden
        self.row += height
        check_cell_count(self.row)

    def add_text(self, paragraph: Paragraph) -> None:
        if _words(paragraph):
            self.add_row({1: [paragraph]})

    def finished(self) -> Sheet:
        return self.sheet.with_cells(self.sheet.cells())


def _words(paragraph: Paragraph) -> str:
    return "".join(run.text for run in paragraph).strip()


def read_docx(archive: ZipFile) -> Sheet:
    """Returns the tables of a Word document as one sheet."""
    page = _Page()
    for block in parse(archive.open("word/document.xml")).iterfind(f"{_WORD}body/*"):
        if block.tag == f"{_WORD}p":
            page.add_text(next(_paragraphs(block)))
            continue
        for row in block.iter(f"{_WORD}tr"):
            cells, column = {}, 1 + int(_setting(row, "trPr", "gridBefore") or 0)
            for cell in row.iter(f"{_WORD}tc"):
                cells[column] = [line for each in cell.iter(f"{_WORD}p") for line in _paragraphs(each)]
                column += int(_setting(cell, "tcPr", "gridSpan") or 1)
            page.add_row(cells)
        page.row += 1
    return page.finished()


def _paragraphs(paragraph: Element) -> Iterator[Paragraph]:
    """Yields the lines of a paragraph, without text that is hidden or that a tracked change has deleted."""
    line: Paragraph = []
    for run in paragraph.iter(f"{_WORD}r"):
        marks = {name for name in ("strike", "dstrike", "vanish") if _setting(run, "rPr", name) in ("1", "true", "on")}
        for part in () if "vanish" in marks else run:
            if part.tag == f"{_WORD}br":
                yield line
                line = []
            elif part.tag in (f"{_WORD}t", f"{_WORD}tab", f"{_WORD}noBreakHyphen"):
                text = {f"{_WORD}tab": "\t", f"{_WORD}noBreakHyphen": "-"}.get(part.tag, part.text or "")
                line.append(Run(text, _setting(run, "rPr", "vertAlign") == "superscript", bool(marks)))
            elif part.tag == f"{_WORD}sym":
                line.append(Run(chr(int(part.attrib[f"{_WORD}char"], 16))))
    yield line


def _setting(element: Element, group: str, name: str) -> str:
    found = element.find(f"{_WORD}{group}/{_WORD}{name}")
    return "" if found is None else found.get(f"{_WORD}val", "1")


def read_html(text: str) -> Sheet:
    """Returns the tables of an HTML page as one sheet. Many programs save such a page under the name of a workbook."""
    reader = _HtmlReader(text)
    reader.feed(text + "</table>")
    reader.close()
    return reader.page.finished()


class _HtmlReader(HTMLParser):
    def __init__(self, text: str) -> None:
        super().__init__()
        self.page = _Page()
        self._styles = dict(re.findall(r"\.([\w-]{1,50})\s{0,50}\{([^{}]{0,2000})\}", text))
        self._open: list[tuple[str, str]] = []
        """The open elements within the cell, each with its style."""
        self._cells: dict[int, list[Paragraph]] | None = None
        self._row_style = ""
        self._lines: list[Paragraph] = [[]]
        self._column = 1
        self._spanned: dict[int, int] = {}
        """For how many rows a cell above still takes each column."""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        style = given.get("style", "") + "".join(self._styles.get(each, "") for each in given.get("class", "").split())
        style = "".join(style.lower().split()) + "display:none" * ("hidden" in given)
        if tag in ("table", "tr"):
            self._end_row()
            self._cells, self._row_style = ({}, style) if tag == "tr" else (None, "")
        elif tag in ("td", "th") and self._cells is not None:
            while self._spanned.get(self._column):
                self._column += 1
            self._cells[self._column] = self._lines = [[]]
            width, height = (_span(given.get(name, "")) for name in ("colspan", "rowspan"))
            self._spanned |= dict.fromkeys(range(self._column, self._column + width), height)
            self._column += width
            check_cell_count(self._column)
            self._open = [(tag, style)]
        elif tag in ("br", "p", "div", "h1", "h2", "h3", "h4", "caption"):
            self._lines.append([])
        elif tag in ("s", "strike", "del", "sup", "span", "font", "style", "script", "title", "xml"):
            self._open = [*self._open[-20:], (tag, style)]

    def handle_endtag(self, tag: str) -> None:
        if tag in ("tr", "table"):
            self._end_row()
            self.page.row += tag == "table"
        elif self._open and self._open[-1][0] == tag:
            self._open.pop()

    def handle_data(self, data: str) -> None:
        tags, style = {tag for tag, _style in self._open}, "".join(style for _tag, style in self._open)
        if not (tags & {"style", "script", "title", "xml"} or "display:none" in style):
            struck = bool(tags & {"s", "strike", "del"}) or "line-through" in style + self._row_style
            self._lines[-1].append(Run(data, "sup" in tags or "vertical-align:super" in style, struck))

    def _end_row(self) -> None:
        if self._cells is None:
            for line in self._lines:
                self.page.add_text(line)
        else:
            self.page.add_row(self._cells, hidden="display:none" in self._row_style)
            self._spanned = {column: rows - 1 for column, rows in self._spanned.items() if rows > 1}
        self._cells, self._lines, self._column, self._open = None, [[]], 1, []


def _span(text: str) -> int:
    return min(int(text), _WIDEST_SPAN) if re.fullmatch("[1-9][0-9]{0,5}", text) else 1
