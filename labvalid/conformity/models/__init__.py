from labvalid.conformity.models.declarations import (
    Declaration,
    DeclarationFile,
    DeclarationSignature,
    DeclarationStep,
    SignedDeclaration,
    Support,
)
from labvalid.conformity.models.specifications import Rule, Specification
from labvalid.conformity.models.statements import (
    CONFORMING,
    SignedStatement,
    Statement,
    StatementFile,
    StatementSignature,
    StatementStep,
    Verdict,
)

__all__ = [
    "CONFORMING",
    "Declaration",
    "DeclarationFile",
    "DeclarationSignature",
    "DeclarationStep",
    "Rule",
    "SignedDeclaration",
    "SignedStatement",
    "Specification",
    "Statement",
    "StatementFile",
    "StatementSignature",
    "StatementStep",
    "Support",
    "Verdict",
]
