"""An input of a budget that takes its uncertainty from a registered instrument, at the reading."""

from collections.abc import Iterable, Mapping

from django.utils.translation import gettext as _

from labvalid.instruments.records import InstrumentRecord, find_instrument
from labvalid.metrology import StudyError, evaluate
from labvalid.metrology.classical.accuracy_class import AccuracyClassResult
from labvalid.metrology.numbers import canonical, read_number
from labvalid.studies.inputs import KnownAs
from labvalid.studies.records import InputRecord
from labvalid.web.figures import figure, typed, with_unit
from labvalid.web.text import same_unit


def from_instrument(row: InputRecord, instruments: Iterable[InstrumentRecord]) -> dict[str, str]:
    """Returns the keys that state an input's uncertainty, from its instrument's class or latest certificate.

    Raises `StudyError` if the instrument is not registered, lacks those figures, or has another unit or range.
    """
    about = {"name": row.name, "instrument": row.instrument, "value": row.estimate}
    if not (instrument := find_instrument(instruments, row.instrument)):
        raise StudyError(_("“%(name)s”: there is no “%(instrument)s” in the register of instruments.") % about)
    if row.unit and instrument.unit and not same_unit(row.unit, instrument.unit):
        message = _("“%(name)s” is in %(unit)s, but “%(instrument)s” reads in %(other)s. Units are not converted.")
        raise StudyError(message % {**about, "unit": row.unit, "other": instrument.unit})
    reading = read_number(row.estimate)
    if instrument.range_low and not read_number(instrument.range_low) <= reading <= read_number(instrument.range_high):
        message = _("“%(name)s”: the reading %(value)s is outside the range of “%(instrument)s”, %(range)s.")
        raise StudyError(message % {**about, "range": instrument.range_text})
    if row.known_as == KnownAs.INSTRUMENT_CLASS:
        return _by_class(instrument, about)
    certificate = instrument.latest_certificate
    if not (certificate and certificate.expanded):
        raise StudyError(_("“%(name)s”: the latest calibration of “%(instrument)s” gives no U and k.") % about)
    return {"expanded": canonical(certificate.expanded), "k": canonical(certificate.k)}


def _by_class(instrument: InstrumentRecord, about: dict[str, str]) -> dict[str, str]:
    if not instrument.accuracy:
        raise StudyError(_("“%(name)s”: the register gives “%(instrument)s” no accuracy class.") % about)
    limit = evaluate(instrument.class_study(about["value"]))
    assert isinstance(limit, AccuracyClassResult)
    if not limit.absolute:
        message = _("“%(name)s”: the class of “%(instrument)s” gives no error at zero. Make the reading the estimate.")
        raise StudyError(message % about)
    return {"half_width": canonical(repr(limit.absolute)), "distribution": "rectangular"}


def instrument_note(row: InputRecord, quantity: Mapping[str, str]) -> str:
    """Returns the note that says what an input took from its instrument. `quantity` is the input as evaluated."""
    about = {"name": row.name, "instrument": row.instrument, "value": with_unit(typed(row.estimate), row.unit)}
    if row.known_as == KnownAs.INSTRUMENT_CLASS:
        message = _(
            "The uncertainty of “%(name)s” is from the class of “%(instrument)s”: its error limit at %(value)s, "
            "±%(limit)s, taken as rectangular."
        )
        return message % {**about, "limit": with_unit(figure(float(quantity["half_width"])), row.unit)}
    message = _(
        "The uncertainty of “%(name)s” is U/k from the latest certificate of “%(instrument)s”: U = %(U)s, k = %(k)s."
    )
    return message % {**about, "U": with_unit(typed(quantity["expanded"]), row.unit), "k": typed(quantity["k"])}
