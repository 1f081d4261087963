"""Verifying a document from its PDF alone: who signed it, that nothing changed, and that its figures follow."""

import json
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC
from hashlib import sha256
from typing import Literal

from cryptography import x509
from django.utils.translation import gettext as _
from pydantic import BaseModel, Field

from labvalid import metrology
from labvalid.assurance.differences import TOLERANCE, Recalculation
from labvalid.assurance.reassessment import reassess_declaration, reassess_statement
from labvalid.assurance.recalculation import recalculate
from labvalid.conformity.procedures import DECLARATION, STATEMENT
from labvalid.documents.procedure import AnyProcedure
from labvalid.documents.snapshot import FILE_NAME, FIRST_RULES, FORMAT, RULES_VERSION, ChainHead
from labvalid.documents.steps import FIRST, Steps
from labvalid.protocols.procedure import PROTOCOL
from labvalid.signing.verification import SignatureCheck, SignedFile, Unreadable, inspect_pdf

# By the key `document` of a snapshot, which a protocol's lacks.
_KINDS: dict[str, tuple[AnyProcedure, Callable[[bytes], Recalculation]]] = {
    "protocol": (PROTOCOL, recalculate),
    "statement": (STATEMENT, reassess_statement),
    "declaration": (DECLARATION, reassess_declaration),
}


class Figures(BaseModel):
    status: Literal["confirmed", "corrected", "wrong", "not_checked"] = "not_checked"
    studies: int = 0
    tolerance: float = TOLERANCE
    differences: list[str] = []


class Report(BaseModel):
    """As `labvalid verify --json` prints it."""

    valid: bool = False
    sha256: str
    document: str = "protocol"
    number: str | None = None
    revision: int | None = None
    method: str | None = None
    """The method, or what else the document is about."""
    conclusion: str | None = None
    conclusion_name: str = Field("", exclude=True)
    history: ChainHead | None = None
    signatures_valid: bool = False
    signatures: list[SignatureCheck] = []
    faults: list[str] = []
    """Of the file and its signatures."""
    figures: Figures = Figures()
    cautions: list[str] = []
    """What the document itself says against its conclusion: a protocol's reservations, a statement's cautions."""
    rules: int | None = None
    """The version of the rules under which it was signed, and by which it is judged."""
    objections: list[str] = []
    """What today's rules and calculations would hold against it. They do not make it invalid."""

    @property
    def steps(self) -> type[Steps]:
        steps: type[Steps] = _KINDS[self.document][0].signed.STEPS
        return steps

    @property
    def only_corrected(self) -> bool:
        return self.signatures_valid and self.figures.status == "corrected"

    @property
    def summary(self) -> str:
        if self.valid:
            return {
                "protocol": _("This is a fully approved, intact protocol, and its figures follow from its readings."),
                "statement": _("This is an approved, intact statement, and its verdicts follow from its readings."),
                "declaration": _("This is a fully signed, intact declaration."),
            }[self.document]
        if self.only_corrected:
            return _("The signatures are valid, but a calculation has been corrected since this document was made.")
        return _("This file is NOT confirmed as an approved, intact document.")

    @property
    def figures_summary(self) -> str:
        if self.figures.status == "confirmed" and self.document == "statement":
            message = _("Samples assessed again, with the U that the statement gives: %(count)d. Every figure agrees.")
            return message % {"count": self.figures.studies}
        if self.figures.status == "confirmed" and self.document == "declaration":
            return _("A declaration has no figures. Verify each statement that it rests on by its own file.")
        return {
            "confirmed": _(
                "Studies evaluated again: %(count)d. Every figure agrees to one part in 10⁹, "
                "or, if it is from Monte Carlo, within the scatter of its trials."
            ),
            "corrected": _("Studies evaluated again: %(count)d. A later release of LabValid computes these otherwise:"),
            "wrong": _("Studies evaluated again: %(count)d. These do not follow from the data:"),
        }.get(self.figures.status, _("The figures were not checked.")) % {"count": self.figures.studies}

    @property
    def objections_heading(self) -> str:
        return _("It was signed under earlier rules, and is judged by those. Today's would object to this:")

    @property
    def identification(self) -> str:
        return str(
            _KINDS[self.document][0].snapshots.IDENTIFICATION % {"number": self.number, "revision": self.revision}
        )

    @property
    def lines(self) -> list[str]:
        title = self.identification
        about = [f"{title}: {self.method}", self.conclusion_name, *self.cautions] if self.number else []
        found = [*self.signature_lines, *self.faults, self.figures_summary, *self.figures.differences]
        found += ["", self.objections_heading, *self.objections] if self.objections else []
        return [self.summary, "", *about, f"SHA-256: {self.sha256}", *found]

    @property
    def signature_lines(self) -> list[str]:
        return [_signature_line(check, self.steps) for check in self.signatures if check.signed_at]


