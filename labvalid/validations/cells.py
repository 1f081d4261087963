"""Reading the grids of studies from the database."""

from labvalid.grid.rows import DETAIL_COLUMNS, Cells, reason_column
from labvalid.tables.symbol_font import from_symbol_font
from labvalid.validations.models import Reading, Study


def load_cells(study: Study) -> Cells:
    cells: Cells = {
        row["position"]: {name: row[name] for name in DETAIL_COLUMNS if row[name]}
        for row in study.series.values("position", *DETAIL_COLUMNS)
    }
    readings = Reading.objects.filter(series__study=study)
    for row, position, text, reason in readings.values_list("series__position", "position", "text", "excluded"):
        if row in cells:  # Unless it was added between the two queries.
            cells[row][str(position)] = text
            if reason:
                cells[row][reason_column(position)] = reason
    return {row: {column: from_symbol_font(text) for column, text in texts.items()} for row, texts in cells.items()}
