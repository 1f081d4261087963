"""Remembering how a file was read, so that the next one with the same headings needs no choices."""

from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from typing import Any

from labvalid.importing.models import Mapping
from labvalid.importing.preview import Preview
from labvalid.metrology import StudyError
from labvalid.tables import ReadOptions
from labvalid.tables.areas import name_columns, read_areas
from labvalid.tables.cells import Cell, Sheet
from labvalid.tables.dates import has_either_order
from labvalid.tables.options import Settings
from labvalid.tables.reading import Reading, find_sections, read_sheet
from labvalid.tables.sources import read_sheets, sheets_with_readings
from labvalid.tables.tidying import tidied


def mapping_remember(kind: str, content: bytes, preview: Preview, settings: Settings) -> None:
    """Keeps the choices by which a file was imported, as far as they hold for a file with other rows."""
    name = preview.sheet.name if preview.sheet else ""
    sheets = preview.sheets if name else _as_found(content)
    if not (digest := next((headings_digest(each, settings.get("only")) for each in sheets if each.name == name), "")):
        return
    if lasting := _lasting(preview, settings):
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
        if mapping and (len(sheets) == 1 or mapping.settings.get("sheet") == sheet.name):
            settings = still_open(mapping.settings, sheet)
            mapping.settings = settings | ({"sheet": sheet.name} if len(sheets) > 1 else {})
            return mapping if mapping.settings else None
    return None


def still_open(settings: Settings, sheet: Sheet) -> dict[str, Any]:
    """Returns remembered settings without those that a new sheet settles for itself."""
    settled = {
        "sheet": True,
        "encoding": sheet.encoding.startswith("utf"),
        "dates": not any(has_either_order(cell.text) for cell in sheet.cells()),
    }
    return {name: value for name, value in settings.items() if not settled.get(name)}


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


def _lasting(preview: Preview, settings: Settings) -> Settings:
    """Returns the choices in a form that holds for any file with these headings, or none if they were about this one.

    Blocks become whole columns, which must give the same results. A decimal mark is decided afresh for each file.
    """
    lasting = {name: value for name, value in settings.items() if name not in ("results", "ignored", "only", "decimal")}
    blocks = ({n for area in read_areas(text) for n in area.columns or ()} for text in settings.get("results", ()))
    if results := tuple(dict.fromkeys(filter(None, map(name_columns, blocks)))):
        lasting["results"] = results
    whole = (area.columns or () for area in read_areas(settings.get("ignored", "")) if not area.rows)
    if ignored := name_columns(column for columns in whole for column in columns):
        lasting["ignored"] = ignored
    if not (lasting and preview.sheet and preview.reading and preview.reading.table):
        return {}
    unpointed = replace(preview.options, results=(), ignored="", places={}, layout=None, tables=None)
    guess, again = (read_sheet(preview.sheet, unpointed.with_settings(each)) for each in ({}, lasting))
    chosen = _cells(preview.reading)
    # Leaving out some of what are surely results, such as a spoilt day, says nothing of next month's.
    spoilt = guess.doubt is None and {cell for group in chosen for cell in group} < {
        cell for group in _cells(guess) for cell in group
    }
    return lasting if _cells(again) == chosen and _levels(again) == _levels(preview.reading) and not spoilt else {}


def _cells(reading: Reading) -> list[list[Cell]]:
    """Returns the cells of each group's results."""
    groups = reading.table.groups if reading.table else []
    return [[cell for key, cell in group.cells.items() if key.isdecimal()] for group in groups]


def _levels(reading: Reading) -> int:
    return len({group.level for group in reading.table.groups}) if reading.table else 0
