"""Checking what the headings said against the numbers, with a note on whatever that changes or leaves in doubt."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import takewhile

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import excerpt
from labvalid.tables.areas import in_prose, name_rows
from labvalid.tables.cells import Cell, Line, column_letters
from labvalid.tables.figures import CHECKED, number_in
from labvalid.tables.headings import is_a, meaning_of, names_a_figure, ordinal_of
from labvalid.tables.labels import divides_series, lie_apart
from labvalid.tables.likeness import is_constant, is_difference, numbers_by_key
from labvalid.tables.meanings import Fields, counts_results, numbered
from labvalid.tables.options import Layout, ReadOptions, Role
from labvalid.tables.summaries import Computed, computed_tail, doubtful_summaries

_NAMES_SHOWN = 10


@dataclass
class Draft:
    """A plan in the making. What a person has corrected is left as it is."""

    layout: Layout
    options: ReadOptions
    headings: Line
    lines: dict[int, Line]
    fields: Fields
    roles: dict[int, Role]
    used: set[int]
    explained: set[int] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    def scrutinise(self, closing: dict[int, Line], formulas: Collection[tuple[int, int]] = ()) -> None:
        if self.layout != "columns":
            self._drop_unused_lines(formulas)
        self._drop_limits_and_differences()
        if self.layout == "long":
            self._find_counters()
            self._find_materials()
        else:
            self._drop_computed_fields()
        self._drop_computed_lines()
        self._keep_misnamed_series()
        self._name_closing_rows(closing)

    def _drop_unused_lines(self, formulas: Collection[tuple[int, int]]) -> None:
        """Leaves out the spare lines of a form, where the result's formula had nothing to work on."""
        results = self._results(sorted(self.used))
        idle = {
            number: {cell.text for cell in line.values()}
            for number, line in results.items()
            if number not in self.options.lines
            and all(
                _is_error(c) or (c.row, c.column) in formulas or (not formulas and number_in(c) == 0)
                for c in line.values()
            )
        }
        if not idle:
            return
        unused = set(takewhile(lambda n: all(map(_is_error, results[n].values())), reversed(results))) & idle.keys()
        for number in self._having("ignored"):
            inputs = {key for key, value in numbers_by_key(self.fields[number]).items() if value}
            empty = results.keys() - inputs - unused
            if empty <= idle.keys() and len({text for key in empty for text in idle[key]}) == 1:
                unused |= empty
        if unused != self.used:
            self.used -= unused
            self._note(
                _("Left out as unused lines of the form: rows %(names)s."), [in_prose(name_rows(unused))] * bool(unused)
            )

    def _drop_limits_and_differences(self) -> None:
        """Leaves out a field that is headed as no result, if its numbers bear that out."""
        results = self._having("result")
        suspects = [n for n in results if n in self.headings and n not in self.options.roles]
        if not (suspects := [number for number in suspects if is_a("aside", self.headings[number].text)]):
            return
        others = [numbers_by_key(self.fields[number], CHECKED) for number in results if number not in suspects]
        for number in suspects if others else ():
            own = numbers_by_key(self.fields[number], CHECKED)
            if is_constant(own) or (is_difference(own, others) and not is_a("reference", self.headings[number].text)):
                self.roles[number] = "ignored"
                self.explained.add(number)
                self._note(
                    _("Left out, being a constant or a difference of the results: %(names)s."),
                    [self._field_name(number)],
                )

    def _find_counters(self) -> None:
        self.explained |= {n for n in self._having("ignored") if counts_results(self.fields[n].values())}

    def _find_materials(self) -> None:
        labels, results = self._having("label"), self._having("result")
        if not labels or len(results) != 1 or self._having("level") or "level" in self.options.places:
            return
        values = self.fields[results[0]]
        for number in self._having("ignored"):
            names = {row: cell for row, cell in self.fields[number].items() if row in values}
            name = [self._field_name(number)]
            if number in self.options.roles or not divides_series(names, self.fields[labels[0]], values):
                continue
            if lie_apart(names, values) and not self.options.two_groups:
                self.roles[number] = "level"
                self._note(_("Read as the level, because the results differ widely by it: %(names)s."), name)
                return
            if number in self.headings and meaning_of(self.headings[number].text) != "note":
                self._note(_("Each series pools results that differ in this: %(names)s."), name)

    def _drop_computed_fields(self) -> None:
        results = self._having("result")
        # A column without a heading would otherwise be refused as a stray.
        unheaded = [n for n in self._having("ignored") if n not in self.headings and n > max(results, default=0)]
        parts = {n: {key: cell for key, cell in self.fields[n].items() if key in self.used} for n in results + unheaded}
        named = numbered(self.headings, results)
        suspects = parts.keys() - named - self.options.roles.keys()
        headed = any(number in self.headings for number in results)
        odd = {n for n in suspects if named or n - 1 not in self.fields or (headed and n not in self.headings)}
        found = computed_tail(parts, suspects, odd)
        self.roles |= dict.fromkeys(found.certain, "ignored")
        self.explained |= set(found.certain)
        possible = [number for number in found.possible if number in results]
        self._note_computed(Computed(found.certain, possible), {n: self._field_name(n) for n in parts})

    def _drop_computed_lines(self) -> None:
        parts, labels = self._results(sorted(self.used)), self._labels()
        unnamed = parts.keys() - labels.keys()
        if self.layout == "long":  # Where few names are blank, a blank one does not simply continue its series.
            suspects = odd = unnamed if len(unnamed) <= 2 < len(labels) else set()
        else:
            suspects = unnamed | {n for n in parts.keys() - unnamed if not _names_a_series(labels[n].text)}
            odd = suspects if len(suspects) < len(parts) - 1 else unnamed if labels else set()
        found = computed_tail(parts, suspects - self.options.lines.keys(), odd)
        self.used -= set(found.certain)
        self._note_computed(found, {n: self._line_name(n, labels) for n in found.certain + found.possible})

    def _keep_misnamed_series(self) -> None:
        labels = self._labels()
        names = {n: cell.text for n, cell in labels.items()}
        considered = [n for n in self.lines if n in self.used or (n not in self.options.lines and _is_figure(names, n))]
        doubtful = doubtful_summaries(self._results(considered), names, self.used, self.layout == "long")
        self.used |= {number for number, kept in doubtful.items() if kept}
        self._note(
            _("Read as a series, though named like a summary: %(names)s."),
            [self._line_name(number, labels) for number, kept in doubtful.items() if kept],
        )
        self._note(
            _("Left out as a summary because of its name, though it may be a series: %(names)s."),
            [self._line_name(number, labels) for number, kept in doubtful.items() if not kept],
        )

    def _name_closing_rows(self, closing: dict[int, Line]) -> None:
        names = []
        for row, line in closing.items():
            opening, *rest = line.values()
            taken = self.roles.get(row, "ignored") != "ignored" if self.layout == "columns" else row in self.used
            expected = names_a_figure(opening.text) or meaning_of(opening.text) != "unknown"
            harmless = is_a("closing", opening.text) and not any(cell.is_numeric for cell in rest)
            if rest and not (taken or expected or harmless):
                names.append(_quoted(opening))
                self.explained |= {row} if self.layout == "columns" else set()
        self._note(_("Left out as closing lines: %(names)s."), names)

    def _having(self, role: Role) -> list[int]:
        return [number for number, found in self.roles.items() if found == role]

    def _labels(self) -> Line:
        return {
            n: line[label] for label in self._having("label")[:1] for n, line in self.lines.items() if label in line
        }

    def _results(self, lines: Iterable[int]) -> dict[int, Line]:
        results = set(self._having("result"))
        return {n: {key: cell for key, cell in self.lines[n].items() if key in results} for n in lines}

    def _field_name(self, number: int) -> str:
        return _quoted(self.headings[number]) if number in self.headings else _place(number, self.layout == "columns")

    def _line_name(self, number: int, labels: Line) -> str:
        return _quoted(labels[number]) if number in labels else _place(number, self.layout != "columns")

    def _note_computed(self, found: Computed, names: dict[int, str]) -> None:
        message = _("Left out, being a mean or another summary of the results: %(names)s.")
        self._note(message, [names[number] for number in found.certain])
        message = _("Read as results, though equal to a mean or another summary of the others: %(names)s.")
        self._note(message, [names[number] for number in found.possible])

    def _note(self, message: str, names: list[str]) -> None:
        if names:
            more = "; …" if len(names) > _NAMES_SHOWN else ""
            self.notes.append(message % {"names": "; ".join(names[:_NAMES_SHOWN]) + more})


def _is_error(cell: Cell) -> bool:
    return cell.text.startswith("#") and cell.text.endswith("!")


def _is_figure(names: dict[int, str], number: int) -> bool:
    return number in names and meaning_of(names[number]) in ("summary", "extreme")


def _names_a_series(text: str) -> bool:
    """`7`, `L-7`, `Lab B` or a date, which no summary is called."""
    return ordinal_of(text) is not None or meaning_of(text) == "group_name" or len(text) == 1 or text.startswith("'")


def _quoted(cell: Cell) -> str:
    return f"{excerpt(cell.text)} ({cell.address})"


def _place(number: int, is_row: bool) -> str:
    if is_row:
        return _("row %(number)d") % {"number": number}
    return _("column %(letter)s") % {"letter": column_letters(number)}
