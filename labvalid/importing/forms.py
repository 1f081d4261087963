"""The forms of an import: the upload, and the corrections to how the file is read."""

from collections.abc import Mapping
from typing import Any, get_args

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from labvalid.tables import ReadOptions
from labvalid.tables.options import PLACE_SETTINGS, Role, Settings, choice_names
from labvalid.tables.rows import LEVEL_LENGTH
from labvalid.web.forms import Form
from labvalid.web.text import Text

AUTOMATIC = ("", _("Automatic"))
LAYOUTS = {"rows": _("A series is a row"), "columns": _("A series is a column"), "long": _("One result a row")}
POINTED = ("results", "ignored", "only", *(name for name in PLACE_SETTINGS if name != "x"))
"""The settings that are made on the sheet, and have no field of their own."""

_CHOSEN = ("sheet", "layout", "decimal", "encoding", "separator", "dates", "tables", "header")
_FIELDS = {"layout": "arrangement"}


class _PastedText(forms.CharField):
    widget = forms.Textarea({"rows": 6, "spellcheck": "false"})


class UploadForm(Form):
    """A file or a pasted table to import."""

    file = forms.FileField(
        label=_("File"), required=False, help_text=_("CSV, TSV, XLSX, XLS, ODS or a table in DOCX, up to 10 MB.")
    )
    text = _PastedText(label=_("Or paste a table, with its headings"), required=False, strip=False)

    def clean(self) -> dict[str, Any]:
        if not self.errors and bool(self.cleaned_data["file"]) == bool(self.cleaned_data["text"].strip()):
            raise forms.ValidationError({"file": _("Choose a file or paste a table, but not both.")})
        return self.cleaned_data

    def name_and_content(self) -> tuple[str, bytes]:
        """Returns the file that a valid form holds. Pasted text gets a name."""
        if upload := self.cleaned_data["file"]:
            return upload.name, upload.read()
        return _("pasted table") + ".txt", self.cleaned_data["text"].encode()


def _choice_field(label: Text, option: str, automatic: Text = AUTOMATIC[1]) -> forms.ChoiceField:
    return forms.ChoiceField(
        label=label, required=False, choices=lambda: [("", automatic), *choice_names(option).items()]
    )


class PreviewForm(Form):
    """The choices in an import's preview: how to read the file, and whether it adds to the study or replaces it."""

    sheet = forms.CharField(label=_("Sheet"), required=False, widget=forms.Select)
    arrangement = _choice_field(_("Layout"), "layout")
    decimal = _choice_field(_("Decimal mark"), "decimal", _("Comma or point"))
    encoding = _choice_field(_("Encoding"), "encoding")
    separator = _choice_field(_("Separator"), "separator")
    dates = _choice_field(_("Order of a date"), "dates")
    tables = _choice_field(_("Several tables"), "tables")
    header = forms.IntegerField(label=_("Row of the headings"), required=False, min_value=0, max_value=9_999_999)
    selection = forms.CharField(label=_("Selected cells"), required=False)
    level = forms.CharField(label=_("Level, where the file names none"), required=False, max_length=LEVEL_LENGTH)
    mode = forms.ChoiceField(
        label=_("What the study already holds"),
        required=False,
        widget=forms.RadioSelect,
        choices=[("add", _("Keep it, and add the file's data")), ("replace", _("Replace it with the file's data"))],
    )

    def settings(self) -> dict[str, Any]:
        """Returns how the person chose to read the file, under the names that the command line uses."""
        self.is_valid()
        chosen = {name: self.cleaned_data.get(_FIELDS.get(name, name)) for name in _CHOSEN}
        pointed = {name: self.data.get(field_of(name), "").replace("\0", "") for name in POINTED}
        pointed["results"] = tuple(filter(None, pointed["results"].split("|")))
        return {name: value for name, value in (chosen | pointed).items() if value not in (None, "", ())}

    def options(self) -> ReadOptions:
        """Returns the options for reading the file, with the person's corrections to its columns and rows."""
        # Corrections to columns and rows mean nothing once the sheet or the layout is another.
        data = self.data if isinstance(self.data, QueryDict) and self.data.get("basis") == self.basis else QueryDict()
        lines = {
            int(n): use for name, use in (("skip", False), ("use", True)) for n in data.getlist(name) if _is_index(n)
        }
        return ReadOptions(roles=_roles(data.dict()), lines=lines).with_settings(self.settings())

    @property
    def basis(self) -> str:
        """The chosen sheet and layout, for which alone the corrections to columns and rows hold."""
        return f"{self.data.get('sheet', '')}/{self.data.get('arrangement', '')}"

    @property
    def pointed(self) -> dict[str, str]:
        """The hidden fields that carry what was pointed at from one showing to the next."""
        return {field_of(name): self.data[field_of(name)] for name in POINTED if self.data.get(field_of(name))}


def field_of(setting: str) -> str:
    """Returns the name of the form's field that holds a setting."""
    return f"at-{setting}" if setting in POINTED else _FIELDS.get(setting, setting)


def put_settings(data: QueryDict, settings: Settings) -> None:
    """Writes settings into the data of a `PreviewForm`. An empty one takes a choice back."""
    for name, value in settings.items():
        name = "series" if name == "x" else name
        if name in (*_CHOSEN, *POINTED):
            data[field_of(name)] = "|".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def no_settings() -> Settings:
    """Returns the settings that take back every choice about the places on a sheet."""
    return dict.fromkeys((*POINTED, "layout", "header", "tables"), "")


def _roles(data: Mapping[str, Any]) -> dict[int, Role]:
    return {
        int(name.removeprefix("role-")): role
        for name, role in data.items()
        if name.startswith("role-") and _is_index(name.removeprefix("role-")) and role in get_args(Role)
    }


def _is_index(text: str) -> bool:
    return text.isdecimal() and len(text) < 10
