"""From a file's bytes to its sheets. The content says what kind of file it is; the name is not trusted."""

import io
import re
from dataclasses import replace
from zipfile import ZipFile

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.tables.cells import MAX_FILE_MEGABYTES, MAX_UNPACKED_MEGABYTES, Sheet
from labvalid.tables.delimited import read_delimited
from labvalid.tables.encodings import decode
from labvalid.tables.excel import read_xls, read_xlsx
from labvalid.tables.excel_xml import NAMESPACE, read_excel_xml
from labvalid.tables.opendocument import read_ods
from labvalid.tables.options import Ambiguity, ReadOptions
from labvalid.tables.pages import read_docx, read_html
from labvalid.tables.tidying import without_units

MEGABYTE = 1024 * 1024
FIGURES_MARK = "LabValid:"
"""Opens the sheet of computed figures in an exported workbook, which is never a source of readings."""

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_OTHER_DOCUMENTS = (b"%PDF", b"{\\rtf")
_MARKUP = re.compile(
    rb"[\s\xef\xbb\xbf\xff\xfe]*<(\?xml|!|(html|head|body|meta|style|table|div|h\d|p|workbook)[\s>])", re.I
)
_EXCEL_XML = re.compile(rb"<(\w+:)?Workbook\s[^>]*" + NAMESPACE.encode())
_FEWEST_NUMBERS = 4


def check_file_size(content: bytes) -> None:
    if len(content) > MAX_FILE_MEGABYTES * MEGABYTE:
        raise StudyError(_("The file is larger than %(most)d MB.") % {"most": MAX_FILE_MEGABYTES})


def read_sheets(content: bytes, options: ReadOptions) -> list[Sheet]:
    """Returns the sheets of a file that its program shows. A text or a page is one sheet without a name."""
    check_file_size(content)
    if content.startswith(_OTHER_DOCUMENTS):
        raise StudyError(_("This file is not a table. Use CSV, TSV, XLSX, XLS or ODS."))
    start = content[:4000].replace(b"\0", b"")
    if not (content.startswith((_ZIP, _OLE)) or _MARKUP.match(start)):
        return [read_delimited(content, options)]
    try:
        if content.startswith((_ZIP, _OLE)):
            return read_xls(content) if content.startswith(_OLE) else _read_archive(content)
        return read_excel_xml(content) if _EXCEL_XML.search(start) else [_read_page(content, start, options)]
    except StudyError:
        raise
    except Exception as error:  # The workbook libraries raise whatever the damage happens to cause.
        raise StudyError(
            _("The workbook cannot be opened: it is damaged, has a password, or is not XLSX, XLS or ODS.")
        ) from error


def _read_archive(content: bytes) -> list[Sheet]:
    with ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MEGABYTES * MEGABYTE:
            raise StudyError(_("The workbook unpacks to more than %(most)d MB.") % {"most": MAX_UNPACKED_MEGABYTES})
        if "word/document.xml" in archive.namelist():
            return [read_docx(archive)]
        return read_ods(archive) if "content.xml" in archive.namelist() else read_xlsx(content)


def _read_page(content: bytes, start: bytes, options: ReadOptions) -> Sheet:
    declared = re.search(rb"charset=[\"']?(windows-125\d|koi8-[ru]|iso-8859-\d+)", start, re.I)
    text, encoding = decode(content, options.encoding or (declared[1].decode() if declared else None))
    if not re.search("<tr", text, re.I):
        raise StudyError(_("This file is not a table. Use CSV, TSV, XLSX, XLS or ODS."))
    return replace(read_html(text), encoding=encoding)


def sheets_with_readings(sheets: list[Sheet]) -> list[Sheet]:
    """Returns the sheets that hold more than a few numbers, but not an export's sheet of computed figures."""
    return [sheet for sheet in sheets if not _holds_figures(sheet) and _count_numbers(sheet) >= _FEWEST_NUMBERS]


def choose_sheet(sheets: list[Sheet], name: str | None) -> Sheet:
    """The sheet of that name or number, or else the only one with readings."""
    filled = [sheet for sheet in sheets if sheet.rows and not _holds_figures(sheet)]
    if not filled:
        raise StudyError(_("The file is empty."))
    if name:
        known = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
        known |= {sheet.name.casefold(): sheet for sheet in sheets}
        if name.casefold() not in known:
            message = _("The file has no sheet “%(value)s”.") % {"value": excerpt(name)}
            raise Ambiguity(message, "sheet", [sheet.name for sheet in filled])
        return known[name.casefold()]
    candidates = sheets_with_readings(filled) if len(filled) > 1 else filled
    if len(candidates) > 1:
        raise Ambiguity(
            _("Several sheets hold numbers. Which one has the results?"), "sheet", [sheet.name for sheet in candidates]
        )
    return max(filled, key=_count_numbers) if len(filled) > 1 else filled[0]


def _holds_figures(sheet: Sheet) -> bool:
    corner = sheet.rows.get(1, {}).get(1)
    return corner is not None and corner.text.startswith(FIGURES_MARK) and bool(sheet.name)


def _count_numbers(sheet: Sheet) -> int:
    return sum(cell.is_numeric for cell in without_units(sheet).cells())
