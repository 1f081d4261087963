"""Reading a plan into groups of results: all of it, or an error that names the cell."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import islice
from typing import NamedTuple

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.numbers import read_number
from labvalid.metrology.words import quoted
from labvalid.tables.cells import Cell, Line, in_cell
from labvalid.tables.dates import orders_shown, read_date
from labvalid.tables.exclusions import check_one_field_of_reasons, is_reason, results_excluded_singly
from labvalid.tables.figures import CHECKED, chance_of_summary
from labvalid.tables.headings import meaning_of
from labvalid.tables.options import DETAILS, Ambiguity, DecimalMark, Misfit, ReadOptions, Role
from labvalid.tables.plan import Plan
from labvalid.tables.reasons import in_order, is_bare_mark
from labvalid.tables.result_cells import Result, read_results
from labvalid.tables.rows import FACTORS, RowDetails
from labvalid.tables.tidying import split_unit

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
    cells: dict[str, Cell] = field(default_factory=dict, compare=False, repr=False)
    """The file's cell behind each detail, by its name, and behind each result, by its place from "0"."""

    @property
    def all_results(self) -> list[tuple[str, str]]:
        return in_order(self.values, self.excluded_results)

    def add(self, results: Iterable[tuple[str, str, Cell]]) -> None:
        """Appends results, each given with the reason for its exclusion or an empty one, and with its cell."""
        for text, reason, cell in results:
            self.cells[str(len(self.values) + len(self.excluded_results))] = cell
            if reason:
                self.excluded_results.append(ExcludedValue(len(self.values) + len(self.excluded_results), text, reason))
            else:
                self.values.append(text)


@dataclass(frozen=True)
class Table:
    """The groups of results that were read from a sheet."""

    plan: Plan
    groups: list[TableGroup]
    thousands_grouped: DecimalMark | None
    """The decimal mark, where the other mark was taken to group thousands."""
    notes: list[str]
    """What was left out, or read in a way that a person should know of."""
    bare_marks: list[Cell] = field(default_factory=list)
    """The cells, such as "x", that exclude something without saying why."""
    plans: Sequence[Plan] = ()
    """The plan of each table, where the sheet has several. `plan` is the first."""
    doubt: Ambiguity | None = None
    """The question to put to a person who can be asked, if a heading was not understood but the numbers are alike."""


def read_groups(plan: Plan, options: ReadOptions) -> Table:
    """Returns the groups of results that a plan lays out. It does not ask whether the plan is sure."""
    _check_shape(plan)
    check_one_field_of_reasons(plan, options)
    excluded = results_excluded_singly(plan)
    results = read_results(plan, options, excluded)
    values, decimal = results.by_line, results.decimal
    notes, marks = _notes(plan) + results.notes, _bare_marks(plan, results.reasons)
    if plan.by_position:
        return Table(plan, list(_line_by_line(plan, values, has_x=options.target.has_x)), decimal, notes, marks)

    grouping = _Grouping(plan, options)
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
        message = _("Which column holds the results? Columns %(names)s all hold numbers: %(headings)s.")
        headings = quoted(plan.heading_of(number) or plan.field_name(number) for number in results[:CHECKED])
        texts = {"names": ", ".join(map(plan.field_name, results[:CHECKED])), "headings": headings}
        raise Ambiguity(message % texts, "layout", ("rows", "columns"))


def _line_by_line(plan: Plan, values: dict[int, list[Result]], *, has_x: bool) -> Iterator[TableGroup]:
    """A blank name continues the one above, as a merged cell does. A reason is for its own line alone."""
    fields = {role: found[0] for role in ("label", *DETAILS, *FACTORS) if (found := plan.fields(role))}
    cells: dict[str, Cell] = {}
    for number, results in values.items():
        line = plan.lines[number]
        cells.pop("excluded", None)
        cells |= {role: line[field] for role, field in fields.items() if field in line}
        if results:
            details = {
                role: _text(role, split_unit(cell)._replace(unit="") if has_x else cell) for role, cell in cells.items()
            }
            group = TableGroup(**details, values=[], excluded_results=[], cells=dict(cells))
            group.add(results)
            yield group


