"""What a person can decide about a file, and the question that asks them to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from labvalid.metrology.errors import StudyError
from labvalid.tables.rows import DETAIL_COLUMNS, FACTORS, Detail

Layout = Literal["long", "rows", "columns"]
DecimalMark = Literal["comma", "point"]
Role = Literal[Detail, "result", "ignored"]
"""What a column of a file holds."""
DETAILS: tuple[Role, ...] = tuple(name for name in DETAIL_COLUMNS if name not in ("label", *FACTORS))


@dataclass(frozen=True)
class ReadOptions:
    sheet: str | None = None
    layout: Layout | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    roles: Mapping[int, Role] = field(default_factory=dict)
    """Corrections, by the number of the column (of the row, where a series is a column)."""
    lines: Mapping[int, bool] = field(default_factory=dict)
    """Corrections: whether a row holds results (a column, where a series is a column)."""
    two_groups: bool = False
    """The study compares exactly two groups, and has no place for an excluded one."""


class Ambiguity(StudyError):
    """The file can be read in more than one way; `option` settles which."""

    def __init__(self, message: str, option: str, choices: Sequence[str], where: str = "") -> None:
        super().__init__(message, where)
        self.option = option
        self.choices = tuple(choices)
