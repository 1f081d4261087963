"""The forms that attach files to a validation and say what each is for."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_lazy as _

from labvalid.validations.models import FileRole
from labvalid.web.forms import Form


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.Field):
    widget = _SeveralFiles

    def to_python(self, value: Any) -> list[UploadedFile]:  # type: ignore[type-arg]
        return list(value or [])


class AttachmentForm(Form):
    reports = _FilesField(label=_("Files"), help_text=_("Up to 20 MB each and 50 MB in all. They go inside the PDF."))


class FileUseForm(Form):
    """The question whether a file is a report or a source, and whether it goes inside the PDF."""

    USES = {"kept": (FileRole.SOURCE, False), "embedded": (FileRole.SOURCE, True), "report": (FileRole.REPORT, True)}
    """The role that each answer gives a file, and whether the file is then embedded."""

    use = forms.ChoiceField(
        label=_("This file is"),
        widget=forms.RadioSelect,
        choices=[
            ("kept", _("A source that stays in the laboratory. The protocol gives only its name and SHA-256.")),
            ("embedded", _("A source that goes inside the PDF, whole.")),
            ("report", _("A measurement report. It goes inside the PDF, whole.")),
        ],
    )
