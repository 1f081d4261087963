"""Which sheets a workbook has, also those that its program hides. No cell is read."""

import io
from dataclasses import dataclass
from typing import Literal
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse

from labvalid.tables.cells import MAX_UNPACKED_MEGABYTES

Visibility = Literal["visible", "hidden", "very_hidden"]

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_XLS_STREAMS = tuple(name.encode("utf-16-le") for name in ("Workbook\0", "Book\0"))
_XLS_STATES: tuple[Visibility, ...] = ("visible", "hidden", "very_hidden")
_XLSX_STATES: dict[str, Visibility] = {"hidden": "hidden", "veryHidden": "very_hidden"}
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT_DOCUMENT = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}text"


@dataclass(frozen=True)
class ListedSheet:
    name: str
    visibility: Visibility
    """Excel does not offer to unhide a very hidden sheet, but any other program reads it."""


@dataclass(frozen=True)
class SheetList:
    sheets: tuple[ListedSheet, ...] = ()
    unreadable: bool = False
    """Whether it is a workbook whose sheets could not be listed."""

    @property
    def is_workbook(self) -> bool:
        return bool(self.sheets) or self.unreadable

    @property
    def may_hide_sheets(self) -> bool:
        return self.unreadable or any(each.visibility != "visible" for each in self.sheets)


def list_sheets(content: bytes) -> SheetList:
    """Lists the sheets of an XLSX, XLS or ODS file. Any other file has none."""
    try:
        if content.startswith(_OLE) and any(name in content for name in _XLS_STREAMS):
            return SheetList(_of_xls(content))
        if content.startswith(_ZIP):
            with ZipFile(io.BytesIO(content)) as archive:
                return _of_archive(archive)
    except Exception:  # The workbook libraries raise whatever the damage happens to cause.
        return SheetList(unreadable=True)
    return SheetList()


def _of_archive(archive: ZipFile) -> SheetList:
    for name, read in (("xl/workbook.xml", _of_xlsx), ("content.xml", _of_ods)):
        if name in archive.namelist():
            too_large = archive.getinfo(name).file_size > MAX_UNPACKED_MEGABYTES * 2**20
            return SheetList(unreadable=True) if too_large else SheetList(read(archive))
    return SheetList(unreadable=any(name.startswith("xl/") for name in archive.namelist()))  # Such as XLSB.


def _of_xlsx(archive: ZipFile) -> tuple[ListedSheet, ...]:
    return tuple(
        ListedSheet(element.get("name", ""), _XLSX_STATES.get(element.get("state", ""), "visible"))
        for _event, element in iterparse(archive.open("xl/workbook.xml"))
        if element.tag.endswith("}sheet")
    )


def _of_xls(content: bytes) -> tuple[ListedSheet, ...]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, on_demand=True, ragged_rows=True, logfile=io.StringIO())
    pages = map(book.sheet_by_index, range(book.nsheets))
    return tuple(ListedSheet(page.name, _XLS_STATES[page.visibility]) for page in pages)


def _of_ods(archive: ZipFile) -> tuple[ListedSheet, ...]:
    """A sheet is hidden by its style, which comes before it."""
    sheets, hiding, style = [], set(), None
    for event, element in iterparse(archive.open("content.xml"), ("start", "end")):
        if event == "end":
            element.clear()
        elif element.tag == _TEXT_DOCUMENT:
            return ()
        elif element.tag == f"{_STYLE}style":
            style = element.get(f"{_STYLE}name")
        elif element.tag == f"{_STYLE}table-properties" and element.get(f"{_TABLE}display") == "false":
            hiding.add(style)
        elif element.tag == f"{_TABLE}table":
            hidden = element.get(f"{_TABLE}style-name") in hiding
            sheets.append(ListedSheet(element.get(f"{_TABLE}name", ""), "hidden" if hidden else "visible"))
    return tuple(sheets)
