"""The contract between a kind of study and the rest of the application."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from labvalid.grid.rows import Cells
from labvalid.grid.shape import GridShape
from labvalid.instruments.records import InstrumentRecord
from labvalid.methods.catalogue import SYMBOLS, Characteristic
from labvalid.methods.records import MethodRecord
from labvalid.metrology import CALCULATIONS_VERSION, StudyError
from labvalid.metrology.precision import LevelResult, PrecisionResult
from labvalid.metrology.rounding import Rounding
from labvalid.metrology.words import quoted
from labvalid.studies.example import Example
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import FiguresView, ResultView
from labvalid.tables.export import Value
from labvalid.tables.options import Role
from labvalid.web.forms import Form
from labvalid.web.glossary import Term
from labvalid.web.text import Text

PRECISION_KINDS = ("repeatability", "interlaboratory")
"""The kinds that give S_r, this laboratory's own series first."""

CIRCUMSTANCES: dict[Role, Text] = {
    "operator": _("Operator"),
    "equipment": _("Equipment"),
    "conditions": _("Conditions"),
}
"""The headings of the details that say by whom, with what and under which conditions a series was measured."""


@dataclass(frozen=True)
class Context:
    """The method, the other studies and the settings that a study may draw on besides its own entries."""

    method: MethodRecord
    level: str = ""
    """The study's level, which selects its limits and the precision that it takes. Series may name their own."""
    earlier: Sequence[StudyRecord] = ()
    """The evaluated studies of the kinds that this study draws on."""
    levels: Sequence[str] = ()
    """All the levels of the validation, for a form that offers them."""
    standalone: bool = False
    """Whether the study is in a calculator, outside any validation."""
    instruments: Sequence[InstrumentRecord] = ()
    rounding: Rounding = "default"
    """The rule by which the laboratory rounds a stated result."""
    calculations: int = CALCULATIONS_VERSION
    """The version by which to compose and evaluate: an earlier one only to verify an old protocol."""

    def levels_in(self, study: StudyRecord) -> list[LevelResult]:
        """Returns the levels of a precision study that stand for this context's: the same one, or an unnamed one."""
        levels = study.result.levels if isinstance(study.result, PrecisionResult) else ()
        return [level for level in levels if (level.level or "") in (self.level, "")]

    def precision(self, name: str) -> tuple[LevelResult, str, str]:
        """Returns the level that gives `s_r` or `s_I`, that figure as text, and its degrees of freedom.

        This laboratory's own series come before an interlaboratory study. Raises `StudyError` if neither gives it.
        """
        for study in self.earlier:
            for level in self.levels_in(study):
                if getattr(level, name):
                    dof = level.dof_of(name)
                    return level, repr(getattr(level, name)), repr(dof) if dof else ""
        message = _("This study takes %(symbol)s from the series of its level, and there are none yet.")
        if self.standalone:
            message = _("A calculator has no series to take %(symbol)s from. Type the figure.")
        raise StudyError(message % {"symbol": SYMBOLS[name]})


class Group(models.TextChoices):
    """The questions under which the list of calculators offers the kinds."""

    PRECISION = "precision", _("How closely do results agree?")
    TRUENESS = "trueness", _("Is the method right, and does it stay so?")
    UNCERTAINTY = "uncertainty", _("How uncertain is a result?")
    CONFORMITY = "conformity", _("Does a sample conform?")
    INSTRUMENTS = "instruments", _("What error does the instrument bring?")
    PLANNING = "planning", _("Which levels should be studied?")


