"""The one shape of every error, and what each kind of refusal becomes."""

from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, PermissionDenied, ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from ninja.errors import HttpError
from pydantic import BaseModel, Field

from labvalid.api.wire import MOST_BYTES, encoded
from labvalid.metrology import StudyError

REFUSALS = (StudyError, ValidationError, PermissionDenied, Http404, HttpError)


class Fault(BaseModel):
    message: str = Field(description="In the language of Accept-Language.")
    where: str = Field(description="A path in the body, such as `groups/0/values/1`, a parameter's name, or empty.")


class Refusal(BaseModel):
    error: Fault


def answers(answer: Any, *refusals: int, status: int = 200) -> dict[int, Any]:
    """An operation's responses, with the errors that any may give."""
    return {status: answer} | dict.fromkeys(sorted({400, 401, 422, *refusals}), Refusal)


def error_content(message: str, where: str = "") -> bytes:
    return encoded(Refusal(error=Fault(message=message, where=where)))


def error_response(status: int, message: str = "", where: str = "") -> HttpResponse:
    content = error_content(message or usual_message(status), where)
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
    return HttpResponse(content, status=status, content_type="application/json", headers=headers)


def usual_message(status: int) -> str:
    return {
        401: _("Send a valid token as “Authorization: Bearer …”. Tokens are made on your account page."),
        403: _("Your roles do not include this. An administrator can change them."),
        404: _("The address is wrong, or what it led to has been removed."),
        405: _("This address does not take this HTTP method. The Allow header lists those that it does."),
        413: _("The request is too large: at most %(most)d bytes are allowed.") % {"most": MOST_BYTES},
        500: _("The server failed; its terminal shows the cause. It is safe to send the same request again."),
        503: _("The laboratory has not been set up yet."),
    }.get(status, _("The request was not understood"))


def refused(request: HttpRequest, error: Any) -> HttpResponse:
    match error:
        case StudyError():
            return error_response(422, error.message, error.where)
        case ValidationError():
            where, (first, *_others) = next(iter(error.update_error_dict({}).items()))
            status = 409 if first.code == "closed" else 422
            return error_response(status, first.messages[0], "" if where == NON_FIELD_ERRORS else where)
        case PermissionDenied():
            return error_response(403, str(error))
        case Http404():
            return error_response(404)
        case HttpError(__cause__=StudyError() as cause):  # From the parser.
            return error_response(400, cause.message, cause.where)
    return error_response(error.status_code)
