from django.urls import path

from labvalid.conformity import services
from labvalid.conformity.models import Declaration, Statement
from labvalid.conformity.procedures import DECLARATION, STATEMENT
from labvalid.conformity.views import declarations, imports, lists, specifications, statements
from labvalid.documents.urls import deleted_draft_urls, document_urls

urlpatterns = [
    path("specifications/", specifications.specifications, name="specifications"),
    path("specifications/new/", specifications.specification_create, name="specification_create"),
    path("specifications/<int:pk>/", specifications.specification, name="specification"),
    path("specifications/<int:pk>/edit/", specifications.specification_edit, name="specification_edit"),
    path("specifications/<int:pk>/retire/", specifications.specification_retire, name="specification_retire"),
    path("specifications/<int:pk>/reinstate/", specifications.specification_reinstate, name="specification_reinstate"),
    path("specifications/<int:pk>/delete/", specifications.specification_delete, name="specification_delete"),
    path("statements/", lists.documents, {"model": Statement}, name="statements"),
    path("statements/new/", statements.statement_create, name="statement_create"),
    path("statements/<int:pk>/", statements.statement, name="statement"),
    path("statements/<int:pk>/edit/", statements.statement_edit, name="statement_edit"),
    path("statements/<int:pk>/import/", imports.samples_upload, name="samples_upload"),
    path("statement-imports/<int:pk>/", imports.samples_import, name="samples_import"),
    path("statements/<int:pk>/reason/", statements.statement_explain, name="statement_explain"),
    path("statements/<int:pk>/cells/", statements.samples_save, name="samples_save"),
    path(
        "statements/<int:pk>/delete/",
        lists.draft_delete,
        {"model": Statement, "delete": services.statement_delete},
        name="statement_delete",
    ),
    *document_urls(STATEMENT, "statements", "signed-statements", services.statement_revise),
    *deleted_draft_urls(Statement, services.statement_restore),
    path("declarations/", lists.documents, {"model": Declaration}, name="declarations"),
    path("declarations/new/", declarations.declaration_create, name="declaration_create"),
    path("declarations/<int:pk>/", declarations.declaration, name="declaration"),
    path("declarations/<int:pk>/edit/", declarations.declaration_edit, name="declaration_edit"),
    path(
        "declarations/<int:pk>/delete/",
        lists.draft_delete,
        {"model": Declaration, "delete": services.declaration_delete},
        name="declaration_delete",
    ),
    *document_urls(DECLARATION, "declarations", "signed-declarations", services.declaration_revise),
    *deleted_draft_urls(Declaration, services.declaration_restore),
    path("signed-declarations/<int:pk>/review/", declarations.declaration_review, name="declaration_review"),
]
