"""What statements and declarations bring to the signing that they share with protocols."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labvalid.accounts.models import Person
from labvalid.conformity.models import Declaration, SignedDeclaration, SignedStatement, Statement
from labvalid.conformity.objections import statement_objections
from labvalid.conformity.obstacles import declaration_obstacles, sample_obstacles, statement_obstacles
from labvalid.conformity.snapshots import DeclarationSnapshot, StatementSnapshot, freeze_declaration, freeze_statement
from labvalid.conformity.statement_view import StatementView
from labvalid.documents.comparison import path_of
from labvalid.documents.models import Status
from labvalid.documents.procedure import Fact, Procedure
from labvalid.metrology.words import quoted
from labvalid.protocols.standing import objections_to
from labvalid.web.filters import day
from labvalid.web.labels import field_label


def _refuse(*obstacles: str) -> None:
    if obstacles:
        raise ValidationError(obstacles[0])


def _unprinted_objections(snapshot: StatementSnapshot, statement: Statement) -> list[str]:
    """Gives what today's rules would stop in its protocol, if it was frozen before they could say so."""
    frozen = snapshot.basis.protocol
    return objections_to(statement.protocol) if statement.protocol and frozen and not frozen.objections else []


class StatementProcedure(Procedure[Statement, SignedStatement, StatementSnapshot]):
    drafts, signed, snapshots = Statement, SignedStatement, StatementSnapshot
    text_template, signing_template = "conformity/statement_text.html", "conformity/statement_signing.html"
    routes = ("statement_", "signed_statement")

    def freeze(self, draft: Statement, token: str = "") -> StatementSnapshot:
        return freeze_statement(draft, token)

    def check(self, draft: Statement, snapshot: StatementSnapshot) -> None:
        _refuse(*statement_obstacles(draft).values(), *sample_obstacles(snapshot))

    def check_approval(self, signed: SignedStatement) -> None:
        _refuse(*statement_obstacles(signed.statement).values())
        if _unprinted_objections(StatementSnapshot.model_validate_json(signed.stored("snapshot")), signed.statement):
            _refuse(
                _(
                    "Its protocol was signed under earlier rules, and today's would not call the method fit. "
                    "The statement does not say so: return it."
                )
            )

    def facts(self, snapshot: StatementSnapshot) -> Iterator[Fact]:
        view = StatementView(snapshot)
        yield from view.facts
        for line in view.lines:
            name = quoted([line.sample.series.label])
            yield path_of(name, _("Determinations")), line.readings
            yield path_of(name, _("Date")), day(line.sample.series.date)
            yield from (
                (path_of(name, what), text) for what, (text, _more) in zip(view.headings, line.figures, strict=False)
            )
            yield path_of(name, _("Verdict")), line.verdict_name or line.reason

    def text_context(self, snapshot: StatementSnapshot) -> dict[str, Any]:
        return {"view": StatementView(snapshot)}

    def signing_context(
        self, snapshot: StatementSnapshot, draft: Statement, signed: SignedStatement | None
    ) -> dict[str, Any]:
        objections = []
        if signed and signed.status == Status.SIGNING:  # It may have been begun before an upgrade.
            objections = statement_objections(snapshot)
        if signed and signed.status in (Status.SIGNING, Status.APPROVED):
            objections += _unprinted_objections(snapshot, draft)
        return self.text_context(snapshot) | {"protocol": draft.protocol, "objections": objections}


class DeclarationProcedure(Procedure[Declaration, SignedDeclaration, DeclarationSnapshot]):
    drafts, signed, snapshots = Declaration, SignedDeclaration, DeclarationSnapshot
    text_template, signing_template = "conformity/declaration_text.html", "conformity/declaration_signing.html"
    routes = ("declaration_", "signed_declaration")

    def freeze(self, draft: Declaration, token: str = "") -> DeclarationSnapshot:
        return freeze_declaration(draft, token)

    def check(self, draft: Declaration, snapshot: DeclarationSnapshot) -> None:
        _refuse(*declaration_obstacles(draft))

    def later_signers(self, draft: Declaration) -> list[Person]:
        return [draft.signer]

    def check_approval(self, signed: SignedDeclaration) -> None:
        _refuse(*declaration_obstacles(signed.declaration))

    def facts(self, snapshot: DeclarationSnapshot) -> Iterator[Fact]:
        for name in ("issuer", "address", "subject", "validity", "scheme", "place"):
            yield field_label(Declaration, name), getattr(snapshot, name)
        yield _("Valid until"), day(snapshot.valid_until)
        yield field_label(Declaration, "signer"), f"{snapshot.signer.name}, {snapshot.signer.position}"
        for each in snapshot.requirements:
            yield path_of(_("Requirement documents"), each.designation), f"{each.title}, {each.edition}"
        for support in snapshot.statements:
            revision = _("Revision") + f" {support.revision}"
            yield Statement.CAPTION % {"number": support.number}, f"{revision}: {support.conclusion_name.lower()}"

    def text_context(self, snapshot: DeclarationSnapshot) -> dict[str, Any]:
        return {}

    def signing_context(
        self, snapshot: DeclarationSnapshot, draft: Declaration, signed: SignedDeclaration | None
    ) -> dict[str, Any]:
        return {"lapses": signed.open_lapses if signed and signed.status != Status.SIGNING else draft.lapses()}


STATEMENT, DECLARATION = StatementProcedure(), DeclarationProcedure()
