"""Where a sheet's table starts, and which way it runs."""

import re
from collections.abc import Sequence
from itertools import groupby, islice, pairwise

from labvalid.i18n import gettext as _
from labvalid.tables.cells import Cell, Line, Sheet, by_column, count_from_one
from labvalid.tables.headings import Meaning, is_a, meaning_of, names_a_figure, ordinal_of
from labvalid.tables.meanings import UNEXPLAINED, counts_results, meanings_of_columns
from labvalid.tables.options import DETAILS, Ambiguity, Layout

_LINES_SEARCHED = 60
_WEIGHTS = {"label": 3, "result": 3, "group_name": 3, "unknown": 0, "summary_letter": 0}


def find_header(sheet: Sheet) -> int | None:
    """The row of headings. Titles and `key: value` lines above it are passed over."""
    best, best_score, numbers_seen = None, 0.0, 0
    for row, line in islice(sheet.rows.items(), _LINES_SEARCHED):
        if not best and _heads_by_figures(line, _below(sheet, row)):
            best, best_score = row, len(line) + 1
        elif not could_be_header(line):
            numbers_seen += sum(cell.is_numeric for cell in line.values()) > 1
        elif row != next(reversed(sheet.rows)):
            # A wide line of words beats a title, whatever the title's words.
            score = sum(_WEIGHTS.get(meaning_of(cell.text), 1) for cell in line.values()) + len(line)
            if len(line) == 1:
                score = 1 if meaning_of(next(iter(line.values())).text) == "result" else 0
            if score > best_score and _heads_numbers(line, _below(sheet, row)):
                best, best_score = row, score
        if numbers_seen > (0 if best else 3):
            break
    return best


def could_be_header(line: Line) -> bool:
    """Tells whether a row holds only words, or numbers its columns after a heading of series."""
    numbers = [cell for cell in line.values() if cell.is_numeric]
    if not numbers:
        return not any(cell.is_date for cell in line.values())
    words = {meaning_of(cell.text) for cell in line.values() if not cell.is_numeric}
    return count_from_one(numbers) and bool(words & {"label", "weak_label", "replicate"})


def _heads_by_figures(line: Line, below: list[Line]) -> bool:
    """A row of days, or some word and then 1, 2, 3, with numbers under each."""
    corner, *others = line.values()
    below = [each for each in below if _holds_results(each)]
    if not others or corner.is_numeric or len(below) < 2 or not set(line) <= {n for each in below for n in each}:
        return False
    meaning = meaning_of(corner.text)
    stub = [each[corner.column] for each in below if corner.column in each]
    if all(cell.is_date for cell in others):
        # Over results, and not over their numbers or names, "Date" opens a line above the header.
        dated = meaning == "date" and (count_from_one(stub) or not _all_numeric(stub))
        counts = dated or meaning in ("label", "weak_label", "replicate") or is_a("trial", corner.text)
        return corner.is_date or (counts and len(others) > 1)
    if not count_from_one(others) or meaning in ("group_name", "result"):
        return False
    results = [cell for each in below for cell in each.values() if cell.column > corner.column]
    return bool(stub) and (meaning in DETAILS or _all_numeric(stub) or _lie_far_from(others, results))


def _below(sheet: Sheet, row: int) -> list[Line]:
    return list(islice((line for number, line in sheet.rows.items() if number > row), _LINES_SEARCHED))


def _heads_numbers(header: Line, below: list[Line]) -> bool:
    columns = {cell.column for line in below for cell in line.values() if cell.is_numeric or cell.is_date}
    if len(header) == 1:
        return columns == set(header)
    return bool(columns & set(header)) or any(meaning_of(cell.text) == "result" for cell in header.values())


def table_rows(sheet: Sheet, header: int | None) -> dict[int, Line]:
    """The rows under the header; without one, those from the first number on."""
    if header is None:
        first = (row for row, line in sheet.rows.items() if any(cell.is_numeric for cell in line.values()))
        header = next(first, 0) - 1
    return {row: line for row, line in sheet.rows.items() if row > header}


def detect_layout(header: Line, rows: dict[int, Line]) -> Layout:
    data = [line for line in rows.values() if _holds_results(line)]
    columns = by_column(data)
    found = meanings_of_columns(header, columns)
    headed = {column: found.get(column) or meaning_of(cell.text) for column, cell in header.items()}
    meanings = list(headed.values())
    if meanings.count("result") > 1:
        return "rows"
    if len(columns) < 2:
        return "long"
    first, *others = columns.values()
    stub = list(first.values())
    if sum(meaning_of(cell.text) == "result" for cell in stub) > 1 or _are_trials_of_series(stub, header):
        return "columns"
    if "label" not in meanings and meanings.count("group_name") > 1:
        return "columns"
    numeric = [column for column in others if any(cell.is_numeric for cell in column.values())]
    if "result" in meanings or "label" in meanings:
        return _long_or_rows(headed, columns)
    if _has_series_of_counted_results(headed, columns):
        return "long"
    if "replicate" in meanings and len(numeric) > 1:
        return "columns"
    if len(numeric) == 1 and (_are_repeated_labels(stub, len(data)) or (header and not _all_numeric(stub))):
        return "long"
    if len(numeric) == 1 and _are_blocks_of_values(stub, list(numeric[0].values())):
        return "long"
    if header:
        corner, *rest = header.values()
        if count_from_one(rest) and not corner.is_numeric and not count_from_one(stub):
            return "rows"
        if _all_numeric(stub) and not count_from_one(stub) and not _codes_groups(header, stub, others):
            return "columns"
        if sum(meaning_of(cell.text) == "group_name" for cell in stub) > 1 or _names_groups(header):
            return "rows"
    else:
        down = are_names(stub, [cell for column in others for cell in column.values()])
        across = are_names(list(data[0].values()), [cell for line in data[1:] for cell in line.values()])
        if down != across and not (across and len(data[0]) < len(columns)):
            return "rows" if down else "columns"
    message = _("Is a series a row or a column? Nothing in this table says.")
    raise Ambiguity(message, "layout", ("rows", "columns", "long"))


