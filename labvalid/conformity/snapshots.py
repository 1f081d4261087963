"""Everything a statement or a declaration says, frozen at its first signature."""

from collections.abc import Iterator
from datetime import date
from statistics import mean
from typing import ClassVar, Literal

from django.core.exceptions import ValidationError
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from labvalid.conformity.assessment import assess, overall_verdict
from labvalid.conformity.basis import basis_of
from labvalid.conformity.grid import inspect_samples
from labvalid.conformity.late_changes import late_changes_of
from labvalid.conformity.models import CONFORMING, Declaration, Rule, SignedStatement, Statement, Verdict
from labvalid.conformity.models.statements import share_text, verdict_text
from labvalid.conformity.records import Basis, SampleRecord, SpecificationRecord
from labvalid.documents.models import Status
from labvalid.documents.snapshot import BaseSnapshot, PersonRecord, heading_of
from labvalid.grid.inspection import Inspection
from labvalid.grid.records import SeriesRecord
from labvalid.metrology.errors import excerpt
from labvalid.protocols.standing import objections_to
from labvalid.tables.cells import tidy
from labvalid.validations.late.records import LateChangeRecord
from labvalid.web.records import Record
from labvalid.web.text import Text, mentions, same_words

DECLARED = "declared"


class StatementSnapshot(BaseSnapshot):
    IDENTIFICATION: ClassVar[Text] = _("Statement of conformity No. %(number)s, revision %(revision)s")

    document: Literal["statement"] = "statement"
    item: str
    customer: str
    specification: SpecificationRecord
    basis: Basis
    samples: tuple[SampleRecord, ...]
    bad_cells: int = 0
    quantity_confirmed: bool | None = None
    """Whether the analyst confirmed that the quantity is the measurand; `None` where that was not asked."""
    late_changes: tuple[LateChangeRecord, ...] = ()
    erased: tuple[SeriesRecord, ...] = ()
    """The samples that were erased with results beyond a limit. They count as left out."""

    @property
    def unexplained(self) -> list[LateChangeRecord]:
        return [change for change in self.late_changes if not change.reason]

    @property
    def sample_count(self) -> int:
        """An erased sample whose row is still there, as left out, counts once."""
        emptied = {each.series.label for each in self.samples if not each.series.readings}
        return len(self.samples) + sum(each.label not in emptied for each in self.erased)

    @property
    def passes_beyond_a_limit(self) -> bool:
        """Whether its rule let a sample conform whose result is outside the limits themselves."""
        passed = (each.series.numbers for each in self.samples if each.verdict in CONFORMING)
        return not all(self.specification.admits(mean(numbers)) for numbers in passed)

    @property
    def has_cautions(self) -> bool:
        """Whether it prints anything that weakens a verdict."""
        protocol = self.basis.protocol
        inherited = protocol and (protocol.objections or protocol.reservations)
        basis = self.basis
        typed = basis.found_unfit_by or basis.set_aside or basis.has_unusual_k
        own = self.late_changes or basis.pending_unfit or self.quantity_confirmed is False
        return bool(inherited or typed or own or any(sample.is_marked for sample in self.samples))

    @property
    def left_out(self) -> int:
        return self.sample_count - sum(not sample.series.excluded for sample in self.samples)

    @property
    def share(self) -> str:
        """Such as "2 of 3 samples". The first version of the rules did not say it."""
        return share_text(self.sample_count, self.left_out) if self.rules > 1 else ""

    @property
    def title(self) -> str:
        return self.item

    @property
    def keywords(self) -> list[str]:
        return [self.customer, self.specification.name]

    @property
    def conclusion_name(self) -> str:
        return verdict_text(self.conclusion, self.share)


def freeze_statement(statement: Statement, token: str = "") -> StatementSnapshot:
    """Its warnings are in its own language, whoever signs."""
    with translation.override(statement.language):
        return statement_snapshot(statement, inspect_samples(statement.grid), token)


def statement_snapshot(statement: Statement, inspection: Inspection, token: str = "") -> StatementSnapshot:
    """With its warnings in the active language."""
    specification, basis = SpecificationRecord.model_validate(statement.specification), basis_of(statement)
    samples = assess(specification, basis, inspection.series)
    late = late_changes_of(statement, specification, basis)
    return StatementSnapshot(
        **heading_of(statement, token),
        conclusion="" if inspection.faults else overall_verdict(samples),
        remarks=statement.remarks,
        item=statement.item,
        customer=statement.customer,
        specification=specification,
        basis=basis,
        samples=tuple(samples),
        bad_cells=inspection.faults,
        quantity_confirmed=statement.quantity_confirmed,
        late_changes=late.listed,
        erased=late.erased,
    )


class RequirementDocument(Record):
    designation: str
    title: str
    edition: str


