"""Every change to the laboratory and its people: one function for each thing a person does."""

from labvalid.accounts.services.authenticators import authenticator_add, authenticator_begin, authenticator_remove
from labvalid.accounts.services.issuers import issuer_accept, issuer_add, own_certificate_drop, own_certificate_load
from labvalid.accounts.services.keys import authority_fault, authority_pem, identity_unlock
from labvalid.accounts.services.laboratory import laboratory_set_up, laboratory_update, setup_link_create
from labvalid.accounts.services.links import find_link
from labvalid.accounts.services.people import (
    password_change,
    password_reset,
    password_reset_at_server,
    password_set,
    person_invite,
    person_update,
)
from labvalid.accounts.services.tokens import token_create, token_owner, token_revoke

__all__ = [
    "authenticator_add",
    "authenticator_begin",
    "authenticator_remove",
    "authority_fault",
    "authority_pem",
    "find_link",
    "identity_unlock",
    "issuer_accept",
    "issuer_add",
    "laboratory_set_up",
    "laboratory_update",
    "own_certificate_drop",
    "own_certificate_load",
    "password_change",
    "password_reset",
    "password_reset_at_server",
    "password_set",
    "person_invite",
    "person_update",
    "setup_link_create",
    "token_create",
    "token_owner",
    "token_revoke",
]
