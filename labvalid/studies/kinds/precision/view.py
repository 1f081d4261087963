"""One level of a precision study, worded and rounded for its annex."""

from dataclasses import dataclass, replace
from functools import cached_property

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from labvalid.grid.records import SeriesRecord
from labvalid.grid.summaries import SeriesRow
from labvalid.methods.catalogue import SYMBOLS
from labvalid.methods.records import MethodRecord
from labvalid.metrology.outliers import Lines, OutlierTest
from labvalid.metrology.precision import LevelResult, PrecisionResult
from labvalid.metrology.words import group_status_name, outcome_name, quoted
from labvalid.studies.presenting import axis_title, chart_column, chart_keys, mean_place
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import Judgement
from labvalid.studies.sentences import (
    characteristic_figure,
    comparisons_on,
    comparisons_text,
    too_few_laboratories_text,
)
from labvalid.web import charts
from labvalid.web.figures import DASH, at_place, figure, statistic_and_criticals, with_unit

FEWEST_LABORATORIES = 3
"""The least number of laboratories that gives a validation an S_R and a U."""


@dataclass(frozen=True)
class TestRow:
    """A line of the table of outlier tests, already worded."""

    name: str
    suspects: str
    statistic: str
    critical_5: str
    critical_1: str
    outcome: str


def precision_views(record: StudyRecord, method: MethodRecord) -> list["PrecisionView"]:
    """Returns a view for each level of a precision study, or none while it has no result."""
    if not isinstance(record.result, PrecisionResult):
        return []
    return [PrecisionView(record, method, record.result, level) for level in record.result.levels]


