"""A study as frozen data. It goes into signed snapshots: add fields with defaults, and never rename one."""

from collections.abc import Sequence
from typing import Any, TypeVar

from labvalid.grid.records import SeriesRecord
from labvalid.metrology.kinds import AnyResult
from labvalid.metrology.precision import LevelResult, PrecisionResult
from labvalid.studies.inputs import KnownAs, observations_of
from labvalid.web.figures import typed
from labvalid.web.records import Record

R = TypeVar("R")


class InputRecord(Record):
    """One input quantity of an uncertainty budget, as typed.

    `known_as` says how its uncertainty is stated, and so what `amount` means: a standard uncertainty or a bound, say.
    """

    name: str
    description: str = ""
    unit: str = ""
    known_as: str = "u"
    estimate: str = ""
    amount: str = ""
    k: str = ""
    dof: str = ""
    instrument: str = ""
    u_unit: str = ""

    @property
    def known_as_name(self) -> str:
        return str(KnownAs(self.known_as).label)

    @property
    def observations(self) -> str:
        """The repeated observations as one text; empty for an input that is known in another way."""
        return "; ".join(map(typed, observations_of(self.estimate))) if self.known_as == KnownAs.OBSERVATIONS else ""


class StudyRecord(Record):
    """One study: its options, its series or inputs, and its result if it has one."""

    id: int
    kind: str
    subject: str
    """The level or material that is studied, or the factor of a robustness study."""
    attempt: int
    options: dict[str, str]
    series: tuple[SeriesRecord, ...] = ()
    inputs: tuple[InputRecord, ...] = ()
    bad_cells: int = 0
    """The number of cells with an error."""
    study: dict[str, Any] | None = None
    """The study that was evaluated, as `labvalid evaluate` takes it."""
    result: AnyResult | None = None
    lacks: str = ""
    """The reason why there is no result."""
    left_out: tuple[str, ...] = ()
    """The numbers that a person left out of imported files."""

    def result_as(self, expected: type[R]) -> R:
        """Returns the result of a study that is known to have one."""
        if not isinstance(self.result, expected):
            raise TypeError(f"The study “{self.kind}” has no {expected.__name__}.")
        return self.result


def level_of(study: StudyRecord, levels: Sequence[str]) -> str:
    """Returns the level that a study belongs to: its subject, or else the only one of `levels`, or else ""."""
    return study.subject or (levels[0] if len(levels) == 1 else "")


def level_result(study: StudyRecord | None, level: str) -> LevelResult | None:
    """Returns a precision study's result at one level, or `None` if there is none."""
    if study is None or not isinstance(study.result, PrecisionResult):
        return None
    return next((each for each in study.result.levels if (each.level or "") == level), None)
