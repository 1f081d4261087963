"""Reading a sheet from end to end: its results if the reading is sure, and otherwise a question."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import combinations

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.numbers import read_number
from labvalid.metrology.words import quoted
from labvalid.tables.areas import in_prose, name_rows, read_areas
from labvalid.tables.cells import Sheet, first_cell, holds_numbers
from labvalid.tables.doubts import Doubt, doubts_about_pooling
from labvalid.tables.field_doubts import doubts_about_fields
from labvalid.tables.groups import Table, TableGroup, read_groups
from labvalid.tables.headings import meaning_of
from labvalid.tables.likeness import stand_apart
from labvalid.tables.line_doubts import doubts_about_lines
from labvalid.tables.options import MOST_ANSWERS, Ambiguity, Answer, Joining, ReadOptions
from labvalid.tables.plan import Plan
from labvalid.tables.pointing import plan_section, pointed_rows, pointed_sections, with_levels_across, without_level
from labvalid.tables.rows import LEVEL_LENGTH
from labvalid.tables.sections import Section, side_by_side, stacked_tables
from labvalid.tables.tidying import tidied


@dataclass
class Reading:
    """How far a sheet could be read. Each stage fills its field, until one leaves an error or a doubt."""

    sheet: Sheet
    options: ReadOptions
    sections: list[Section] = field(default_factory=list)
    plans: list[Plan] = field(default_factory=list)
    table: Table | None = None
    doubt: Doubt | None = None
    error: StudyError | None = None

    @property
    def is_clear(self) -> bool:
        """Whether there is a table, with no doubt or only a slight one."""
        return self.table is not None and (self.doubt is None or self.doubt.slight)


def read_sheet(sheet: Sheet, options: ReadOptions) -> Reading:
    """Reads a sheet as far as it can be read. Nothing is raised, and no answers are looked for."""
    reading = Reading(sheet, options)
    try:
        _read(reading)
    except StudyError as error:
        reading.error = error
    return reading


def find_sections(sheet: Sheet, options: ReadOptions) -> list[Section]:
    """Returns the tables of a tidied sheet, each under a name of its own."""
    sections = stacked_sections(sheet, options)
    return _named(
        replace(part, title=f"{each.title}, {part.name}")
        if len(sections) > 1 and each.title and part is not each
        else part
        for each in sections
        for part in side_by_side(each)
    )


def stacked_sections(sheet: Sheet, options: ReadOptions) -> list[Section]:
    """Returns the tables of a tidied sheet that stand one under another, each with all its columns."""
    rows = pointed_rows(options)
    sections = stacked_tables(sheet, options.header, rows)
    if (
        options.header is None
        and len(sections) == 1
        and sections[0].header in rows
        and holds_numbers(sections[0].headings)
    ):
        return stacked_tables(sheet, 0, rows)  # What looked like numbered headings was pointed at as results.
    return sections


def _named(sections: Iterable[Section]) -> list[Section]:
    """Returns the tables with titles that fit a level's name. Where two have the same, both go by their place."""
    short = [replace(each, title=each.title[:LEVEL_LENGTH]) for each in sections]
    titles = Counter(each.title for each in short)
    return [each if titles[each.title] == 1 else replace(each, title="") for each in short]


def _chosen_sections(sheet: Sheet, options: ReadOptions) -> tuple[list[Section], ReadOptions]:
    """Returns the tables to read, and the options without those that have served to choose them."""
    whole = options.results or options.roles or "level" in options.places
    sections = find_sections(sheet, options) if options.only or not whole else []
    if len(sections) > 1 and (chosen := [each for each in sections if each.name == options.only]):
        sections, options = chosen, replace(options, only=None)
    elif whole:
        sections = stacked_sections(sheet, options)
    if options.results:
        sections = pointed_sections(sections, options)
    if (
        "level" in options.places
        and len(sections) == 1
        and len(sections := with_levels_across(sections[0], options)) > 1
    ):
        options = replace(without_level(options), results=tuple(each.place for each in sections))
    return _named(sections), options


def _read(reading: Reading) -> None:
    sheet, notes = tidied(reading.sheet, reading.options)
    sections, options = _chosen_sections(sheet, reading.options)
    reading.sections, only = sections, options.only
    if len({tuple(cell.text for cell in each.headings.values()) for each in sections}) > 1:
        _check_one_kind_of_table(sections, options)
    for section in sections:
        reading.plans.append(_without_nameless(plan_section(section, options), reading.sheet))
    in_a_block = any(area.rows for text in options.results for area in read_areas(text))
    doubts = [doubt for plan in reading.plans for doubt in doubts_about_fields(plan, options)]
    doubts += [doubt for plan in reading.plans if not in_a_block for doubt in doubts_about_lines(plan, options)]
    reading.doubt = min(doubts, key=lambda doubt: doubt.slight, default=None)
    if reading.doubt and not reading.doubt.slight:
        return
    tables = [read_groups(plan, options) for plan in reading.plans]
    groups = _at_one_level(_joined(sections, tables, options, notes), only, options)
    for doubt in doubts_about_pooling(groups, options):
        if not (in_a_block or options.tables == "one"):
            reading.doubt = doubt
            return
        notes.append(doubt.text)
    notes += [note for table in tables for note in table.notes]
    marks = [cell for table in tables for cell in table.bare_marks]
    reading.table = replace(
        tables[0], groups=groups, notes=list(dict.fromkeys(notes)), bare_marks=marks, plans=reading.plans
    )


