"""What the kinds of study share in turning entries into a study for the mathematics."""

from django.utils.translation import gettext_lazy as _

from labvalid.metrology import StudyError
from labvalid.metrology.numbers import canonical
from labvalid.studies.records import StudyRecord
from labvalid.tables.cells import tidy
from labvalid.web.text import Text


def lines_of(text: str) -> list[list[str]]:
    """A small list typed into one field: an item a line, its parts between semicolons."""
    return [[tidy(part) for part in line.split(";")] for line in text.replace("|", "\n").splitlines() if tidy(line)]


def required_number(record: StudyRecord, option: str, lacking: Text) -> str:
    if not record.options[option]:
        raise StudyError(str(lacking))
    return canonical(record.options[option])


def filled_numbers(record: StudyRecord, *names: str) -> dict[str, str]:
    """Those of the numbers that were filled in."""
    return {name: canonical(record.options[name]) for name in names if record.options[name]}


def all_readings(record: StudyRecord, fewest: int) -> list[str]:
    readings = [canonical(text) for series in record.series for text in series.readings]
    if len(readings) < fewest:
        raise StudyError(_("Results needed: at least %(count)d.") % {"count": fewest})
    return readings
