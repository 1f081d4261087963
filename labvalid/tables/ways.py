"""The ways in which a table could be read, judged by its numbers more than by its headings."""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice

from labvalid.tables.areas import name_block, name_columns
from labvalid.tables.cells import Sheet, by_column, column_letters, holds_numbers
from labvalid.tables.figures import CHECKED
from labvalid.tables.headings import is_a, meaning_of
from labvalid.tables.labels import lie_apart
from labvalid.tables.layout import table_rows
from labvalid.tables.likeness import are_unlike, clusters, is_constant, is_difference, numbers_by_key
from labvalid.tables.margins import closing_rows
from labvalid.tables.meanings import counts_results, filled_down, is_code, numbered
from labvalid.tables.options import MOST_ANSWERS, NOWHERE, ReadOptions, Settings
from labvalid.tables.plan import Plan
from labvalid.tables.sections import Section
from labvalid.tables.standards import is_signal, is_x
from labvalid.tables.summaries import computed_tail, without_summary_lines
from labvalid.tables.tidying import split_unit

Scored = tuple[float, Settings]


class Ways:
    """The columns of a table, sorted by what their cells could be."""

    def __init__(self, section: Section, sheet: Sheet, options: ReadOptions) -> None:
        self._section, self._sheet, self._options = section, sheet, options
        body = without_summary_lines(section.headings, table_rows(section.sheet, section.header))
        closing = set(closing_rows(body))
        self._body = {row: line for row, line in body.items() if row not in closing and holds_numbers(line)}
        self._columns = dict(islice(by_column(self._body.values()).items(), CHECKED))
        self._numbers = {n: numbers_by_key(cells, 4 * CHECKED) for n, cells in self._columns.items()}
        numeric = [
            n for n, numbers in self._numbers.items() if len(numbers) > min(len(self._columns[n]), 4 * CHECKED) / 2
        ]
        self._numeric = [n for n in numeric if len(self._numbers[n]) > 1]
        measured = [n for n in self._numeric if not is_code(self._columns[n]) and self._meaning(n) != "label"]
        self._measured = (
            [n for n in measured if self._meaning(n) not in ("summary", "note")] or measured or self._numeric
        )

    def _heading(self, column: int) -> str:
        return self._section.headings[column].text if column in self._section.headings else ""

    def _meaning(self, column: int) -> str:
        return meaning_of(self._heading(column)) if self._heading(column) else "unknown"

    def could_be_results(self, plan: Plan) -> bool:
        """Tells whether a plan takes no column of counts or codes for a series."""
        return plan.layout != "columns" or plan.used <= set(self._measured)

    def scored(self) -> Iterator[Scored]:
        """Yields each way to read the table, with a score for how likely it is."""
        if self._options.target.has_x:
            yield from self._calibrations()
            return
        families = self._families(self._measured)
        for family in families:
            yield from self._layouts(family, self._worth(family))
            if len(family) > 1:
                for column in family:
                    yield from self._layouts(
                        [column], self._worth([column]) - 1 + 2.5 * bool(self._groupings([column]))
                    )
        plain = [family for family in families if self._worth(family) > -1]
        singles = [[column] for family in plain for column in family]
        for levels in (plain, singles) if self._options.target.has_levels and not self._options.two_groups else ():
            if len(levels) > 1 and len(set(map(len, levels))) == 1:
                for score, settings in islice(self._layouts(levels[0], max(map(self._worth, levels))), 1):
                    places = tuple(name_columns(each) for each in levels)
                    said = all(self._meaning(each[0]) in ("level", "result") for each in levels)
                    ahead = 0.5 if len(levels[0]) > 1 else (levels is singles and len(plain) < len(singles)) * 1.5 - 0.3
                    yield score + ahead + 0.5 * said, {**settings, "results": places}

    def _families(self, columns: Sequence[int]) -> list[list[int]]:
        """Returns the columns in groups of like numbers, and apart from them those that are computed from a group."""
        families: list[list[int]] = []
        for column in columns:
            alike = (each for each in families if not are_unlike(self._numbers[each[0]], self._numbers[column]))
            aside = is_a("aside", self._heading(column))
            family = next((each for each in alike if aside == is_a("aside", self._heading(each[0]))), None)
            if family:
                family.append(column)
            else:
                families.append([column])
        for family in list(families):
            parts = {column: self._columns[column] for column in family}
            counted = numbered(self._section.headings, family)
            tail = computed_tail(parts, parts.keys() - counted, parts.keys() - counted if counted else set())
            if 1 < len(counted) < len(family):
                families.append(counted)
            family[:] = [column for column in family if column not in tail.certain]
        return families

    def _worth(self, family: Sequence[int]) -> float:
        """Returns how much these columns look like results."""
        headings, numbers = [self._heading(n) for n in family], self._numbers[family[0]]
        others = [self._numbers[n] for n in self._measured if n not in family]
        return (
            2 * all(self._meaning(n) == "result" for n in family)
            + 2.5 * all(is_a("outcome", each) and meaning_of(each) != "result" for each in headings)
            + (len(family) > 1)
            + (len(numbered(self._section.headings, family)) == len(family))
            + family[-1] / (1 + max(self._columns))
            - 2.5 * any(is_a("aside", each) for each in headings)
            - 5 * is_constant(numbers)
            - 0.5 * (len(family) == 1 and is_difference(numbers, others))
        )

    def _groupings(self, results: Sequence[int]) -> list[int]:
        """Returns the columns whose names recur, the likeliest to name the series first."""
        found = {}
        for column, cells in self._columns.items():
            names = list(filled_down(cells, self._body).values())
            whole = all(number == int(number) for number in self._numbers[column].values())
            if column not in results and whole and 1 < len(set(names)) <= len(names) / 1.5:
                blocks = len(list(groupby(names))) == len(set(names))
                said = self._meaning(column) in ("label", "weak_label", "date")
                counts = counts_results(cells.values()) and len(cells) == len(names)
                found[column] = (
                    lie_apart(cells, self._columns[results[0]]),
                    self._meaning(column) != "label",
                    counts,
                    not said,
                    not blocks,
                )
        return sorted(found, key=found.__getitem__)

    def _layouts(self, family: Sequence[int], worth: float) -> Iterator[Scored]:
        results, target = {"results": (name_columns(family),)}, self._options.target
        groupings = self._groupings(family)
        if target.positions is not None:
            yield worth, results
            for column in self._columns if len(target.positions) == 1 else ():
                if column not in self._measured:
                    yield worth - 0.1, results | {"series": column_letters(column)}
            return
        chosen = self._options.places.get("label")
        names = [n for n in self._columns if n < family[0] and n not in self._measured and n not in groupings]
        names.sort(key=lambda column: self._meaning(column) not in ("label", "weak_label"))
        ways: list[Scored] = []
        if len(family) == 1:
            ways += [
                (worth - 2 * rank, {"layout": "long", "series": column_letters(n)})
                for rank, n in enumerate(groupings[:3])
            ]
            ways += [(worth - 1.5, {"layout": "long", "series": NOWHERE})] * target.one_series
            ways += [(worth - 2, {"layout": "long", "series": column_letters(n)}) for n in names[:1]]
        else:
            counted = any(self._meaning(n) == "replicate" for n in names) or not (names or groupings)
            ways.append(
                (
                    worth - 1 * bool(groupings and not names),
                    {"layout": "rows", "series": column_letters(names[0]) if names else NOWHERE},
                )
            )
            ways += [(worth + 0.1, {"layout": "rows", "series": name_columns(groupings[:2])})] * (
                len(groupings) > 1 and not names
            )
            ways += [(worth - 0.8, {"layout": "rows", "series": column_letters(n)}) for n in groupings[:1]]
            ways.append(
                (
                    worth - 0.9 + counted - bool(groupings),
                    {"layout": "columns", "series": str(self._section.header or NOWHERE)},
                )
            )
        for score, way in ways:
            settings = {**results, **way, **({"series": chosen} if chosen else {})}
            yield score, settings
            if way["layout"] != "columns":
                yield from self._divided(family, score, settings)

    def _divided(self, family: Sequence[int], score: float, settings: Settings) -> Iterator[Scored]:
        """Yields the same way with the rows parted into levels, or without those that are unlike the rest."""
        has_levels = self._options.target.has_levels and not self._options.two_groups
        named = [
            column for column in self._columns if self._meaning(column) == "level" and column not in self._measured
        ]
        for column, cells in self._columns.items() if has_levels else ():
            few = 1 < len({cell.text for cell in cells.values()}) <= len(self._body) / 2
            if few and column not in (*family, *named) and column_letters(column) not in settings["series"].split(","):
                divides = is_a("reference", self._heading(column)) or lie_apart(cells, self._columns[family[0]])
                yield from [(score + 0.4, {**settings, "level": name_columns([*named[:1], column])})] * divides
        for blocks in self._blocks(family, settings["series"]):
            places = [name_block(self._spanned(rows), family) for rows in blocks]
            if has_levels and all(len(rows) > 1 for rows in blocks):
                yield score + 0.3, {**settings, "results": tuple(places)}
            largest = max(map(len, blocks))
            for rows, place in zip(blocks[:4], places, strict=False):
                yield score - (0.1 if len(rows) == largest else 0.6), {**settings, "results": (place,)}
            yield score - 1, {**settings, "results": (name_block(self._spanned(list(self._body)), family),)}

    def _spanned(self, rows: Sequence[int]) -> set[int]:
        """Returns the rows with the empty ones between them."""
        return {row for row in range(rows[0], rows[-1] + 1) if row not in self._section.sheet.rows} | set(rows)

    def _blocks(self, family: Sequence[int], series: str) -> Iterator[list[list[int]]]:
        """Yields the rows in blocks: by the size of their results, and by where the names start again."""
        results = numbers_by_key(self._columns[family[0]])
        parts = [sorted(row for _number, row in part) for part in clusters([(x, row) for row, x in results.items()])]
        if 1 < len(parts) <= MOST_ANSWERS * 2:
            of_part = {row: index for index, rows in enumerate(parts) for row in rows}
            rows = [row for row in self._body if row in of_part]
            if len(list(groupby(rows, of_part.__getitem__))) <= 4 * MOST_ANSWERS:
                yield sorted(parts)
        labels = next((cells for n, cells in self._columns.items() if column_letters(n) == series), {})
        names = filled_down(labels, self._body)
        blocks: list[list[int]] = []
        for name, run in groupby(self._body, names.__getitem__):
            blocks += [[]] * (name == next(iter(names.values())))
            blocks[-1] = [*blocks[-1], *run]
        if 1 < len(blocks) <= MOST_ANSWERS and all(len(rows) > 2 for rows in blocks):
            yield blocks

    def _calibrations(self) -> Iterator[Scored]:
        yield from self._calibrations_across()
        chosen = self._options.places.get("label")
        for x in self._numeric:
            if chosen and chosen.upper() != column_letters(x):
                continue
            digits = sum(len(each.normalize().as_tuple().digits) for each in self._numbers[x].values()) / len(
                self._numbers[x]
            )
            worth = (
                4 * is_x(self._heading(x))
                - 3 * is_code(self._columns[x])
                - 3 * is_signal(self._heading(x))
                - digits / 2
            )
            signals = [n for n in self._measured if n != x]
            for family in self._families(signals) if not is_constant(self._numbers[x]) else ():
                said = 3 * all(is_signal(self._heading(n)) for n in family) - 3 * any(
                    is_x(self._heading(n)) for n in family
                )
                settings = {"x": column_letters(x), "results": (name_columns(family),)}
                score = worth + said + self._worth(family) + (family[0] > x)
                yield score, settings
                for column in family if len(family) > 1 else ():
                    yield score - 1, {**settings, "results": (column_letters(column),)}

    def _calibrations_across(self) -> Iterator[Scored]:
        """Yields the way in which the standards stand in a row, if the numbers of the first rows rise along them."""
        rows = {
            row: {n: split_unit(cell) for n, cell in line.items()}
            for row, line in islice(self._sheet.rows.items(), CHECKED)
        }
        rows = {row: line for row, line in rows.items() if len(numbers_by_key(line)) > 2}
        if len(rows) > 1:
            (top, line), *signals = rows.items()
            columns = [n for n in numbers_by_key(line) if n in self._measured or len(self._body) < 3]
            values = [numbers_by_key(line)[column] for column in columns]
            if len(columns) > 2 and values == sorted(set(values)):
                block = name_block([row for row, each in signals if row in self._body], columns)
                yield 9 if len(columns) > len(signals) + 1 else 0, {"x": str(top), "results": (block,)}
