"""A person's own account."""

from base64 import b32encode
from collections.abc import Callable

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.forms import BaseForm
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from labvalid.accounts import services
from labvalid.accounts.access import Request, allow
from labvalid.accounts.forms import AuthenticatorForm, OwnCertificateForm, PasswordChangeForm, PasswordForm, TokenForm
from labvalid.accounts.models import Issuer, Token
from labvalid.accounts.services.authenticators import has_authenticator
from labvalid.accounts.services.tokens import check_owner
from labvalid.web.downloads import download
from labvalid.web.forms import Form, Values, form_page, posted
from labvalid.web.qr import qr_code


@allow()
def account(request: Request) -> HttpResponse:
    def change(values: Values) -> None:
        request.user = services.password_change(request.user, values["old_password"], values["password"])
        update_session_auth_hash(request, request.user)

    return _account_form(
        request,
        PasswordChangeForm(**posted(request)),
        change,
        template="accounts/account.html",
        back="",
        keys=request.user.keys.select_related("issuer").order_by("-id"),
        tokens=request.user.tokens.filter(revoked_at=None),
        has_authenticator=has_authenticator(request.user),
        has_issuers=Issuer.objects.filter(accepted=True).exists(),
    )


@allow()
def authenticator(request: Request) -> HttpResponse:
    if has_authenticator(request.user):
        form = PasswordForm(**posted(request))
        title = _("Stop using the authenticator")
        return _account_form(
            request, form, lambda values: services.authenticator_remove(request.user, **values), title=title
        )
    device = services.authenticator_begin(request.user)
    return _account_form(
        request,
        AuthenticatorForm(**posted(request)),
        lambda values: services.authenticator_add(request.user, **values),
        template="accounts/authenticator.html",
        title=_("Use an authenticator"),
        qr_code=qr_code(device.config_url, _("QR code")),
        secret=b32encode(device.bin_key).decode(),
    )


@allow()
def own_certificate(request: Request) -> HttpResponse:
    return _account_form(
        request,
        OwnCertificateForm(**posted(request)),
        lambda values: services.own_certificate_load(request.user, values.pop("file").read(), **values),
        title=_("Sign with your own certificate"),
        lead=_("Its key is then kept on this server, encrypted under your password."),
    )


@allow()
def laboratory_certificate(request: Request) -> HttpResponse:
    return _account_form(
        request,
        PasswordForm(**posted(request)),
        lambda values: services.own_certificate_drop(request.user, **values),
        title=_("Sign with the laboratory's certificate again"),
    )


@allow()
@never_cache
def token_create(request: Request) -> HttpResponse:
    def save(values: Values) -> HttpResponse:
        secret = services.token_create(request.user, **values)
        return render(request, "accounts/token.html", {"name": values["name"], "secret": secret})

    return form_page(
        request,
        TokenForm(**posted(request)),
        save,
        title=_("New API token"),
        lead=_("A program that holds it reads and enters results in your name, with your roles. It cannot sign."),
        button=_("Make the token"),
        username=request.user.username,
        back=reverse("account"),
    )


@allow()
def token_revoke(request: Request, pk: int) -> HttpResponse:
    token = get_object_or_404(Token, pk=pk)
    check_owner(request.user, token)
    return _account_form(
        request,
        Form(**posted(request)),
        lambda _values: services.token_revoke(request.user, token),
        title=_("Revoke the token “%(name)s”?") % {"name": token.name},
        lead=_("The program that holds it loses its access at once."),
        button=_("Revoke"),
    )


def _account_form(
    request: Request, form: BaseForm, change: Callable[[Values], None], template: str = "form.html", **context: object
) -> HttpResponse:
    def save(values: Values) -> str:
        change(values)
        messages.success(request, _("Saved."))
        return reverse("account")

    context = {"back": reverse("account"), "username": request.user.username, **context}
    return form_page(request, form, save, template, **context)


@allow()
def authority(request: Request) -> HttpResponseBase:
    return download(services.authority_pem().encode(), "authority.pem", "application/x-pem-file")