@dataclass(frozen=True)
class PrecisionView:
    """The view of one level of a repeatability or interlaboratory study."""

    record: StudyRecord
    method: MethodRecord
    study: PrecisionResult
    """The result of the whole study."""
    result: LevelResult
    """The result at this level."""

    @property
    def level(self) -> str:
        return self.result.level or ""

    @property
    def interlaboratory(self) -> bool:
        return self.study.design == "interlaboratory"

    @property
    def group_heading(self) -> str:
        return _("Laboratory") if self.interlaboratory else _("Series No.")

    @property
    def has_long_names(self) -> bool:
        """Whether the names of the series or laboratories need a wider column."""
        return any(len(series.label) > 12 for series in self._series)

    @cached_property
    def _series(self) -> list[SeriesRecord]:
        return [series for series in self.record.series if series.level == self.level]

    @cached_property
    def _place(self) -> int:
        return mean_place(self._series)

    @cached_property
    def rows(self) -> list[SeriesRow]:
        return [
            SeriesRow(
                series,
                at_place(group.mean, self._place),
                figure(group.s),
                group_status_name(group.status),
                group.counts,
            )
            for series, group in zip(self._series, self.result.groups, strict=True)
        ]

    @cached_property
    def numbers(self) -> dict[str, str]:
        """The characteristics and the mean as they are printed, by key and without their unit."""
        names = ("s_r", "r", "s_I", "s_R", "R", "U")
        found = {
            name: characteristic_figure(getattr(self.result, name), name, self.result.comparisons) for name in names
        }
        return found | {"u_c": found["s_R"], "mean": at_place(self.result.mean, self._place)}

    @cached_property
    def figures(self) -> dict[str, str]:
        """The characteristics and the mean as they are printed, by key and with their unit."""
        return {name: with_unit(number, self.method.unit) for name, number in self.numbers.items()}

    @property
    def too_few_laboratories(self) -> str:
        """The sentence that says why a validation takes no S_R from this level.

        It is empty where there are enough laboratories, for repeatability, and in a calculator.
        """
        few = self.interlaboratory and self.result.groups_used < FEWEST_LABORATORIES
        return too_few_laboratories_text() if few and self.method.designation else ""

    @property
    def verdict(self) -> str:
        return "not_evaluated" if self.too_few_laboratories else self.result.verdict

    @property
    def reason(self) -> str:
        """The verdict's figures and limits; without limits, the figures alone."""
        names = ("s_r", "s_R") if self.interlaboratory else ("s_r",)
        bare = "; ".join(f"{SYMBOLS[name]} = {self.figures[name]}" for name in names)
        judged = [each for each in self.result.comparisons if each.observed is not None]
        return self.too_few_laboratories or comparisons_text(judged, self.method.unit, self.result) or bare

    @property
    def intervals(self) -> dict[str, str]:
        """The confidence intervals of the standard deviations as they are printed, by key."""
        found = {name: getattr(self.result, f"{name}_interval") for name in ("s_r", "s_I", "s_R")}
        return {
            name: with_unit(f"{figure(interval.low)} … {figure(interval.high)}", self.method.unit)
            for name, interval in found.items()
            if interval
        }

    @property
    def robust_text(self) -> str:
        """The sentences that name the robust method and what it clipped, or nothing where it was not used."""
        if not (robust := self.result.robust):
            return ""
        message = _(
            "The figures are robust estimates by ISO 5725-5, with s* = %(s)s. Clipped means: %(means)s. "
            "Clipped deviations: %(deviations)s."
        )
        clipped = {"means": robust.clipped_means, "deviations": robust.clipped_deviations}
        names = {key: quoted(labels) or DASH for key, labels in clipped.items()}
        return message % {"s": with_unit(figure(robust.s_means), self.method.unit), **names}

    @property
    def judgements(self) -> dict[str, Judgement]:
        """The limits and the conclusion for each topic of the annexes' forms."""
        topics = {
            "repeatability": ("s_r", "r"),
            "s_I": ("s_I",),
            "reproducibility": ("s_R", "R"),
            "uncertainty": ("U",),
        }
        return {
            topic: Judgement.of(comparisons_on(self.result.comparisons, *names), self.method.unit, self.result)
            for topic, names in topics.items()
        }

    @property
    def cochran(self) -> list[TestRow]:
        """The table's lines for the rounds of Cochran's test."""
        return [row for number, test in enumerate(self.result.cochran, 1) for row in _cochran_rows(number, test)]

    @property
    def grubbs(self) -> list[TestRow]:
        """The table's lines for those of Grubbs' tests that were made."""
        tests = {
            _("Grubbs, lowest mean"): self.result.grubbs_low,
            _("Grubbs, highest mean"): self.result.grubbs_high,
            _("Grubbs, other end after removal"): self.result.grubbs_retest,
            _("Grubbs, two lowest"): self.result.grubbs_double_low,
            _("Grubbs, two highest"): self.result.grubbs_double_high,
        }
        return [_test_row(name, test) for name, test in tests.items() if test]

    @property
    def homogeneity(self) -> str:
        """The outcome of Cochran's test on the variances, worded to follow a colon."""
        if not self.result.cochran:
            return _("not possible with these data.")
        return self._outliers(self.result.cochran) or _("the variances are homogeneous.")

    @property
    def consistency_of_means(self) -> str:
        """The outcome of Grubbs' tests on the means, worded to follow a colon."""
        level = self.result
        tests = (
            level.grubbs_low,
            level.grubbs_high,
            level.grubbs_retest,
            level.grubbs_double_low,
            level.grubbs_double_high,
        )
        if not any(tests):
            return _("not possible with these data.")
        return self._outliers([test for test in tests if test]) or _("no mean is an outlier.")

    def _outliers(self, tests: list[OutlierTest] | tuple[OutlierTest, ...]) -> str:
        def labels(outcome: str, removed: bool) -> str:
            found = (label for test in tests if test.outcome == outcome for label in test.labels)
            return quoted(dict.fromkeys(label for label in found if (label in self.result.removed) == removed))

        sentences = {
            _("outliers, removed: %(labels)s"): labels("outlier", True),
            _("outliers, kept: %(labels)s"): labels("outlier", False),
            _("stragglers, kept: %(labels)s"): labels("straggler", False),
        }
        text = "; ".join(sentence % {"labels": found} for sentence, found in sentences.items() if found)
        return text and f"{text}."

    @property
    def charts(self) -> list[tuple[str, SafeString]]:
        columns = [
            chart_column(series, group.mean, counts=group.counts)
            for series, group in zip(self._series, self.result.groups, strict=True)
        ]
        title = _("Results by laboratory") if self.interlaboratory else _("Results by series")
        readings = charts.readings_chart(columns, title, self.group_heading, axis_title(self.method), chart_keys())
        return [
            (title, readings),
            *self._mandel(_("Mandel's h: how far each mean lies from the others"), "h", self.result.mandel_h_lines),
            *self._mandel(_("Mandel's k: each spread against the pooled one"), "k", self.result.mandel_k_lines),
        ]

    def _mandel(self, title: str, name: str, lines: Lines | None) -> list[tuple[str, SafeString]]:
        bars = {label: value for label, value in getattr(self.result, f"mandel_{name}").items() if value is not None}
        if not (bars and lines):
            return []
        critical = [("5 %", lines.critical_5), ("1 %", lines.critical_1)]
        return [(title, charts.bar_chart(bars, critical, title, self.group_heading, name, both_signs=name == "h"))]


def _cochran_rows(number: int, test: OutlierTest) -> list[TestRow]:
    row = _test_row(_("Cochran, round %(number)d") % {"number": number}, test)
    if (ratio := test.small_group) is None:
        return [row]
    statistic, critical = statistic_and_criticals(ratio.F or 0, ratio.F_critical)
    second = TestRow(
        _("F, for a smaller group"), row.suspects, statistic if ratio.F else "∞", DASH, critical, row.outcome
    )
    return [replace(row, outcome=_("tested again")), second]


def _test_row(name: str, test: OutlierTest) -> TestRow:
    statistic, critical_5, critical_1 = statistic_and_criticals(
        test.statistic, test.critical_5, test.critical_1, decimals=3
    )
    return TestRow(name, ", ".join(test.labels), statistic, critical_5, critical_1, outcome_name(test.outcome))
