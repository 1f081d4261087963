"""Instruments as frozen data. They go into signed snapshots: add fields with defaults, and never rename one."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db.models import Q

from labvalid.instruments.accuracy import class_of, class_text, range_of
from labvalid.instruments.models import Instrument, name_key
from labvalid.tables.symbol_font import CODES
from labvalid.web.figures import typed, with_unit
from labvalid.web.records import Record


class CertificateRecord(Record):
    """One calibration of an instrument: its dates, and the expanded uncertainty and coverage factor as typed."""

    number: str
    calibrated_on: date
    due_on: date
    expanded: str
    k: str


class InstrumentRecord(Record):
    """A measuring instrument with its range, accuracy class and calibrations. Numbers are text, as typed."""

    name: str
    serial_number: str
    unit: str
    range_low: str
    range_high: str
    resolution: str
    class_form: str
    accuracy: str
    normalizing_value: str
    electrical: bool
    retired_on: date | None
    certificates: tuple[CertificateRecord, ...] = ()
    """The calibrations, the oldest first."""

    @classmethod
    def of(cls, instrument: Instrument) -> "InstrumentRecord":
        return cls.model_validate(vars(instrument) | {"certificates": list(instrument.certificates.all())})

    @property
    def latest_certificate(self) -> CertificateRecord | None:
        return self.certificate_on(date.max)

    def certificate_on(self, day: date) -> CertificateRecord | None:
        """Returns the last certificate issued on or before a day, whether or not it had run out by then."""
        return next((each for each in reversed(self.certificates) if each.calibrated_on <= day), None)

    @property
    def range_text(self) -> str:
        """The range as it is printed, with its unit; empty where none was entered."""
        return self.range_low and with_unit(f"{typed(self.range_low)} … {typed(self.range_high)}", self.unit)

    @property
    def class_text(self) -> str:
        """The accuracy class as it is printed, with any normalizing value; empty where no class was entered."""
        text = self.accuracy and class_text(self.class_form, self.accuracy)
        if text and self.class_form == "reduced" and self.normalizing_value:
            return f"{text}; X_N = {with_unit(typed(self.normalizing_value), self.unit)}"
        return with_unit(text, self.unit) if text and self.class_form == "a/b" else text

    def class_study(self, reading: str) -> dict[str, Any]:
        """Returns the study for `metrology.evaluate` that gives the instrument's error limit at a reading."""
        return {
            "kind": "accuracy_class",
            "reading": reading,
            "class": class_of(self.class_form, self.accuracy),
            "range": range_of(self.range_low, self.range_high),
            "electrical": self.electrical,
            "normalizing_value": self.normalizing_value or None,
        }


def find_instrument(instruments: Iterable[InstrumentRecord], name: str) -> InstrumentRecord | None:
    """Returns the instrument with this whole name, or `None`. A near miss must not pass for an instrument."""
    key = name_key(name)
    return next((each for each in instruments if name_key(each.name) == key), None)


def load_instruments(names: Iterable[str] | None = None) -> tuple[InstrumentRecord, ...]:
    """Returns the registered instruments that have one of the names, or all of them, sorted by name."""
    found = Instrument.objects.prefetch_related("certificates")
    if names is not None:
        keys = set(map(name_key, names))
        # A key stored before release 0.4.0 may hold codes of Word's Symbol font.
        found = found.filter(Q(key__in=keys) | Q(key__regex=CODES))
    records = (InstrumentRecord.of(each).in_unicode() for each in found if names is None or name_key(each.name) in keys)
    return tuple(sorted(records, key=lambda each: name_key(each.name)))
