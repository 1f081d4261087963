"""Headers of several rows, and the row of a form that numbers its columns."""

import re
from collections.abc import Collection
from itertools import islice, pairwise

from labvalid.i18n import gettext as _
from labvalid.tables.cells import Cell, Line, Sheet, count_from_one, first_cell, holds_numbers
from labvalid.tables.figures import CHECKED, numbers_in, resembles
from labvalid.tables.headings import is_a, meaning_of, ordinal_of
from labvalid.tables.layout import are_names
from labvalid.tables.results import is_blank
from labvalid.tables.tidying import is_unit

_BARE_NUMBER = re.compile(r"\(?(?:№ ?)?(?:\d{1,3}|[IVX]{1,4})(?:-?\w{1,2})?[.)]?")


def with_one_header(sheet: Sheet, header: int, kept: Collection[int] = ()) -> tuple[Sheet, int, Line]:
    """Returns the sheet with its headings in one row, that row, and the titles that stand over groups of them.

    The rows in `kept` are data, whatever they look like.
    """
    rows = dict(sheet.rows)
    for _level in range(2):
        if len(rows.get(header - 1, ())) > 1 and _continues(rows[header - 1], rows[header], _data(rows, header)):
            header -= 1
    titles = rows.get(header - 1) or rows.get(header - 2) or {}
    for row in [row for row in islice(rows, 2 * CHECKED) if header < row][:4]:
        lower, data = rows[row], _data(rows, row)
        if row in kept or not data:
            break
        if _numbers_columns(rows[header], lower, data):
            texts = [cell.text for cell in lower.values()]
            rows = {n: line for n, line in rows.items() if n in kept or [c.text for c in line.values()] != texts}
            break
        upper, lower = _realigned(sheet, rows[header], lower, data)
        if _holds_units(upper, lower):
            rows[header] = {n: _with_unit(cell, lower.get(n)) for n, cell in upper.items()}
        elif _continues(upper, lower, data):
            rows[header], titles = _joined(upper, lower, header), upper
        else:
            break
        del rows[row]
    if rows == sheet.rows:
        return sheet, header, titles
    joined = sheet.with_cells(cell for line in rows.values() for cell in line.values())
    if header in sheet.field_counts:
        joined.field_counts = sheet.field_counts | {header: max(sheet.field_counts[header], *rows[header])}
    return joined, header, titles


def _data(rows: dict[int, Line], above: int) -> list[Line]:
    return list(islice((line for row, line in rows.items() if row > above and holds_numbers(line)), CHECKED))


def _numbers_columns(headings: Line, line: Line, data: list[Line]) -> bool:
    """Tells whether a row is a form's `1, 2, 3` or `А, Б, 1, 2` under all its headings. A form may skip a number."""
    cells = [cell._replace(text=cell.text.strip("()")) for cell in line.values()]
    while cells and re.fullmatch(r"[^\W\d]", cells[0].text):
        del cells[0]
    numbers = [int(cell.text) for cell in cells if re.fullmatch(r"[0-9]{1,2}", cell.text)]
    rises = len(numbers) == len(cells) > 3 and numbers[:3] == [1, 2, 3] and numbers == sorted(set(numbers))
    if not (rises or count_from_one(cells)) or min(line) > min(map(min, data)) or max(line) < max(data[0]):
        return False
    below = [numbers_in(each[cell.column] for each in data if cell.column in each) for cell in cells]
    next_name = data[0].get(cells[0].column, cells[0])
    if not all(resembles(number, column) for number, column in zip(numbers_in(cells), below, strict=True) if column):
        return len(cells) > 2 or next_name.text != "2"
    whole = all(number == int(number) for column in below for number in column)
    named = meaning_of(first_cell(headings).text) == "label" and (next_name.is_word or next_name.text == "1")
    return len(cells) > 2 and (named or (not whole and next_name.text != "2"))


def _continues(upper: Line, lower: Line, data: list[Line]) -> bool:
    """Tells whether a row holds the headings under those of the row above, which are merged over them."""
    if not data or min(lower) <= min(upper):
        return False
    if lower.keys() <= upper.keys() and (holds_numbers(lower) or data[0].keys() <= upper.keys()):
        return False
    if holds_numbers(upper) or any(map(is_blank, lower.values())):
        return False
    numbers = [cell for cell in lower.values() if cell.is_numeric]
    results = [each[cell.column] for each in data for cell in numbers if cell.column in each]
    counts = len(numbers) > 1 and all(count_from_one(run) for run in _runs(numbers))
    stub = min(upper)
    # Above the row that is numbered 1, a row without a number is no series.
    is_first = len(numbers) > 1 and all(stub in each for each in data[:3]) and data[0][stub].text == "1"
    return not numbers or counts or is_first or (len(numbers) == len(lower) > 1 and are_names(numbers, results))


