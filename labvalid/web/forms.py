"""The base of every form, and the page that shows one."""

import json
import re
from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from typing import Any

from crispy_forms.helper import FormHelper
from crispy_forms.layout import Column, Layout, Row
from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import ProhibitNullCharactersValidator
from django.db import models
from django.db.models.fields import BLANK_CHOICE_DASH
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.choices import BlankChoiceIterator
from django.utils.translation import gettext as _

from labvalid.metrology.errors import StudyError, excerpt
from labvalid.tables.cells import tidy
from labvalid.tables.dates import read_date
from labvalid.tables.symbol_font import from_symbol_font
from labvalid.web.records import M, Stale
from labvalid.web.validators import validate_printable

Values = dict[str, Any]


class BaseForm(forms.BaseForm):
    layout: Layout | None = None
    topic = ""
    """In the glossary, where its page explains terms."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = self.model_fields() | self.fields
        self.helper = FormHelper()
        self.helper.form_tag = False
        self.helper.disable_csrf = True
        self.helper.render_hidden_fields = True
        if self.layout:
            self.helper.layout = self.layout
        for field in self.fields.values():
            field.error_messages["required"] = _("Fill this in.")
            if isinstance(field, forms.CharField):
                _prepare_text(field)
            elif isinstance(field, forms.ChoiceField):
                _name_empty_choice(field)

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        """Fields that a model describes. Not a ModelForm: only services write to a record."""
        return {}


def _prepare_text(field: forms.CharField) -> None:
    others = [check for check in field.validators if not isinstance(check, ProhibitNullCharactersValidator)]
    field.validators = [validate_printable, *others]
    if not isinstance(field.widget, forms.PasswordInput):
        field.to_python = partial(_read_text, field)  # type: ignore[method-assign]
    field.error_messages["max_length"] = _("This has %(show_value)d characters; at most %(limit_value)d fit.")
    # With maxlength a browser would cut pasted text short without a word.
    field.widget.attrs.pop("maxlength", None)
    if isinstance(field.widget, forms.Textarea) and field.widget.attrs["rows"] == "10":
        field.widget.attrs["rows"] = 3


def _read_text(field: forms.CharField, value: Any) -> Any:
    """Before the field's own checks, which should see a minus sign and not its code in Word's Symbol font."""
    return type(field).to_python(field, from_symbol_font(value) if isinstance(value, str) else value)


def _name_empty_choice(field: forms.ChoiceField) -> None:
    """In place of Django's row of hyphens."""
    hyphens, words = BLANK_CHOICE_DASH[0], _("Choose…") if field.required else _("Not chosen")
    if isinstance(field, forms.ModelChoiceField):
        field.empty_label = words if field.empty_label == hyphens[1] else field.empty_label
    elif isinstance(field.choices, list | BlankChoiceIterator) and hyphens in (choices := list(field.choices)):
        field.choices = [("", words) if choice == hyphens else choice for choice in choices]


class Form(BaseForm, forms.Form):
    pass


class ChoosingForm(Form):
    """Some of its fields belong to one answer of another field. `static/js/choosing.js` hides the rest."""

    chooser: str
    fields_by_choice: Mapping[str, tuple[str, ...]]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields[self.chooser].widget.attrs["data-fields-by-choice"] = json.dumps(self.fields_by_choice)

    @classmethod
    def unused(cls, values: Mapping[str, str]) -> list[str]:
        used = cls.fields_by_choice.get(values.get(cls.chooser, ""), ())
        return [name for names in cls.fields_by_choice.values() for name in names if name not in used]


class TypedDateField(forms.Field):
    """Read as the grid reads dates, whatever the language."""

    def to_python(self, value: Any) -> date | None:
        try:
            return read_date(text) if (text := tidy(value or "")) else None
        except StudyError as error:
            raise ValidationError(error.message) from None


def fields_of(model: type[models.Model], *names: str) -> dict[str, forms.Field]:
    """With the model's validators, so that one answer shows every fault."""
    fields: dict[str, forms.Field] = forms.fields_for_model(model, names, formfield_callback=_form_field)
    for name, field in fields.items():
        field.validators += model._meta.get_field(name)._validators  # type: ignore[union-attr]
    return fields


def _form_field(field: "models.Field[Any, Any]", **options: Any) -> Any:
    if isinstance(field, models.URLField):
        options["assume_scheme"] = "https"
    return field.formfield(**options)


def names_in(layout: Layout | None) -> list[str]:
    return [field.name for field in layout.get_field_names()] if layout else []


def named_record(request: HttpRequest, parameter: str, model: type[M]) -> M | None:
    """The one that a link names, for a form to start from."""
    pk = request.GET.get(parameter, "")
    return model._default_manager.filter(pk=pk).first() if re.fullmatch("[0-9]{1,9}", pk) else None


def side_by_side(*names: str) -> Row:
    return Row(*(Column(name, css_class="col-md") for name in names))


def version_field() -> forms.IntegerField:
    return forms.IntegerField(widget=forms.HiddenInput, initial=0)


def without_version(values: Values) -> Values:
    return {name: value for name, value in values.items() if name != "version"}


def posted(request: HttpRequest) -> Values:
    """The arguments that bind a form to a POST, and leave it unbound otherwise."""
    return {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}


def attempt(form: forms.BaseForm, save: Callable[[Values], object]) -> bool:
    """Calls a service with a valid form's values. What the service refuses is shown in the form."""
    if not form.is_valid():
        return False
    try:
        save(dict(form.cleaned_data))
    except Stale as stale:
        _show_stored(form, stale)
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for name, messages in by_field.items():
            form.add_error(name if name in form.fields else None, ValidationError(messages))
    return not form.errors


def _show_stored(form: forms.BaseForm, stale: Stale) -> None:
    for name, typed in list(form.cleaned_data.items()):
        stored = stale.stored.get(name, typed)
        if name != "version" and isinstance(typed, str) and stored != typed:
            form.add_error(name, _("Stored now: “%(value)s”.") % {"value": excerpt(stored)})
    form.add_error(None, stale)
    data = form.data.copy()  # type: ignore[attr-defined]
    data[form.add_prefix("version")] = str(stale.version)
    form.data = data


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    save: Callable[[Values], Any],
    template: str = "form.html",
    **context: object,
) -> HttpResponse:
    """Shows a form, and after a good POST goes to what `save` returns: an address, a record or a page."""
    destinations = []
    if attempt(form, lambda values: destinations.append(save(values))):
        return destinations[0] if isinstance(destinations[0], HttpResponse) else redirect(destinations[0])
    return render(request, template, {"form": form, **context})


def confirmation_page(
    request: HttpRequest, delete: Callable[[], object], question: str, *, back: str, then: str = "", lead: str = ""
) -> HttpResponse:
    def save(_values: Values) -> str:
        delete()
        return then or back

    return form_page(request, Form(**posted(request)), save, title=question, lead=lead, button=_("Delete"), back=back)
