"""What changed between two snapshots: two revisions, or a protocol and the one returned before it."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from labvalid.accounts.models import Laboratory
from labvalid.metrology.words import quoted
from labvalid.protocols.document import Document
from labvalid.protocols.models import ONCE_APPROVED, Protocol
from labvalid.protocols.snapshot import Snapshot
from labvalid.validations.instrument_records import InstrumentRecord
from labvalid.validations.kinds import KINDS, study_title
from labvalid.validations.models import BudgetInput, Certificate, Conclusion, Instrument, Method, Validation
from labvalid.validations.records import MethodRecord, SourcedRecord, StudyRecord
from labvalid.web.figures import relative_unit, typed, with_unit
from labvalid.web.labels import field_label, field_value, form_labels

Fact = tuple[str, str]


def earlier_protocol(validation: Validation, before: Protocol | None = None) -> Protocol | None:
    """The natural one to compare with: the revision that it replaces, or else the last one returned."""
    if validation.replaces:
        return validation.replaces.protocols.get(status__in=ONCE_APPROVED)
    return (validation.protocols.filter(pk__lt=before.pk) if before else validation.protocols).last()


def differences(old: Snapshot, new: Snapshot) -> list[tuple[str, str, str]]:
    """What, before and after."""
    before, after = dict(_facts(old)), dict(_facts(new))
    pairs = ((what, before.get(what, ""), after.get(what, "")) for what in after | before)
    return [(what, was, now) for what, was, now in pairs if was != now]


def _facts(snapshot: Snapshot) -> Iterator[Fact]:
    yield _("Conclusion"), str(Conclusion(snapshot.conclusion).label) if snapshot.conclusion else ""
    yield _("Remarks"), snapshot.remarks
    for level, figures in Document(snapshot).characteristics:
        for symbol, figure in zip(("S_r", "r", "S_R", "R", "u_c", "U"), figures, strict=True):
            yield _path(symbol, level), figure
    yield _("Responsible person"), f"{snapshot.responsible.name}, {snapshot.responsible.position}"
    yield _("Language of the protocol"), snapshot.language
    for name in Laboratory.WORDING:
        yield field_label(Laboratory, name), getattr(snapshot.laboratory, name)
    yield field_label(Laboratory, "rounding"), field_value(Laboratory, "rounding", snapshot.dossier.rounding)
    yield from _method_facts(snapshot.dossier.method)
    for instrument in snapshot.dossier.instruments or ():
        yield from ((_path(instrument.name, what), value) for what, value in _instrument_facts(instrument))
    for study in snapshot.dossier.studies:
        yield from ((_path(study_title(study), what), value) for what, value in _study_facts(study))
    for file in snapshot.dossier.attachments:
        yield _path(_("File"), file.name, file.sha256[:12]), _("attached")


def _method_facts(method: MethodRecord) -> Iterator[Fact]:
    for name, value in method.model_dump(exclude={"requirements", "factors", "required_studies"}).items():
        yield _path(_("Method"), field_label(Method, name)), str(value)
    for each in method.requirements:
        unit = relative_unit(method.unit) if each.relative else method.unit
        what = _path(_("Requirement"), each.get_characteristic_display(), unit, each.level)
        yield what, f"≤ {with_unit(typed(each.limit), unit)} ({_source(each)})"
    for factor in method.factors:
        yield _path(_("Factor"), factor.name), _source(factor)
    for study in method.required_studies:
        yield (_path(_("Requirement"), study.get_kind_display()), _source(study))


def _instrument_facts(instrument: InstrumentRecord) -> Iterator[Fact]:
    for name, value in instrument.model_dump(exclude={"certificates"}).items():
        yield field_label(Instrument, name), _("yes") if value is True else field_value(Instrument, name, value or "")
    for certificate in instrument.certificates:
        for name, value in certificate.model_dump(exclude={"calibrated_on"}).items():
            yield _path(str(certificate.calibrated_on), field_label(Certificate, name)), str(value)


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
        row = _path(series.level, place, quoted([series.label]))
        yield _path(row, _("Results")), "; ".join(map(typed, series.readings))
        for role, heading in shape.details.items() if shape else ():
            if role not in ("label", "level"):
                yield _path(row, heading), getattr(series, role)
    for each in study.inputs:
        for name, value in each.model_dump(exclude={"name"}).items():
            yield _path(each.name, field_label(BudgetInput, name)), field_value(BudgetInput, name, value)


def _path(*parts: str) -> str:
    return " · ".join(filter(None, parts))
