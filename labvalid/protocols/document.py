"""A snapshot arranged as the order's forms. It rounds and words figures, and computes none."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from labvalid.grid.summaries import SeriesRow
from labvalid.methods.sentences import range_text
from labvalid.protocols.snapshot import Snapshot
from labvalid.protocols.summary import SummaryRow, other_obstacles, summary_of
from labvalid.studies.conventions import conventions
from labvalid.studies.kinds import KINDS, study_title
from labvalid.studies.kinds.budget.view import BudgetView, reproducibility_view
from labvalid.studies.kinds.precision.view import PrecisionView
from labvalid.studies.records import InputRecord, StudyRecord
from labvalid.studies.result_view import FiguresView, ResultView
from labvalid.validations.assessment.rule import Level
from labvalid.validations.assessment.scatter import determinations_covered
from labvalid.validations.assessment.warnings import validation_warnings
from labvalid.validations.instrument_use import ListedInstrument, listed_instruments
from labvalid.validations.records import Dossier, LevelSources
from labvalid.web.figures import DASH, figure, with_unit


@dataclass(frozen=True)
class Part:
    """A study with its views."""

    record: StudyRecord
    views: Sequence[ResultView]
    was_repeated: bool
    summaries: Sequence[FiguresView]
    decides: bool

    @property
    def title(self) -> str:
        return study_title(self.record)

    @property
    def further(self) -> bool:
        return KINDS[self.record.kind].further

    @property
    def partial(self) -> str:
        return KINDS[self.record.kind].partial

    @property
    def group_heading(self) -> str:
        shape = KINDS[self.record.kind].shape(self.record.options)
        return shape.details.get("label", "") if shape else ""

    @property
    def observations(self) -> list[InputRecord]:
        return [row for row in self.record.inputs if row.observations]

    @property
    def has_circumstances(self) -> bool:
        return any(each.operator or each.equipment or each.conditions for each in self.record.series) or (
            KINDS[self.record.kind].per_factor and any(each.date for each in self.record.series)
        )


@dataclass(frozen=True)
class Document:
    snapshot: Snapshot

    @property
    def _dossier(self) -> Dossier:
        return self.snapshot.dossier

    @cached_property
    def parts(self) -> list[Part]:
        """In the order of the annexes; a factor's studies stay together."""
        studies = self._dossier.studies
        subjects = [study.subject for study in studies]
        ordered = sorted(
            studies, key=lambda each: (list(KINDS).index(each.kind), subjects.index(each.subject), each.attempt)
        )
        attempts = {(study.kind, study.subject): study.attempt for study in ordered}
        parts = [
            Part(
                each,
                KINDS[each.kind].present(each, self._dossier.method),
                each.attempt < attempts[each.kind, each.subject],
                KINDS[each.kind].summaries(each, self._dossier.method),
                self._dossier.decides(each),
            )
            for each in ordered
        ]
        return [part for part in parts if part.views]

    @cached_property
    def annexes(self) -> dict[str, list[Part]]:
        return {kind: [part for part in self.parts if part.record.kind == kind] for kind in KINDS}

    @property
    def charted_parts(self) -> list[Part]:
        """The studies whose charts stand together in the supplements. A further study's stand with its figures."""
        return [part for part in self.parts if not part.further]

    @property
    def unstudied_factors(self) -> list[str]:
        studied = {part.record.subject for part in self.annexes["robustness"]}
        named = [finding.subject for finding in self._dossier.findings if finding.topic == "robustness"]
        return [name for name in dict.fromkeys(named) if name not in studied]

    @property
    def uncertainty(self) -> list[tuple[str, BudgetView | None]]:
        """Annex 4, by level."""
        return [(sources.level, self._uncertainty_view(sources)) for sources in self._dossier.levels]

    @property
    def further_budgets(self) -> list[Part]:
        deciding = {sources.uncertainty for sources in self._dossier.levels}
        return [part for part in self.annexes["budget"] if part.record.id not in deciding]

    @property
    def characteristics(self) -> list[tuple[str, list[str]]]:
        """Annex 5: S_r, r, S_R, R, u_c and U at each level."""
        rows = []
        for sources in self._dossier.levels:
            views = (
                (self._view(sources.repeatability, sources.level), ("s_r", "r")),
                (self._view(sources.reproducibility, sources.level), ("s_R", "R")),
                (self._uncertainty_view(sources), ("u_c", "U")),
            )
            rows.append(
                (sources.level, [view.numbers[name] if view else DASH for view, names in views for name in names])
            )
        return rows

    @property
    def summary(self) -> list[tuple[str, list[SummaryRow]]]:
        return summary_of(self._dossier)

    @property
    def other_obstacles(self) -> list[str]:
        return other_obstacles(self._dossier)

    @property
    def uncertainty_obstacles(self) -> list[str]:
        """Gives what keeps Annex 4's U from counting, though it may meet its limit."""
        return [each.text for each in self._dossier.findings if each.rule and each.topic == "uncertainty"]

    @property
    def counts(self) -> list[str]:
        """Says how much else a reader of the summary should look up."""
        counts = {
            _("warnings (%(count)d)"): len(self.warnings),
            _("outliers and exclusions (%(count)d)"): len(self.exclusions),
            _("changes made after the outcome was known (%(count)d)"): len(self._dossier.late_changes),
        }
        return [text % {"count": count} for text, count in counts.items() if count]

    @property
    def declared_range(self) -> str:
        return range_text(self._dossier.method)

    @cached_property
    def level_means(self) -> dict[str, str]:
        """Gives the mean of each level that has one."""
        means = {each.level: Level.of(self._dossier, each).mean for each in self._dossier.levels}
        return {level: figure(mean) for level, mean in means.items() if mean is not None}

    @property
    def levels_studied(self) -> list[str]:
        means = {level: with_unit(mean, self._dossier.method.unit) for level, mean in self.level_means.items()}
        return [f"{level} ({mean})" if level else mean for level, mean in means.items()]

    @property
    def named_characteristics(self) -> list[tuple[str, str, list[str]]]:
        """Gives the rows of Annex 5, each with its level's mean."""
        return [(level, self.level_means.get(level, ""), figures) for level, figures in self.characteristics]

    @property
    def determinations(self) -> str:
        """Says in Annex 5 what r and U are for: one determination, or the mean of the method's n."""
        count = self._dossier.method.determinations
        limit = _("r is the largest range allowed between the %(count)d determinations of a test result.")
        sentences = [
            limit % {"count": count}
            if count > 1
            else _("r is the largest difference allowed between two results of one determination each.")
        ]
        levels: dict[int, list[str]] = {}
        for sources in self._dossier.levels:
            if self._uncertainty_view(sources):
                levels.setdefault(determinations_covered(self._dossier, sources), []).append(sources.level)
        for covered, names in levels.items():
            text = (
                _("U is for the mean of %(count)d determinations") % {"count": covered}
                if covered > 1
                else _("U is for one determination")
            )
            sentences.append(f"{text} ({', '.join(names)})." if len(levels) > 1 else f"{text}.")
        return " ".join(sentences)

    @property
    def has_levels(self) -> bool:
        return any(sources.level for sources in self._dossier.levels)

    @property
    def exclusions(self) -> list[tuple[Part, SeriesRow]]:
        return [
            (part, row)
            for part in self.parts
            for view in part.views
            for row in view.rows
            if (row.status and not part.further) or row.series.excluded_results
        ]

    @cached_property
    def instruments(self) -> list[ListedInstrument]:
        return listed_instruments(self._dossier)

    @property
    def warnings(self) -> list[str]:
        reserved = {each.rule for each in self._dossier.reservations}  # Few series are not mentioned twice.
        found = [
            f"{part.title}. {warning.message}"
            for part in self.parts
            for warning in (part.record.result.warnings if part.record.result else ())
            if warning.code not in reserved
        ]
        found += validation_warnings(self._dossier)
        limited = {each.characteristic for each in self._dossier.method.requirements} & {"s_R", "R"}
        if (
            self._dossier.has_first_rules
            and limited
            and not all(sources.reproducibility for sources in self._dossier.levels)
        ):
            found.append(_("The method limits its reproducibility, which was not studied at every level."))
        if not self._dossier.attachments:
            found.append(_("No measurement reports are attached, though the order asks for them."))
        return found

    @property
    def conventions(self) -> list[str]:
        return conventions([part.record for part in self.parts])

    def _view(self, study: int | None, level: str) -> PrecisionView | BudgetView | None:
        for view in next((part.views for part in self.parts if part.record.id == study), ()):
            if isinstance(view, BudgetView) or (isinstance(view, PrecisionView) and view.level == level):
                return view
        return None

    def _uncertainty_view(self, sources: LevelSources) -> BudgetView | None:
        view = self._view(sources.uncertainty, sources.level)
        if isinstance(view, PrecisionView):
            return reproducibility_view(view, first_rules=self._dossier.has_first_rules)
        return view