def _long_or_rows(meanings: dict[int, Meaning], columns: dict[int, Line]) -> Layout:
    headed = [column for column, meaning in meanings.items() if meaning == "result"]
    label = next((column for column, meaning in meanings.items() if meaning == "label"), min(columns))
    count = max(len(column) for column in columns.values())
    labels = [cell.text for cell in columns.get(label, {}).values()]
    levels = any(meaning == "level" for meaning in meanings.values())
    # One heading may be merged over several columns of results, which then have none of their own.
    spare = [
        number
        for number, column in columns.items()
        if number != label
        and (number not in meanings if headed else meanings.get(number, "unknown") in UNEXPLAINED)
        and sum(cell.is_numeric for cell in column.values()) > count / 2
    ]
    several = len(spare) + len(headed) > 1
    one_row_each = len(set(labels)) >= count - 1 or (levels and all(a != b for a, b in pairwise(labels)))
    return "rows" if several and one_row_each and len(labels) >= count - 1 else "long"


def are_names(cells: Sequence[Cell], results: Sequence[Cell]) -> bool:
    """Whether a first row or column without a heading names the groups, instead of holding results."""
    if not any(cell.is_numeric for cell in cells) or count_from_one(cells):
        return True
    if not all(re.fullmatch(r"-?\d{1,9}", cell.text) for cell in cells if cell.is_numeric):
        return False
    if not _all_numeric(cells):
        return sum(cell.is_numeric for cell in cells) <= len(cells) / 2
    return _lie_far_from(cells, results)


def _lie_far_from(cells: Sequence[Cell], results: Sequence[Cell]) -> bool:
    """Different whole numbers far from all the results, such as two temperatures."""
    values = [float(cell.text.replace(",", ".")) for cell in results if re.fullmatch(r"-?\d+([.,]\d+)?", cell.text)]
    if len(values) < 4 or len({cell.text for cell in cells}) < max(2, len(cells)):
        return False
    margin = 3 * (max(values) - min(values)) + 1
    return all(not min(values) - margin <= float(cell.text) <= max(values) + margin for cell in cells)


def _holds_results(line: Line) -> bool:
    first = next(iter(line.values()))
    return any(cell.is_numeric for cell in line.values()) and not names_a_figure(first.text)


def _all_numeric(cells: Sequence[Cell]) -> bool:
    return all(cell.is_numeric for cell in cells)


def _are_repeated_labels(cells: Sequence[Cell], rows: int) -> bool:
    distinct = list({cell.text: cell for cell in cells}.values())
    named = not any(cell.is_numeric for cell in cells) or count_from_one(distinct)
    return named and len(distinct) < rows


def _has_series_of_counted_results(meanings: dict[int, Meaning], columns: dict[int, Line]) -> bool:
    """The replicates' numbers start again from 1, so the series stand one under another."""
    return any(
        counts_results(cells := columns[column].values()) and not count_from_one(cells) and len(cells) > 3
        for column, meaning in meanings.items()
        if column in columns and meaning == "replicate"
    )


def _are_blocks_of_values(cells: Sequence[Cell], results: Sequence[Cell]) -> bool:
    """15, 15, 15, 27, 27, 27: a factor's values, each beside its results."""
    blocks = [list(block) for _text, block in groupby(cells, lambda cell: cell.text)]
    return min(map(len, blocks)) > 2 and are_names([block[0] for block in blocks], results)


def _are_trials_of_series(stub: Sequence[Cell], header: Line) -> bool:
    """Under `Series, 1, 2, 3` the rows `Trial 1` and `Trial 2` are no series: the numbers are."""
    names = list(header.values())[1:]
    bare = bool(names) and all(cell.is_date or re.fullmatch(r"\d+|[IVX]+|\w", cell.text) for cell in names)
    return bare and sum(is_a("trial", cell.text) and ordinal_of(cell.text) is not None for cell in stub) > 1


def _codes_groups(header: Line, stub: Sequence[Cell], others: Sequence[Line]) -> bool:
    """Whole numbers under `Day` or `Sample` that are far from the results."""
    results = [cell for column in others for cell in column.values()]
    corner = next(iter(header.values())).text
    return meaning_of(corner) == "weak_label" and are_names(stub, results)


def _names_groups(header: Line) -> bool:
    """`Day` over the first column does; a bare `No.` could as well number the results."""
    corner = next(iter(header.values())).text
    return meaning_of(corner) in ("weak_label", "date", "operator", "equipment") and (
        len(corner) > 3 or is_a("day", corner)
    )
