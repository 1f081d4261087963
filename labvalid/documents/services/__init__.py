"""Every change that all kinds of document share: one function for each thing a person does."""

from labvalid.documents.services.drafts import (
    draft_create,
    draft_delete,
    draft_open,
    draft_restore,
    draft_revise,
    draft_update,
    restore_part,
)
from labvalid.documents.services.register import document_withdraw, in_force
from labvalid.documents.services.signing import document_begin, document_return, document_sign

__all__ = [
    "document_begin",
    "document_return",
    "document_sign",
    "document_withdraw",
    "draft_create",
    "draft_delete",
    "draft_open",
    "draft_restore",
    "draft_revise",
    "draft_update",
    "in_force",
    "restore_part",
]
