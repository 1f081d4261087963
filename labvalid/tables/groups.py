"""Reading a plan into groups of results: all of it, or an error that names the cell."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import islice
from typing import NamedTuple

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.numbers import read_number
from labvalid.tables.cells import MAX_READINGS, Cell, Line, in_cell
from labvalid.tables.dates import read_date
from labvalid.tables.exclusions import check_one_field_of_reasons, is_reason, results_excluded_singly
from labvalid.tables.figures import CHECKED, chance_of_summary
from labvalid.tables.headings import meaning_of
from labvalid.tables.options import DETAILS, Ambiguity, DecimalMark, ReadOptions, Role
from labvalid.tables.plan import Plan
from labvalid.tables.reasons import in_order, is_bare_mark, says_no, split_reason
from labvalid.tables.results import detect_decimal_mark, is_blank, read_result
from labvalid.tables.rows import FACTORS, RowDetails

_EXCEL_DAY_ZERO = date(1899, 12, 30)


class ExcludedValue(NamedTuple):
    place: int
    """Among all the results of its group, from 0."""
    text: str
    reason: str


@dataclass
class TableGroup(RowDetails):
    """A series, a laboratory or a value of a factor."""

    values: list[str] = field(default_factory=list)
    """The results that count."""
    excluded_results: list[ExcludedValue] = field(default_factory=list)

    @property
    def all_results(self) -> list[tuple[str, str]]:
        return in_order(self.values, self.excluded_results)

    def add(self, results: list[tuple[str, str]]) -> None:
        """Appends results, each given with the reason for its exclusion or an empty one."""
        for text, reason in results:
            if reason:
                self.excluded_results.append(ExcludedValue(len(self.values) + len(self.excluded_results), text, reason))
            else:
                self.values.append(text)


@dataclass(frozen=True)
class Table:
    plan: Plan
    groups: list[TableGroup]
    thousands_grouped: DecimalMark | None
    """The decimal mark, where the other mark was taken to group thousands."""
    notes: list[str]
    """What was left out, or read in a way that a person should know of."""
    bare_marks: list[Cell] = field(default_factory=list)
    """The cells, such as "x", that exclude something without saying why."""


def read_groups(plan: Plan, options: ReadOptions) -> Table:
    _check_shape(plan)
    check_one_field_of_reasons(plan, options)
    fields = set(plan.fields("result"))
    excluded = results_excluded_singly(plan)
    results = {
        number: [
            _with_its_reason(cell, excluded.get(number))
            for field, cell in plan.lines[number].items()
            if field in fields and not is_blank(cell)
        ]
        for number in sorted(plan.used)
    }
    every = [result for line in results.values() for result in line]
    cells = [cell for cell, reason in every if not reason]
    if not every:
        raise StudyError(_("No results were found. The table needs a series and its results in each row."))
    if len(every) > MAX_READINGS:
        raise StudyError(_("The table has more than %(most)d results.") % {"most": MAX_READINGS})
    decimal = options.decimal or detect_decimal_mark(cells)
    notes, marks = _notes(plan, cells), _bare_marks(plan, [reason for _cell, reason in every if reason])
    values = {number: list(_read_results(line, decimal, notes)) for number, line in results.items()}
    if plan.by_position:
        return Table(plan, list(_line_by_line(plan, values)), decimal, notes, marks)

    grouping = _Grouping(plan)
    for number in sorted(plan.used | plan.captions):
        if number in plan.used:
            line = {field: cell for field, cell in plan.lines[number].items() if cell != excluded.get(number)}
            grouping.group_of(line).add(values[number])
        else:
            grouping.note_caption(plan.lines[number])
    groups = [group for group in grouping.groups.values() if group.values or group.excluded_results]
    for key, cell in islice(grouping.later_days.items(), CHECKED):
        message = _(
            "“%(name)s” also has results of %(value)s. A series has one date, %(first)s, and its equipment is checked "
            "for that day alone."
        )
        texts = {"name": excerpt(key[1]), "value": excerpt(cell.text), "first": grouping.groups[key].date}
        notes.append(in_cell(cell, message % texts))
    if options.two_groups:
        message = _("“%(value)s” is left out: %(reason)s.")
        notes += [message % {"value": each.label, "reason": each.excluded} for each in groups if each.excluded]
        groups = [group for group in groups if not group.excluded]
    if plan.layout == "long" and _end_in_summaries(groups):
        notes.append(_("The last result of every series equals a mean or another summary of the rest. Check it."))
    return Table(plan, groups, decimal, notes, marks)


def _with_its_reason(result: Cell, beside: Cell | None) -> tuple[Cell, Cell | None]:
    """Parts a result from the reason for its exclusion, which stands in its own cell or beside it."""
    text, reason = split_reason(result.text)
    if not reason:
        return result, beside and beside._replace(text=_text("excluded", beside))
    return result._replace(text=text), None if says_no(reason) else result._replace(text=reason)


def _read_results(
    results: list[tuple[Cell, Cell | None]], decimal: DecimalMark | None, notes: list[str]
) -> Iterator[tuple[str, str]]:
    """Gives each with its reason, and adds a note on each that is excluded. Those need not be numbers."""
    for cell, reason in results:
        if reason is None:
            yield read_result(cell, decimal), ""
            continue
        message = _("“%(value)s” is left out: %(reason)s.")
        try:
            yield read_result(cell, decimal), reason.text
        except StudyError:
            message = _("“%(value)s” is left out, and is not kept, being no number: %(reason)s.")
        notes.append(in_cell(cell, message % {"value": cell.text, "reason": reason.text}))


def _bare_marks(plan: Plan, single: list[Cell]) -> list[Cell]:
    beside = [plan.lines[row][n] for n in plan.fields("excluded") for row in plan.used if n in plan.lines[row]]
    return sorted({cell.address: cell for cell in (*single, *beside) if is_bare_mark(cell.text)}.values())


def _end_in_summaries(groups: list[TableGroup]) -> bool:
    series = [[read_number(text) for text in group.values] for group in groups[:CHECKED] if group.values]
    chance = chance_of_summary([(values[-1], values[:-1]) for values in series])
    return chance is not None and chance < 0.01


def _check_shape(plan: Plan) -> None:
    if plan.strays:
        cell = plan.strays[0]
        message = _(
            "“%(value)s” stands under no heading: its row has more fields than the header. If it is the "
            "end of a number with a decimal comma, save the file with semicolons between the columns."
        )
        raise cell.error(message % {"value": excerpt(cell.text)})
    results = plan.fields("result")
    if plan.layout == "long" and len(results) > 1:
        message = _(
            "Columns %(names)s all hold numbers, and a table with one result a row has one column of "
            "results. Head that one “Result”, or choose another layout."
        )
        raise Ambiguity(message % {"names": ", ".join(map(plan.field_name, results))}, "layout", ("rows", "columns"))


def _line_by_line(plan: Plan, values: dict[int, list[tuple[str, str]]]) -> Iterator[TableGroup]:
    """A blank name continues the one above, as a merged cell does. A reason is for its own line alone."""
    fields = {role: found[0] for role in ("label", *DETAILS, *FACTORS) if (found := plan.fields(role))}
    details: dict[str, str] = {}
    for number, results in values.items():
        line = plan.lines[number]
        details.pop("excluded", None)
        details |= {role: _text(role, line[field]) for role, field in fields.items() if field in line}
        if results:
            group = TableGroup(**details, values=[], excluded_results=[])
            group.add(results)
            yield group


class _Grouping:
    """Finds each line's group. A blank label or level continues the one above, as a merged cell does."""

    def __init__(self, plan: Plan) -> None:
        self.groups: dict[tuple[str, str], TableGroup] = {}
        self.later_days: dict[tuple[str, str], Cell] = {}
        """The first cell, for each series that has one, with another date than the series' own."""
        self._long = plan.layout == "long"
        self._fields = {role: found[0] for role in ("label", *DETAILS) if (found := plan.fields(role))}
        self._last = TableGroup()
        self._counts: Counter[str] = Counter()
        self._closed: set[tuple[str, str]] = set()

    def note_caption(self, line: Line) -> None:
        """A series whose first result is missing still begins here, and so does a level."""
        label, level = (line.get(self._fields.get(role, 0)) for role in ("label", "level"))
        if label and self._long:
            if not label.is_numeric and (self._last.level, label.text) not in self.groups and len(line) == 1:
                # It may head a new section, whose series 1 is not the series 1 above.
                self._closed = set(self.groups)
            self.group_of(line)
        elif level:
            self._last = TableGroup(level=_text("level", level))

    def group_of(self, line: Line) -> TableGroup:
        cells = {role: line[number] for role, number in self._fields.items() if number in line}
        texts = {role: _text(role, cell) for role, cell in cells.items()}
        level = texts.pop("level", self._last.level)
        label = texts.pop("label", "") or self._missing_label(line, level)
        if (level, label) in (self._closed if self._long else self.groups):
            cell = cells.get("label") or next(iter(line.values()))
            message = _("“%(value)s” is used twice at one level. Give each its own name.")
            raise StudyError(in_cell(cell, message % {"value": excerpt(label)}), cell.address)
        self._last = group = self.groups.setdefault((level, label), TableGroup(label, level))
        for role, text in texts.items():
            known = getattr(group, role)
            if not known:
                setattr(group, role, text)
            elif role != "date":
                setattr(group, role, _with_new_items(known, text))
            elif text != known:
                self.later_days.setdefault((level, label), cells[role])
        return group

    def _missing_label(self, line: Line, level: str) -> str:
        if "label" not in self._fields:
            self._counts[level] += 1
            return "1" if self._long else str(self._counts[level])
        if self._long and self._last.label and level == self._last.level:
            return self._last.label
        cell = next(iter(line.values()))
        raise cell.error(_("“%(value)s” belongs to no series: its name is missing.") % {"value": excerpt(cell.text)})


