"""The helpers that the kinds of study share in turning entries into a study for `metrology`."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from labvalid.grid.records import SeriesRecord
from labvalid.metrology import StudyError
from labvalid.metrology.numbers import canonical
from labvalid.studies.records import StudyRecord
from labvalid.tables.cells import tidy
from labvalid.web.text import Text


def lines_of(text: str) -> list[list[str]]:
    """Splits a small list that was typed into one field: into items at line ends or bars, and those at semicolons."""
    return [[tidy(part) for part in line.split(";")] for line in text.replace("|", "\n").splitlines() if tidy(line)]


def required_number(record: StudyRecord, option: str, lacking: Text) -> str:
    """Returns the number in an option, in canonical form. Raises `StudyError` with `lacking` if it is empty."""
    if not record.options[option]:
        raise StudyError(str(lacking))
    return canonical(record.options[option])


def filled_numbers(record: StudyRecord, *names: str) -> dict[str, str]:
    """Returns the numbers in those of the named options that were filled in, in canonical form and by name."""
    return {name: canonical(record.options[name]) for name in names if record.options[name]}


def all_readings(record: StudyRecord, fewest: int) -> list[str]:
    """Returns the counted readings of all series, in canonical form. Raises `StudyError` if there are too few."""
    readings = [canonical(text) for series in record.series for text in series.readings]
    if len(readings) < fewest:
        raise StudyError(_("Results needed: at least %(count)d.") % {"count": fewest})
    return readings


def as_group(series: SeriesRecord) -> dict[str, Any]:
    """Returns a series as a group of a precision study. With every result excluded, so is the series."""
    if not series.readings and series.excluded_results:
        reason = series.excluded or series.excluded_results[0].reason
        series = series.without_exclusions().model_copy(update={"excluded": reason})
    return {"label": series.label, "values": [canonical(text) for text in series.readings]} | {
        key: text for key in ("level", "excluded") if (text := getattr(series, key))
    }


def complete_rows(record: StudyRecord, columns: int) -> list[list[str]]:
    """Returns each row's numbers, where each column has its own meaning. Raises `StudyError` if a row lacks one."""
    for series in record.series:
        if len(series.readings) != columns:
            raise StudyError(_("Row %(row)d is not complete.") % {"row": series.position + 1})
    return [list(map(canonical, series.readings)) for series in record.series]
