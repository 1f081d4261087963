"""Who may call what. Every operation states its rule as `auth=PersonalToken(roles)`; services check again."""

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from ninja.security import HttpBearer

from labvalid.accounts.models import Person, Role
from labvalid.accounts.services import token_owner


class Request(HttpRequest):
    """What an operation receives."""

    auth: Person


class PersonalToken(HttpBearer):
    """Lets in the owner of a token who has one of the roles; with none named, the owner of any."""

    openapi_description = "Make one on your account page."

    def __init__(self, *roles: Role) -> None:
        super().__init__()
        self.roles = roles

    def authenticate(self, request: HttpRequest, token: str) -> Person | None:
        person = token_owner(token.strip())
        if person and self.roles and not person.holds(*self.roles):
            raise PermissionDenied
        return person
