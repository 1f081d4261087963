"""Pages for when something went wrong. They use no database, which may be the thing that did."""

from django.core.exceptions import DisallowedHost
from django.http import Http404, HttpRequest, HttpResponse
from django.http.request import split_domain_port
from django.template.loader import render_to_string
from django.utils.translation import gettext as _


def _page(status: int, title: str, advice: str, *, leads_home: bool = True) -> HttpResponse:
    context = {"title": title, "advice": advice, "leads_home": leads_home}
    return HttpResponse(render_to_string("error.html", context), status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, DisallowedHost):
        return _wrong_host(request)
    advice = _("The request was too large or incomplete. Go back: what you typed is still there.")
    return _page(400, _("The request was not understood"), advice)


def _wrong_host(request: HttpRequest) -> HttpResponse:
    written = request.headers.get("Host", "")
    if name := split_domain_port(written)[0]:
        advice = _("LabValid does not answer to “%(name)s”. Add that name to LABVALID_HOSTS and start it again.")
    else:
        advice = _("“%(name)s” is not a host name. Use one of letters, digits and hyphens that is in LABVALID_HOSTS.")
    return _page(400, _("Unknown host name"), advice % {"name": (name or written)[:100]}, leads_home=False)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = str(exception) or _("Your roles do not include this. An administrator can change them.")
    return _page(403, _("Not allowed"), advice)


class NotFound(Http404):
    """A 404 whose message says to the person why there is nothing."""


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, NotFound):
        return _page(404, _("Nothing here"), str(exception))
    cause = _("The address is wrong, or what it led to has been removed.")
    advice = _("Search for it in its list. If it was deleted, the history says by whom.")
    return _page(404, _("Nothing here"), f"{cause} {advice}")


def server_error(request: HttpRequest) -> HttpResponse:
    advice = _("The last action was not saved. The server's terminal shows the cause: tell your administrator.")
    return _page(500, _("Something went wrong"), advice)


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    if not request.is_secure() and request.headers.get("Origin") == f"https://{request.get_host()}":
        advice = _("The form came through a proxy that ends TLS. Set LABVALID_TLS_PROXY to its address, %(address)s.")
        return _page(403, _("Unknown proxy"), advice % {"address": request.META.get("REMOTE_ADDR")})
    advice = _("Go back, copy what you typed, reload the page and send it again. Cookies must be allowed.")
    return _page(403, _("The form has expired"), advice)


def locked_out(request: HttpRequest, response: HttpResponse | None, credentials: object) -> HttpResponse:
    advice = _("Wait 15 minutes and try again, or ask your administrator for a new link.")
    return _page(429, _("Too many wrong passwords"), advice)
