"""The pages on which a file's samples are imported into a statement."""

from copy import copy
from hashlib import sha256

from django.http import HttpResponse
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import Role
from labvalid.audit.models import Entry
from labvalid.audit.services import reference
from labvalid.conformity import services
from labvalid.conformity.grid import SHAPE, inspect_samples
from labvalid.conformity.models import Statement
from labvalid.conformity.services.statements import IMPORTED
from labvalid.conformity.snapshots import statement_snapshot
from labvalid.conformity.statement_view import StatementView
from labvalid.documents.views.access import find_draft
from labvalid.importing.destination import Crumbs, Destination
from labvalid.importing.left_out import numbers_left_out
from labvalid.importing.preview import Preview
from labvalid.importing.views import PreviewPage, upload_page
from labvalid.validations.services.uploads import find_upload, stage_upload, take_upload
from labvalid.web.forms import Values


@allow(Role.ANALYST)
def samples_upload(request: Request, pk: int) -> HttpResponse:
    """Takes a file or a pasted table for a statement, and leads on to its preview."""
    statement = find_draft(request, Statement, pk)

    def stage(name: str, content: bytes) -> str:
        return reverse("samples_import", args=[stage_upload(request.user, f"statement:{pk}", name, content).pk])

    return upload_page(request, stage, _crumbs(statement), shape=SHAPE)


@allow(Role.ANALYST)
def samples_import(request: Request, pk: int) -> HttpResponse:
    """Shows how an uploaded file is read, and adds its samples once the person confirms."""
    pending, key = find_upload(request.user, pk, "statement")
    statement = find_draft(request, Statement, int(key))

    digest = sha256(bytes(pending.content)).hexdigest()
    earlier = Entry.objects.filter(about=reference(statement), action=IMPORTED).values_list("changes", flat=True)
    is_repeat = any(changes["sha256"][1] == digest for changes in earlier)

    def figures(preview: Preview, _replacing: bool) -> str:
        tried = copy(statement)
        tried.cells = preview.merged
        snapshot = statement_snapshot(tried, inspect_samples(tried.grid))
        return render_to_string(
            "conformity/import_figures.html", {"snapshot": snapshot, "view": StatementView(snapshot)}
        )

    def store(preview: Preview, _values: Values) -> None:
        take_upload(request.user, pending)
        source = {"files": pending.name, "sha256": digest, "numbers_left_out": ", ".join(numbers_left_out(preview))}
        services.samples_add(request.user, statement, preview.rows, source)

    unit, cells = statement.specification.unit, statement.grid
    destination = Destination("statement", SHAPE, cells, figures, bool(cells), unit, statement.language)
    warnings = [_("This very file has been imported here before. Adding it again may double the samples.")] * is_repeat
    again = reverse("samples_upload", args=[statement.pk])
    page = PreviewPage(
        pending.name, bytes(pending.content), destination, _crumbs(statement), store, again, warnings, may_replace=False
    )
    return page.respond(request)


def _crumbs(statement: Statement) -> Crumbs:
    return [(reverse("statements"), _("Statements")), (statement.get_absolute_url(), str(statement.caption))]
