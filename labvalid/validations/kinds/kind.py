from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext_lazy as _

from labvalid.grid.records import SeriesRecord
from labvalid.grid.shape import GridShape
from labvalid.instruments.records import InstrumentRecord
from labvalid.methods.models import SYMBOLS
from labvalid.methods.records import MethodRecord
from labvalid.metrology import CALCULATIONS_VERSION, StudyError
from labvalid.metrology.limits import Comparison
from labvalid.metrology.numbers import read_number
from labvalid.metrology.precision import LevelResult, PrecisionResult
from labvalid.metrology.rounding import Rounding, last_place
from labvalid.metrology.schema import Verdict, overall
from labvalid.tables.options import Role
from labvalid.validations.records import StudyRecord
from labvalid.validations.sentences import comparisons_text, limits_text
from labvalid.web.charts import Column
from labvalid.web.curves import Point
from labvalid.web.figures import heading_in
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


@dataclass(frozen=True)
class Judgement:
    """A form's lines "limit" and "conclusion" for one characteristic."""

    limits: str
    verdict: Verdict
    reason: str
    full_reason: str = ""
    """The reason, saying also what each per cent is of."""

    @classmethod
    def of(cls, comparisons: Sequence[Comparison], unit: str, result: object = None) -> "Judgement":
        return cls(
            limits_text(comparisons, unit),
            overall(comparison.verdict for comparison in comparisons),
            comparisons_text(comparisons, unit),
            comparisons_text(comparisons, unit, result),
        )


def mean_place(series: Sequence[SeriesRecord]) -> int:
    """Means get one digit more than the finest reading."""
    return min((last_place(number) for each in series for number in each.numbers), default=0) - 1


def axis_title(method: MethodRecord) -> str:
    return heading_in(_("Result"), method.unit)


def chart_column(series: SeriesRecord, mean: float | None, *, counts: bool = True) -> Column:
    values = [float(read_number(text)) for text, _reason in series.all_results]
    return Column(series.label, values, mean, counts, {each.place for each in series.excluded_results})


def numbered_points(series: Sequence[SeriesRecord]) -> tuple[list[Point], list[Point]]:
    """The results that count, and the excluded ones, each over its number in the order entered."""
    counted: list[Point] = []
    excluded: list[Point] = []
    for number, (text, reason) in enumerate((result for each in series for result in each.all_results), 1):
        (excluded if reason else counted).append((number, float(read_number(text))))
    return counted, excluded


def chart_keys() -> list[str]:
    return [str(_("result")), str(_("mean")), str(_("left out"))]
