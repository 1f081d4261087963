from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import KEEPERS, READERS, Laboratory, Role
from labvalid.conformity import services
from labvalid.conformity.forms import DeclarationForm, DeclarationReviewForm
from labvalid.conformity.models import Declaration, SignedDeclaration, SignedStatement
from labvalid.conformity.obstacles import declaration_obstacles
from labvalid.conformity.procedures import DECLARATION
from labvalid.conformity.services.declarations import DETAILS
from labvalid.conformity.snapshots import freeze_declaration
from labvalid.documents.views.access import find_document, find_draft
from labvalid.documents.views.signing import to_document
from labvalid.web.filters import day
from labvalid.web.forms import Values, form_page, named_record, posted, without_version


@allow(*READERS)
def declaration(request: Request, pk: int) -> HttpResponse:
    draft = find_draft(request, Declaration, pk)
    if not draft.is_draft:
        return to_document(draft)
    context = {
        "draft": draft,
        "snapshot": freeze_declaration(draft),
        "obstacles": list(declaration_obstacles(draft)),
        "returned": draft.last_document,
        "lapses": draft.lapses(),
        "urls": DECLARATION.urls(draft),
    }
    return render(request, "conformity/declaration.html", context)


@allow(Role.ANALYST)
def declaration_create(request: Request) -> HttpResponse:
    def save(values: Values) -> Declaration:
        statements = values.pop("statements")
        return services.declaration_create(request.user, without_version(values), statements)

    return form_page(
        request,
        DeclarationForm(
            None, **posted(request), initial=_proposed(named_record(request, "statement", SignedStatement))
        ),
        save,
        title=_("New declaration of conformity"),
        lead=_("A supplier's declaration by ISO/IEC 17050-1: its issuer answers for it."),
        back=reverse("declarations"),
    )


def _proposed(support: SignedStatement | None) -> dict[str, Any]:
    laboratory = Laboratory.objects.defer("logo").get()
    language = support.statement.language if support else laboratory.language
    issuer = laboratory.wording("organisation", language)
    last = Declaration.objects.filter(issuer=issuer).first()
    initial = {"issuer": issuer, "address": last and last.address, "place": laboratory.wording("city", language)}
    if support:
        source = support.statement.specification
        requirement = f"{source.document}; {source.document_title}; {source.document_edition}"
        initial |= {"subject": support.title, "statements": support.number, "requirements": requirement}
    return initial | {"language": language}


@allow(Role.ANALYST)
def declaration_edit(request: Request, pk: int) -> HttpResponse:
    edited = find_draft(request, Declaration, pk)
    initial = {name: getattr(edited, name) for name in DETAILS}
    initial |= {
        "valid_until": day(edited.valid_until),
        "statements": "; ".join(each.number for each in edited.statements),
    }

    def save(values: Values) -> Declaration:
        statements = values.pop("statements")
        return services.declaration_update(request.user, edited, without_version(values), statements, values["version"])

    form = DeclarationForm(edited, **posted(request), initial=initial)
    return form_page(request, form, save, title=edited.caption, back=edited.get_absolute_url())


@allow(*KEEPERS)
def declaration_review(request: Request, pk: int) -> HttpResponse:
    signed = find_document(request, SignedDeclaration, pk)
    lapses = signed.open_lapses
    return form_page(
        request,
        DeclarationReviewForm(**posted(request), initial={"seen": ";".join(each.key for each in lapses)}),
        lambda values: services.declaration_review(request.user, signed, values["comment"], values["seen"].split(";")),
        title=_("%(document)s: review") % {"document": signed.caption},
        lead=" ".join(
            [
                *(each.text for each in lapses),
                _("If the declaration still holds, say why. If not, revise or withdraw it."),
            ]
        ),
        back=signed.get_absolute_url(),
    )
