"""The pages on which a file is imported into a calculator."""

from django.http import Http404, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.calculators import services
from labvalid.calculators.kinds import CALCULATORS
from labvalid.calculators.views import workspace_of
from labvalid.importing.destination import Crumbs, study_destination
from labvalid.importing.preview import Preview
from labvalid.importing.views import PreviewPage, upload_page
from labvalid.validations.services.uploads import find_upload, stage_upload, take_upload
from labvalid.web.forms import Values


@allow()
def calculator_upload(request: Request, kind: str) -> HttpResponse:
    """Takes a file or a pasted table for a calculator, and leads on to its preview."""
    space = workspace_of(request, kind)
    if not space.kind.imports:
        raise Http404

    def stage(name: str, content: bytes) -> str:
        return reverse("calculator_import", args=[stage_upload(request.user, f"calculator:{kind}", name, content).pk])

    return upload_page(request, stage, _crumbs(kind), kind=space.kind, shape=space.kind.shape(space.record.options))


@allow()
def calculator_import(request: Request, pk: int) -> HttpResponse:
    """Shows how an uploaded file is read, and puts it in the calculator once the person confirms."""
    pending, kind = find_upload(request.user, pk, "calculator")

    def store(preview: Preview, values: Values) -> None:
        take_upload(request.user, pending)
        services.scratch_import(request.user, kind, preview, replace=values["replace"])

    destination, again = study_destination(workspace_of(request, kind)), reverse("calculator_upload", args=[kind])
    return PreviewPage(pending.name, bytes(pending.content), destination, _crumbs(kind), store, again).respond(request)


def _crumbs(kind: str) -> Crumbs:
    return [
        (reverse("calculators"), _("Calculators")),
        (reverse("calculator", args=[kind]), str(CALCULATORS[kind].title)),
    ]
