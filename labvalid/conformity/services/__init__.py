"""Every change to specifications, statements and declarations. Their signing is in `documents.services`."""

from labvalid.conformity.services.declarations import (
    declaration_create,
    declaration_delete,
    declaration_restore,
    declaration_review,
    declaration_revise,
    declaration_update,
)
from labvalid.conformity.services.specifications import (
    specification_create,
    specification_delete,
    specification_retire,
    specification_update,
)
from labvalid.conformity.services.statements import (
    samples_add,
    samples_move,
    samples_save,
    statement_create,
    statement_delete,
    statement_explain,
    statement_restore,
    statement_revise,
    statement_update,
)

__all__ = [
    "declaration_create",
    "declaration_delete",
    "declaration_restore",
    "declaration_review",
    "declaration_revise",
    "declaration_update",
    "samples_add",
    "samples_move",
    "samples_save",
    "specification_create",
    "specification_delete",
    "specification_retire",
    "specification_update",
    "statement_create",
    "statement_delete",
    "statement_explain",
    "statement_restore",
    "statement_revise",
    "statement_update",
]
