"""Doubts about which rows of a plan hold results, and which of them are one series."""

from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import groupby, pairwise, takewhile

from labvalid.i18n import gettext as _
from labvalid.tables.areas import in_prose, name_columns, name_rows
from labvalid.tables.cells import Cell, first_cell
from labvalid.tables.doubts import NO_RESULTS, Doubt, listed_places
from labvalid.tables.figures import CHECKED, numbers_in, resembles
from labvalid.tables.headings import is_a, meaning_of, ordinal_of
from labvalid.tables.labels import divides_series
from labvalid.tables.meanings import filled_down
from labvalid.tables.options import ReadOptions
from labvalid.tables.plan import Plan
from labvalid.tables.reasons import is_bare_mark, says_plain_no


def doubts_about_lines(plan: Plan, options: ReadOptions) -> Iterator[Doubt]:
    """Yields the doubts about a plan's rows. Pointing at a block of results ends them."""
    if plan.layout == "columns":
        return
    rows = _Rows(plan, options)
    yield from rows.rejected()
    if options.target.has_x:
        yield from rows.without_x()
    elif not plan.by_position:
        yield from rows.of_zeros()
        yield from rows.named_by_a_word()
        yield from rows.stray()
        yield from rows.passed_over()
        yield from rows.pooled() if plan.layout == "long" and not plan.fields("level") else ()


