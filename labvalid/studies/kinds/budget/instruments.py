"""An input of a budget that takes its uncertainty from a registered instrument, at the reading."""

from collections.abc import Iterable, Mapping
from decimal import Context
from fractions import Fraction

from django.utils.translation import gettext as _

from labvalid.instruments.records import InstrumentRecord, find_instrument
from labvalid.metrology import StudyError, evaluate
from labvalid.metrology.classical.accuracy_class import AccuracyClassResult
from labvalid.metrology.numbers import MAX_DIGITS, canonical, read_number
from labvalid.metrology.units.reading import PURE, as_decimal, is_listed, read_unit
from labvalid.studies.inputs import KnownAs
from labvalid.studies.records import InputRecord
from labvalid.web.figures import figure, typed, with_unit
from labvalid.web.text import same_unit


def from_instrument(
    row: InputRecord, instruments: Iterable[InstrumentRecord], *, converting: bool = False
) -> dict[str, str]:
    """Returns the keys that state an input's uncertainty, from its instrument's class or latest certificate.

    Raises `StudyError` if the instrument is not registered, lacks those figures, or has another range. So it does
    for another unit, unless the budget is `converting` and the two can be converted.
    """
    about = {"name": row.name, "instrument": row.instrument, "value": row.estimate}
    if not (instrument := find_instrument(instruments, row.instrument)):
        raise StudyError(_("“%(name)s”: there is no “%(instrument)s” in the register of instruments.") % about)
    reading, own_unit = row.estimate, {}
    if converting and instrument.unit and not same_unit(row.unit or PURE, instrument.unit):
        reading, own_unit = _converted_reading(row, instrument.unit, about), {"u_unit": instrument.unit}
    elif row.unit and instrument.unit and not same_unit(row.unit, instrument.unit):
        message = _("“%(name)s” is in %(unit)s, but “%(instrument)s” reads in %(other)s. Units are not converted.")
        raise StudyError(message % {**about, "unit": row.unit, "other": instrument.unit})
    low, high = instrument.range_low, instrument.range_high
    if low and not read_number(low) <= read_number(reading) <= read_number(high):
        message = _("“%(name)s”: the reading %(value)s is outside the range of “%(instrument)s”, %(range)s.")
        raise StudyError(message % {**about, "range": instrument.range_text})
    if row.known_as == KnownAs.INSTRUMENT_CLASS:
        return _by_class(instrument, reading, about) | own_unit
    certificate = instrument.latest_certificate
    if not (certificate and certificate.expanded):
        raise StudyError(_("“%(name)s”: the latest calibration of “%(instrument)s” gives no U and k.") % about)
    return {"expanded": canonical(certificate.expanded), "k": canonical(certificate.k)} | own_unit


def _converted_reading(row: InputRecord, unit: str, about: dict[str, str]) -> str:
    """Returns an input's estimate in the `unit` of its instrument."""
    about = {**about, "unit": row.unit, "other": unit}
    if not row.unit:
        raise StudyError(_("“%(name)s” needs a unit: “%(instrument)s” reads in %(other)s.") % about)
    own = read_unit(row.unit)
    if not is_listed(unit) or (other := read_unit(unit)).dimension != own.dimension:
        message = _(
            "“%(name)s” is in %(unit)s, but “%(instrument)s” reads in %(other)s, which cannot be converted to it."
        )
        raise StudyError(message % about)
    are_temperatures = all(each.is_celsius or each.is_kelvin for each in (own, other))
    offset = own.offset - other.offset if are_temperatures else 0
    reading = (Fraction(read_number(row.estimate)) * own.factor + offset) / other.factor
    return str(Context(prec=MAX_DIGITS).plus(as_decimal(reading)))


def _by_class(instrument: InstrumentRecord, reading: str, about: dict[str, str]) -> dict[str, str]:
    if not instrument.accuracy:
        raise StudyError(_("“%(name)s”: the register gives “%(instrument)s” no accuracy class.") % about)
    limit = evaluate(instrument.class_study(reading))
    assert isinstance(limit, AccuracyClassResult)
    if not limit.absolute:
        message = _("“%(name)s”: the class of “%(instrument)s” gives no error at zero. Make the reading the estimate.")
        raise StudyError(message % about)
    return {"half_width": canonical(repr(limit.absolute)), "distribution": "rectangular"}


def instrument_note(row: InputRecord, quantity: Mapping[str, str]) -> str:
    """Returns the note that says what an input took from its instrument. `quantity` is the input as evaluated."""
    about = {"name": row.name, "instrument": row.instrument, "value": with_unit(typed(row.estimate), row.unit)}
    unit = quantity.get("u_unit", row.unit)
    if row.known_as == KnownAs.INSTRUMENT_CLASS:
        message = _(
            "The uncertainty of “%(name)s” is from the class of “%(instrument)s”: its error limit at %(value)s, "
            "±%(limit)s, taken as rectangular."
        )
        return message % {**about, "limit": with_unit(figure(float(quantity["half_width"])), unit)}
    message = _(
        "The uncertainty of “%(name)s” is U/k from the latest certificate of “%(instrument)s”: U = %(U)s, k = %(k)s."
    )
    return message % {**about, "U": with_unit(typed(quantity["expanded"]), unit), "k": typed(quantity["k"])}
