from collections.abc import Callable
from typing import Any

from django.urls import URLPattern, path

from labvalid.documents.models import Draft
from labvalid.documents.procedure import AnyProcedure
from labvalid.documents.views import deleted, reading, register, signing

urlpatterns = [path("status/<slug:token>/", register.public_status, name="public_status")]


def document_urls(procedure: AnyProcedure, drafts: str, signed: str, revise: Callable[..., Any]) -> list[URLPattern]:
    """The routes of one kind of document, under the two folders named. `revise` is its service of that name."""
    (before, after), key, draft = procedure.routes, procedure.signed.KEY, f"{drafts}/<int:pk>"
    routes = [
        (f"{draft}/preview/", reading.preview, f"{before}preview"),
        (f"{draft}/preview.pdf", reading.preview_pdf, f"{before}preview_pdf"),
        (f"{draft}/changes/", reading.draft_changes, f"{before}draft_changes"),
        (f"{draft}/sign/", signing.document_begin, f"{after}_begin"),
        (f"{signed}/<int:pk>/", signing.document, after),
        (f"{signed}/<int:pk>/return/", signing.document_return, f"{after}_return"),
        (f"{signed}/<int:pk>/text/", reading.document_page, f"{after}_page"),
        (f"{signed}/<int:pk>/{key}.pdf", reading.document_pdf, f"{after}_pdf"),
        (f"{signed}/<int:pk>/changes/", reading.document_changes, f"{after}_changes"),
        (f"{signed}/<int:pk>/withdraw/", register.document_withdraw, f"{after}_withdraw"),
    ]
    revision = {"model": procedure.drafts, "revise": revise}
    return [
        *(path(route, view, {"procedure": procedure}, name=name) for route, view, name in routes),
        path(f"{draft}/revise/", register.draft_revise, revision, name=f"{procedure.drafts._meta.model_name}_revise"),
    ]


def deleted_draft_urls(model: type[Draft], restore: Callable[..., Any]) -> list[URLPattern]:
    """The list of a kind's deleted drafts, and the route to `restore`, its service of that name."""
    name, arguments = model._meta.model_name, {"model": model, "restore": restore}
    return [
        path(f"{name}s/deleted/", deleted.deleted_drafts, {"model": model}, name=f"deleted_{name}s"),
        path(f"{name}s/<int:pk>/restore/", deleted.draft_restore, arguments, name=f"{name}_restore"),
    ]