class _Rows:
    """The numbers that a plan's rows have in its fields of results, and the checks on them."""

    def __init__(self, plan: Plan, options: ReadOptions) -> None:
        self._plan, self._options, self._fields = plan, options, set(plan.fields("result"))
        self._numbers = {
            key: numbers_in(cell for number, cell in line.items() if number in self._fields)
            for key, line in plan.lines.items()
        }
        self._used = [key for key in sorted(plan.used) if self._numbers[key]]
        self._label = next(iter(plan.fields("label")), 0)
        self._labels = {key: cell for key, cell in plan.cells_of(self._label).items() if key not in options.lines}
        self._sizes: Counter[str] = Counter()
        for key, name in filled_down(self._labels, self._used).items():
            self._sizes[name] += len(self._numbers[key])
        self._usual_size = sorted(self._sizes.values())[len(self._sizes) // 2] if self._sizes else 0

    def _others(self, rows: Iterable[int]) -> list[Decimal]:
        apart = set(rows)
        return [number for key in self._used[: 4 * CHECKED] if key not in apart for number in self._numbers[key]]

    def _doubt(self, message: str, rows: list[int], *, slight: bool = False, **texts: str) -> Doubt:
        """Returns a doubt that ignoring the rows would end."""
        ignored = ",".join(filter(None, (self._options.ignored, name_rows(rows))))
        return Doubt(message % {"names": in_prose(name_rows(rows)), **texts}, slight, remedies=[{"ignored": ignored}])

    def rejected(self) -> Iterator[Doubt]:
        """Checks that no column which is left out says of some rows that their results do not count."""
        plan = self._plan
        for number in (each for each in plan.fields("ignored") if each not in self._options.roles):
            heading, cells = plan.heading_of(number), plan.cells_of(number)
            rejecting = {text for text in {cell.text for cell in cells.values()} if _rejects(heading, text)}
            rows = [key for key in self._used if key in cells and cells[key].text in rejecting]
            if 0 < len(rows) < len(self._used) and rows[0] not in self._options.lines:
                mark = listed_places([(cells[rows[0]].text, cells[rows[0]].address)])
                message = _("Do the results in these rows count: %(names)s? The file marks them, as with %(mark)s.")
                yield self._doubt(message, rows, mark=mark)

    def without_x(self) -> Iterator[Doubt]:
        """Checks that an empty x continues the one above, as a merged cell does: then most standards have such rows."""
        lacking = [key for key in self._used if self._label not in self._plan.lines[key]]
        continued = {key for key in self._labels if key + 1 in lacking}
        named = [key for key in lacking if first_cell(self._plan.lines[key]).is_word]
        if odd := (lacking if 2 * len(continued) <= len(self._labels) else named) if self._labels else []:
            yield self._doubt(_("These rows have no x: %(names)s. Do their signals belong to the standard above?"), odd)

    def of_zeros(self) -> Iterator[Doubt]:
        """Checks that the rows of zeros at the foot are results."""
        idle = takewhile(
            lambda key: not any(self._numbers[key]) and key not in self._options.lines, reversed(self._used)
        )
        live = self._others(zeros := list(idle))
        if len(self._fields) * len(zeros) > 1 and len(live) > 3 and not resembles(Decimal(0), live):
            yield self._doubt(_("Are the zeros in these rows results, or unused lines of a form: %(names)s?"), zeros)

    def named_by_a_word(self) -> Iterator[Doubt]:
        """Checks each row whose name is unlike those of the series, as that of a limit or a blank would be."""
        sizes, usual = self._sizes, self._usual_size
        words = {key: cell for key, cell in self._labels.items() if _is_no_number(cell) and self._numbers[key]}
        are_rare = (
            3 * len({cell.text for cell in words.values()}) <= len(sizes) and not self._options.target.unlike_rows
        )
        suspects = [key for key, cell in words.items() if are_rare or sizes[cell.text] == 1 < usual or _is_aside(cell)]
        if len(others := self._others(suspects)) < 4:
            return
        odd = [key for key in suspects if self._is_no_series(key, others, is_short=sizes[words[key].text] < usual)]
        message = _("Do these rows hold results: %(names)s? They are not named like the series.")
        if odd or (are_rare and suspects):
            yield self._doubt(message, suspects if are_rare else odd, slight=not odd)

    def _is_no_series(self, key: int, others: list[Decimal], *, is_short: bool) -> bool:
        own, name = self._numbers[key], self._labels[key]
        alike, constant = all(resembles(number, others) for number in own), len(own) > 2 and len(set(own)) == 1
        if constant or (self._plan.layout == "long" and (is_short or self._options.target.one_series)):
            return True
        if _is_aside(name):
            return is_short or not alike or len(own) < 3 or is_a("reference", name.text)
        return len(own) == 1 and is_short and not alike

    def stray(self) -> Iterator[Doubt]:
        """Checks each result that is a series by itself among longer ones, as a figure under the table would be."""
        alone = [key for key, cell in self._labels.items() if self._sizes[cell.text] == 1 < self._usual_size]
        if not alone or self._plan.fields("level") or len(others := self._others(alone)) < 4:
            return
        if odd := [key for key in alone if any(not resembles(number, others) for number in self._numbers[key])]:
            message = _("Do these rows hold results: %(names)s? Each is a series of one, and unlike the others.")
            yield self._doubt(message, odd)

    def passed_over(self) -> Iterator[Doubt]:
        """Checks that no row above the header, or named like a figure, holds results."""
        plan, live = self._plan, self._others(()) or [Decimal(0)]
        top, low, high = min((cell.row for cell in plan.headings.values()), default=0), min(live), max(live)
        passed = [
            key
            for key, numbers in self._numbers.items()
            if key not in plan.used and key not in self._options.lines and len(numbers) >= max(2, len(self._fields))
            if (key < top or first_cell(plan.lines[key]).text.endswith(":"))
            and meaning_of(first_cell(plan.lines[key]).text) not in NO_RESULTS
            and all(low <= number <= high for number in numbers)
        ]
        if passed:
            message = _("Do these rows hold results: %(names)s? Their numbers are like the others.")
            yield Doubt(message % {"names": in_prose(name_rows(passed))}, likely=True)

    def pooled(self) -> Iterator[Doubt]:
        """Checks that the rows of one name are one series, where the names recur or another column divides them."""
        plan, results = self._plan, self._plan.cells_of(min(self._fields, default=0))
        blocks = [list(keys) for _text, keys in groupby(self._labels, lambda key: self._labels[key].text)]
        again, seen = [], set()
        for before, block in pairwise(blocks):
            seen.add(self._labels[before[0]].text)
            again += block[:1] if self._labels[block[0]].text in seen and len(before) > 1 else []
        if again and again[0] - 1 not in plan.used:
            yield Doubt(
                _("Are these results of one material? The series start again in row %(row)d.") % {"row": again[0]}
            )
        for number, role in plan.roles.items() if self._labels and len(plan.fields("label")) == 1 else ():
            cells = {key: cell for key, cell in plan.cells_of(number).items() if key in results}
            if (
                role not in ("ignored", "operator", "equipment")
                or number in self._options.roles
                or number in plan.explained
            ):
                continue
            if not divides_series(cells, self._labels, results):
                continue
            differ = self._differ_by(filled_down(cells, results))
            if differ or again or role != "ignored":
                message = _("Is a series all the results of one name, though they differ in %(names)s?")
                ways = [{"series": name_columns([self._label, number]), "layout": "long"}]
                ways.insert(not differ, {"level": plan.field_name(number)})
                names = listed_places([(plan.heading_of(number), plan.field_name(number))])
                yield Doubt(message % {"names": names}, slight=not (differ or again), remedies=ways)

    def _differ_by(self, names: dict[int, str]) -> bool:
        """Tells whether all the results under one name lie below all those under another."""
        parts: dict[str, list[Decimal]] = {}
        for key, name in names.items():
            parts.setdefault(name, []).extend(self._numbers[key])
        spans = sorted((min(each), max(each)) for each in parts.values() if len(each) > 3)
        return any(below[1] < above[0] for below, above in pairwise(spans))


def _rejects(heading: str, text: str) -> bool:
    """Tells whether a cell speaks against its row: "invalid", or "no" under *Valid*, or "yes" under *Outlier*."""
    if is_a("acceptance", heading) and says_plain_no(text):
        return True
    return is_a("rejection", text) or (is_a("rejection", heading) and is_bare_mark(text))


def _is_no_number(name: Cell) -> bool:
    return name.is_word and ordinal_of(name.text) is None and not name.text.startswith("'")


def _is_aside(name: Cell) -> bool:
    return is_a("aside", name.text) or is_a("closing", name.text)
