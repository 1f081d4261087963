"""What holds for everything under /api/, also where a request never reaches an operation."""

from collections.abc import Callable

from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.translation import gettext as _

from labvalid.api.errors import error_content, error_response, usual_message
from labvalid.api.wire import MOST_BYTES

PREFIX = "/api/"


class ApiMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not request.path_info.startswith(PREFIX):
            return self._get_response(request)
        # No session is ever seen here, so another site's page has nothing to ride on.
        request.COOKIES = {}
        response = self._get_response(request)
        _speak_to(request)
        if getattr(request, "laboratory", True) is None:
            _reshape(response, 503, usual_message(503))
        elif response.status_code >= 400 and not response["Content-Type"].startswith("application/json"):
            _reshape(response, response.status_code, _wrong_host(request) or usual_message(response.status_code))
        response["Content-Language"] = translation.get_language_from_request(request)
        response["Cache-Control"] = "no-store"
        return response

    def process_view(self, request: HttpRequest, *_view: object) -> HttpResponse | None:
        if not request.path_info.startswith(PREFIX):
            return None
        _speak_to(request)
        length = request.headers.get("Content-Length", "")
        return error_response(413) if length.isdecimal() and int(length) > MOST_BYTES else None


def _speak_to(request: HttpRequest) -> None:
    """By Accept-Language, where pages would take the laboratory's."""
    translation.activate(translation.get_language_from_request(request))


def _reshape(response: HttpResponse, status: int, message: str) -> None:
    """In place, which keeps headers such as Allow."""
    response.status_code, response.content = status, error_content(message)
    response["Content-Type"], response["Content-Length"] = "application/json", len(response.content)


def _wrong_host(request: HttpRequest) -> str:
    try:
        request.get_host()
    except DisallowedHost:
        return _("LabValid does not answer to this host name. Add it to LABVALID_HOSTS and start it again.")
    return ""
