"""Remembering how a file was read, so that the next one with the same headings needs no choices."""

from contextlib import suppress
from hashlib import sha256

from labvalid.importing.models import Mapping
from labvalid.importing.preview import Preview
from labvalid.metrology import StudyError
from labvalid.tables import ReadOptions
from labvalid.tables.areas import name_columns, read_areas
from labvalid.tables.cells import Sheet
from labvalid.tables.options import Settings
from labvalid.tables.reading import find_sections
from labvalid.tables.sources import read_sheets, sheets_with_readings
from labvalid.tables.tidying import tidied


def mapping_remember(kind: str, content: bytes, preview: Preview, settings: Settings) -> None:
    """Keeps the choices by which a file was imported, as far as they hold for a file with other rows."""
    name = preview.sheet.name if preview.sheet else ""
    sheets = preview.sheets if name else _as_found(content)
    if not (digest := next((headings_digest(each, settings.get("only")) for each in sheets if each.name == name), "")):
        return
    if lasting := _without_rows(settings):
        Mapping.objects.update_or_create(kind=kind, headings=digest, defaults={"settings": lasting})
    else:
        Mapping.objects.filter(kind=kind, headings=digest).delete()


def recalled(kind: str, content: bytes) -> Mapping | None:
    """Returns the choices that were made for the last file with the same headings, if there were any."""
    if not Mapping.objects.filter(kind=kind).exists():
        return None
    sheets = _as_found(content)
    sheets = sheets_with_readings(sheets) if len(sheets) > 1 else sheets
    for sheet in sheets:
        mapping = Mapping.objects.filter(kind=kind, headings=headings_digest(sheet)).first()
        if mapping and len(sheets) == 1:
            mapping.settings.pop("sheet", None)
        if mapping and (len(sheets) == 1 or mapping.settings.get("sheet") == sheet.name):
            return mapping
    return None


def headings_digest(sheet: Sheet, only: str | None = None) -> str:
    """Returns the digest of the headings of a sheet, or of one table on it. It is empty if there are none."""
    sections = find_sections(tidied(sheet, ReadOptions())[0], ReadOptions())
    chosen = [each for each in sections if each.name == only] or sections
    headings = sorted({(cell.column, cell.text.casefold()) for each in chosen for cell in each.headings.values()})
    return sha256(repr((chosen[0].header, headings)).encode()).hexdigest() if headings else ""


def _as_found(content: bytes) -> list[Sheet]:
    """Returns a file's sheets as they are read without any choice. Garbled headings still tell files apart."""
    for options in (ReadOptions(), ReadOptions(encoding="latin-1", separator="semicolon")):
        with suppress(StudyError):
            return read_sheets(content, options)
    return []


def _without_rows(settings: Settings) -> Settings:
    """Returns the settings with whole columns in the place of blocks, which would cut off a longer file's rows."""
    lasting = {name: value for name, value in settings.items() if name not in ("results", "ignored", "only")}
    blocks = ({n for area in read_areas(text) for n in area.columns or ()} for text in settings.get("results", ()))
    if results := tuple(dict.fromkeys(filter(None, map(name_columns, blocks)))):
        lasting["results"] = results
    whole = (area.columns or () for area in read_areas(settings.get("ignored", "")) if not area.rows)
    if ignored := name_columns(column for columns in whole for column in columns):
        lasting["ignored"] = ignored
    return lasting
