"""Excel's XML Spreadsheet 2003, which laboratory systems often save under the name of an XLS file."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from labvalid.tables.cells import Sheet
from labvalid.tables.rich_text import Run, put_runs
from labvalid.tables.workbook_numbers import digits_by_format

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"

_SS = f"{{{NAMESPACE}}}"
_NAMED_FORMATS = {"Fixed": "0.00", "Standard": "0.00", "Percent": "0.00%"}


def read_excel_xml(content: bytes) -> list[Sheet]:
    """Returns the visible sheets of such a file."""
    book = fromstring(content.lstrip())
    styles = {
        style.get(f"{_SS}ID", ""): {key: value for part in style for key, value in part.attrib.items()}
        for style in book.iter(f"{_SS}Style")
    }
    pages = (page for page in book.iter(f"{_SS}Worksheet") if "Hidden" not in page.findtext(".//{*}Visible", ""))
    return [_read_sheet(page, styles) for page in pages]


def _read_sheet(page: Element, styles: dict[str, dict[str, str]]) -> Sheet:
    sheet = Sheet(page.get(f"{_SS}Name", ""))
    sheet.hidden_columns = [columns for columns, each in _placed(page, "Column", "Span") if _is_hidden(each)]
    for rows, row in _placed(page, "Row", "Span"):
        sheet.hidden_rows += [rows] * _is_hidden(row)
        for columns, cell in _placed(row, "Cell", "MergeAcross"):
            if (data := cell.find(f"{_SS}Data")) is None:
                continue
            style = styles.get(cell.get(f"{_SS}StyleID") or row.get(f"{_SS}StyleID", ""), {})
            place, kind, code = (rows[0], columns[0]), data.get(f"{_SS}Type"), style.get(f"{_SS}Format", "")
            if kind == "Number" and (data.text or "").strip():
                number = float((data.text or "").replace(",", "."))
                sheet.put(*place, digits_by_format(number, _NAMED_FORMATS.get(code, code)), "number")
            elif kind == "DateTime":
                sheet.put(*place, (data.text or "")[:10], "date")
            else:
                put_runs(sheet, *place, list(_runs(data, Run(""))))
            if style.get(f"{_SS}StrikeThrough") == "1":
                sheet.struck.add(place)
            if cell.get(f"{_SS}Formula"):
                sheet.formulas.add(place)
    return sheet


def _placed(parent: Element, tag: str, extent: str) -> Iterator[tuple[range, Element]]:
    """Yields each row, column or cell with the places that it takes. One states its index only after a gap."""
    place = range(1)
    for element in parent.iter(_SS + tag):
        start = int(element.get(f"{_SS}Index", place.stop))
        place = range(start, start + 1 + int(element.get(_SS + extent, 0)))
        yield place, element


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_SS}Hidden") == "1"


def _runs(element: Element, outer: Run) -> Iterator[Run]:
    own = Run(
        element.text or "", outer.raised or element.tag.endswith("}Sup"), outer.struck or element.tag.endswith("}S")
    )
    yield own
    for part in element:
        yield from _runs(part, own)
        yield own._replace(text=part.tail or "")
