"""What a request meets before anything else."""

import logging
from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import BadRequest
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, JsonResponse

from labvalid.deployment.proxies import heed_proxy

Handler = Callable[[HttpRequest], HttpResponse]

LARGEST_REQUEST = 64 * 1024 * 1024

_log = logging.getLogger(__name__)


def health_middleware(get_response: Handler) -> Handler:
    """Not a route: a probe comes by bare address and without TLS, also before the laboratory is set up."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path not in ("/healthz", "/healthz/"):
            return get_response(request)
        well = _database_answers()
        answer = {"status": "ok" if well else "unavailable"}
        return JsonResponse(answer, status=200 if well else 503, headers={"Cache-Control": "no-store"})

    return middleware


def _database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM audit_head")
    except Error as error:
        _log.error("/healthz: %s", error)
        return False
    return True


def proxy_middleware(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if settings.TLS_PROXY:
            heed_proxy(request.META, settings.TLS_PROXY)
        return get_response(request)

    return middleware


def size_middleware(get_response: Handler) -> Handler:
    """gunicorn sets no limit of its own, and Django would write an upload of any size to the disk."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if length.isdecimal() and int(length) > LARGEST_REQUEST:
            raise BadRequest
        return get_response(request)

    return middleware
