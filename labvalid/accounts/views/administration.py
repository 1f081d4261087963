"""The administrator's pages: people, and the laboratory's details."""

from base64 import b64encode

from django.contrib import messages
from django.db.models import Case, OuterRef, Subquery, When
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labvalid.accounts import services
from labvalid.accounts.access import Request, allow
from labvalid.accounts.forms import InvitationForm, IssuerForm, LaboratoryForm, PersonForm
from labvalid.accounts.models import STAFF, Grant, Issuer, Laboratory, Person, Role
from labvalid.accounts.services.links import LINK_DAYS
from labvalid.web.alphabet import Alphabetical
from labvalid.web.forms import Form, Values, form_page, posted
from labvalid.web.lists import Columns, by_label, page_of, sort
from labvalid.web.text import searchable


@allow(Role.ADMINISTRATOR)
def people(request: Request) -> HttpResponse:
    roles = Grant.objects.filter(person=OuterRef("pk")).annotate(rank=by_label("role", Role.choices))
    columns: Columns = {
        "name": (Alphabetical("name"),),
        "username": (Alphabetical("username"),),
        "roles": (Subquery(roles.order_by("rank").values("rank")[:1]),),
        "status": (Case(When(is_active=False, then=2), When(password__startswith="!", then=1), default=0),),
    }
    usual = Person.objects.prefetch_related("grants").order_by("-is_active", Alphabetical("name"), "pk")
    everyone, sorting = sort(request, usual, columns)
    vacant = [role.label for role in STAFF if not any(person.holds(role) for person in everyone)]
    found = [
        person.pk for person in everyone if _matches(person, request.GET.get("q", ""), request.GET.get("show", ""))
    ]
    page = page_of(request, everyone.filter(pk__in=found))
    context = {"page": page, "people": page.object_list, "sorting": sorting, "choices": Role.choices, "vacant": vacant}
    return render(request, "accounts/people.html", context)


def _matches(person: Person, query: str, role: str) -> bool:
    """In Python: people are few, and all are loaded to find the vacant roles."""
    text = searchable(person.name, person.name_en, person.username, person.position, person.position_en)
    return all(word in text for word in searchable(query).split()) and (role not in Role.values or role in person.roles)


@allow(Role.ADMINISTRATOR)
def person_invite(request: Request) -> HttpResponse:
    return form_page(
        request,
        InvitationForm(**posted(request)),
        lambda values: _link_page(request, *services.person_invite(request.user, values)),
        title=_("Add a person"),
        lead=_("You will get a one-time link with which they choose their own password."),
        button=_("Add and get the link"),
        back=reverse("people"),
    )


@allow(Role.ADMINISTRATOR)
def person_edit(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(Person, pk=pk)

    def save(values: Values) -> str:
        version = values.pop("version")
        changed = services.person_update(request.user, person, values, version)
        messages.success(request, _("Saved."))
        return reverse("people" if changed != request.user or changed.is_administrator else "home")

    form = PersonForm(**posted(request), initial={**vars(person), "roles": person.roles})
    return form_page(request, form, save, title=person.name, back=reverse("people"))


@allow(Role.ADMINISTRATOR)
def password_reset(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(Person, pk=pk)
    return form_page(
        request,
        Form(**posted(request)),
        lambda values: _link_page(request, person, services.password_reset(request.user, person)),
        title=_("A new link for %(name)s") % {"name": person.name},
        lead=_(
            "Their password, their authenticator and any earlier link stop working, and their certificate is "
            "revoked from now on. What they have already signed stays valid."
        ),
        button=_("Reset and get the link"),
        back=reverse("people"),
    )


def _link_page(request: Request, person: Person, token: str) -> HttpResponse:
    link = request.build_absolute_uri(reverse("password_set", args=[token]))
    return render(request, "accounts/link.html", {"person": person, "link": link, "days": LINK_DAYS})


@allow(Role.ADMINISTRATOR)
def laboratory(request: Request) -> HttpResponse:
    stored = Laboratory.objects.get()

    def save(values: Values) -> str:
        version, logo, remove_logo = (values.pop(name) for name in ("version", "logo", "remove_logo"))
        if logo or remove_logo:
            values["logo"] = logo or b""
        services.laboratory_update(request.user, values, version)
        messages.success(request, _("Saved."))
        return reverse("laboratory")

    form = LaboratoryForm(**posted(request), initial={**vars(stored), "logo": None})
    return form_page(request, form, save, "accounts/laboratory.html", logo=b64encode(stored.logo).decode())


@allow(Role.ADMINISTRATOR)
def issuers(request: Request) -> HttpResponse:
    def save(values: Values) -> str:
        services.issuer_add(request.user, values["file"].read())
        return reverse("issuers")

    form = IssuerForm(**posted(request))
    context = {"title": _("Certificate issuers"), "button": _("Add the issuer"), "issuers": Issuer.objects.all()}
    return form_page(request, form, save, "accounts/issuers.html", **context)


@allow(Role.ADMINISTRATOR)
@require_POST
def issuer_accept(request: Request, pk: int) -> HttpResponse:
    services.issuer_accept(request.user, get_object_or_404(Issuer, pk=pk), accepted=request.POST.get("accepted") == "1")
    return redirect("issuers")
