"""Doubts about which fields of a plan hold the results, and which names the series."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cached_property
from itertools import combinations

from labvalid.i18n import gettext as _
from labvalid.tables.cells import Line, count_from_one
from labvalid.tables.doubts import NAMES_SHOWN, NO_RESULTS, Doubt, listed_places
from labvalid.tables.figures import CHECKED, cases_in, chance_of_summary, resembles
from labvalid.tables.headings import is_a, meaning_of
from labvalid.tables.likeness import (
    Numbers,
    are_unlike,
    is_constant,
    is_difference,
    numbers_by_key,
    stand_apart,
)
from labvalid.tables.meanings import counts_results, is_code, numbered
from labvalid.tables.options import ReadOptions
from labvalid.tables.plan import Plan
from labvalid.tables.standards import headed_as_x, is_signal, is_x


def doubts_about_fields(plan: Plan, options: ReadOptions) -> Iterator[Doubt]:
    """Yields the doubts about which fields hold the results. Pointing at the results ends them."""
    audit = _Audit(plan, options)
    if not audit.results:
        return
    if options.target.x_is_added and not options.results:
        yield from audit.of_additions()
    if options.target.needs_contents and not options.results:
        yield from _doubts_about_signals(plan)
    if options.target.has_x and "label" not in options.places and "label" not in options.roles.values():
        yield from audit.of_x()
    if not options.results:
        if options.target.columns:
            yield from audit.of_named_columns()
        elif plan.layout == "columns" and not plan.by_position:
            yield from audit.of_series_columns()
        yield from () if options.target.columns else audit.of_results()
        yield from audit.of_the_rest()
    if not plan.by_position and "label" not in options.places:
        yield from audit.of_names()


def _doubts_about_signals(plan: Plan) -> Iterator[Doubt]:
    """Checks that the words over no column of results call it an instrument's signal, whatever the layout."""
    tops: dict[int, int] = {}
    for cell in plan.result_cells():
        tops[cell.column] = min(cell.row, tops.get(cell.column, cell.row))
    words = {cell.column: cell for cell in plan.sheet.cells() if cell.row < tops.get(cell.column, 0) and cell.is_word}
    if signals := [(cell.shown, cell.address) for cell in words.values() if is_a("response", cell.text)]:
        reason = _("By its heading, %(names)s holds signals, and this study needs results in the method's unit.")
        yield Doubt(_("Which column holds the results?") + " " + reason % {"names": listed_places(signals)})


