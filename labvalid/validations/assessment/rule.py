"""The parts of every rule across studies: the rule itself, the level that it looks at, and its breaches."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from labvalid.methods.models import Scatter
from labvalid.metrology.budget import BudgetResult
from labvalid.metrology.precision import LevelResult
from labvalid.studies.records import StudyRecord, level_result
from labvalid.validations.assessment.scatter import ResultScatter, own_series, reported_uncertainty, scatter_at
from labvalid.validations.records import Dossier, LevelSources, Status, Topic
from labvalid.web.figures import DIGITS, figure, with_unit
from labvalid.web.text import Text


@dataclass(frozen=True, eq=False)
class Rule:
    """A rule whose breach is a reservation. Its `code` is stored for good."""

    code: str
    message: Text
    about_uncertainty: bool = False


@dataclass(frozen=True, eq=False)
class Obstacle(Rule):
    """A rule whose breach forbids *fit*: as a failure of the method, or as work that is still to do."""

    topic: Topic = "uncertainty"
    status: Status = "missing"
    advice: Text = ""
    """The advice to the analyst on how to remove the obstacle. Documents leave it out."""


@dataclass(frozen=True)
class Breach:
    """One place where a rule is broken, with the figures that show it."""

    rule: Rule
    figures: str
    level: str = ""
    study: int | None = None


@dataclass(frozen=True)
class Level:
    """The figures of one level of a validation, as the rules need them."""

    name: str
    unit: str
    own: LevelResult | None
    """The result of the laboratory's own series."""
    between: LevelResult | None
    """The result of the interlaboratory study, where it has enough laboratories to give S_R."""
    mean: float | None
    scatter: ResultScatter | None
    source: StudyRecord | None
    """The study that gives U."""
    u_c: float | None
    U: float | None
    proportional: bool
    """Whether the method's scatter is proportional to the value measured."""

    @classmethod
    def of(cls, dossier: Dossier, sources: LevelSources) -> "Level":
        """Returns the figures of the level that `sources` names, gathered from the dossier's studies."""
        name, source = sources.level, dossier.study(sources.uncertainty)
        own, between = own_series(dossier, name), level_result(dossier.study(sources.reproducibility), name)
        series = (between, own, level_result(dossier.study(sources.repeatability), name))
        mean = next((each.mean for each in series if each and each.mean is not None), None)
        u_c, expanded = (between.u_c, between.U) if between else (None, None)
        if source and isinstance(source.result, BudgetResult):
            u_c, expanded = reported_uncertainty(source.result)
        scatter = scatter_at(dossier, sources, dossier.method.determinations)
        proportional = dossier.method.scatter == Scatter.PROPORTIONAL
        return cls(name, dossier.method.unit, own, between, mean, scatter, source, u_c, expanded, proportional)

    def scale_to(self, value: float) -> float:
        """Returns the factor by which the level's uncertainty changes for a result of the given value."""
        return abs(value / self.mean) if self.proportional and self.mean else 1

    def breach(self, rule: Rule, figures: str, study: StudyRecord | None = None) -> Breach:
        return Breach(rule, figures, self.name, study.id if study else None)

    def quantity(self, value: float, *others: float) -> str:
        """Returns a figure with its unit, and with the digits that it takes to tell it from each of the `others`."""
        alike = (n for n in range(DIGITS, 15) if all(figure(value, n) != figure(other, n) for other in others))
        return with_unit(figure(value, next(alike, DIGITS)), self.unit)


def nearest_level(levels: Sequence[Level], value: float) -> Level:
    """Returns the level whose mean is nearest to a value, whatever a study calls its material."""
    return min(levels, key=lambda each: inf if each.mean is None else abs(each.mean - value))


def sentence(message: Text, breaches: Sequence[Breach]) -> str:
    """Returns a rule's message once, with the figures of each level that breaks it filled in."""
    levels: dict[str, list[str]] = {}
    for breach in breaches:
        levels.setdefault(breach.figures, []).extend([breach.level] if breach.level else [])
    places = [f"{figures} ({', '.join(names)})" if names else figures for figures, names in levels.items()]
    return str(message) % {"figures": "; ".join(places)}