def verify(pdf: bytes, roots: Sequence[x509.Certificate], time_stamp_roots: Sequence[x509.Certificate] = ()) -> Report:
    report = Report(sha256=sha256(pdf).hexdigest())
    try:
        file = inspect_pdf(pdf, roots, time_stamp_roots)
    except Unreadable:
        report.faults = [_("The file is damaged, or is not a PDF.")]
        return report
    report.signatures = file.signatures
    _check_contents(report, file)
    report.faults = [*_signature_faults(file, report.steps), *report.faults]
    report.signatures_valid = not report.faults
    report.valid = report.signatures_valid and report.figures.status == "confirmed"
    return report


def _signature_faults(file: SignedFile, steps: type[Steps]) -> Iterator[str]:
    signed = {check.field: check for check in file.signatures}
    for check in file.signatures:
        yield from (f"{_role(check, steps)}: {fault}" for fault in check.faults)
    if missing := [str(step.label) for step in steps if step not in signed]:
        yield _("Signatures are missing: %(roles)s.") % {"roles": ", ".join(missing)}
    elif [check.field for check in file.signatures] != steps.values:
        yield _("The signatures are not those of this kind of document, in their order.")
    elif (author := signed[FIRST].serial) and author in [signed[step].serial for step in steps if step.is_independent]:
        yield _("The responsible person agreed or approved their own document.")
    if file.signatures and not file.covered:
        yield _("The file goes on after its last signature.")


def _check_contents(report: Report, file: SignedFile) -> None:
    try:
        data = file.files[FILE_NAME]
        versions = json.loads(data)
        known = {"format": FORMAT, "calculations": metrology.CALCULATIONS_VERSION, "rules": RULES_VERSION}
        if any(({"rules": FIRST_RULES} | versions)[key] > latest for key, latest in known.items()):
            report.figures = Figures(
                differences=[_("It was made by a later release of LabValid. Verify it with that.")]
            )
            return
        procedure, check = _KINDS[versions.get("document", "protocol")]
        report.document = procedure.signed.KEY
        snapshot, again = procedure.snapshots.model_validate_json(data), check(data)
    except (KeyError, TypeError, ValueError):
        report.faults.append(_("The file holds no readable data of a LabValid document."))
        return
    report.number, report.revision, report.conclusion = snapshot.number, snapshot.revision, snapshot.conclusion
    report.method, report.history, report.conclusion_name = snapshot.title, snapshot.history, snapshot.conclusion_name
    report.rules, report.objections = snapshot.rules, again.objections
    report.cautions = again.cautions
    listed = {name: each.sha256 for name, each in snapshot.embedded_reports.items()}
    held = {name: sha256(content).hexdigest() for name, content in file.files.items() if name != FILE_NAME}
    report.faults += [
        _("The embedded file “%(name)s” is not the one that the document lists.") % {"name": name}
        for name in sorted(listed.keys() | held.keys())
        if listed.get(name) != held.get(name)
    ]
    report.figures = Figures(
        status="wrong" if again.faults else "corrected" if again.corrections else "confirmed",
        studies=again.studies,
        differences=again.faults or again.corrections,
    )


def _role(check: SignatureCheck, steps: type[Steps]) -> str:
    return str(steps(check.field).label) if check.field in steps.values else check.field


def _signature_line(check: SignatureCheck, steps: type[Steps]) -> str:
    assert check.signed_at is not None
    if not check.time_stamp:
        clock = _("by the server's clock")
    elif check.time_stamp_trusted:
        clock = _("time-stamped by “%(service)s”")
    else:
        clock = _("time-stamped by “%(service)s”, whose own certificate was not checked")
    signer = check.certificate if check.name in ("", check.certificate) else f"{check.certificate} ({check.name})"
    when = f"{check.signed_at.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"
    return f"{_role(check, steps)}: {signer}, {when}, {clock % {'service': check.time_stamp}}"
