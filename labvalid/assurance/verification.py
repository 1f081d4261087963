"""Verifying a protocol from its PDF alone: who signed it, that nothing changed, and that its figures follow."""

import json
from collections.abc import Iterator, Sequence
from datetime import UTC
from hashlib import sha256
from typing import Literal

from cryptography import x509
from django.utils.translation import gettext as _
from pydantic import BaseModel

from labvalid import metrology
from labvalid.assurance.recalculation import TOLERANCE, recalculate
from labvalid.documents.snapshot import FILE_NAME, FORMAT, ChainHead
from labvalid.protocols.models import INDEPENDENT_STEPS, Step
from labvalid.protocols.snapshot import Snapshot
from labvalid.signing.verification import SignatureCheck, SignedFile, Unreadable, inspect_pdf
from labvalid.validations.models import Conclusion


class Figures(BaseModel):
    status: Literal["confirmed", "corrected", "wrong", "not_checked"] = "not_checked"
    studies: int = 0
    tolerance: float = TOLERANCE
    differences: list[str] = []


class Report(BaseModel):
    """As `labvalid verify --json` prints it."""

    valid: bool = False
    sha256: str
    number: str | None = None
    revision: int | None = None
    method: str | None = None
    conclusion: str | None = None
    history: ChainHead | None = None
    signatures_valid: bool = False
    signatures: list[SignatureCheck] = []
    faults: list[str] = []
    """Of the file and its signatures."""
    figures: Figures = Figures()

    @property
    def only_corrected(self) -> bool:
        return self.signatures_valid and self.figures.status == "corrected"

    @property
    def summary(self) -> str:
        if self.valid:
            return _("This is a fully approved, intact protocol, and its figures follow from its readings.")
        if self.only_corrected:
            return _("The signatures are valid, but a calculation has been corrected since this protocol was made.")
        return _("This file is NOT confirmed as an approved, intact protocol.")

    @property
    def figures_summary(self) -> str:
        return {
            "confirmed": _(
                "Studies evaluated again: %(count)d. Every figure agrees to one part in 10⁹, "
                "or, if it is from Monte Carlo, within the scatter of its trials."
            ),
            "corrected": _("Studies evaluated again: %(count)d. A later release of LabValid computes these otherwise:"),
            "wrong": _("Studies evaluated again: %(count)d. These do not follow from the data:"),
        }.get(self.figures.status, _("The figures were not checked.")) % {"count": self.figures.studies}

    @property
    def identification(self) -> str:
        return Snapshot.IDENTIFICATION % {"number": self.number, "revision": self.revision}

    @property
    def lines(self) -> list[str]:
        title = self.identification
        about = [f"{title}: {self.method}", self.conclusion_name] if self.number else []
        found = [*self.signature_lines, *self.faults, self.figures_summary, *self.figures.differences]
        return [self.summary, "", *about, f"SHA-256: {self.sha256}", *found]

    @property
    def conclusion_name(self) -> str:
        return str(dict(Conclusion.choices).get(self.conclusion or "", ""))

    @property
    def signature_lines(self) -> list[str]:
        return [_signature_line(check) for check in self.signatures if check.signed_at]


def verify(pdf: bytes, roots: Sequence[x509.Certificate], time_stamp_roots: Sequence[x509.Certificate] = ()) -> Report:
    report = Report(sha256=sha256(pdf).hexdigest())
    try:
        file = inspect_pdf(pdf, roots, time_stamp_roots)
    except Unreadable:
        report.faults = [_("The file is damaged, or is not a PDF.")]
        return report
    report.signatures = file.signatures
    report.faults = list(_signature_faults(file))
    _check_contents(report, file)
    report.signatures_valid = not report.faults
    report.valid = report.signatures_valid and report.figures.status == "confirmed"
    return report


def _signature_faults(file: SignedFile) -> Iterator[str]:
    signed = {check.field: check for check in file.signatures}
    for check in file.signatures:
        yield from (f"{_role(check)}: {fault}" for fault in check.faults)
    if missing := [str(step.label) for step in Step if step not in signed]:
        yield _("Signatures are missing: %(roles)s.") % {"roles": ", ".join(missing)}
    elif [check.field for check in file.signatures] != Step.values:
        yield _("The signatures are not the four of a protocol, in their order.")
    elif (author := signed[Step.RESPONSIBLE].serial) and author in [signed[step].serial for step in INDEPENDENT_STEPS]:
        yield _("The responsible person agreed or approved their own protocol.")
    if file.signatures and not file.covered:
        yield _("The file goes on after its last signature.")


def _check_contents(report: Report, file: SignedFile) -> None:
    try:
        data = file.files[FILE_NAME]
        versions = json.loads(data)
        if versions["format"] > FORMAT or versions["calculations"] > metrology.CALCULATIONS_VERSION:
            report.figures = Figures(
                differences=[_("It was made by a later release of LabValid. Verify it with that.")]
            )
            return
        snapshot, again = Snapshot.model_validate_json(data), recalculate(data)
    except (KeyError, TypeError, ValueError):
        report.faults.append(_("The file holds no readable data of a LabValid protocol."))
        return
    method = snapshot.dossier.method
    report.number, report.revision, report.conclusion = snapshot.number, snapshot.revision, snapshot.conclusion
    report.method, report.history = f"{method.designation} {method.name}", snapshot.history
    listed = {name: each.sha256 for name, each in snapshot.embedded_reports.items()}
    held = {name: sha256(content).hexdigest() for name, content in file.files.items() if name != FILE_NAME}
    report.faults += [
        _("The embedded file “%(name)s” is not the one that the protocol lists.") % {"name": name}
        for name in sorted(listed.keys() | held.keys())
        if listed.get(name) != held.get(name)
    ]
    report.figures = Figures(
        status="wrong" if again.faults else "corrected" if again.corrections else "confirmed",
        studies=again.studies,
        differences=again.faults or again.corrections,
    )


def _role(check: SignatureCheck) -> str:
    return str(Step(check.field).label) if check.field in Step.values else check.field


def _signature_line(check: SignatureCheck) -> str:
    assert check.signed_at is not None
    if not check.time_stamp:
        clock = _("by the server's clock")
    elif check.time_stamp_trusted:
        clock = _("time-stamped by “%(service)s”")
    else:
        clock = _("time-stamped by “%(service)s”, whose own certificate was not checked")
    signer = check.certificate if check.name in ("", check.certificate) else f"{check.certificate} ({check.name})"
    when = f"{check.signed_at.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"
    return f"{_role(check)}: {signer}, {when}, {clock % {'service': check.time_stamp}}"
