"""What a field means: what its heading says, unless its cells say otherwise."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby, islice, pairwise

from labvalid.tables.cells import Cell, Line
from labvalid.tables.figures import CHECKED, cases_in, chance_of_summary
from labvalid.tables.headings import Meaning, is_a, meaning_of, ordinal_of

Fields = dict[int, Line]
"""Each field's cells, by the number of their line."""

UNEXPLAINED = ("unknown", "group_name")

_TIME = re.compile(r"\d\d?(?::\d\d)+(?: ?[AP]M)?", re.I)


def meanings_of_headings(headings: Line, fields: Iterable[int]) -> dict[int, Meaning]:
    return {number: meaning_of(headings[number].text) if number in headings else "unknown" for number in fields}


def meanings_of_columns(headings: Line, fields: Fields) -> dict[int, Meaning]:
    said = meanings_of_headings(headings, fields)
    label = next((column for column, meaning in said.items() if meaning == "label"), min(fields, default=0))
    series = filled_down(fields.get(label, {}), sorted({row for cells in fields.values() for row in cells}))
    one_row_each = len(set(series.values())) == len(series)
    numeric = [column for column, cells in fields.items() if any(cell.is_numeric for cell in cells.values())]

    def judged(column: int, heading: str, meaning: Meaning, cells: Line) -> Meaning:
        rivals = {other: said[other] for other in numeric if other not in (column, label)}
        if meaning == "label" and is_a("factor", heading) and list(said.values()).count("label") > 1:
            return "note"  # It names the factor, and the other column gives its value.
        if meaning in ("summary", "extreme") and _varies_within_series(cells, series):
            # "Total heat release" or "T max" is what was measured: a summary would be one for a whole series.
            derived = is_a("deviation", heading) and {"result", *UNEXPLAINED} & set(rivals.values())
            return meaning if derived else "unknown"
        if meaning == "unknown" and all(_TIME.fullmatch(cell.text) for cell in cells.values()):
            return "note"
        if meaning in ("level", "operator", "equipment") and ordinal_of(heading) and _are_measured(cells):
            return "unknown"  # "Level 1" heads that level's results.
        counts = is_a("trial", heading) and counts_results(cells.values())
        if meaning == "unknown" and counts and column != label and not one_row_each:
            return "replicate"
        if meaning != "result":
            return meaning
        if counts and any(other > column and each != "replicate" for other, each in rivals.items()):
            return "replicate"
        if "result" in rivals.values() and all(map(_is_words_or_time, cells.values())):
            return "note"
        # A method may report the mean of its determinations as "the result".
        parts = [fields[other] for other, each in rivals.items() if other < column and each in UNEXPLAINED]
        return "summary" if one_row_each and _is_computed_from(cells, parts) else meaning

    return said | {
        column: judged(column, cell.text, said[column], fields[column])
        for column, cell in islice(headings.items(), CHECKED)
        if column in fields and (said[column] != "result" or ordinal_of(cell.text) is None)
    }


def numbered(headings: Line, fields: Iterable[int]) -> list[int]:
    """The fields whose headings count from one: `1`, `t2`, `3rd trial`."""
    ordinals = {n: ordinal_of(headings[n].text) for n in fields if n in headings}
    if not {1, 2} <= set(ordinals.values()):
        return []
    # A program that makes headings unique writes `Value`, `Value.1`, `Value.2`.
    stems = {re.sub(r"\W*\d+\W*$", "", headings[n].text) for n, ordinal in ordinals.items() if ordinal == 1}
    return [n for n, ordinal in ordinals.items() if ordinal is not None or headings[n].text in stems]


def counts_results(cells: Iterable[Cell]) -> bool:
    """1, 2, 3, and perhaps from 1 again."""
    texts = [cell.text.removesuffix(".").removesuffix(".0") for cell in cells]
    if not all(re.fullmatch("[0-9]{1,6}", text) for text in texts) or "2" not in texts:
        return False
    return all(int(text) in (1, int(before) + 1) for before, text in pairwise(["0", *texts]))


def is_code(cells: Line) -> bool:
    """Tells whether a field's whole numbers count or name its lines, rather than measure anything."""
    texts = [cell.text.removesuffix(".").removesuffix(".0") for cell in cells.values() if cell.is_numeric]
    if len(texts) < 2 or not all(re.fullmatch("[0-9]{1,12}", text) for text in texts):
        return False
    numbers = [int(text) for text, _same in groupby(texts)]
    steps = [after - before for before, after in pairwise(numbers)]
    in_blocks = len(set(numbers)) == len(numbers) <= len(texts) / 2
    counts = all(step == 1 or (step < 0 and after == 1) for step, after in zip(steps, numbers[1:], strict=True))
    return len(numbers) > 1 and (in_blocks or (counts and (numbers[0] < 2 or len(numbers) > 3)))


def filled_down(cells: Line, rows: Iterable[int]) -> dict[int, str]:
    """A blank continues the text above, as a merged cell does."""
    texts, text = {}, ""
    for row in rows:
        texts[row] = text = cells[row].text if row in cells else text
    return texts


def _varies_within_series(cells: Line, series: dict[int, str]) -> bool:
    pairs = {(series[row], cell.text) for row, cell in cells.items() if cell.is_numeric}
    return len(cells) > 0.8 * len(series) and len(pairs) > 1.5 * len(set(series.values()))


def _are_measured(cells: Line) -> bool:
    return not is_code(cells) and len({cell.text for cell in cells.values() if cell.is_numeric}) > len(cells) / 2


def _is_words_or_time(cell: Cell) -> bool:
    return bool(re.fullmatch(r"\D+", cell.text) or _TIME.fullmatch(cell.text))


def _is_computed_from(cells: Line, parts: Sequence[Line]) -> bool:
    cases = cases_in(cells, parts)
    # The difference of two weighings is a result, though it is also their range.
    between = all(results and min(results) <= number <= max(results) for number, results in cases)
    return len(cases) > 1 and between and chance_of_summary(cases) is not None
