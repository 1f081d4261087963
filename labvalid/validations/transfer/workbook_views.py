"""The pages on which one file feeds several studies and levels of a validation."""

from dataclasses import asdict, replace

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import Role
from labvalid.importing.choices import read_answer
from labvalid.importing.forms import PreviewForm, put_settings
from labvalid.importing.memory import mapping_remember
from labvalid.importing.preview import Preview
from labvalid.importing.views import PreviewPage, answers_of, upload_page
from labvalid.metrology import StudyError
from labvalid.tables import Ambiguity, ReadOptions
from labvalid.tables.cells import Sheet, tidy
from labvalid.tables.options import Settings
from labvalid.tables.rows import LEVEL_LENGTH
from labvalid.tables.sheet_list import list_sheets
from labvalid.tables.sources import read_sheets
from labvalid.validations import services
from labvalid.validations.models import PendingImport, Validation
from labvalid.validations.services.drafts import open_draft
from labvalid.validations.services.imports import WorkbookPart
from labvalid.validations.services.uploads import find_upload, stage_upload
from labvalid.validations.transfer.views import announce_import, left_out_texts, validation_crumb
from labvalid.validations.transfer.warnings import repeat_warnings
from labvalid.validations.transfer.workbook import (
    Choice,
    TriedPart,
    destination_of,
    importing_kinds,
    proposed_choices,
    tried_parts,
)
from labvalid.web.forms import Values


@allow(Role.ANALYST)
def workbook_upload(request: Request, pk: int) -> HttpResponse:
    """Takes a file for a validation, proposes a study for each of its tables, and leads on to them."""
    validation = get_object_or_404(Validation, pk=pk, deleted_at=None)

    @transaction.atomic
    def stage(name: str, content: bytes) -> str:
        pending = stage_upload(request.user, f"validation:{open_draft(request.user, pk).pk}", name, content)
        try:
            _keep(pending, proposed_choices(read_sheets(content, ReadOptions()), validation))
        except Ambiguity as question:
            raise ValidationError({"file": question.message + " " + _("Import it on the page of its study.")}) from None
        except StudyError as error:
            raise ValidationError({"file": error.message}) from None
        return reverse("workbook_preview", args=[pending.pk])

    return upload_page(request, stage, [validation_crumb(validation)], is_workbook=True)


@allow(Role.ANALYST)
def workbook_preview(request: Request, pk: int) -> HttpResponse:
    """Shows where each table of a workbook goes and the figures that follow, and imports all once they are sure."""
    pending, validation, seen = _find(request, pk)
    choices = [_changed(choice, index, request.POST) for index, choice in enumerate(seen)]
    if choices != seen:
        _keep(pending, choices)
    content = bytes(pending.content)
    sheets = read_sheets(content, ReadOptions())
    parts = list(tried_parts(sheets, choices, validation, request.user.pk))
    is_ready = any(each.preview for each in parts) and not any(
        each.lacks or (each.preview and each.preview.error) for each in parts
    )
    errors = []
    if "confirm" in request.POST:
        try:
            if not is_ready or [each.kind for each in choices] != [each.kind for each in seen]:
                raise ValidationError(_("Nothing was imported. Check the tables below, then confirm again."))
            _import(request, pending, validation, parts)
            return redirect(validation)
        except ValidationError as error:
            errors = error.messages
    context = {
        "title": pending.name,
        "pending": pending,
        "crumbs": [validation_crumb(validation)],
        "validation": validation,
        "parts": [(part, answers_of(part.preview) if part.preview else []) for part in parts],
        "kinds": importing_kinds(),
        "unread": _unread_sheets(content, sheets, choices),
        "warnings": list(repeat_warnings(pending, validation)),
        "errors": errors,
        "is_ready": is_ready,
    }
    return render(request, "importing/workbook.html", context)


@allow(Role.ANALYST)
def workbook_part(request: Request, pk: int, index: int) -> HttpResponse:
    """Shows one table of a workbook on its sheet, where a person can point at its parts."""
    pending, validation, choices = _find(request, pk)
    if index >= len(choices) or not (choice := choices[index]).kind:
        raise Http404

    def store(_preview: Preview, values: Values) -> None:
        subject = values["level"] if "level" in request.POST else choice.subject
        choices[index] = replace(choice, settings=values["settings"], subject=subject, remembered=False)
        _keep(pending, choices)

    return PreviewPage(
        choice.name,
        bytes(pending.content),
        destination_of(choice, validation, request.user.pk),
        [validation_crumb(validation), (reverse("workbook_preview", args=[pk]), pending.name)],
        store,
        may_replace=False,
        part=choice.settings,
        level=choice.subject,
    ).respond(request)


def _find(request: Request, pk: int) -> tuple[PendingImport, Validation, list[Choice]]:
    pending, key = find_upload(request.user, pk, "validation")
    validation = get_object_or_404(Validation, pk=key, deleted_at=None)
    return pending, validation, [Choice(**each) for each in pending.choices["tables"]]


def _keep(pending: PendingImport, choices: list[Choice]) -> None:
    PendingImport.objects.filter(pk=pending.pk).update(choices={"tables": [asdict(each) for each in choices]})


def _changed(choice: Choice, index: int, data: QueryDict) -> Choice:
    """Returns a table's choice with what the person has just entered or answered for it."""
    kind = str(data.get(f"kind-{index}", choice.kind))
    subject = tidy(str(data.get(f"subject-{index}", choice.subject)))[:LEVEL_LENGTH]
    if kind != choice.kind and (not kind or kind in importing_kinds()):
        place = {name: choice.settings[name] for name in ("sheet", "only") if name in choice.settings}
        # What was pointed at was for another grid.
        return replace(choice, kind=kind, subject=subject, settings=place, remembered=False)
    answer = read_answer(str(data.get(f"answer-{index}", "")))
    return replace(
        choice, subject=subject, settings=_checked({**choice.settings, **answer}) if answer else choice.settings
    )


def _checked(settings: Settings) -> Settings:
    put_settings(data := QueryDict(mutable=True), settings)
    return PreviewForm(data).settings()


@transaction.atomic
def _import(request: Request, pending: PendingImport, validation: Validation, parts: list[TriedPart]) -> None:
    read = [(part.choice, part.preview) for part in parts if part.preview]
    tables = [
        WorkbookPart(
            choice.kind,
            choice.subject,
            preview.groups,
            preview.budget,
            [f"{choice.name}, {text}" for text in left_out_texts(preview, validation)],
        )
        for choice, preview in read
    ]
    for skipped in (part.choice for part in parts if not part.choice.kind):
        # The protocol names it with the study that it seemed to belong to.
        for index in [index for index, each in enumerate(tables) if each.kind == skipped.proposed][:1]:
            with translation.override(validation.language):
                text = _("the whole table “%(name)s”") % {"name": skipped.name}
            tables[index] = replace(tables[index], left_out=[*tables[index].left_out, text])
    services.import_workbook(request.user, validation, pending, tables)
    for choice, preview in read:
        if choice.settings.keys() - {"sheet", "only"}:
            mapping_remember(choice.kind, bytes(pending.content), preview, choice.settings)
    announce_import(request, pending)


def _unread_sheets(content: bytes, sheets: list[Sheet], choices: list[Choice]) -> list[str]:
    """Returns the names of the sheets that are hidden or hold no table of numbers."""
    read = {choice.settings.get("sheet") for choice in choices}
    names = [each.name for each in list_sheets(content).sheets] or [sheet.name for sheet in sheets]
    return [name for name in names if name and name not in read]
