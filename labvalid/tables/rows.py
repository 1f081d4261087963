"""The one declaration of a row's details. Files, grids, the database, snapshots and the API take it from here."""

from dataclasses import dataclass, field, fields
from typing import Literal, cast

Factor = Literal["factor_1", "factor_2", "factor_3", "factor_4"]
Detail = Literal["label", "level", "date", "operator", "equipment", "conditions", "excluded", Factor]
"""The fields of `RowDetails`, for the type checker."""


def _detail(longest: int | None, *, naming: bool = False) -> str:
    return field(default="", metadata={"longest": longest, "naming": naming})


@dataclass
class RowDetails:
    """What a row says besides its results. A new field needs only its name in `Detail`, and a migration."""

    label: str = _detail(100, naming=True)
    level: str = _detail(100, naming=True)
    date: str = _detail(None)
    """As 2026-03-02 once it has been read, and until then as written."""
    operator: str = _detail(200)
    equipment: str = _detail(200)
    conditions: str = _detail(500)
    excluded: str = _detail(500)
    """The reason for excluding the whole row: there is no exclusion without one."""
    factor_1: str = _detail(100, naming=True)
    factor_2: str = _detail(100, naming=True)
    factor_3: str = _detail(100, naming=True)
    factor_4: str = _detail(100, naming=True)


_FIELDS = {cast(Detail, each.name): each.metadata for each in fields(RowDetails)}

DETAIL_COLUMNS: tuple[Detail, ...] = tuple(_FIELDS)
NAMING_COLUMNS: tuple[Detail, ...] = tuple(name for name, about in _FIELDS.items() if about["naming"])
"""Those that tell which series a row is, and so outlast its results in a copy."""
FACTORS: tuple[Detail, ...] = tuple(name for name in _FIELDS if name.startswith("factor_"))
"""Those of a nested design, the outermost first."""
LENGTHS: dict[str, int] = {name: about["longest"] for name, about in _FIELDS.items() if about["longest"]}
LEVEL_LENGTH = LENGTHS["level"]
