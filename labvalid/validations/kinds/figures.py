"""The sheet and the form that the further kinds of study share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from django import forms
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from labvalid.grid.rows import LEVEL_LENGTH
from labvalid.grid.summaries import SeriesRow
from labvalid.metrology import StudyError
from labvalid.metrology.numbers import canonical
from labvalid.metrology.sample import Sample
from labvalid.metrology.schema import first_repeated
from labvalid.tables.cells import tidy
from labvalid.validations.kinds.kind import mean_place
from labvalid.validations.records import StudyRecord
from labvalid.web.figures import DASH, at_place, figure
from labvalid.web.forms import Form, version_field
from labvalid.web.text import Text
from labvalid.web.validators import as_validator, validate_positive

_PAGE_LETTERS = 80


@dataclass(frozen=True)
class Table:
    headings: Sequence[Text]
    rows: Sequence[Sequence[Text]]

    @property
    def is_crowded(self) -> bool:
        """Whether its longest words, side by side, would be wider than a page."""
        columns = zip_longest(self.headings, *self.rows, fillvalue="")
        return (
            sum(max(len(word) for cell in column for word in str(cell).split(" ")) for column in columns)
            > _PAGE_LETTERS
        )


@dataclass(frozen=True)
class FigureSheet:
    title: str = ""
    verdict: str = "not_evaluated"
    conclusion: Text = ""
    reason: str = ""
    """The figures that decide, with their limits."""
    entered: Table | None = None
    """What the grid holds, for where the grid is not shown."""
    tables: Sequence[Table] = ()
    figures: Sequence[tuple[Text, str, str]] = ()
    """A name, its symbol and its value."""
    charts: Sequence[tuple[Text, SafeString]] = ()
    rows: Sequence[SeriesRow] = field(default_factory=list)
    """What the grid shows beside each row."""
    model: tuple[str, str] | None = None
    """A symbol and its formula."""
    steps: Sequence[tuple[Text, str]] = ()
    """The working: a name, and what was done."""


class FurtherForm(Form):
    version = version_field()
    subject = forms.CharField(
        label=_("Material or level"),
        max_length=LEVEL_LENGTH,
        required=False,
        help_text=_("Tells such studies apart. A level's name brings its limits and its precision."),
    )


def number_field(label: Text, validator: Any = validate_positive, **options: Any) -> forms.CharField:
    return forms.CharField(label=label, validators=[validator], **{"required": False, **options})


def lines_field(label: Text, help_text: Text, read: Callable[[str], object]) -> forms.CharField:
    widget = forms.Textarea({"rows": 2, "spellcheck": "false"})
    return forms.CharField(
        label=label,
        required=False,
        max_length=10000,
        widget=widget,
        help_text=help_text,
        validators=[as_validator(read)],
    )


def lines_of(text: str) -> list[list[str]]:
    """A small list typed into one field: an item a line, its parts between semicolons."""
    return [[tidy(part) for part in line.split(";")] for line in text.replace("|", "\n").splitlines() if tidy(line)]


def given(record: StudyRecord, option: str, lacking: Text) -> str:
    if not record.options[option]:
        raise StudyError(str(lacking))
    return canonical(record.options[option])


def typed_options(record: StudyRecord, *names: str) -> dict[str, str]:
    """Those of the numbers that were filled in."""
    return {name: canonical(record.options[name]) for name in names if record.options[name]}


def all_readings(record: StudyRecord, fewest: int) -> list[str]:
    readings = [canonical(text) for series in record.series for text in series.readings]
    if len(readings) < fewest:
        raise StudyError(_("Results needed: at least %(count)d.") % {"count": fewest})
    return readings


def summarised_rows(record: StudyRecord) -> list[SeriesRow]:
    place = mean_place(record.series)
    rows = []
    for series in record.series:
        if series.readings:
            sample = Sample.of(series.numbers)
            rows.append(SeriesRow(series, at_place(float(sample.mean), place), figure(sample.s)))
        elif series.excluded_results:
            rows.append(SeriesRow(series, DASH, DASH, counts=False))
    return rows


def joined(*reasons: str) -> str:
    return "; ".join(filter(None, reasons))


def check_factor_names(names: Sequence[str], most: int) -> None:
    if not 0 < len(names) <= most:
        raise forms.ValidationError(
            _("There are %(count)d factors; name from 1 to %(most)d.") % {"count": len(names), "most": most}
        )
    if (index := first_repeated(names)) is not None:
        raise forms.ValidationError(_("“%(value)s” is already listed.") % {"value": names[index]})
