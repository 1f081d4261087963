"""Published examples with their figures, by which a laboratory validates this software (ISO/IEC 17025 7.11.2)."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from labvalid.metrology.calculation import Example
from labvalid.metrology.errors import StudyError
from labvalid.metrology.kinds import CALCULATIONS, evaluate
from labvalid.metrology.rounding import last_place, to_place


@dataclass(frozen=True)
class Check:
    source: str
    symbol: str
    expected: Decimal
    obtained: float | None

    @property
    def passed(self) -> bool:
        """It must round to the published figure."""
        return (
            self.obtained is not None
            and to_place(Decimal(repr(self.obtained)), last_place(self.expected)) == self.expected
        )


def run_examples() -> list[Check]:
    return [check for example in examples() for check in _run(example)]


def _run(example: Example) -> list[Check]:
    try:
        result = evaluate(example.study).model_dump()
    except StudyError:
        result = None
    return [Check(example.source, symbol, Decimal(value), _at(result, path)) for symbol, path, value in example.figures]


def _at(result: Any, path: str) -> float | None:
    for step in path.split("/"):
        result = result and result[int(step) if step.isdecimal() else step]
    return None if result is None else float(result)


def examples() -> list[Example]:
    """Returns the examples of every kind of study."""
    return [example for calculation in CALCULATIONS for example in calculation.examples()]
