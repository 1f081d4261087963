"""Finding the tables on a sheet: one under another, under captions, or side by side."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import islice, pairwise

from labvalid.tables.areas import Area, name_columns, name_rows
from labvalid.tables.cells import Cell, Line, Sheet, by_column, first_cell, holds_numbers
from labvalid.tables.figures import CHECKED, numbers_in, resembles
from labvalid.tables.header_rows import with_one_header
from labvalid.tables.headings import meaning_of, names_a_figure, ordinal_of
from labvalid.tables.layout import could_be_header, find_header
from labvalid.tables.meanings import is_code
from labvalid.tables.options import DETAILS
from labvalid.tables.results import is_blank, is_undetected
from labvalid.tables.tidying import is_unit

_LONGEST_TITLE = 20
"""So many rows above a table's first numbers can hold its title and its header."""


@dataclass(frozen=True)
class Section:
    """One table of a sheet, as a sheet of its own with its headings in one row."""

    sheet: Sheet
    header: int | None
    titles: Line
    """The row above the headings, whose cells may each stand over a group of columns."""
    title: str = ""
    place: str = ""
    """Its rows or its columns, for when it has no title."""
    shares_names: bool = False
    """Whether it stands beside others, and has the columns that name the series in common with them."""
    areas: tuple[Area, ...] = ()
    """The places of its results, if a person pointed at them."""

    @property
    def name(self) -> str:
        return self.title or self.place

    @property
    def headings(self) -> Line:
        return self.sheet.rows.get(self.header or 0, {})

    @property
    def body(self) -> dict[int, Line]:
        return {row: line for row, line in self.sheet.rows.items() if row > (self.header or 0)}


def stacked_tables(sheet: Sheet, header: int | None, kept: Collection[int]) -> list[Section]:
    """Returns the tables that stand one under another, without lists of settings or of figures among them.

    A person may have chosen the first `header`, and said that the rows in `kept` hold results.
    """
    if header:
        sheet = sheet.with_rows(row for row in sheet.rows if row >= header)
    pieces = _pieces(sheet, kept) if header != 0 else [sheet]
    sections = [_section(piece, header if not index else None, kept) for index, piece in enumerate(pieces)]
    if len(sections) > 1:
        main = max(sections, key=lambda each: (not _is_a_list(each), len(_measured(each))))
        chosen = (each for each in sections if each is main or any(row in kept for row in each.body))
        spared = [*chosen, *sections[: bool(header)]]
        sections = [each for each in sections if each in spared or not _is_aside(each, main)]
    return [part for section in sections for part in _under_captions(section)]


def _pieces(sheet: Sheet, kept: Collection[int]) -> list[Sheet]:
    """Returns the sheet cut above each header that follows numbers."""
    rows = list(sheet.rows)
    numeric = [holds_numbers(line) and not (len(line) > 2 and could_be_header(line)) for line in sheet.rows.values()]
    if True not in numeric:
        return [sheet]
    first = numeric.index(True)
    starts, seen = [max(0, first - _LONGEST_TITLE)], 0
    earlier = [_texts(sheet.rows[row]) for row in rows[starts[0] : first]]
    for index in range(first, len(rows)):
        if numeric[index]:
            seen += 1
        elif (
            (seen > 1 or (seen and _texts(sheet.rows[rows[index]]) in earlier))
            and rows[index] not in kept
            and sum(numeric[index : index + 6]) > 1
            and _is_header(sheet, rows[index], earlier)
        ):
            start = index
            while not numeric[start - 1] and index - start < 3 and _is_title(sheet.rows[rows[start - 1]]):
                start -= 1
            start -= _is_key_of_level(sheet.rows[rows[start - 1]]) and start - 1 > starts[-1]
            starts.append(start)
            seen = 0
    return [sheet.with_rows(rows[start:end]) for start, end in pairwise([*starts, len(rows)])]


def _is_header(sheet: Sheet, row: int, earlier: list[list[str]]) -> bool:
    line = sheet.rows[row]
    if len(line) < 2 or not could_be_header(line) or _is_title(line) or any(map(is_blank, line.values())):
        return False
    first, *others = (meaning_of(cell.text) for cell in line.values())
    if _texts(line) in earlier or "result" in others or (first == "label" and len(set(_texts(line))) == len(line)):
        return True
    set_apart = row - 1 not in sheet.rows or _is_title(sheet.rows[row - 1])
    below = sheet.rows.get(row + 1) or sheet.rows.get(row + 2) or {}
    fits = line.keys() == below.keys() and len(set(_texts(line))) == len(line)
    return set_apart and fits and first != "group_name" and not any(map(is_undetected, line.values()))


def _is_title(line: Line) -> bool:
    return (len(line) == 1 and first_cell(line).is_word) or (len(line) == 2 and first_cell(line).text.endswith(":"))


def _is_key_of_level(line: Line) -> bool:
    """Tells whether a row is such as `Level; 2` or `Spike; 5; mg/kg`."""
    key, *values = line.values()
    if len(values) == 2:
        return key.is_word and values[0].is_numeric and is_unit(values[1].text)
    return len(values) == 1 and meaning_of(key.text) == "level" and ordinal_of(key.text) is None


def _texts(line: Line) -> list[str]:
    return [cell.text.casefold() for cell in line.values()]


def _caption(line: Line) -> str:
    return " ".join(cell.shown for cell in line.values()).rstrip(":")


