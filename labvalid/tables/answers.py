"""The ways to read a table that is in doubt, found from its numbers. Each is tried before it is offered."""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice

from labvalid.tables.account import describe_briefly
from labvalid.tables.areas import name_block, name_columns
from labvalid.tables.cells import by_column, column_letters, holds_numbers
from labvalid.tables.figures import CHECKED
from labvalid.tables.headings import is_a, meaning_of
from labvalid.tables.labels import lie_apart
from labvalid.tables.layout import table_rows
from labvalid.tables.likeness import are_unlike, clusters, is_constant, is_difference, numbers_by_key
from labvalid.tables.margins import closing_rows
from labvalid.tables.meanings import counts_results, filled_down, is_code, numbered
from labvalid.tables.options import MOST_ANSWERS, NOWHERE, Ambiguity, Answer, Misfit, ReadOptions, Settings
from labvalid.tables.plan import Plan
from labvalid.tables.reading import Reading, read_sheet
from labvalid.tables.sections import Section
from labvalid.tables.standards import is_signal, is_x
from labvalid.tables.summaries import computed_tail, without_summary_lines

_MOST_CELLS_TRIED = 200_000
"""Each way is tried on the whole sheet, so a large one gets fewer."""
_MOST_TRIED = 24

Scored = tuple[float, Settings]


def question_of(reading: Reading) -> Ambiguity | None:
    """Returns the question that a reading leaves, with its answers. It is `None` if the reading is sure, or refused."""
    error, doubt = reading.error, reading.doubt
    if isinstance(error, Ambiguity) and error.option != "layout":
        return error
    if not isinstance(error, Ambiguity | Misfit) and (error or not doubt):
        return None
    answers = list(islice(_answers(reading), MOST_ANSWERS))
    if isinstance(error, Ambiguity):
        question = error
    elif error and not answers:
        return None
    else:
        question = Ambiguity(
            error.message if error else doubt.text if doubt else "", "results", (), error.where if error else ""
        )
    question.answers = answers or question.answers
    return question


def _answers(reading: Reading) -> Iterator[Answer]:
    if not reading.sections:
        return
    ways = _Ways(max(reading.sections, key=lambda each: len(each.body)), reading.options)
    scored = sorted(ways.scored(), key=lambda way: -way[0])
    candidates = [settings for _score, settings in scored]
    guess, doubt = None, reading.doubt
    if doubt and not (reading.error or doubt.unlike) and (doubt.likely or ways.could_be_results(reading.plans[0])):
        guess = _as_planned(reading.plans, reading.options)
        candidates.insert(0 if doubt.likely else MOST_ANSWERS - 1, guess)
    if doubt and doubt.without:
        candidates.insert(0, {"ignored": ",".join(filter(None, (reading.options.ignored, doubt.without)))})
    seen: list[object] = []
    for settings in candidates[: min(_MOST_TRIED, max(2, _MOST_CELLS_TRIED // max(1, reading.sheet.size)))]:
        is_guess = settings is guess
        settings, tried = _completed(reading, settings)
        if not (tried.table and tried.doubt is None):
            continue
        groups = [(group.level, group.values) for group in tried.table.groups]
        found = ([each.label for each in tried.table.groups] if reading.options.target.has_x else None, groups)
        if found not in seen and (is_guess or _is_a_study(tried)):
            seen.append(found)
            yield Answer(describe_briefly(tried.table, tried.options), settings)


def _completed(reading: Reading, settings: Settings) -> tuple[Settings, Reading]:
    """Returns the settings with whatever else it takes to leave no doubt, and the reading that they give."""
    tried = read_sheet(reading.sheet, reading.options.with_settings(settings))
    if not (isinstance(tried.error, Ambiguity) and tried.error.option == "tables" and tried.error.answers):
        return settings, tried
    settings = {**settings, **tried.error.answers[0].settings}
    return settings, read_sheet(reading.sheet, reading.options.with_settings(settings))


def _is_a_study(reading: Reading) -> bool:
    groups, options = reading.table.groups if reading.table else [], reading.options
    if options.two_groups:
        return len(groups) == 2 and all(len(group.values) > 1 for group in groups)
    if options.target.positions is not None or options.target.one_series or options.target.unlike_rows:
        return True
    return len(groups) > 1 and any(len(group.values) > 1 for group in groups)


def _block_of(plans: Sequence[Plan]) -> str:
    cells = [cell for plan in plans for cell in plan.result_cells()]
    rows, columns = {cell.row for cell in cells}, {cell.column for cell in cells}
    skipped = {row for plan in plans for row, line in plan.sheet.rows.items() if row not in rows}
    return name_block(set(range(min(rows), max(rows) + 1)) - skipped, columns)


def _as_planned(plans: Sequence[Plan], options: ReadOptions) -> Settings:
    """Returns the guess as if it had been pointed at."""
    plan = plans[0]
    settings = {"results": (_block_of(plans),), "layout": plan.layout}
    label = next((plan.field_name(number) for number in plan.fields("label")), NOWHERE)
    return (
        settings
        if plan.by_position and label == NOWHERE
        else settings | {"x" if options.target.has_x else "series": label}
    )


class _Ways:
    """The columns of a table, sorted by what their cells could be."""

    def __init__(self, section: Section, options: ReadOptions) -> None:
        self._section, self._options = section, options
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
                    yield score + (0.5 if len(levels[0]) > 1 else -0.5), {**settings, "results": places}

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
                (worth - rank, {"layout": "long", "series": column_letters(n)}) for rank, n in enumerate(groupings[:3])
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
        for column in self._columns if has_levels else ():
            cells = self._columns[column]
            few = len({cell.text for cell in cells.values()}) <= len(self._body) / 2
            if (
                few
                and column not in family
                and column_letters(column) != settings["series"]
                and lie_apart(cells, self._columns[family[0]])
            ):
                yield score + 0.4, {**settings, "level": column_letters(column)}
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
                yield worth + said + self._worth(family) + (family[0] > x), settings
