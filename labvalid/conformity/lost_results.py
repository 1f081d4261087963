"""Which of a statement's results were erased or retyped after their outcome was known, as its history shows."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from labvalid.audit.models import Entry
from labvalid.grid.moves import MOVE_ACTIONS, RowMove
from labvalid.grid.records import SeriesRecord
from labvalid.grid.rows import Cells, Row, results_of, shifted
from labvalid.metrology import StudyError
from labvalid.metrology.numbers import read_number
from labvalid.validations.services.late_readings import SLIP_TIME

SIGNED = ("statement.signed", "statement.revised")
"""After these actions every result counts as having stood."""


class Loss(NamedTuple):
    """A sample as it was before `entry`, and what became of its results: none are left if it was erased."""

    entry: Entry
    old: SeriesRecord
    new: tuple[str, ...]
    had_stood: bool


def lost_results(history: Iterable[Entry], cells: Cells) -> Iterator[Loss]:
    """Yields each retyping of what had stood, and each erased sample, however new. A moved row is neither."""
    replay = _Replay()
    for entry in history:
        replay.follow(entry)
    if not replay.versions:
        return
    present = [series for position, row in cells.items() if (series := _series(position, row)).readings]
    moved = {tuple(each.series.numbers) for each in replay.versions}
    by_sample: dict[str | int, list[_Version]] = {}
    for version in replay.versions:
        by_sample.setdefault(version.series.label or version.series.position, []).append(version)
    standing = {tuple(each.numbers) for each in present}
    named = {each.label: each for each in present if each.label}
    placed = {each.position: each for each in present}
    for key, versions in by_sample.items():
        heir = named.get(key) if isinstance(key, str) else placed.get(key)
        own = {tuple(each.series.numbers) for each in versions}
        if heir and isinstance(key, int) and tuple(heir.numbers) in moved - own:
            heir = None  # Another sample has been moved into its row.
        kept = [
            each
            for each in versions
            if (heir or tuple(each.series.numbers) not in standing)
            and (each.had_stood or (not heir and each is versions[-1] and not _is_begun(each.series, present)))
        ]
        for version, after in zip(kept, [*(each.series for each in kept[1:]), heir], strict=False):
            if Counter(version.series.numbers) - Counter[Decimal](after.numbers if after else ()):
                yield Loss(version.entry, version.series, after.readings if after else (), version.had_stood)


def _is_begun(series: SeriesRecord, present: list[SeriesRecord]) -> bool:
    """Whether it is only the first digits of a result that stands elsewhere: typing that began in a wrong row."""
    (first, *others), texts = series.readings, (text for each in present for text in each.readings)
    return not (others or series.label) and any(text.startswith(first) for text in texts)


def _series(position: int, row: Row) -> SeriesRecord:
    readings = tuple(text for _column, text in results_of(row) if _number(text) is not None)
    return SeriesRecord(position=position, label=row.get("label", ""), readings=readings)


def _number(text: str) -> Decimal | None:
    with suppress(StudyError):
        return read_number(text)
    return None


@dataclass
class _Version:
    entry: Entry
    series: SeriesRecord
    had_stood: bool


@dataclass
class _Replay:
    """Goes through the history, and keeps each state of a sample that was then lost."""

    versions: list[_Version] = field(default_factory=list)
    cells: Cells = field(default_factory=dict)
    typed_at: dict[tuple[int, str], datetime] = field(default_factory=dict)
    fullest: Cells = field(default_factory=dict)
    """Each row as it was when last added to: it may be erased cell by cell, or digit by digit."""
    changing_at: dict[int, datetime] = field(default_factory=dict)
    """The last edit of a row whose loss is already kept. The next, if it comes soon, is part of the same change."""
    generation: int = 1

    def follow(self, entry: Entry) -> None:
        if entry.action in SIGNED:
            self.typed_at, self.changing_at = {}, {}
        elif entry.action in MOVE_ACTIONS:
            self._move(RowMove.recorded(entry.action, entry.changes, self.generation))
        elif entry.action == "cells.changed":
            edits: Cells = {}
            for address, (_old, new) in entry.changes.items():
                row, _slash, column = address.partition("/")
                if column == "label" or column.isdecimal():
                    edits.setdefault(int(row) - 1, {})[shifted(column, -1)] = new or ""
            for position, row_edits in edits.items():
                self._edit(entry, position, row_edits, in_block=len(edits) > 1)

    def _move(self, move: RowMove) -> None:
        self.cells, self.fullest = move.shift(self.cells), move.shift(self.fullest)
        self.changing_at = move.shift(self.changing_at)
        self.typed_at = {(move.follow(row, self.generation), column): at for (row, column), at in self.typed_at.items()}
        for each in self.versions:
            each.series = each.series.model_copy(
                update={"position": move.follow(each.series.position, self.generation)}
            )
        self.generation += 1

    def _edit(self, entry: Entry, position: int, edits: Row, *, in_block: bool) -> None:
        before = self.cells.get(position, {})
        after = self.cells[position] = {column: text for column, text in (before | edits).items() if text}
        results = [column for column in edits if column != "label"]
        lost = [each for each in results if _number(before.get(each, "")) not in (None, _number(edits[each]))]
        had_stood = any(_is_old(self.typed_at.get((position, each)), entry.at) for each in lost)
        is_replaced = "label" in edits and "label" in before
        if results and not _is_old(self.changing_at.get(position), entry.at):
            self.changing_at[position] = entry.at
        elif had_stood:
            self._keep(entry, position, before, had_stood=True)
            self.changing_at[position] = entry.at
        elif lost and (is_replaced or in_block or not results_of(after)):
            self._keep(entry, position, self.fullest.get(position, before), had_stood=False)
        elif is_replaced and not results and edits["label"]:
            for each in self.versions:
                if (each.series.position, each.series.label) == (position, before["label"]):
                    each.series = each.series.model_copy(update={"label": edits["label"]})
        if any(not before.get(column, "").startswith(text) for column, text in edits.items()):
            self.fullest[position] = after
        for column in results:
            if _number(before.get(column, "")) != _number(edits[column]):
                self.typed_at[position, column] = entry.at

    def _keep(self, entry: Entry, position: int, row: Row, *, had_stood: bool) -> None:
        if (series := _series(position, row)).readings:
            self.versions.append(_Version(entry, series, had_stood))


def _is_old(moment: datetime | None, now: datetime) -> bool:
    return moment is None or now - moment >= SLIP_TIME