def _section(sheet: Sheet, chosen: int | None, kept: Collection[int]) -> Section:
    header, titles = chosen if chosen is not None else find_header(sheet), Line()
    header = header if header in sheet.rows else None
    if header:
        sheet, header, titles = with_one_header(sheet, header, kept)
    first = header or next((row for row, line in sheet.rows.items() if holds_numbers(line)), 0)
    above = [line for row, line in sheet.rows.items() if row < first and (_is_title(line) or _is_key_of_level(line))]
    place = name_rows(range(min(sheet.rows, default=0), max(sheet.rows, default=0) + 1))
    return Section(sheet, header, titles, _caption(above[-1]) if above else "", place)


def _measured(section: Section) -> list[Cell]:
    lines = (line for line in section.body.values() if not names_a_figure(first_cell(line).text))
    return [
        cell
        for column in by_column(lines).values()
        if not is_code(column)
        for cell in column.values()
        if cell.is_numeric
    ]


def _is_a_list(section: Section) -> bool:
    """Tells whether each line names a setting or a figure of its own."""
    meanings = {meaning_of(cell.text) for cell in section.headings.values()}
    lines = (line for line in section.body.values() if holds_numbers(line))
    names = [" ".join(cell.text for cell in line.values() if cell.is_word) for line in lines]
    return all(names) and len(set(names)) == len(names) and not meanings & {"label", "weak_label", "group_name"}


def _is_aside(section: Section, main: Section) -> bool:
    results, own = numbers_in(_measured(main)[: 4 * CHECKED]), numbers_in(_measured(section)[:CHECKED])
    if section.headings and _texts(section.headings) == _texts(main.headings):
        return False
    alike = sum(resembles(number, results) for number in own)
    return len(own) < 2 or (_is_a_list(section) and 2 * alike <= len(own))


def _under_captions(section: Section) -> list[Section]:
    """Returns a table cut at each row that only names the material of the rows below."""
    body = section.body
    rows = list(body)
    captions = [row for row, below in pairwise(rows) if _is_caption(body[row], body[below])]
    if not captions:
        return [section]
    opening = next((line for row, line in body.items() if row < captions[0] and holds_numbers(line)), None)
    # Without a caption over the first rows, a lone word may be a series that has no results.
    if opening and (not section.title or first_cell(opening).is_word or min(body[captions[0]]) != min(opening)):
        return [section]
    titles = {rows[0] - 1: section.title} if opening else {}
    titles |= {row: _caption(body[row]) for row in captions}
    header = [section.header] if section.header else []
    parts = [
        replace(
            section,
            sheet=section.sheet.with_rows([*header, *(row for row in rows if start < row < end)]),
            title=titles[start],
            place=name_rows(range(start + 1, end)),
        )
        for start, end in pairwise([*titles, rows[-1] + 1])
    ]
    return parts if len(parts) > 1 else [section]


def _is_caption(line: Line, below: Line) -> bool:
    text = first_cell(line).text
    if not (_is_title(line) or _is_key_of_level(line)) or is_blank(first_cell(line)):
        return False
    # A name over rows that leave its column empty is their series' name, as in a merged cell.
    heads = min(line) >= min(below) and holds_numbers(below) and not names_a_figure(first_cell(below).text)
    return heads and meaning_of(text) not in ("summary", "note", *DETAILS[1:]) and not _is_key_of_level(below)


def side_by_side(section: Section) -> list[Section]:
    """Returns a table cut where its headings start again. Columns outside the repeats belong to every part."""
    blocks = next(_repeats(section.headings), [])
    columns = by_column(line for line in islice(section.body.values(), CHECKED))
    if len(blocks) < 2 or not all(any(holds_numbers(columns.get(n, {})) for n in block) for block in blocks):
        return [section]
    own = {column for block in blocks for column in block}
    shared = any(column < min(own) for column in section.headings)
    parts = []
    for block in blocks:
        cells = (cell for cell in section.sheet.cells() if cell.column in block or cell.column not in own)
        title = next((cell.shown for column, cell in section.titles.items() if column in block), "")
        stem = re.sub(r"\W*1\W*$", "", section.headings[block[0]].text)
        title = title or (stem if meaning_of(stem) == "unknown" and stem != section.headings[block[0]].text else "")
        sheet = section.sheet.with_cells(cell for cell in cells if cell.row >= (section.header or 0))
        parts.append(
            replace(
                section,
                sheet=sheet,
                title=title,
                place=name_columns(n for n in block if n in section.headings),
                shares_names=shared,
            )
        )
    return parts


def _repeats(headings: Line) -> Iterator[list[range]]:
    """Yields the columns of each repeat: of the same headings, or else of numbers that count from 1 again."""
    texts = {column: cell.text.casefold() for column, cell in islice(headings.items(), 4 * CHECKED)}
    if any(meaning_of(text) == "excluded" for text in texts.values()):
        return
    again = next((text for text in texts.values() if list(texts.values()).count(text) > 1), None)
    same = [column for column, text in texts.items() if text == again]
    if (
        same
        and all(texts.get(column + 1) == texts.get(same[0] + 1) != again for column in same)
        and same[0] + 1 in texts
    ):
        yield _blocks(same)
    ones = [n for n, text in texts.items() if ordinal_of(text) == 1 and ordinal_of(texts.get(n + 1, "")) == 2]
    # Beside numbered results, numbered masses or volumes are what those were computed from.
    if len(ones) > 1 and len({meaning_of(texts[column]) == "result" for column in ones}) == 1:
        yield _blocks(ones)


def _blocks(starts: list[int]) -> list[range]:
    return [range(start, end) for start, end in pairwise([*starts, 2 * starts[-1] - starts[-2] + 1])]
