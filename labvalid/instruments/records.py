"""The register's instruments as frozen data. They go into snapshots, under the same rules as `records`."""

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
    number: str
    calibrated_on: date
    due_on: date
    expanded: str
    k: str


class InstrumentRecord(Record):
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
    """The oldest first."""

    @classmethod
    def of(cls, instrument: Instrument) -> "InstrumentRecord":
        return cls.model_validate(vars(instrument) | {"certificates": list(instrument.certificates.all())})

    @property
    def latest_certificate(self) -> CertificateRecord | None:
        return self.certificate_on(date.max)

    def certificate_on(self, day: date) -> CertificateRecord | None:
        """The last one before that day or on it, whether or not it had run out."""
        return next((each for each in reversed(self.certificates) if each.calibrated_on <= day), None)

    @property
    def range_text(self) -> str:
        return self.range_low and with_unit(f"{typed(self.range_low)} … {typed(self.range_high)}", self.unit)

    @property
    def class_text(self) -> str:
        text = self.accuracy and class_text(self.class_form, self.accuracy)
        if text and self.class_form == "reduced" and self.normalizing_value:
            return f"{text}; X_N = {with_unit(typed(self.normalizing_value), self.unit)}"
        return with_unit(text, self.unit) if text and self.class_form == "a/b" else text

    def class_study(self, reading: str) -> dict[str, Any]:
        return {
            "kind": "accuracy_class",
            "reading": reading,
            "class": class_of(self.class_form, self.accuracy),
            "range": range_of(self.range_low, self.range_high),
            "electrical": self.electrical,
            "normalizing_value": self.normalizing_value or None,
        }


def find_instrument(instruments: Iterable[InstrumentRecord], name: str) -> InstrumentRecord | None:
    """Only by its whole name: a near miss must not pass for an instrument."""
    key = name_key(name)
    return next((each for each in instruments if name_key(each.name) == key), None)


def load_instruments(names: Iterable[str] | None = None) -> tuple[InstrumentRecord, ...]:
    """The whole register, or those of it that have one of the names."""
    found = Instrument.objects.prefetch_related("certificates")
    if names is not None:
        keys = set(map(name_key, names))
        # A key stored before release 0.4.0 may hold codes of Word's Symbol font.
        found = found.filter(Q(key__in=keys) | Q(key__regex=CODES))
    records = (InstrumentRecord.of(each).in_unicode() for each in found if names is None or name_key(each.name) in keys)
    return tuple(sorted(records, key=lambda each: name_key(each.name)))
