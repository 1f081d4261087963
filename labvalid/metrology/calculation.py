"""What a module of the mathematics declares in order to be a kind of study."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from labvalid.metrology.schema import Input, Output


@dataclass(frozen=True)
class Example:
    """A study with figures that were published for it, or derived apart from this software. The self-check runs it."""

    source: str
    study: dict[str, Any]
    figures: list[tuple[str, str, str]]
    """A symbol, its place in the result, and its value with the digits that were published."""


@dataclass(frozen=True)
class Calculation:
    """One kind of study: what goes in, what comes out, the function between them, and the proof that it is right."""

    study: type[Input]
    """Its field `kind` has the kind's key as its default."""
    result: type[Output]
    """Its field `kind` allows only that key. Signed snapshots hold results, so a new field needs a default."""
    evaluate: Callable[[Any], Any]
    """Returns the result of a checked study, or raises `StudyError`."""
    examples: Callable[[], Sequence[Example]]

    @property
    def key(self) -> str:
        return str(self.study.model_fields["kind"].default)


def example_groups(text: str) -> list[dict[str, Any]]:
    """Returns numbered groups for an example, from values with spaces between them and bars between the groups."""
    return [{"label": str(number), "values": row.split()} for number, row in enumerate(text.split("|"), 1)]