class _Grouping:
    """Finds each line's group. A blank label or level continues the one above, as a merged cell does."""

    def __init__(self, plan: Plan, options: ReadOptions) -> None:
        self.groups: dict[tuple[str, str], TableGroup] = {}
        self.later_days: dict[tuple[str, str], Cell] = {}
        """The first cell, for each series that has one, with another date than the series' own."""
        self._long = plan.layout == "long"
        self._fields = {role: found[0] for role in ("label", *DETAILS) if (found := plan.fields(role))}
        if "date" not in self._fields and (label := self._fields.get("label")) and _names_days(plan, label):
            self._fields["date"] = label
        days = [cell.text for cell in plan.cells_of(self._fields.get("date", 0)).values()]
        shown = orders_shown(days)
        if len(shown) > 1:
            raise StudyError(
                _("Some dates in %(place)s have the day first, and others the month.")
                % {"place": plan.field_name(self._fields["date"])}
            )
        self._order = shown.pop() if shown else options.dates
        naming: tuple[Role, ...] = ("label", "level")
        self._parts = {role: dict.fromkeys(found, "") for role in naming if len(found := plan.fields(role)) > 1}
        """The last text of each field, where several were pointed at to name the series or the level together."""
        self._continues = "label" in options.places
        """Whether a name on the next line too continues its series, as it does in a column that was pointed at."""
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
        texts = {role: _text(role, cell, self._order) for role, cell in cells.items()}
        for role, parts in self._parts.items():
            parts |= {number: _text(role, line[number]) for number in parts if number in line}
            texts[role] = ", ".join(filter(None, parts.values()))
        level = texts.pop("level", self._last.level)
        label = texts.pop("label", "") or self._missing_label(line, level)
        continued = self._continues and (level, label) == (self._last.level, self._last.label)
        if (level, label) in (self._closed if self._long else self.groups) and not continued:
            cell = cells.get("label") or next(iter(line.values()))
            message = _("“%(value)s” is used twice at one level. Give each its own name.")
            raise Misfit(in_cell(cell, message % {"value": excerpt(label)}), cell.address)
        self._last = group = self.groups.setdefault((level, label), TableGroup(label, level))
        for name, cell in cells.items():
            group.cells.setdefault(name, cell)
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
        message = _("“%(value)s” belongs to no series: its name is missing.") % {"value": excerpt(cell.text)}
        raise Misfit(in_cell(cell, message), cell.address)


def _with_new_items(known: str, text: str) -> str:
    """Returns a list between semicolons, extended by those items of `text` that it lacks."""
    listed = {item.strip() for item in known.split(";")}
    items = dict.fromkeys(item.strip() for item in text.split(";"))
    return "; ".join([known, *(item for item in items if item and item not in listed)])


def _names_days(plan: Plan, label: int) -> bool:
    cells = plan.cells_of(label).values()
    return meaning_of(plan.heading_of(label)) == "date" and all(
        cell.is_date and not re.search(r"[^\W\d]{3}", cell.text) for cell in cells
    )


def _text(role: str, cell: Cell, order: str | None = None) -> str:
    # A spreadsheet's apostrophe says "this is text"; the export writes one before anything like a formula.
    text = cell.shown.removeprefix("'")
    if role == "excluded" and not is_reason(cell):
        return ""
    if role != "date":
        return text
    if re.fullmatch(r"[3-6][0-9]{4}", text):
        return (_EXCEL_DAY_ZERO + timedelta(int(text))).isoformat()
    try:
        return read_date(text, order).isoformat()
    except StudyError:
        return text


def _notes(plan: Plan) -> list[str]:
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
    return notes