class _Audit:
    """The numbers of a plan's fields, and the checks on them."""

    def __init__(self, plan: Plan, options: ReadOptions) -> None:
        self.plan, self.options = plan, options
        used = sorted(plan.used)
        self._sample = used[: 4 * CHECKED]
        self.results = [number for number in plan.fields("result") if self._numbers(number)][:CHECKED]
        self._guessed = [number for number in self.results if number not in options.roles]
        self._fields: dict[int, Numbers] = {number: self._numbers(number) for number in plan.roles}

    def _numbers(self, field: int) -> Numbers:
        cells = ((key, self.plan.lines[key].get(field)) for key in self._sample)
        return numbers_by_key({key: cell for key, cell in cells if cell and cell[:2] not in self.plan.sheet.struck})

    @cached_property
    def _values(self) -> list[Decimal]:
        return [value for number in self.results for value in self._fields[number].values()]

    @cached_property
    def _result_cells(self) -> list[Line]:
        return [self.plan.cells_of(number) for number in self.results]

    @cached_property
    def _unknown(self) -> list[int]:
        """The fields of results whose heading does not say that they are."""
        headed = {number: text for number in self._guessed if (text := self.plan.heading_of(number))}
        counted = numbered(self.plan.headings, headed)
        if len({re.sub(r"\W*\d+.*", "", headed[n]) for n in counted if meaning_of(headed[n]) == "unknown"}) > 1:
            counted = [number for number in counted if not re.search(r"\d", headed[number])]
        said = [
            n
            for n, text in headed.items()
            if meaning_of(text) == "result" or (self.options.target.has_x and is_signal(text))
        ]
        if len({re.sub(r"(?<!\d)\d\d?(?!\d)", "", headed[number]) for number in said if number not in counted}) > 1:
            said = []  # A reading and its corrected result are both called results.
        named = [
            n for n, text in headed.items() if meaning_of(text) == "group_name" or len(text) == 1 or text.isdecimal()
        ]
        if list(headed) == self.results[:1] != self.results:
            return []  # One heading is merged over them all.
        return [number for number in headed if number not in {*counted, *said, *named}]

    @property
    def _understood(self) -> bool:
        return bool(self.plan.headings) and not self._unknown

    def _which(self, reason: str, fields: Iterable[int], *, slight: bool = False, likely: bool = False) -> Doubt:
        turned = self.plan.layout == "columns"
        question = _("Which rows hold the results?") if turned else _("Which column holds the results?")
        return Doubt(f"{question} {reason % {'names': self._names(fields)}}", slight, likely or slight)

    def _names(self, fields: Iterable[int]) -> str:
        return listed_places((self.plan.heading_of(number), self.plan.field_name(number)) for number in fields)

    def of_results(self) -> Iterator[Doubt]:
        """Checks that the fields which are pooled are alike, and that they vary."""
        if self.plan.layout == "long" and not self.plan.by_position and len(self.results) > 1:
            return  # Reading the groups asks about that.
        fields, unlike = self._fields, _("The numbers in %(names)s are unlike each other.")
        for one, other in combinations(self.results, 2):
            unexplained = {one, other} & set(self._unknown) or not self.plan.headings
            apart = stand_apart([*fields[one].values()], [*fields[other].values()]) and len(fields[one]) > 2 < len(
                fields[other]
            )
            if {one, other} <= set(self._guessed) and (
                apart or (unexplained and are_unlike(fields[one], fields[other]))
            ):
                yield self._which(unlike, self.results if len(self.results) <= NAMES_SHOWN else (one, other))._replace(
                    unlike=bool(unexplained)
                )
        if len(self.results) > 1:
            if aside := [number for number in self._unknown if is_a("aside", self.plan.heading_of(number))]:
                yield self._which(_("By its heading, %(names)s is something else."), aside)
            if self._unknown:
                reason = _("Nothing says whether %(names)s are repeats of one measurement.")
                # Two signals of one standard are alike at two wavelengths too.
                yield self._which(reason, self.results, slight=not self.options.target.has_x)
        elif self._guessed and is_constant(fields[self.results[0]]) and any(map(self._varies, self._others())):
            yield self._which(_("The number in %(names)s never varies."), self.results)

    def _others(self) -> list[int]:
        """Returns the fields of numbers that were left out by a guess."""
        left = (n for n in self.plan.fields("ignored") if n not in self.options.roles and n not in self.plan.explained)
        return [number for number in left if self._fields[number]]

    def _varies(self, field: int) -> bool:
        return len(set(self._fields[field].values())) > 1 and not is_code(self.plan.cells_of(field))

    def of_the_rest(self) -> Iterator[Doubt]:
        """Checks that each field of numbers that is left out is known to hold no results."""
        unexplained = [number for number in self._others() if not self._is_explained(number)]
        if unexplained:
            alike = not any(are_unlike(self._fields[n], self._fields[self.results[0]]) for n in unexplained)
            alike &= not any(is_a("outcome", self.plan.heading_of(number)) for number in unexplained)
            reason = _("There are also numbers in %(names)s, and nothing says what they are.")
            yield self._which(
                reason,
                unexplained,
                slight=alike,
                likely=self._understood and not any(is_a("outcome", self.plan.heading_of(n)) for n in unexplained),
            )

    def _is_explained(self, field: int) -> bool:
        heading, numbers = self.plan.heading_of(field), self._fields[field]
        meaning = meaning_of(heading) if heading else "unknown"
        whole = all(number == int(number) for number in numbers.values())
        if meaning in NO_RESULTS or (meaning not in ("unknown", "result", "group_name") and whole):
            return True
        if chance_of_summary(cases_in(self.plan.cells_of(field), self._result_cells)) is not None and len(numbers) > 1:
            return True
        alike = all(resembles(number, self._values) for number in numbers.values())
        if not self._varies(field) and (len(numbers) > 2 or not alike):
            return True
        if self.options.target.columns and set(numbers.values()) <= {-1, 0, 1}:
            return True  # The settings of runs.
        if set(numbers.values()) <= {0, 1} and (is_a("acceptance", heading) or is_a("rejection", heading)):
            return True  # The rows that it marks are asked about.
        said = all(meaning_of(self.plan.heading_of(number)) == "result" for number in self.results)
        others = [self._fields[number] for number in self._others()]
        if said and any(is_difference(self._fields[self.results[0]], [numbers, other]) for other in others):
            return True  # The result was computed from it.
        if said and is_difference(numbers, [self._fields[number] for number in self.results]):
            return True
        return self._understood and is_a("aside", heading) and not (self.options.target.has_x and is_x(heading))

    def of_series_columns(self) -> Iterator[Doubt]:
        """Checks that each column which is taken for a series, but not headed as one, is like the others."""
        plan, label = self.plan, next(iter(self.plan.fields("label")), 0)
        keys = [key for key in self._sample[:CHECKED] if key not in self.options.lines]
        names = {key: plan.lines[key][label].shown if label in plan.lines[key] else "" for key in keys}
        columns = {key: {n: self._fields[n][key] for n in self.results if key in self._fields[n]} for key in keys}
        unknown = [key for key in keys if meaning_of(names[key]) != "group_name" and not names[key].isdecimal()]
        question = _("Which column holds the results?") + " "
        listed = {"names": listed_places((names[key], plan.line_name(key)) for key in keys)}
        for key in unknown:
            others = [each for other, each in columns.items() if other != key]
            far = [each for each in others if are_unlike(columns[key], each)]
            if self.options.two_groups:  # Two values of a factor may differ clearly, but hardly twofold.
                far = [each for each in far if stand_apart([*columns[key].values()], [*each.values()], Decimal("0.5"))]
            counts = is_code(plan.lines[key]) and not all(is_code(plan.lines[other]) for other in keys)
            if counts or (far and 2 * len(far) >= len(others)):
                yield Doubt(question + _("The numbers in %(names)s are unlike each other.") % listed)
            elif (
                not self.options.two_groups
                and 0 < sum(is_a("aside", each) for each in names.values()) < len(keys)
                and is_a("aside", names[key])
            ):
                yield Doubt(
                    question
                    + _("By its heading, %(names)s is something else.")
                    % {"names": listed_places([(names[key], plan.line_name(key))])}
                )
        top = min(self.results)
        if not any(names.values()) and self.options.two_groups and top - 1 in plan.sheet.rows:
            message = _("Does row %(row)d hold the values of the factor, or results?") % {"row": top}
            yield Doubt(message, remedies=[{"header": top, "layout": "columns"}])
        mixed = 0 < len(unknown) < len(keys) and all(len(names[key]) > 1 for key in unknown)
        if (mixed or len(unknown) == len(keys) == 2) and not self.options.two_groups and not self.options.layout:
            yield Doubt(_("Is each of %(names)s a series?") % listed, slight=True, likely=True)

    def of_names(self) -> Iterator[Doubt]:
        """Checks that the field which names the series does not hold results, and has no rival."""
        plan = self.plan
        for label in plan.fields("label") if plan.layout != "columns" else ():
            numbers, meaning = self._fields[label].values(), meaning_of(plan.heading_of(label))
            if label in self.options.roles or meaning == "label":
                continue
            varied = len(set(numbers)) > len(numbers) / 2
            if (
                varied
                and any(each != int(each) for each in numbers)
                and all(resembles(each, self._values) for each in numbers)
            ):
                yield self._which(_("The names of the series in %(names)s look like results."), [label])
            others = [n for n in (*plan.fields("ignored"), *plan.fields("date")) if n not in plan.explained]
            rivals = [number for number in others if self._is_rival(number, label)]
            names = {cell.text for cell in plan.cells_of(label).values()}
            target = self.options.target
            if (
                plan.layout == "long"
                and len(names) == len(plan.used) > 3
                and not (target.one_series or target.unlike_rows)
            ):
                message = _("Which column names the series? By %(names)s, each result would be a series of its own.")
                yield Doubt(message % {"names": self._names([label])})
            if plan.layout == "long" and meaning == "unknown" and rivals:
                message = _("Which column names the series? It could be any of %(names)s.")
                yield Doubt(message % {"names": self._names([label, *rivals])}, slight=True, likely=True)

    def _is_rival(self, field: int, label: int) -> bool:
        cells, labels = self.plan.cells_of(field), self.plan.cells_of(label)
        names = {cell.text for cell in cells.values()}
        pairs = {(cell.text, labels[key].text) for key, cell in cells.items() if key in labels}
        return (
            1 < len(names) <= len(self.plan.used) / 2 and len(pairs) > len(names) and not counts_results(cells.values())
        )

    def of_x(self) -> Iterator[Doubt]:
        """Checks that x is known by its heading, or else that its place leaves no other choice."""
        plan, is_added = self.plan, self.options.target.x_is_added
        question = (
            _("Which column holds what was added?")
            if is_added
            else _("Which column holds x, the values of the standards?")
        )
        fields = [number for number, numbers in self._fields.items() if numbers and number not in plan.explained]
        said = headed_as_x({number: plan.heading_of(number) for number in fields}, is_added=is_added)
        if (x := plan.fields("label")) == said:
            return
        if len(plan.used) < min(len(self.results), 5):
            yield Doubt(_("Do the standards stand in a column or in a row?"), unlike=len(plan.used) < 3)
        counts = any(count_from_one(plan.cells_of(number).values()) for number in x)
        open_fields = [number for number in fields if number not in self.results]
        first = bool(x) and x[0] < min(self.results) and not is_signal(plan.heading_of(x[0]))
        rounder = first and _digits(self._fields[x[0]]) <= _digits(self._fields[self.results[0]])
        sure = (
            first
            and rounder
            and not said
            and len(open_fields) == 1
            and not (counts and (plan.headings or len(self.results) > 1))
        )
        if not sure or (plan.headings and not all(is_signal(plan.heading_of(number)) for number in self.results)):
            yield Doubt(
                question + " " + _("It could be any of %(names)s.") % {"names": self._names(fields)},
                slight=sure,
                likely=sure,
            )

    def of_additions(self) -> Iterator[Doubt]:
        """Checks that the results are contents, and that those of the sample itself are not passed over."""
        headed = {n: self.plan.heading_of(n) for n in (*self.results, *self._others())}
        left = [n for n in self._others() if not (is_a("recovery", headed[n]) or meaning_of(headed[n]) in NO_RESULTS)]
        left = [n for n in left if not is_code(self.plan.cells_of(n))]
        if own := [n for n in headed if n in left or is_a("unspiked", headed[n])]:
            message = _("Does %(names)s hold the sample without an addition? Its results belong in a row with 0 added.")
            yield Doubt(message % {"names": self._names(own)})
        if computed := [number for number in self.results if is_a("recovery", headed[number])]:
            yield self._which(_("By its heading, %(names)s is something else."), computed)

    def of_named_columns(self) -> Iterator[Doubt]:
        """Checks that columns which each have their own meaning are headed as the grid's are."""
        names = self.options.target.columns
        headings = [self.plan.heading_of(number) for number in self.results]
        if (
            len(names) > 1
            and any(headings)
            and [each.casefold() for each in headings] != [each.casefold() for each in names]
        ):
            message = _("Are %(names)s, in this order, %(expected)s?")
            texts = {"names": self._names(self.results), "expected": "; ".join(names)}
            spare = [n for n in (*self._others(), *self.plan.fields("label")) if self._varies(n)]
            spare = [n for n in spare if not is_a("difference", self.plan.heading_of(n))]
            yield Doubt(message % texts, slight=len(headings) == len(names) and not spare, likely=True)
        elif len(self.results) > len(names):
            yield self._which(_("It could be any of %(names)s."), self.results)


def _digits(numbers: Numbers) -> int:
    return sum(len(number.normalize().as_tuple().digits) for number in numbers.values())
