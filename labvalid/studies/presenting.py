"""The helpers that the kinds of study share in presenting a result."""

from collections.abc import Mapping, Sequence

from django.utils.translation import gettext_lazy as _

from labvalid.grid.records import SeriesRecord
from labvalid.grid.summaries import SeriesRow
from labvalid.methods.records import MethodRecord
from labvalid.metrology.numbers import read_number
from labvalid.metrology.rounding import last_place
from labvalid.metrology.sample import Sample
from labvalid.studies.records import StudyRecord
from labvalid.tables.export import Value
from labvalid.web.charts import Column
from labvalid.web.curves import Point
from labvalid.web.figures import DASH, at_place, figure, heading_in


def mean_place(series: Sequence[SeriesRecord]) -> int:
    """Returns the decimal place to which means are printed, as a power of ten: one finer than the finest reading."""
    return min((last_place(number) for each in series for number in each.numbers), default=0) - 1


def axis_title(method: MethodRecord) -> str:
    """Returns the heading "Result" with the method's unit, for an axis or a column."""
    return heading_in(_("Result"), method.unit)


def chart_column(series: SeriesRecord, mean: float | None, *, counts: bool = True) -> Column:
    """Returns a series as a column of a chart of readings, with its excluded results marked."""
    values = [float(read_number(text)) for text, _reason in series.all_results]
    return Column(series.label, values, mean, counts, {each.place for each in series.excluded_results})


def numbered_points(series: Sequence[SeriesRecord]) -> tuple[list[Point], list[Point]]:
    """Returns the chart points of the results that count, and those of the excluded ones.

    Each result stands over its number in the order entered.
    """
    counted: list[Point] = []
    excluded: list[Point] = []
    for number, (text, reason) in enumerate((result for each in series for result in each.all_results), 1):
        (excluded if reason else counted).append((number, float(read_number(text))))
    return counted, excluded


def chart_keys() -> list[str]:
    """Returns the words for the legend of a chart of readings."""
    return [str(_("result")), str(_("mean")), str(_("left out"))]


def summarised_rows(record: StudyRecord) -> list[SeriesRow]:
    """Returns a row for each series that has results, with the mean and standard deviation of those that count."""
    place = mean_place(record.series)
    rows = []
    for series in record.series:
        if series.readings:
            sample = Sample.of(series.numbers)
            rows.append(SeriesRow(series, at_place(float(sample.mean), place), figure(sample.s)))
        elif series.excluded_results:
            rows.append(SeriesRow(series, DASH, DASH, counts=False))
    return rows


def join_reasons(*reasons: str) -> str:
    """Joins the texts that are not empty, with semicolons."""
    return "; ".join(filter(None, reasons))


def figure_rows(figures: Mapping[str, float | None]) -> list[list[Value]]:
    """Returns a workbook's row for each figure that has a value, under its symbol."""
    return [[symbol, value] for symbol, value in figures.items() if value is not None]