def _runs(cells: list[Cell]) -> list[list[Cell]]:
    """Returns the headings in groups: one ends at an empty column, and where the numbering starts again."""
    runs = [cells[:1]]
    for before, cell in pairwise(cells):
        if cell.text == cells[0].text or (cell.column > before.column + 1 and ordinal_of(cell.text) in (1, None)):
            runs.append([])
        runs[-1].append(cell)
    return runs


def _realigned(sheet: Sheet, upper: Line, lower: Line, data: list[Line]) -> tuple[Line, Line]:
    """Returns both rows over their columns. Copied from Word, a merged heading takes one field, whatever its width."""
    runs, top = _runs(list(lower.values())), next(iter(upper.values())).row
    lacking = max(map(max, data)) - max(upper)
    if lacking < 1 or sheet.field_counts.get(top) != max(upper) or lacking != sum(len(run) - 1 for run in runs):
        return upper, lower
    if min(lower) == min(upper):
        if not all(count_from_one(run) or not any(cell.is_numeric for cell in run) for run in runs):
            return upper, lower
        start = next((n for n, cell in upper.items() if meaning_of(cell.text) == "result"), min(upper) + 1)
        lower = {n + start - min(lower): cell._replace(column=n + start - min(lower)) for n, cell in lower.items()}
        runs = _runs(list(lower.values()))
    widths, moved, shift = {run[0].column: len(run) for run in runs}, {}, 0
    for column, cell in upper.items():
        moved[column + shift] = cell._replace(column=column + shift)
        shift += widths.get(column + shift, 1) - 1
    return moved, lower


def _holds_units(upper: Line, lower: Line) -> bool:
    units = [is_unit(cell.text.strip("()[]")) for cell in lower.values() if cell.text.strip("-–—")]
    named = min(upper) in lower and lower[min(upper)].text.strip("-–—") and len(units) < 2
    return any(units) and all(units) and not named and lower.keys() <= upper.keys()


def _with_unit(heading: Cell, unit: Cell | None) -> Cell:
    return (
        heading._replace(text=f"{heading.text}, {unit.text.strip('()[]')}")
        if unit and unit.text.strip("-–—")
        else heading
    )


def _joined(upper: Line, lower: Line, row: int) -> Line:
    has_results = any(meaning_of(cell.text) == "result" for cell in upper.values())
    headings = dict(upper)
    for column, cell in lower.items():
        title = upper[max(each for each in upper if each <= column)].text
        bare = _BARE_NUMBER.fullmatch(cell.text) and len(lower) > 1 and _is_counted(cell, lower)
        if meaning_of(title) == "summary" or (
            has_results and meaning_of(title) != "result" and (bare or is_a("aside", title))
        ):
            text = title
        elif bare and (_names_groups(title) or _counts_results(first_cell(upper).text)):
            named = f"{title} {ordinal_of(cell.text)}"
            text = named if meaning_of(named) == "group_name" else _("Series") + f" {ordinal_of(cell.text)}"
        elif bare:
            name, comma, unit = title.partition(",")
            is_plain = meaning_of(name) == "result" and not re.search(r"[\d(]", name)
            text = f"{name + ' ' if is_plain else 'x'}{ordinal_of(cell.text)}{comma}{unit}"
        else:
            text = cell.text
        headings[column] = Cell(row, column, text, "date" if cell.kind == "date" else "text", cell.unit)
    return dict(sorted(headings.items()))


def _is_counted(cell: Cell, line: Line) -> bool:
    ordinals = {ordinal_of(each.text) for each in line.values()}
    return {1, 2} <= ordinals and (ordinal_of(cell.text) or 0) - 1 in {0, *ordinals}


def _names_groups(title: str) -> bool:
    return meaning_of(title) in ("label", "operator") or is_a("day", title)


def _counts_results(corner: str) -> bool:
    return meaning_of(corner) == "replicate" or is_a("trial", corner)
