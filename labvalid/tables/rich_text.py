"""Cells whose text is partly raised or struck through."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from labvalid.tables.cells import Sheet

_RAISED = str.maketrans("0123456789()-abc", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾⁻ᵃᵇᶜ")


class Run(NamedTuple):
    """A piece of a cell's text in one font."""

    text: str
    raised: bool = False
    struck: bool = False


def put_runs(sheet: Sheet, row: int, column: int, runs: Sequence[Run]) -> None:
    """Stores a cell so that neither a footnote's digit nor a struck correction can pass for part of its number."""
    states = {bool(run.struck) for run in runs if run.text.strip()}
    pieces = (f"[{run.text}]" if run.struck and len(states) > 1 else _text_of(run) for run in runs)
    sheet.put(row, column, "".join(pieces))
    if states == {True}:
        sheet.struck.add((row, column))


def _text_of(run: Run) -> str:
    if not run.raised:
        return run.text
    return run.text.translate(_RAISED) if re.fullmatch(r"[-0-9()abc*\s]*", run.text) else "^" + run.text
