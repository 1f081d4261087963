from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from labvalid.grid.rows import Cells
from labvalid.grid.shape import GridShape
from labvalid.instruments.records import InstrumentRecord
from labvalid.methods.models import SYMBOLS
from labvalid.methods.records import MethodRecord
from labvalid.metrology import CALCULATIONS_VERSION, StudyError
from labvalid.metrology.precision import LevelResult, PrecisionResult
from labvalid.metrology.rounding import Rounding
from labvalid.metrology.words import quoted
from labvalid.studies.records import StudyRecord
from labvalid.tables.options import Role
from labvalid.web.forms import Form
from labvalid.web.text import Text

CIRCUMSTANCES: dict[Role, Text] = {
    "operator": _("Operator"),
    "equipment": _("Equipment"),
    "conditions": _("Conditions"),
}


@dataclass(frozen=True)
class Context:
    """What a study may draw on besides its own entries."""

    method: MethodRecord
    level: str = ""
    """Which limits apply, and which level's precision. Series bring their own."""
    earlier: Sequence[StudyRecord] = ()
    """The evaluated studies of kinds that stand before its own in `KINDS`."""
    levels: Sequence[str] = ()
    """All of the validation's, for a form that offers them."""
    standalone: bool = False
    instruments: Sequence[InstrumentRecord] = ()
    rounding: Rounding = "default"
    """How the laboratory states results."""
    calculations: int = CALCULATIONS_VERSION
    """The version by which to compose and evaluate: an earlier one only to verify an old protocol."""

    def levels_in(self, study: StudyRecord) -> list[LevelResult]:
        """Gives those levels of a precision study that stand for its own level."""
        levels = study.result.levels if isinstance(study.result, PrecisionResult) else ()
        return [level for level in levels if (level.level or "") in (self.level, "")]

    def precision(self, name: str) -> tuple[LevelResult, str, str]:
        """The level that gives `s_r` or `s_I`, the figure and its degrees of freedom. The own series come first."""
        for study in self.earlier:
            for level in self.levels_in(study):
                if getattr(level, name):
                    interval = getattr(level, f"{name}_interval")
                    return level, repr(getattr(level, name)), repr(interval.dof) if interval else ""
        message = _("This study takes %(symbol)s from the series of its level, and there are none yet.")
        if self.standalone:
            message = _("A calculator has no series to take %(symbol)s from. Type the figure.")
        raise StudyError(message % {"symbol": SYMBOLS[name]})


@dataclass(frozen=True)
class Kind:
    title: Text
    guidance: Text
    form: type[Form]
    defaults: dict[str, str]
    """The options that its form collects, each with its first value."""
    grid: GridShape | Callable[[Mapping[str, str]], GridShape] | None
    compose: Callable[[StudyRecord, Context], dict[str, Any]]
    """What was entered, as a study for `metrology.evaluate`. Raises `StudyError` while something is lacking."""
    present: Callable[[StudyRecord, MethodRecord], Sequence[Any]]
    """The sheets that `partial` shows, on screen and in the protocol: one for each level."""
    partial: str = "sheets/figures.html"
    limits: tuple[str, ...] = ()
    """The characteristics that it is judged by."""
    limits_in_per_cent: bool = False
    """Whether only relative limits can be applied to it."""
    question: Text = ""
    """What it answers, for the lists that offer it."""
    formulas: Text = ""
    """For the protocol of a further study: one that the order does not ask for."""
    layout_of: Callable[[Mapping[str, str]], list[str]] = lambda _options: []
    """The factors that its options name, where the grid's cells belong to them by their place."""
    summaries: Callable[[StudyRecord, MethodRecord], Sequence[Any]] = lambda _record, _method: []
    """Sheets about all its levels together."""
    imports: bool = True
    results_in_options: tuple[str, ...] = ()

    @property
    def further(self) -> bool:
        return self.formulas != ""

    def shape(self, options: Mapping[str, str]) -> GridShape | None:
        return self.grid({**self.defaults, **options}) if callable(self.grid) else self.grid


def check_layout_kept(kind: Kind, options: Mapping[str, str], values: Mapping[str, Any], cells: Cells) -> None:
    """Results belong to the factors by their place, so those can be renamed, but not added, removed or moved."""
    old, new = kind.layout_of(kind.defaults | dict(options)), kind.layout_of({**kind.defaults, **options, **values})
    before, after = ([name.casefold() for name in names] for names in (old, new))
    moved = len(old) != len(new) or any(name in before and name != was for name, was in zip(after, before, strict=True))
    if old and moved and any(row.keys() - {"label"} for row in cells.values()):
        message = _("The grid was filled in for %(names)s, in that order. Rename them freely, or clear the grid first.")
        raise ValidationError(message % {"names": quoted(old)})
