"""The two pages of an import, wherever the file is going: the upload and the preview."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request
from labvalid.documents.late_reasons import add_reason
from labvalid.importing.choices import apply_button, detail_names, pointed_list
from labvalid.importing.destination import Crumbs, Destination
from labvalid.importing.forms import AUTOMATIC, PreviewForm, UploadForm, put_settings
from labvalid.importing.memory import mapping_remember, recalled
from labvalid.importing.preview import Preview
from labvalid.importing.sheet_view import SheetView
from labvalid.metrology import StudyError
from labvalid.tables import Ambiguity
from labvalid.tables.options import SEPARATORS, Settings, choice_name
from labvalid.web.forms import Values, attempt, form_page, posted

_MOST_FAULTS = 20


def upload_page(request: Request, stage: Callable[[str, bytes], str], crumbs: Crumbs, **context: Any) -> HttpResponse:
    """Takes a file or a pasted table. `stage` keeps it under its name, and returns the address of its preview."""
    form = UploadForm(**posted(request))
    context |= {"title": _("Import a file"), "crumbs": crumbs, "button": _("Show the preview"), "back": crumbs[-1][0]}
    return form_page(request, form, lambda _values: stage(*form.name_and_content()), "importing/upload.html", **context)


@dataclass(frozen=True)
class PreviewPage:
    """The page that shows how a file is read, lets a person point at its parts, and imports it once they confirm."""

    name: str
    content: bytes
    destination: Destination
    crumbs: Crumbs
    store: Callable[[Preview, Values], object]
    """Stores what was read. Its second argument has the person's `replace`, `reason`, `level` and `settings`."""
    upload_url: str = ""
    warnings: Iterable[str] = ()
    may_replace: bool = True
    asks_reason: bool = False
    """Whether a replacement may be a late change, which the protocol lists with its reason."""
    part: Settings | None = None
    """The choices so far, where this is one table of a workbook. Confirming then only keeps the choices."""
    level: str = ""

    def respond(self, request: Request) -> HttpResponse:
        data, context = self._data(request)
        form = PreviewForm(data)
        if self.asks_reason:
            add_reason(
                form, _("If this replaces a failed study, or readings that have stood, the protocol will list them.")
            )
        options, replacing = form.options(), self.may_replace and form.cleaned_data.get("mode") == "replace"
        level = form.cleaned_data.get("level", "")
        preview, figures = self.destination.read(self.content, options, level, replacing=replacing)
        preview.notes += self.warnings

        @transaction.atomic
        def save(values: Values) -> None:
            if preview.error:
                raise ValidationError(_("Nothing was imported."))
            if data.get("seen", preview.digest) != preview.digest:
                raise ValidationError(_("Your last choice changed what is read. Check it, then confirm again."))
            self.store(preview, {"reason": "", **values, "replace": replacing, "settings": form.settings()})
            if self.part is None and preview.shape:
                mapping_remember(self.destination.kind, self.content, preview, form.settings())

        if "confirm" in data and attempt(form, save):
            return redirect(self.crumbs[-1][0])
        _show_what_was_found(form, preview)
        context |= {"page": self, "form": form, "preview": preview, "figures": figures, "title": self.name}
        context |= {"answers": answers_of(preview), "faults": preview.faults[:_MOST_FAULTS]}
        context["more_faults"] = len(preview.faults[_MOST_FAULTS:])
        if preview.sheet:
            context["sheet"] = SheetView(preview, preview.sheet, str(data.get("page", "")))
        if preview.shape:
            context |= {
                "details": detail_names(preview.shape),
                "pointed": list(pointed_list(form.settings(), preview.shape)),
            }
        return render(request, "importing/preview.html", context)

    def _data(self, request: Request) -> tuple[QueryDict, dict[str, Any]]:
        """Returns the form's data after the button that was pressed, and what the page has to say about that."""
        if request.method != "POST":
            data = QueryDict("mode=add", mutable=True)
            data["level"] = self.level
            mapping = recalled(self.destination.kind, self.content) if self.part is None else None
            put_settings(data, mapping.settings if mapping else self.part or {})
            return data, {"mapping": mapping}
        data, context = request.POST.copy(), {}
        place = {name: value for name, value in (self.part or {}).items() if name in ("sheet", "only")}
        put_settings(data, place)
        try:
            apply_button(data)
        except StudyError as error:
            context["bad_selection"] = error.message
        put_settings(data, place)  # Taking all choices back leaves the table that this page is about.
        return data, context


def answers_of(preview: Preview) -> list[tuple[str, str]]:
    """Returns the text of each answer to a preview's question, with the value of its button."""
    answers = preview.error.answers if isinstance(preview.error, Ambiguity) else []
    return [(answer.text, json.dumps(answer.settings)) for answer in answers]


def _show_what_was_found(form: PreviewForm, preview: Preview) -> None:
    sheet, plan = preview.sheet, preview.plan if not preview.question else None
    separator = next((name for name, mark in SEPARATORS.items() if sheet and mark == sheet.separator), "")
    found = {
        "sheet": sheet.name if sheet else "",
        "arrangement": choice_name("layout", plan.layout) if plan else "",
        "encoding": sheet.encoding if sheet else "",
        "separator": choice_name("separator", separator),
    }
    sheets = [(each.name, each.name) for each in preview.sheets if each.rows and each.name]
    form.fields["sheet"].widget.choices = [AUTOMATIC, *sheets]
    for name, value in found.items():
        widget = form.fields[name].widget
        if value and not form[name].value():
            widget.choices = [("", _("Found: %(value)s") % {"value": value}), *list(widget.choices)[1:]]
    if preview.reading and preview.reading.sections and (header := preview.reading.sections[0].header):
        form.fields["header"].widget.attrs["placeholder"] = _("Found: %(value)s") % {"value": header}