class SupportRecord(Record):
    number: str
    revision: int
    sha256: str
    approved_on: date
    item: str
    specification: str
    conclusion: str
    samples: int = 0
    left_out: int = 0
    left_out_beyond: bool = False
    has_cautions: bool = False
    protocol_objected_to: bool = False
    """Whether the rules of the declaration's day would have stopped the statement's protocol."""
    quantity: str = ""
    source_document: str = ""
    rule: str = ""
    passes_beyond_a_limit: bool = False
    failed_by: tuple[str, ...] = ()
    """The numbers of statements in force by which the same item does not conform in the same quantity."""

    @classmethod
    def of(cls, signed: SignedStatement) -> "SupportRecord":
        protocol, stated = signed.statement.protocol, StatementSnapshot.model_validate_json(signed.stored("snapshot"))
        return cls(
            **{name: getattr(signed, name) for name in ("number", "revision", "sha256", "conclusion")},
            **{name: getattr(signed, name) for name in ("samples", "left_out", "left_out_beyond")},
            approved_on=timezone.localdate(signed.approved_at),
            has_cautions=stated.has_cautions,
            quantity=stated.specification.quantity,
            source_document=stated.specification.document,
            rule=stated.specification.rule,
            passes_beyond_a_limit=stated.passes_beyond_a_limit,
            failed_by=_failing_statements(signed.title, stated.specification.quantity),
            protocol_objected_to=bool(protocol and objections_to(protocol)),
            item=signed.title,
            specification=signed.statement.specification.name,
        )

    @property
    def share(self) -> str:
        return share_text(self.samples, self.left_out)

    @property
    def rule_name(self) -> str:
        return str(Rule(self.rule).label) if self.rule else ""

    @property
    def verdict_name(self) -> str:
        return verdict_text(self.conclusion)

    @property
    def conclusion_name(self) -> str:
        return verdict_text(self.conclusion, self.share)


def _failing_statements(item: str, quantity: str) -> tuple[str, ...]:
    verdicts = (Verdict.CONDITIONAL_FAIL, Verdict.FAIL)
    failing = SignedStatement.objects.filter(status=Status.APPROVED, conclusion__in=verdicts)
    found = failing.values_list("number", "title", "statement__specification__quantity")
    return tuple(number for number, title, named in found if same_words(title, item) and same_words(named, quantity))


class DeclarationSnapshot(BaseSnapshot):
    IDENTIFICATION: ClassVar[Text] = _("Declaration of conformity No. %(number)s, revision %(revision)s")

    document: Literal["declaration"] = "declaration"
    issuer: str
    address: str
    subject: str
    requirements: tuple[RequirementDocument, ...]
    validity: str
    valid_until: date | None
    scheme: str
    place: str
    signer: PersonRecord
    statements: tuple[SupportRecord, ...]

    @property
    def title(self) -> str:
        return " ".join(self.subject.split())

    @property
    def keywords(self) -> list[str]:
        return [self.issuer]

    @property
    def cautions(self) -> list[str]:
        """The first version of the rules had none."""
        return list(self._cautions()) if self.rules > 1 else []

    def _cautions(self) -> Iterator[str]:
        sources = [each.source_document for each in self.statements]
        for name in (each.designation for each in self.requirements):
            if not any(mentions(name, source) or mentions(source, name) for source in sources):
                yield _("No supporting statement is on the requirements of “%(name)s”.") % {"name": name}
        for each in self.statements:
            if each.passes_beyond_a_limit:
                message = _(
                    "In statement %(number)s a result is beyond a limit. It conforms only by the decision rule."
                )
                yield message % {"number": each.number}
            for other in each.failed_by:
                message = _("By statement %(other)s, also in force, “%(item)s” does not conform in “%(quantity)s”.")
                yield message % {"other": other, "item": each.item, "quantity": each.quantity}

    @property
    def conclusion_name(self) -> str:
        return str(_("Conformity is declared"))


def freeze_declaration(declaration: Declaration, token: str = "") -> DeclarationSnapshot:
    copied = ("issuer", "address", "subject", "validity", "valid_until", "scheme", "place", "remarks")
    return DeclarationSnapshot(
        **heading_of(declaration, token),
        **{name: getattr(declaration, name) for name in copied},
        conclusion=DECLARED,
        requirements=read_requirements(declaration.requirements),
        signer=PersonRecord.of(declaration.signer, declaration.language),
        statements=tuple(map(SupportRecord.of, declaration.statements)),
    )


def read_requirements(text: str) -> tuple[RequirementDocument, ...]:
    """A title may hold semicolons of its own."""
    documents = []
    for line in filter(None, map(tidy, text.splitlines())):
        designation, _first, rest = line.partition(";")
        title, _last, edition = rest.rpartition(";")
        if not (designation.strip() and title.strip() and edition.strip()):
            message = _("“%(value)s” should be a designation, a title and an edition, with semicolons between them.")
            raise ValidationError({"requirements": message % {"value": excerpt(line)}})
        documents.append(RequirementDocument(designation=tidy(designation), title=tidy(title), edition=tidy(edition)))
    return tuple(documents)
