"""All that a protocol says, each under a name, for telling what has changed."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from labvalid.accounts.models import Laboratory
from labvalid.documents.comparison import path_of
from labvalid.documents.procedure import Fact
from labvalid.instruments.models import Certificate, Instrument
from labvalid.instruments.records import InstrumentRecord
from labvalid.methods.catalogue import limit_unit
from labvalid.methods.models import Method
from labvalid.methods.records import MethodRecord, SourcedRecord
from labvalid.metrology.words import quoted
from labvalid.protocols.document import Document
from labvalid.protocols.snapshot import Snapshot
from labvalid.studies.kinds import KINDS, study_title
from labvalid.studies.records import StudyRecord
from labvalid.validations.models import BudgetInput
from labvalid.web.figures import typed, with_unit
from labvalid.web.labels import field_label, field_value, form_labels


def facts_of(snapshot: Snapshot) -> Iterator[Fact]:
    for level, figures in Document(snapshot).characteristics:
        for symbol, figure in zip(("S_r", "r", "S_R", "R", "u_c", "U"), figures, strict=True):
            yield path_of(symbol, level), figure
    yield field_label(Laboratory, "rounding"), field_value(Laboratory, "rounding", snapshot.dossier.rounding)
    yield _("Test object"), snapshot.dossier.test_object
    for reservation in snapshot.dossier.reservations:
        # Without its figures, which would make every corrected reading look like a new reservation.
        what = path_of(_("Reservation"), reservation.text.partition(":")[0])
        yield what, reservation.reason or _("no reason was given")
    yield from _method_facts(snapshot.dossier.method)
    for instrument in snapshot.dossier.instruments or ():
        yield from ((path_of(instrument.name, what), value) for what, value in _instrument_facts(instrument))
    for study in snapshot.dossier.studies:
        yield from ((path_of(study_title(study), what), value) for what, value in _study_facts(study))
    for number, change in enumerate(snapshot.dossier.late_changes, 1):
        yield path_of(_("Late change"), f"№ {number}", change.title), change.reason or _("no reason was given")
    for file in snapshot.dossier.attachments:
        yield path_of(_("File"), file.name, file.sha256[:12]), _("attached")
    for source in snapshot.dossier.sources:
        place = _("source file, inside the PDF") if source.embedded else _("source file, not in the PDF")
        yield path_of(_("File"), source.name, source.sha256[:12]), place


def _method_facts(method: MethodRecord) -> Iterator[Fact]:
    for name, value in method.model_dump(exclude={"requirements", "factors", "required_studies"}).items():
        yield path_of(_("Method"), field_label(Method, name)), field_value(Method, name, value)
    for each in method.requirements:
        unit = limit_unit(each.characteristic, method.unit, relative=each.relative)
        what = path_of(_("Requirement"), each.get_characteristic_display(), unit, each.level)
        yield what, f"{each.sign} {with_unit(typed(each.limit), unit)} ({_source(each)})"
    for factor in method.factors:
        yield path_of(_("Factor"), factor.name), _source(factor)
    for study in method.required_studies:
        yield (path_of(_("Requirement"), study.get_kind_display()), _source(study))


def _instrument_facts(instrument: InstrumentRecord) -> Iterator[Fact]:
    for name, value in instrument.model_dump(exclude={"certificates"}).items():
        yield field_label(Instrument, name), _("yes") if value is True else field_value(Instrument, name, value or "")
    for certificate in instrument.certificates:
        for name, value in certificate.model_dump(exclude={"calibrated_on"}).items():
            yield path_of(str(certificate.calibrated_on), field_label(Certificate, name)), str(value)


def _source(requirement: SourcedRecord) -> str:
    return f"{requirement.get_source_display()} {requirement.document}".strip()


def _study_facts(study: StudyRecord) -> Iterator[Fact]:
    kind = KINDS[study.kind]
    labels, shape = form_labels(kind.form), kind.shape(study.options)
    for name, value in (kind.defaults | study.options).items():
        label, choices = labels.get(name, (name, {}))
        yield label, choices.get(value, value)
    for series in study.series:
        # Where names may repeat, the place tells the rows apart.
        place = f"№ {series.position + 1}" if shape and shape.numeric_label else ""
        row = path_of(series.level, place, quoted([series.label]))
        yield path_of(row, _("Results")), series.readings_text
        for role, heading in shape.details.items() if shape else ():
            if role not in ("label", "level"):
                yield path_of(row, heading), getattr(series, role)
    for each in study.inputs:
        for name, value in each.model_dump(exclude={"name"}).items():
            yield path_of(each.name, field_label(BudgetInput, name)), field_value(BudgetInput, name, value)
