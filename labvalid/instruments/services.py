"""The services that change the register of instruments and their calibrations."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.access import require
from labvalid.accounts.models import Person, Role
from labvalid.audit.services import Changes, contents, difference, record, store
from labvalid.instruments.accuracy import range_of
from labvalid.instruments.hooks import validations_using
from labvalid.instruments.models import Certificate, Instrument, name_key
from labvalid.instruments.records import InstrumentRecord
from labvalid.metrology import StudyError, evaluate
from labvalid.tables.cells import tidy
from labvalid.web.filters import day
from labvalid.web.records import reloaded
from labvalid.web.text import searchable
from labvalid.web.validators import check_range_rises, coverage_factor_fault

CUSTODIANS = (Role.ANALYST, Role.QUALITY_MANAGER)
"""The roles that may change the register."""


def _open(actor: Person, pk: int) -> Instrument:
    """Checks that the actor may change the register, and returns the instrument reloaded and locked."""
    require(actor, *CUSTODIANS)
    return reloaded(Instrument.objects.all(), pk)


@transaction.atomic
def instrument_create(actor: Person, values: Mapping[str, Any]) -> Instrument:
    """Adds an instrument to the register, under a name that no other has."""
    require(actor, *CUSTODIANS)
    instrument = Instrument()
    changes = _store(instrument, values)
    record(actor, "instrument.created", instrument, changes)
    return instrument


@transaction.atomic
def instrument_update(actor: Person, instrument: Instrument, values: Mapping[str, Any], version: int) -> Instrument:
    """Changes an instrument, but refuses another name while a validation uses it.

    Retiring it, or taking it back into use, is a change of `retired_on`.
    """
    instrument = _open(actor, instrument.pk)
    instrument.advance(version)
    if name_key(values.get("name", instrument.name)) != name_key(instrument.name) and (
        used := validations_using(instrument).first()
    ):
        message = _("Validation %(number)s names this instrument “%(name)s”, so its name stays.")
        raise ValidationError({"name": message % {"number": used.number, "name": instrument.name}})
    if changes := _store(instrument, values):
        retired = "retired_on" in changes and instrument.retired_on
        record(actor, "instrument.retired" if retired else "instrument.changed", instrument, changes)
    return instrument


@transaction.atomic
def instrument_delete(actor: Person, instrument: Instrument) -> None:
    """Deletes an instrument with its calibrations, unless a validation uses it."""
    instrument = _open(actor, instrument.pk)
    if used := validations_using(instrument).first():
        message = _("Validation %(number)s uses this instrument. Retire it instead.")
        raise ValidationError(message % {"number": used.number})
    for certificate in instrument.certificates.all():
        certificate_remove(actor, certificate)
    record(actor, "instrument.deleted", instrument, difference(contents(instrument), {}))
    instrument.delete()


def _store(instrument: Instrument, values: Mapping[str, Any]) -> Changes:
    name = tidy(values.get("name", instrument.name))
    instrument.key = name_key(name)
    if twin := Instrument.objects.filter(key=instrument.key).exclude(pk=instrument.pk).first():
        raise ValidationError({"name": _("“%(value)s” is already listed.") % {"value": twin}})
    instrument.search_text = searchable(name, values.get("serial_number", instrument.serial_number))
    changes = store(instrument, {**values, "name": name})
    _check_range(instrument)
    if instrument.accuracy:
        try:
            evaluate(InstrumentRecord.of(instrument).class_study(instrument.range_high or "1"))
        except StudyError as error:
            raise ValidationError({"accuracy": error.message}) from None
    _check_past("retired_on", instrument.retired_on)
    return changes


def _check_range(instrument: Instrument) -> None:
    try:
        range_of(instrument.range_low, instrument.range_high)
    except StudyError as error:
        raise ValidationError({"range_high": error.message}) from None
    check_range_rises(instrument.range_low, instrument.range_high)


def _check_past(field: str, when: date | None) -> None:
    if when and when > timezone.localdate():
        raise ValidationError({field: _("%(day)s has not come yet.") % {"day": day(when)}})


@transaction.atomic
def certificate_save(
    actor: Person,
    instrument: Instrument,
    values: Mapping[str, Any],
    existing: Certificate | None = None,
    version: int = 0,
) -> Certificate:
    """Adds a calibration to an instrument, or changes the `existing` one.

    A recalibration is a new certificate. An existing one is changed only to mend a slip.
    """
    instrument = _open(actor, instrument.pk)
    certificate = Certificate(instrument=instrument)
    if existing:
        certificate = reloaded(instrument.certificates.all(), existing.pk)
        certificate.advance(version)
    _check_certificate(instrument.certificates.exclude(pk=certificate.pk or 0), vars(certificate) | dict(values))
    if changes := store(certificate, values):
        record(
            actor, "certificate.changed" if existing else "certificate.added", certificate, changes, about=instrument
        )
    return certificate


def _check_certificate(others: QuerySet[Certificate], known: Mapping[str, Any]) -> None:
    calibrated = day(known["calibrated_on"])
    _check_past("calibrated_on", known["calibrated_on"])
    if others.filter(calibrated_on=known["calibrated_on"]).exists():
        raise ValidationError({"calibrated_on": _("“%(value)s” is already listed.") % {"value": calibrated}})
    if known["due_on"] < known["calibrated_on"]:
        message = _("%(day)s is before the calibration of %(calibrated)s.")
        raise ValidationError({"due_on": message % {"day": day(known["due_on"]), "calibrated": calibrated}})
    if bool(known["expanded"]) != bool(known["k"]):
        raise ValidationError({"k": _("Enter both U and k, or neither.")})
    if error := coverage_factor_fault(known["k"]):
        raise ValidationError({"k": error})


@transaction.atomic
def certificate_remove(actor: Person, certificate: Certificate) -> None:
    """Deletes a calibration. The history keeps what it said."""
    instrument = _open(actor, certificate.instrument_id)
    certificate = reloaded(instrument.certificates.all(), certificate.pk)
    record(actor, "certificate.removed", certificate, difference(contents(certificate), {}), about=instrument)
    certificate.delete()
