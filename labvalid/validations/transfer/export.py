"""Exporting a study as a file that imports back the same. With no data, the file is the template to fill in."""

from collections.abc import Iterator, Sequence

from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _

from labvalid.grid.shape import GridShape
from labvalid.metrology.words import flattened, verdict_name
from labvalid.studies.kinds import KINDS
from labvalid.studies.kinds.budget.units import CONVERT
from labvalid.studies.records import StudyRecord
from labvalid.tables import TableGroup
from labvalid.tables.budgets import budget_rows
from labvalid.tables.export import Rows, Typed, Value, group_rows, write_csv, write_xlsx
from labvalid.tables.groups import ExcludedValue
from labvalid.tables.sources import FIGURES_MARK
from labvalid.web.downloads import table_download
from labvalid.web.labels import form_labels


def study_file(record: StudyRecord, name: str, extension: str) -> HttpResponseBase:
    """Returns the response that downloads a study's table."""
    return table_download(study_table(record, extension), name, extension)


def study_table(record: StudyRecord, extension: str) -> bytes:
    """Returns what was entered in a study as CSV or XLSX. A workbook has the unrounded figures on a second sheet."""
    rows = _entered_rows(record)
    if extension == "csv":
        return write_csv(rows)
    sheets: dict[str, Rows] = {_("Data"): rows}
    if record.result:
        sheets[_("Results")] = [[FIGURES_MARK + " " + _("computed figures, unrounded")], *_figures(record)]
    return write_xlsx(sheets)


def template_of(kind: str) -> StudyRecord:
    """Returns an empty study of a kind, whose export is the template to fill in."""
    options = KINDS[kind].defaults | ({"units": CONVERT} if KINDS[kind].has_inputs else {})
    return StudyRecord(id=0, kind=kind, subject="", attempt=1, options=options)


def _entered_rows(record: StudyRecord) -> list[list[Value]]:
    kind = KINDS[record.kind]
    if shape := kind.shape(record.options):
        return _series_rows(record, shape)
    if kind.has_inputs:
        return budget_rows(kind.defaults | record.options, [row.model_dump() for row in record.inputs])
    labels = form_labels(kind.form)
    return [[labels[name][0], Typed(text)] for name, text in record.options.items()]


def _series_rows(record: StudyRecord, shape: GridShape) -> list[list[Value]]:
    groups = [
        TableGroup(
            **series.model_dump(exclude={"position", "readings", "excluded_results"}),
            values=list(series.readings),
            excluded_results=[ExcludedValue(**each.model_dump()) for each in series.excluded_results],
        )
        for series in record.series
    ]
    blank = [TableGroup("" if shape.numeric_label else str(number)) for number in range(1, shape.rows + 1)]
    return group_rows(
        groups or blank,
        shape.details,
        min(2, shape.results) if groups else shape.results,
        list(map(str, shape.columns)),
    )


def _figures(record: StudyRecord) -> Iterator[Sequence[Value]]:
    result = record.result
    assert result is not None
    own = KINDS[record.kind].exported_figures
    yield from own(record) if own else flattened(result.model_dump())
    yield from ([], [_("Verdict"), verdict_name(result.verdict)])
    yield from ([_("Warning"), warning.message] for warning in result.warnings)