def _without_nameless(plan: Plan, sheet: Sheet) -> Plan:
    """Returns the plan without the rows whose name was ignored. They would continue the row above."""
    labels = plan.fields("label") if plan.layout != "columns" else []
    nameless = {key for key in plan.used for n in labels if n not in plan.lines[key] and n in sheet.rows.get(key, ())}
    if not nameless:
        return plan
    note = _("Left out with the names that were ignored: rows %(names)s.") % {"names": in_prose(name_rows(nameless))}
    return replace(plan, used=plan.used - nameless, notes=[*plan.notes, note])


def _check_one_kind_of_table(sections: Sequence[Section], options: ReadOptions) -> None:
    """Asks which table to read, where they differ by more than the names and the number of their columns."""
    kinds = {frozenset(meaning_of(cell.text) for cell in each.headings.values()) for each in sections if each.headings}
    if len(kinds) > 1 and not (options.tables or options.results):
        raise _which_table(sections, ("levels",) if options.target.has_levels else ())


def _which_table(sections: Sequence[Section], joinings: Sequence[Joining]) -> Ambiguity:
    names = [each.name for each in sections]
    message = _("The sheet has several tables: %(names)s. How are they to be read?") % {"names": quoted(names[:12])}
    question = Ambiguity(message, "tables", joinings)
    question.answers = [*question.answers, *map(_only, names)][:MOST_ANSWERS]
    return question


def _only(name: str) -> Answer:
    return Answer(_("Only “%(name)s”") % {"name": excerpt(name)}, {"only": name})


def _joined(
    sections: Sequence[Section], tables: Sequence[Table], options: ReadOptions, notes: list[str]
) -> list[TableGroup]:
    """Returns the groups of all the tables."""
    if len(tables) == 1:
        return tables[0].groups
    joining = options.tables or _sure_joining(sections, tables, options)
    if joining == "levels":
        if not (options.tables or options.results):
            notes.append(_("Read as levels: %(names)s.") % {"names": quoted(each.name for each in sections)})
        return [
            replace(group, level=", ".join(filter(None, (section.name, group.level))))
            for section, table in zip(sections, tables, strict=True)
            for group in table.groups
        ]
    groups: dict[tuple[str, str], TableGroup] = {}
    for section, table in zip(sections, tables, strict=True):
        for index, group in enumerate(table.groups):
            label = section.name if joining == "series" else group.label
            apart = table.plan.by_position or not table.plan.fields("label")
            if joining == "one" and not section.shares_names and (apart or (group.level, label) in groups):
                key = (section.name, str(index))
                groups[key] = (
                    group if apart and table.plan.by_position else replace(group, label=f"{section.name}: {label}")
                )
                continue
            first = groups.setdefault(
                (group.level, label),
                replace(group, label=label, values=[], excluded_results=[], cells=dict(group.cells), excluded=""),
            )
            results = enumerate(group.all_results)
            first.add((text, reason or group.excluded, group.cells[str(n)]) for n, (text, reason) in results)
    return list(groups.values())


def _sure_joining(sections: Sequence[Section], tables: Sequence[Table], options: ReadOptions) -> Joining:
    """Returns how the tables belong together, or raises the question if their titles and numbers do not show it."""
    meanings = {meaning_of(each.title) if each.title else None for each in sections}
    results: list[list[Decimal]] = [
        [read_number(text) for each in table.groups for text in each.values] for table in tables
    ]
    apart = [stand_apart(one, other) for one, other in combinations(results[:12], 2)]
    beside = any(each.shares_names for each in sections)
    has_levels = options.target.has_levels and not options.two_groups
    has_footnote = _has_a_footnote(tables)
    are_tables = not (beside or has_footnote)
    if has_levels and (
        len(options.results) > 1 or meanings == {"level"} or (None not in meanings and all(apart) and are_tables)
    ):
        return "levels"
    if (
        meanings == {"group_name"}
        and not beside
        and all(table.plan.layout == "long" and len(table.groups) == 1 for table in tables)
    ):
        return "series"
    labels = [(each.level, each.label) for table in tables for each in table.groups if table.plan.fields("label")]
    untitled = not any(each.title for each in sections[1:]) and all(each.headings for each in sections)
    if untitled and are_tables and not any(apart) and len(set(labels)) == len(labels) > 0:
        return "one"  # The header is repeated, as at the top of a new page.
    ways: list[Joining] = ["levels"] if has_levels else []
    if not any(apart):
        ways += ["series", "one"] if options.target.positions is None and not has_footnote else ["one"]
    raise _which_table(sections, ways)


def _has_a_footnote(tables: Sequence[Table]) -> bool:
    """Tells whether one of the tables is a single row that a word opens, among longer ones."""
    plans = [table.plan for table in tables]
    single = [plan.lines[min(plan.used)] for plan in plans if len(plan.used) == 1]
    return max(len(plan.used) for plan in plans) > 2 and any(first_cell(line).is_word for line in single)


def _at_one_level(groups: list[TableGroup], only: str | None, options: ReadOptions) -> list[TableGroup]:
    """Returns the groups of the level that was chosen. Asks for one if there are several, and room for only one."""
    levels = list(dict.fromkeys(group.level for group in groups))
    if only and only not in levels:
        raise StudyError(_("The sheet has no table or level “%(value)s”.") % {"value": excerpt(only)})
    if only:
        return [group for group in groups if group.level == only]
    compared = options.two_groups and len(groups) == len(levels) == len({each.label for each in groups}) + 1
    named_by_level = all(group.label == group.level for group in groups)
    if len(levels) > 1 and not options.target.has_levels and not (compared or named_by_level):
        message = _("The file has the levels %(names)s, and this study is made at one.")
        question = Ambiguity(message % {"names": quoted(levels[:12])}, "only", levels)
        question.answers = [_only(level) for level in levels[:MOST_ANSWERS]]
        raise question
    return groups
