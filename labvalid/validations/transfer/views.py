"""The two pages of an import: the upload and the preview."""

import dataclasses

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import Role
from labvalid.documents.late_reasons import add_reason
from labvalid.studies.kinds import KINDS, study_title
from labvalid.validations import services
from labvalid.validations.models import PendingImport
from labvalid.validations.transfer.forms import AUTOMATIC, LAYOUTS, PreviewForm, UploadForm
from labvalid.validations.transfer.preview import Preview
from labvalid.validations.transfer.warnings import import_warnings, left_out_numbers, merge_warnings
from labvalid.validations.views.workspace import find_study
from labvalid.web.forms import Values, attempt, form_page, posted


@allow(Role.ANALYST)
def import_upload(request: Request, pk: int) -> HttpResponse:
    """Takes a file or a pasted table for a study, and leads on to its preview."""
    study = find_study(pk)
    if not KINDS[study.kind].imports:
        raise Http404

    def save(values: Values) -> str:
        upload = values["file"]
        name, content = (
            (upload.name, upload.read()) if upload else (_("pasted table") + ".txt", values["text"].encode())
        )
        return reverse("import_preview", args=[services.import_stage(request.user, study, name, content).pk])

    return form_page(
        request,
        UploadForm(**posted(request)),
        save,
        "validations/import_upload.html",
        study=study,
        shape=KINDS[study.kind].shape(study.options),
        validation=study.validation,
        title=study_title(study),
        button=_("Show the preview"),
        back=study.get_absolute_url(),
    )


@allow(Role.ANALYST)
def import_preview(request: Request, pk: int) -> HttpResponse:
    """Shows how an uploaded file is read, and imports it once the person confirms."""
    pending = get_object_or_404(PendingImport, pk=pk, person=request.user)
    study, shape = pending.study, KINDS[pending.study.kind].shape(pending.study.options)
    form = PreviewForm(request.POST if request.method == "POST" else QueryDict("mode=add"))
    add_reason(form, _("If this replaces a failed study, or readings that have stood, the protocol will list them."))
    options = dataclasses.replace(form.options(), two_groups=KINDS[study.kind].per_factor)
    preview = Preview.of(bytes(pending.content), options, shape, form.cleaned_data.get("level", ""))
    preview.notes += import_warnings(pending, preview.plan)

    def save(values: Values) -> None:
        replace, reason = values["mode"] == "replace", values["reason"]
        if preview.error:
            raise ValidationError(_("Nothing was imported."))
        if preview.budget:
            services.import_budget(request.user, pending, preview.budget, replace=replace, reason=reason)
        else:
            with translation.override(study.validation.language):  # It is printed in the protocol.
                omitted = left_out_numbers(preview.plan, options)
            services.import_series(
                request.user,
                pending,
                preview.groups,
                replace=replace,
                reason=reason,
                left_out=omitted,
            )

    if "confirm" in request.POST and attempt(form, save):
        message = _("Imported. “%(name)s” is kept with the validation's files.")
        messages.success(request, message % {"name": pending.name})
        return redirect(study)

    preview.notes += merge_warnings(study, preview.rows, shape, replace=form.cleaned_data.get("mode") == "replace")
    _show_what_was_understood(form, preview)
    context = {
        "form": form,
        "preview": preview,
        "pending": pending,
        "study": study,
        "validation": study.validation,
        "title": study_title(study),
        "has_data": study.series.exists() or study.inputs.exists(),
    }
    return render(request, "validations/import_preview.html", context)


def _show_what_was_understood(form: PreviewForm, preview: Preview) -> None:
    found = {
        "sheet": preview.sheet.name if preview.sheet else "",
        "arrangement": LAYOUTS[preview.plan.layout] if preview.plan else "",
        "encoding": preview.sheet.encoding if preview.sheet else "",
    }
    sheets = [(sheet.name, sheet.name) for sheet in preview.sheets if sheet.rows and sheet.name]
    form.fields["sheet"].widget.choices = [AUTOMATIC, *sheets]
    for name, value in found.items():
        widget = form.fields[name].widget
        if value and not form[name].value():
            widget.choices = [("", _("Found: %(value)s") % {"value": value}), *list(widget.choices)[1:]]
    if preview.error and preview.question:
        form.add_error({"layout": "arrangement"}.get(preview.question, preview.question), _("Choose one."))
