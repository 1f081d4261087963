"""Whether a budget converts its units, and which units its inputs then have."""

from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from labvalid.metrology import StudyError
from labvalid.metrology.formula import parse_formula
from labvalid.metrology.units.dimensions import check_dimensions
from labvalid.metrology.units.reading import CELSIUS_DIFFERENCE, PURE, is_listed, read_unit
from labvalid.studies.inputs import LINKED
from labvalid.studies.records import InputRecord

LABELS, CONVERT = "labels", "convert"


def converts(options: Mapping[str, str]) -> bool:
    """Tells whether a budget with these options converts. One that was stored without the option does not."""
    return options.get("units") == CONVERT


def first_options(unit: str) -> dict[str, str]:
    """Returns the options of a budget that a person starts for a method with this unit."""
    return {"units": CONVERT if is_listed(unit or PURE) else LABELS}


def result_unit(unit: str) -> str:
    """Returns a method's unit as that of a budget that converts. Raises `StudyError` if it is not on the list."""
    if not is_listed(unit or PURE):
        message = _("The result's unit, “%(unit)s”, is not on the list of units, so a budget can only keep labels.")
        raise StudyError(message % {"unit": unit})
    return unit or PURE


def correction_unit(unit: str) -> str:
    """Returns the unit of a correction to a result in a listed `unit`: the same, but Δ°C for °C."""
    return CELSIUS_DIFFERENCE if unit and read_unit(unit).is_celsius else unit


def input_unit(row: InputRecord, unit: str) -> str:
    """Returns the unit of an input in a budget that converts to `unit`.

    One that follows the series and has no unit of its own is a correction to the result.
    """
    return row.unit or (correction_unit(unit) if row.known_as in LINKED else "") or PURE


def dimensions_error(model: str, inputs: Sequence[InputRecord], unit: str) -> str:
    """Returns why the units of these inputs do not fit the formula or the result's `unit`, or "" if they do."""
    try:
        result = read_unit(result_unit(unit))
        units = {row.name: read_unit(input_unit(row, unit)) for row in inputs}
        check_dimensions(parse_formula(model), units, result)
    except StudyError as error:
        return error.message
    return ""


def sensitivity_unit(result: str, own: str) -> tuple[str, ...]:
    """Returns the numerator and any denominator of a sensitivity's unit, from the result's unit and the input's own."""
    if result.removeprefix("Δ") == own.removeprefix("Δ"):
        return ()
    if own == PURE:
        return (result,)
    return tuple(f"({each})" if set(each) & set("/·*×⋅ ") else each for each in (result, own))
