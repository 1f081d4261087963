"""The pages on which a file is imported into one study: the upload and the preview."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import Role
from labvalid.importing.destination import Crumbs, study_destination
from labvalid.importing.left_out import numbers_left_out
from labvalid.importing.preview import Preview
from labvalid.importing.views import PreviewPage, upload_page
from labvalid.studies.kinds import KINDS, study_title
from labvalid.validations import services
from labvalid.validations.models import PendingImport, Study, Validation
from labvalid.validations.services.uploads import waiting_upload
from labvalid.validations.transfer.warnings import import_warnings
from labvalid.validations.views.workspace import find_study, workspace_of
from labvalid.web.forms import Values


@allow(Role.ANALYST)
def import_upload(request: Request, pk: int) -> HttpResponse:
    """Takes a file or a pasted table for a study, and leads on to its preview."""
    study = find_study(pk)
    kind = KINDS[study.kind]
    if not kind.imports:
        raise Http404

    def stage(name: str, content: bytes) -> str:
        return reverse("import_preview", args=[services.import_stage(request.user, study, name, content).pk])

    return upload_page(
        request, stage, _crumbs(study), kind=kind, shape=kind.shape(study.options), template_kind=study.kind
    )


@allow(Role.ANALYST)
def import_preview(request: Request, pk: int) -> HttpResponse:
    """Shows how an uploaded file is read, and imports it once the person confirms."""
    pending = waiting_upload(request.user, pk, study__isnull=False)
    study = find_study(pending.study_id or 0)

    def store(preview: Preview, values: Values) -> None:
        how = {"replace": values["replace"], "reason": values["reason"]}
        if preview.budget:
            services.import_budget(request.user, pending, preview.budget, **how)
        elif preview.values:
            services.import_options(request.user, pending, preview.values, **how)
        else:
            left_out = left_out_texts(preview, study.validation)
            services.import_series(request.user, pending, preview.groups, left_out=left_out, **how)
        announce_import(request, pending)

    return PreviewPage(
        pending.name,
        bytes(pending.content),
        study_destination(workspace_of(study, request.user.pk), study.validation.language),
        _crumbs(study),
        store,
        upload_url=reverse("import_upload", args=[study.pk]),
        warnings=list(import_warnings(pending, None)),
        asks_reason=True,
    ).respond(request)


def left_out_texts(preview: Preview, validation: Validation) -> list[str]:
    """Returns the numbers that an import leaves out, in the language of the protocol that will print them."""
    with translation.override(validation.language):
        return numbers_left_out(preview)


def announce_import(request: Request, pending: PendingImport) -> None:
    messages.success(request, _("Imported. “%(name)s” is kept with the validation's files.") % {"name": pending.name})


def validation_crumb(validation: Validation) -> tuple[str, str]:
    return validation.get_absolute_url(), _("Validation %(number)s") % {"number": validation}


def _crumbs(study: Study) -> Crumbs:
    return [validation_crumb(study.validation), (study.get_absolute_url(), study_title(study))]