def _with_new_items(known: str, text: str) -> str:
    """Returns a list between semicolons, extended by those items of `text` that it lacks."""
    listed = {item.strip() for item in known.split(";")}
    items = dict.fromkeys(item.strip() for item in text.split(";"))
    return "; ".join([known, *(item for item in items if item and item not in listed)])


def _text(role: Role, cell: Cell) -> str:
    # A spreadsheet's apostrophe says "this is text"; the export writes one before anything like a formula.
    text = cell.text.removeprefix("'")
    if role == "excluded" and not is_reason(cell):
        return ""
    if role != "date":
        return text
    if re.fullmatch(r"[3-6][0-9]{4}", text):
        return (_EXCEL_DAY_ZERO + timedelta(int(text))).isoformat()
    try:
        return read_date(text).isoformat()
    except StudyError:
        return text


def _notes(plan: Plan, results: list[Cell]) -> list[str]:
    notes = list(plan.notes)
    ignored = plan.fields("ignored")
    # A mean beside the results is expected; other numbers that were left out deserve a word.
    if doubtful := [
        plan.headings[number].text
        for number in ignored
        if number in plan.headings
        and meaning_of(plan.headings[number].text) in ("unknown", "group_name", "result")
        and number not in plan.explained
        and any(number in line and line[number].is_numeric for line in plan.lines.values())
    ]:
        notes.append(_("These hold numbers, but were not read as results: %(names)s.") % {"names": "; ".join(doubtful)})
    if struck := [cell.address for cell in results if (cell.row, cell.column) in plan.sheet.struck]:
        message = _("These are struck through, but that excludes nothing without a reason: %(names)s.")
        notes.append(message % {"names": "; ".join(struck[:CHECKED])})
    if any(cell.text.endswith("%") for cell in results):
        notes.append(_("Percentages were read as they are shown, not as fractions of one."))
    return notes
