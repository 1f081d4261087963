from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_lazy as _

from labvalid.web.forms import Form


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.Field):
    widget = _SeveralFiles

    def to_python(self, value: Any) -> list[UploadedFile]:  # type: ignore[type-arg]
        return list(value or [])


class AttachmentForm(Form):
    reports = _FilesField(label=_("Files"), help_text=_("Up to 20 MB each and 50 MB in all. They go inside the PDF."))
