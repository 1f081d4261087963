"""Reading the grids of studies from the database."""

from collections.abc import Sequence

from labvalid.grid.rows import Cells, Row, reason_column
from labvalid.tables.rows import DETAIL_COLUMNS
from labvalid.tables.symbol_font import from_symbol_font
from labvalid.validations.models import Reading, Series, Study


def load_cells(study: Study) -> Cells:
    """Returns a study's cells as they were typed."""
    return load_grids([study])[study.pk]


def load_grids(studies: Sequence[Study]) -> dict[int, Cells]:
    """Returns the cells of each study by the study's id, in two queries."""
    grids: dict[int, Cells] = {study.pk: {} for study in studies}
    rows: dict[int, Row] = {}
    series = Series.objects.filter(study__in=grids).values_list("pk", "study", "position", *DETAIL_COLUMNS)
    for pk, study, position, *details in series:
        row: Row = {name: from_symbol_font(text) for name, text in zip(DETAIL_COLUMNS, details, strict=True) if text}
        rows[pk] = grids[study][position] = row
    readings = Reading.objects.filter(series__study__in=grids)
    for pk, position, text, reason in readings.values_list("series", "position", "text", "excluded"):
        if pk in rows:  # A row added between the two queries is not there.
            rows[pk][str(position)] = from_symbol_font(text)
            if reason:
                rows[pk][reason_column(position)] = from_symbol_font(reason)
    return grids
