"""The addresses of the pages for validations, and for their studies, files, imports and late changes."""

from django.urls import path, register_converter
from django.urls.converters import StringConverter

from labvalid.documents.urls import deleted_draft_urls
from labvalid.validations.models import Validation
from labvalid.validations.services import validation_restore
from labvalid.validations.transfer import views as transfer
from labvalid.validations.transfer import workbook_views
from labvalid.validations.views import attachments, late_changes, levels, studies, validations


class TableExtension(StringConverter):
    """A path converter for the extension of a table that is downloaded."""

    regex = "xlsx|csv"


register_converter(TableExtension, "table")

urlpatterns = [
    path("validations/", validations.validations, name="validations"),
    path("validations/new/", validations.validation_create, name="validation_create"),
    path("validations/<int:pk>/", validations.validation, name="validation"),
    path("validations/<int:pk>/edit/", validations.validation_edit, name="validation_edit"),
    path("validations/<int:pk>/copy/", validations.validation_copy, name="validation_copy"),
    path("validations/<int:pk>/delete/", validations.validation_delete, name="validation_delete"),
    *deleted_draft_urls(Validation, validation_restore),
    path("validations/<int:pk>/conclusion/", validations.validation_conclude, name="validation_conclude"),
    path("validations/<int:pk>/rename-level/", levels.level_rename, name="level_rename"),
    path("validations/<int:pk>/attach/", attachments.attachment_add, name="attachment_add"),
    path("validations/<int:pk>/add-study/", studies.study_add, name="study_add"),
    path("validations/<int:pk>/start/<slug:kind>/", studies.study_start, name="study_start"),
    path("attachments/<int:pk>/", attachments.attachment, name="attachment"),
    path("attachments/<int:pk>/delete/", attachments.attachment_remove, name="attachment_remove"),
    path("attachments/<int:pk>/use/", attachments.attachment_choose, name="attachment_choose"),
    path("attachments/<int:pk>/restore/", attachments.attachment_restore, name="attachment_restore"),
    path("studies/<int:pk>/", studies.study, name="study"),
    path("studies/<int:pk>/settings/", studies.study_settings, name="study_settings"),
    path("studies/<int:pk>/repeat/", studies.study_repeat, name="study_repeat"),
    path("studies/<int:pk>/delete/", studies.study_delete, name="study_delete"),
    path("studies/<int:pk>/export.<table:extension>", studies.study_export, name="study_export"),
    path("studies/<int:pk>/cells/", studies.grid_save, name="grid_save"),
    path("studies/<int:pk>/bench-sheet/", studies.bench_sheet, name="bench_sheet"),
    path("studies/<int:pk>/import/", transfer.import_upload, name="import_upload"),
    path("imports/<int:pk>/", transfer.import_preview, name="import_preview"),
    path("validations/<int:pk>/import/", workbook_views.workbook_upload, name="workbook_upload"),
    path("workbooks/<int:pk>/", workbook_views.workbook_preview, name="workbook_preview"),
    path("workbooks/<int:pk>/<int:index>/", workbook_views.workbook_part, name="workbook_part"),
    path("late-changes/<int:pk>/reason/", late_changes.late_change_explain, name="late_change_explain"),
    path("templates/<slug:kind>.<table:extension>", studies.study_template, name="study_template"),
]
