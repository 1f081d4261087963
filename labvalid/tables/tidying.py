"""Preparing a sheet to be read: without the cells that are hidden or ignored, and with numbers free of their units."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from labvalid.i18n import gettext as _
from labvalid.tables.areas import in_prose, name_columns, name_rows, read_areas
from labvalid.tables.cells import Cell, Line, Sheet, by_column
from labvalid.tables.dates import day_of
from labvalid.tables.headings import meaning_of
from labvalid.tables.options import ReadOptions

_UNIT = (
    r"[°º℃‰µμ]\S{0,9}(?: [CСF])?|% ?[^\W\d]\S{0,9}|[^\W\d]{1,8}[²³23]? ?[/·] ?\w\S{0,11}(?: \w{1,3})?|ppm|ppb|ppt|NTU|"
    r"(?:[kMGmcdnuh]|мк|[кМмсднг])?(?:[gmlLsAVWNJKΩ]|Pa|Hz|mol|Ohm|bar|St|[гмлсАВНК]|Па|Гц|моль|Ом|Вт|Дж|Ст)[²³23]?|"
    r"[^\W\d]{1,4} [^\W\d]{1,6}\d?/\w{1,6}|min|h|хв|мин|год"
)
_QUANTITY = re.compile(rf"([<>≤≥]? ?[-+−]?\d[\d .,]*?(?:[eE][-+]?\d+)?) ?({_UNIT})")


def tidied(sheet: Sheet, options: ReadOptions) -> tuple[Sheet, list[str]]:
    """Returns the sheet as it is to be read, and notes on the numbers that its program hides."""
    ignored, hidden, notes = read_areas(options.ignored), hidden_cells(sheet), []
    hidden = {cell for cell in hidden if not options.lines.get(cell.row)}
    numbers = [cell for cell in hidden if cell.is_numeric]
    if columns := {cell.column for cell in numbers if any(cell.column in each for each in sheet.hidden_columns)}:
        notes.append(
            _("Left out, as the file hides them: columns %(names)s.") % {"names": in_prose(name_columns(columns))}
        )
    if rows := {cell.row for cell in numbers if cell.column not in columns}:
        notes.append(
            _("Left out, as the file hides or filters them: rows %(names)s.") % {"names": in_prose(name_rows(rows))}
        )
    if hidden or ignored:
        sheet = _without(sheet, lambda cell: cell in hidden or any(area.holds(cell) for area in ignored))
    return _without_times(without_units(sheet)), notes


def hidden_cells(sheet: Sheet) -> set[Cell]:
    """Returns the cells in the rows and columns that a workbook hides, by hand or by a filter."""
    if not (sheet.hidden_rows or sheet.hidden_columns):
        return set()
    rows = _among(sheet.hidden_rows, max(sheet.rows, default=0))
    columns = _among(sheet.hidden_columns, max((cell.column for cell in sheet.cells()), default=0))
    return {cell for cell in sheet.cells() if cell.row in rows or cell.column in columns}


def _among(runs: Sequence[range], last: int) -> set[int]:
    return {number for run in runs for number in range(run.start, min(run.stop, last + 1))}


def _without(sheet: Sheet, is_gone: Callable[[Cell], bool]) -> Sheet:
    """Returns the sheet without some cells. A name that is written once over several rows outlives its own row."""
    filled = Counter(cell.column for cell in sheet.cells())
    kept: list[Cell] = []
    names: Line = {}
    for row, line in sheet.rows.items():
        if not (own := [cell for cell in line.values() if not is_gone(cell)]):
            fullest = max(filled[column] for column in line)
            names |= {column: cell for column, cell in line.items() if filled[column] < 0.6 * fullest}
            continue
        moved = (cell._replace(row=row) for column, cell in names.items() if column < min(line))
        kept += [*(cell for cell in moved if not is_gone(cell)), *own]
        names = {}
    return sheet.with_cells(kept)


def is_unit(text: str) -> bool:
    """Tells whether a text is a unit of measurement, and not a letter that could as well name a series."""
    return text == "%" or (bool(re.fullmatch(_UNIT, text)) and not re.fullmatch("[A-ZА-Я]|(?i:n/a|н/д)", text))


def split_unit(cell: Cell) -> Cell:
    """Returns a cell such as `48,5 °C` as a number with its unit, and any other as it is."""
    match = _QUANTITY.fullmatch(cell.text) if cell.kind == "text" and len(cell.text) < 50 else None
    return cell._replace(text=match[1].strip(), unit=match[2]) if match else cell


def without_units(sheet: Sheet) -> Sheet:
    """Returns the sheet with `48,5 °C` as a number in the columns where that is how results are written."""
    found = {cell: bare for cell in sheet.cells() if (bare := split_unit(cell)) is not cell}
    if not found:
        return sheet
    columns = by_column(sheet.rows.values())
    # Alone in its row, `10 mg/L` is a caption.
    found = {cell: bare for cell, bare in found.items() if len(sheet.rows[cell.row]) > 1 or len(columns) == 1}
    counts = Counter(cell.column for cell in found)
    several = {column for column, count in counts.items() if count > 1}
    measured = {
        column
        for column in several
        if counts[column] >= sum(cell.is_numeric for cell in columns[column].values())
        and (
            len(several) > 1
            or len({cell.text for cell in columns[column].values() if cell in found}) > 2
            or any(meaning_of(cell.text) == "result" for cell in columns[column].values() if cell not in found)
        )
    }
    return sheet.with_cells(found.get(cell, cell) if cell.column in measured else cell for cell in sheet.cells())


def _without_times(sheet: Sheet) -> Sheet:
    """Returns the sheet with days in the place of time stamps, in a column where each result has its own."""
    stamps: dict[int, dict[Cell, str]] = {}
    for cell in sheet.cells():
        if ":" in cell.text and (day := day_of(cell.text)) != cell.text:
            stamps.setdefault(cell.column, {})[cell] = day
    days = {
        cell: cell._replace(text=day)
        for column in stamps.values()
        if len({cell.text for cell in column}) > max(2, 0.6 * len(column))
        for cell, day in column.items()
    }
    return sheet.with_cells(days.get(cell, cell) for cell in sheet.cells()) if days else sheet
