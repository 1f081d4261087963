"""The instruments that a validation names, and whether each was calibrated and in service on the day of use."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from labvalid.grid.records import SeriesRecord
from labvalid.instruments.models import Instrument, name_key, names_in
from labvalid.instruments.records import CertificateRecord, InstrumentRecord
from labvalid.metrology.words import quoted
from labvalid.studies.kinds import KINDS, study_title
from labvalid.studies.records import StudyRecord
from labvalid.validations.models import BudgetInput, Series, Validation
from labvalid.validations.records import Dossier
from labvalid.web.filters import day

_MOST_LISTED = 6


@dataclass(frozen=True)
class InstrumentUse:
    """One mention of an instrument, by a series or by an input of a budget."""

    name: str
    study: StudyRecord
    series: SeriesRecord | None
    """The series that names the instrument; `None` for an input of a budget."""

    @property
    def day(self) -> date | None:
        return date.fromisoformat(self.series.date) if self.series and self.series.date else None

    def certificate(self, instrument: InstrumentRecord) -> CertificateRecord | None:
        """Returns the instrument's certificate for the day of use, or its latest one where the use has no day."""
        return instrument.certificate_on(self.day or date.max)


@dataclass(frozen=True)
class ListedInstrument:
    """A row of the protocol's table of instruments."""

    instrument: InstrumentRecord
    certificates: list[CertificateRecord]


def uses_in(studies: Iterable[StudyRecord]) -> Iterator[InstrumentUse]:
    """Yields each mention of an instrument in the studies' series and inputs.

    Interlaboratory studies are skipped: their equipment is other laboratories', whatever it is called.
    """
    for study in _own(studies):
        yield from (
            InstrumentUse(name, study, series) for series in study.series for name in names_in(series.equipment)
        )
        yield from (InstrumentUse(row.instrument, study, None) for row in study.inputs if row.instrument)


def _own(studies: Iterable[StudyRecord]) -> list[StudyRecord]:
    return [study for study in studies if KINDS[study.kind].own_equipment]


def _by_instrument(dossier: Dossier) -> list[tuple[InstrumentRecord | None, list[InstrumentUse]]]:
    known = {name_key(each.name): each for each in dossier.instruments or ()}
    uses: dict[str, list[InstrumentUse]] = {}
    for use in uses_in(dossier.studies):
        uses.setdefault(name_key(use.name), []).append(use)
    return [(known.get(key), found) for key, found in uses.items()]


def listed_instruments(dossier: Dossier) -> list[ListedInstrument]:
    """Returns the registered instruments that the studies name, each with the certificates that its uses rest on."""
    listed = []
    for instrument, uses in _by_instrument(dossier):
        if instrument:
            in_force = {use.certificate(instrument) for use in uses}
            listed.append(ListedInstrument(instrument, [each for each in instrument.certificates if each in in_force]))
    return listed


def instrument_warnings(dossier: Dossier) -> Iterator[str]:
    """Yields warnings about instruments that are not in the register, or were not known to be in order when used.

    A laboratory that keeps no register gets none.
    """
    if dossier.instruments is None:
        return
    days = [
        date.fromisoformat(series.date) for study in _own(dossier.studies) for series in study.series if series.date
    ]
    unregistered = []
    for instrument, uses in _by_instrument(dossier):
        if instrument is None:
            unregistered.append(uses[0].name)
            continue
        by_warning: dict[str, list[InstrumentUse]] = {}
        for use in uses:
            by_warning.setdefault(_warning_for(instrument, use, max(days, default=None)), []).append(use)
        yield from (f"{warning} {_places(found)}" for warning, found in by_warning.items() if warning)
    if unregistered:
        message = _("Not in the register of instruments, so their calibration was not checked: %(names)s.")
        yield message % {"names": quoted(unregistered)}


def _warning_for(instrument: InstrumentRecord, use: InstrumentUse, last_day: date | None) -> str:
    """Returns the warning about one use of an instrument, or "" if there is none.

    A budget has no day of its own: the latest certificate, which it takes, must reach to the last series.
    """
    about, used_on = {"name": instrument.name}, use.day if use.series else last_day
    if not instrument.certificates:
        return _("“%(name)s” has no calibration on record.") % about
    if used_on is None:
        message = _("The calibration of “%(name)s” cannot be checked where a series has no date.")
        return message % about if use.series else ""
    if instrument.retired_on and used_on > instrument.retired_on:
        return _("“%(name)s” was used after it was retired on %(day)s.") % {**about, "day": day(instrument.retired_on)}
    if not (certificate := use.certificate(instrument)):
        first = day(instrument.certificates[0].calibrated_on)
        return _("“%(name)s” was used before its first calibration on record, of %(day)s.") % {**about, "day": first}
    if used_on > certificate.due_on:
        message = _("“%(name)s” was overdue when it was used: its calibration was valid until %(day)s.")
        return message % {**about, "day": day(certificate.due_on)}
    return ""


def _places(uses: list[InstrumentUse]) -> str:
    """Returns where the uses are, such as "Repeatability: “3” (2026-05-04), “4” (2026-05-05)."."""
    by_study: dict[str, list[str]] = {}
    for use in uses:
        rows = by_study.setdefault(study_title(use.study), [])
        if use.series:
            details = ", ".join(filter(None, [use.series.level, day(use.day)]))
            rows.append(quoted([use.series.label]) + (f" ({details})" if details else ""))
    return " ".join(f"{title}: {_shortened(rows)}." if rows else f"{title}." for title, rows in by_study.items())


def _shortened(rows: list[str]) -> str:
    if len(rows) <= _MOST_LISTED:
        return ", ".join(rows)
    return _("%(rows)s and others, %(count)d in all") % {"rows": ", ".join(rows[:_MOST_LISTED]), "count": len(rows)}


def validations_using(instrument: Instrument) -> QuerySet[Validation]:
    """Returns the validations that name an instrument in the laboratory's own series or in a budget's inputs."""

    key = name_key(instrument.name)  # A key stored before release 0.4.0 may hold codes of Word's Symbol font.

    def naming(texts: QuerySet[Any, str]) -> list[str]:
        return [text for text in texts.order_by().distinct() if key in map(name_key, names_in(text))]

    series = Series.objects.filter(study__kind__in=[key for key, kind in KINDS.items() if kind.own_equipment])
    series = series.filter(equipment__in=naming(series.values_list("equipment", flat=True)))
    inputs = BudgetInput.objects.filter(instrument__in=naming(BudgetInput.objects.values_list("instrument", flat=True)))
    return Validation.objects.filter(
        Q(pk__in=series.values("study__validation")) | Q(pk__in=inputs.values("study__validation"))
    )