@dataclass(frozen=True)
class Kind:
    """A kind of study: all that the rest of the application knows of it.

    Entry, import and export, the checklist, the history, the protocol, verification and the calculator follow from
    these fields. `docs/extending.md` builds a whole kind, and the tests run it.
    """

    title: Text
    guidance: Text
    """The advice that the analyst reads above the grid."""
    form: type[Form]
    """The form of the options. That of a further study extends `FurtherForm`."""
    defaults: dict[str, str]
    """The options that its form collects, each with its first value. See `options_in` for how they are stored."""
    grid: GridShape | Callable[[Mapping[str, str]], GridShape] | None
    """The shape of its grid, a function that derives it from the options, or `None` if it has only a form."""
    compose: Callable[[StudyRecord, Context], dict[str, Any]]
    """Returns what was entered as a study for `metrology.evaluate`. Raises `StudyError` while something is lacking."""
    present: Callable[[StudyRecord, MethodRecord], Sequence[ResultView]]
    """Returns a view for each level, and at least one if the record has a result. It is also called without one."""
    partial: str = "results/figures.html"
    """The template that prints one view, on screen and in the protocol."""
    limits: tuple[str, ...] = ()
    """The keys of the characteristics that it is judged by. The checklist asks for a limit on the first."""
    limits_in_per_cent: bool = False
    """Whether only relative limits can be applied to it."""
    question: Text = ""
    """The question that the study answers, for the lists that offer it."""
    formulas: Text = ""
    """The formulas that the protocol states. They make it a further study: one that the order does not ask for."""
    layout_of: Callable[[Mapping[str, str]], list[str]] = lambda _options: []
    """Returns the factors that its options name, where the grid's cells belong to them by their place."""
    summaries: Callable[[StudyRecord, MethodRecord], Sequence[FiguresView]] = lambda _record, _method: []
    """Returns views of all a study's levels together."""
    imports: bool = True
    """Whether it reads files. One without a grid or inputs reads a table of its options, as it exports them."""
    results_in_options: tuple[str, ...] = ()
    """The options that hold measured values, which a copy without results leaves empty."""

    _keywords: KW_ONLY
    group: Group = Group.PRECISION
    example: Callable[[], Example] = Example
    """Returns entries that give a result, in the active language."""
    terms: Sequence[Term] = ()
    """The terms that its page explains."""
    characteristics: tuple[Characteristic, ...] = ()
    """The characteristics among `limits` that this kind introduces.

    Methods can then set a limit on them, which requires this study, or one of another kind that is judged by it.
    """
    draws_on: tuple[str, ...] = ()
    """The keys of the kinds whose results it needs. `Context.earlier` holds their studies, and no others."""
    method_fields: tuple[str, ...] = ()
    """The fields of the method that it reads besides the unit, so that its calculator asks for them."""
    formulas_for: Callable[[StudyRecord], Iterable[Text]] | None = None
    """Returns the formulas for one evaluated study, where they depend on its options or on its calculations."""
    exported_figures: Callable[[StudyRecord], Iterable[Sequence[Value]]] | None = None
    """Returns the rows of a workbook's results, where a list of all the result's keys will not do."""
    measures_measurand: bool = False
    """Whether its readings are results of the method, and so should lie in the method's range."""
    own_equipment: bool = True
    """Whether its equipment is this laboratory's, and so is looked up in the register."""
    levels_in_rows: bool = False
    """Whether its rows name their levels. A validation then has one such study, without a subject."""
    per_factor: bool = False
    """Whether it compares two values of the factor that its subject names, and is repeated after a failure."""
    has_inputs: bool = False
    """Whether it is entered as a formula with a row for each input, in place of a grid."""

    @property
    def further(self) -> bool:
        """Whether this is a further kind: one that the order does not ask for."""
        return self.formulas != ""

    def options_in(self, values: Mapping[str, object]) -> dict[str, str]:
        """Returns the options among a form's values as text. A checkbox gives "yes" or nothing."""
        return {
            name: "yes" if value is True else "" if value is False or value is None else str(value)
            for name, value in values.items()
            if name in self.defaults
        }

    def shape(self, options: Mapping[str, str]) -> GridShape | None:
        """Returns the shape of the grid under these options, or `None` if the kind has no grid."""
        return self.grid({**self.defaults, **options}) if callable(self.grid) else self.grid


def check_layout_kept(kind: Kind, options: Mapping[str, str], values: Mapping[str, Any], cells: Cells) -> None:
    """Raises a `ValidationError` if new options would add, remove or move the factors of a grid that is filled in.

    Results belong to the factors by their place, so the factors can only be renamed.
    """
    old, new = kind.layout_of(kind.defaults | dict(options)), kind.layout_of({**kind.defaults, **options, **values})
    before, after = ([name.casefold() for name in names] for names in (old, new))
    moved = len(old) != len(new) or any(name in before and name != was for name, was in zip(after, before, strict=True))
    if old and moved and any(row.keys() - {"label"} for row in cells.values()):
        message = _("The grid was filled in for %(names)s, in that order. Rename them freely, or clear the grid first.")
        raise ValidationError(message % {"names": quoted(old)})
