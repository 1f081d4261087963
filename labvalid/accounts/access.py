"""Who may do what. Every view states its rule with one of these decorators; services check again."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django_htmx.middleware import HtmxDetails

from labvalid.accounts.models import Person, Role

View = Callable[..., HttpResponseBase]
V = TypeVar("V", bound=View)


class Request(HttpRequest):
    """What a view behind `allow` receives."""

    user: Person
    htmx: HtmxDetails


def public(view: V) -> V:
    view.allowed_roles = None  # type: ignore[attr-defined]
    return view


def allow(*roles: Role) -> Callable[[View], View]:
    """Lets in a signed-in person with one of the roles; with none named, anyone who is signed in."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: Request, **arguments: Any) -> HttpResponseBase:
            if not request.user.is_authenticated:
                return _ask_to_sign_in(request)
            if roles and not request.user.holds(*roles):
                raise PermissionDenied
            response = view(request, **arguments)
            response.headers.setdefault("Cache-Control", "private, no-cache")
            return response

        guarded.allowed_roles = roles  # type: ignore[attr-defined]
        return guarded

    return decorate


def _ask_to_sign_in(request: Request) -> HttpResponseBase:
    # A script must not take the sign-in page for its answer, nor lose what was typed by leaving.
    if request.htmx or request.content_type == "application/json":
        return HttpResponse(status=401)
    if request.method == "POST":
        fields = [
            (name, value)
            for name, values in request.POST.lists()
            for value in values
            if "password" not in name and name not in ("csrfmiddlewaretoken", "repeated")
        ]
        return render(request, "accounts/signed_out.html", {"fields": fields}, status=401)
    return redirect_to_login(request.get_full_path())


def require(actor: Person, *roles: Role) -> None:
    """Asks the database, not the object: a role may have been taken away since it was loaded."""
    if not Person.objects.holding(*roles).filter(pk=actor.pk).exists():
        raise PermissionDenied
