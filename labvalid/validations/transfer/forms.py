"""The forms of an import: the upload, and the corrections to how the file is read."""

from collections.abc import Mapping
from typing import Any, get_args

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from labvalid.tables import ReadOptions
from labvalid.tables.options import Role
from labvalid.tables.rows import LEVEL_LENGTH
from labvalid.web.forms import Form

AUTOMATIC = ("", _("Automatic"))
LAYOUTS = {"rows": _("A series is a row"), "columns": _("A series is a column"), "long": _("One result a row")}


class _PastedText(forms.CharField):
    widget = forms.Textarea({"rows": 6, "spellcheck": "false"})


class UploadForm(Form):
    """A file or a pasted table to import."""

    file = forms.FileField(label=_("File"), required=False, help_text=_("CSV, TSV, XLSX, XLS or ODS, up to 10 MB."))
    text = _PastedText(label=_("Or paste a table, with its headings"), required=False, strip=False)

    def clean(self) -> dict[str, Any]:
        if not self.errors and bool(self.cleaned_data["file"]) == bool(self.cleaned_data["text"].strip()):
            raise forms.ValidationError({"file": _("Choose a file or paste a table, but not both.")})
        return self.cleaned_data


class PreviewForm(Form):
    """The choices in an import's preview: how to read the file, and whether it adds to the study or replaces it."""

    sheet = forms.CharField(label=_("Sheet"), required=False, widget=forms.Select)
    arrangement = forms.ChoiceField(label=_("Layout"), required=False, choices=[AUTOMATIC, *LAYOUTS.items()])
    decimal = forms.ChoiceField(
        label=_("Decimal mark"),
        required=False,
        choices=[("", _("Comma or point")), ("comma", _("Comma: 1.250,5")), ("point", _("Point: 1,250.5"))],
    )
    encoding = forms.ChoiceField(
        label=_("Encoding"),
        required=False,
        choices=[
            AUTOMATIC,
            ("utf-8", "UTF-8"),
            ("utf-16", "UTF-16"),
            ("cp1251", _("Cyrillic (cp1251)")),
            ("cp1252", _("Western (cp1252)")),
        ],
    )
    level = forms.CharField(label=_("Level, where the file names none"), required=False, max_length=LEVEL_LENGTH)
    mode = forms.ChoiceField(
        label=_("What the study already holds"),
        required=False,
        widget=forms.RadioSelect,
        choices=[("add", _("Keep it, and add the file's data")), ("replace", _("Replace it with the file's data"))],
    )

    def options(self) -> ReadOptions:
        """Returns the options for reading the file, with the person's corrections to its columns and rows."""
        self.is_valid()
        sheet, layout, decimal, encoding = (
            self.cleaned_data.get(name) or None for name in ("sheet", "arrangement", "decimal", "encoding")
        )
        # Corrections to columns and rows mean nothing once the sheet or the layout is another.
        data = self.data if isinstance(self.data, QueryDict) and self.data.get("basis") == self.basis else QueryDict()
        lines = {
            int(n): use for name, use in (("skip", False), ("use", True)) for n in data.getlist(name) if _is_index(n)
        }
        return ReadOptions(sheet, layout, decimal, encoding, _roles(data.dict()), lines)

    @property
    def basis(self) -> str:
        """The chosen sheet and layout, for which alone the corrections to columns and rows hold."""
        return f"{self.data.get('sheet', '')}/{self.data.get('arrangement', '')}"


def _roles(data: Mapping[str, Any]) -> dict[int, Role]:
    return {
        int(name.removeprefix("role-")): role
        for name, role in data.items()
        if name.startswith("role-") and _is_index(name.removeprefix("role-")) and role in get_args(Role)
    }


def _is_index(text: str) -> bool:
    return text.isdecimal() and len(text) < 10
