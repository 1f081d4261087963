"""A table that gives each of a form's fields its value: a name and a value in each row, or in each column."""

from collections.abc import Mapping, Sequence

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.tables.cells import Sheet, by_column, first_cell, holds_numbers
from labvalid.tables.result_cells import BadCells
from labvalid.tables.results import is_blank, read_result


def read_named_values(sheet: Sheet, names: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Returns the value of each field that the table names by its key or by one of its `names`.

    A number that belongs to no field is refused.
    """
    keys = {text.casefold(): key for key, texts in names.items() for text in (*texts, key)}
    ways = (list(sheet.rows.values()), list(by_column(sheet.rows.values()).values()))
    lines = max(ways, key=lambda way: sum(first_cell(line).text.casefold() in keys for line in way))
    values: dict[str, str] = {}
    errors = []
    for line in lines:
        name, *cells = line.values()
        key = keys.get(name.text.casefold())
        if key and (key in values or sum(cell.is_numeric for cell in cells) > 1):
            errors.append(name.error(_("“%(value)s” has more than one value.") % {"value": excerpt(name.text)}))
        elif key and cells and not is_blank(cells[0]):
            cell = next((each for each in cells if each.is_numeric), cells[0])
            values[key] = read_result(cell, None) if not cell.is_word else cell.text.removeprefix("'")
        elif not key and holds_numbers(line):
            errors.append(name.error(_("“%(value)s” names no field of this study.") % {"value": excerpt(name.text)}))
    if not values:
        message = _("This study takes a table with a name and a value in each row. The names are: %(names)s.")
        raise StudyError(message % {"names": "; ".join(texts[0] for texts in names.values())})
    if errors:
        raise BadCells(errors)
    return values
