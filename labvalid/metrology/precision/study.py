from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.critical import MOST_IN_A_RANGE
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.schema import Input, Label, Number, Positive, first_repeated, whole_number


class Group(Input):
    """A series, or a laboratory."""

    label: Label
    values: Annotated[tuple[Number, ...], Field(min_length=1)]
    level: Label | None = None
    excluded: Label | None = None
    """The reason."""


def check_labels(groups: Sequence[Group]) -> None:
    """Raises `StudyError` if two groups of one level have the same label."""
    if (repeated := first_repeated((group.level, group.label) for group in groups)) is not None:
        message = _("“%(value)s” is used twice at one level. Give each its own name.")
        raise StudyError(message % {"value": excerpt(groups[repeated].label)}, f"groups/{repeated}/label")


def by_level(groups: Sequence[Group]) -> dict[str | None, list[Group]]:
    """Returns the groups of each level, in the order in which the levels first appear."""
    levels: dict[str | None, list[Group]] = {}
    for group in groups:
        levels.setdefault(group.level, []).append(group)
    return levels


class PrecisionFigures(Input):
    """The figures of precision that can be limited or stated, each in the results' unit or in per cent."""

    s_r: Positive | None = None
    s_r_percent: Positive | None = None
    r: Positive | None = None
    r_percent: Positive | None = None
    s_I: Positive | None = None
    s_I_percent: Positive | None = None
    s_R: Positive | None = None
    s_R_percent: Positive | None = None
    R: Positive | None = None
    R_percent: Positive | None = None


class PrecisionLimits(PrecisionFigures):
    U: Positive | None = None
    U_percent: Positive | None = None


class PrecisionStudy(Input):
    kind: Literal["precision"] = "precision"
    design: Literal["within", "interlaboratory"] = "within"
    groups: Annotated[tuple[Group, ...], Field(min_length=1)]
    determinations: Annotated[int, whole_number(1, MOST_IN_A_RANGE)] = 2
    resolution: Positive | None = None
    screening: Literal["remove", "flag", "robust"] = "remove"
    reproducibility: Literal["iso", "conservative"] = "iso"
    limits: PrecisionLimits = PrecisionLimits()
    level_limits: dict[str, PrecisionLimits] = {}

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        check_labels(self.groups)
        levels = self.by_level()
        for level in self.level_limits:
            if level not in levels:
                raise StudyError(
                    _("“%(value)s” has limits, but no group is at that level.") % {"value": excerpt(level)},
                    f"level_limits/{excerpt(level)}",
                )
        return self

    def by_level(self) -> dict[str | None, list[Group]]:
        return by_level(self.groups)

    def limits_at(self, level: str | None) -> PrecisionLimits:
        return self.level_limits.get(level or "", self.limits)
