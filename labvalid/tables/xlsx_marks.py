"""What openpyxl's quick reader leaves out of an XLSX sheet: hidden and merged cells, formulas and raised text."""

from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse

from labvalid.tables.areas import Area, read_areas
from labvalid.tables.cells import MAX_CELLS, Sheet
from labvalid.tables.rich_text import Run, put_runs

_TRUE = ("1", "true")


class SheetMarks:
    """Reads those marks from a workbook's XML."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._shared: dict[str, list[Run]] = {}
        for name in (name for name in archive.namelist() if name.lower().endswith("/sharedstrings.xml")):
            texts = (element for _event, element in iterparse(archive.open(name)) if _tag(element) == "si")
            self._shared = {str(index): runs for index, text in enumerate(texts) if (runs := _marked_runs(text))}

    def applied(self, sheet: Sheet, path: str) -> Sheet:
        """Returns the sheet with the marks of the XML file at `path` in the workbook."""
        row, size, merged = 0, sheet.size, list[Area]()
        for _event, element in iterparse(self._archive.open(path)):
            if (tag := _tag(element)) == "row":
                row = int(float(element.get("r", row + 1)))
                if element.get("hidden") in _TRUE or float(element.get("ht", 9)) < 1:
                    sheet.hidden_rows.append(range(row, row + 1))
                self._read_row(sheet, row, element)
                element.clear()
            elif tag == "col" and (element.get("hidden") in _TRUE or float(element.get("width", 9)) < 0.2):
                sheet.hidden_columns.append(range(int(element.attrib["min"]), int(element.attrib["max"]) + 1))
            elif tag == "mergeCell":
                merged += read_areas(element.attrib["ref"])
        covered = _covered(merged)
        if sheet.size == size and not covered:
            return sheet
        return sheet.with_cells(cell for cell in sheet.cells() if (cell.row, cell.column) not in covered)

    def _read_row(self, sheet: Sheet, row: int, cells: Element) -> None:
        for place, cell in enumerate(cells, 1):
            if len(cell) == 1 and cell.get("t", "n") == "n" and _tag(cell[0]) == "v":
                continue  # A plain number, as most are.
            parts = {_tag(part): part for part in cell}
            runs = _marked_runs(parts["is"]) if "is" in parts else None
            if cell.get("t") == "s" and "v" in parts:
                runs = self._shared.get(parts["v"].text or "")
            if not runs and "f" not in parts:
                continue
            column = (read_areas(cell.attrib["r"])[0].columns or [place])[0] if "r" in cell.attrib else place
            if runs:
                put_runs(sheet, row, column, runs)
                continue
            sheet.formulas.add((row, column))
            if cell.get("t", "n") == "n" and column not in sheet.rows.get(row, {}):
                sheet.put(row, column, f"={parts['f'].text or ''}", "formula")


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _marked_runs(text: Element) -> list[Run]:
    """Returns the runs of a text if any of them is raised or struck through, and otherwise none."""
    runs = []
    for run in (each for each in text if _tag(each) == "r"):
        marks = {_tag(each): each.get("val", "1") for each in run.iter()}
        words = "".join(each.text or "" for each in run if _tag(each) == "t")
        runs.append(Run(words, marks.get("vertAlign") == "superscript", marks.get("strike") in _TRUE))
    return runs if any(run.raised or run.struck for run in runs) else []


def _covered(merged: list[Area]) -> set[tuple[int, int]]:
    """Returns the cells that merged ones cover. They can keep a value that nobody sees."""
    covered: set[tuple[int, int]] = set()
    for rows, columns in ((area.rows or range(0), area.columns or range(0)) for area in merged):
        if 0 < len(rows) * len(columns) < MAX_CELLS - len(covered):
            covered |= {(row, column) for row in rows for column in columns} - {(rows[0], columns[0])}
    return covered
