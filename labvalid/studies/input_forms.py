"""The form for one input of a budget, and the formset of all its inputs."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.metrology.budget import MAX_INPUTS
from labvalid.studies.inputs import InputFields, check_input
from labvalid.web.forms import Form, fields_of

_FIELDS = ("name", "description", "unit", "known_as", "estimate", "amount", "u_unit", "k", "dof", "instrument")


class InputForm(Form):
    """The form for one input of a budget, shown as a row of its table."""

    remove = forms.BooleanField(label=_("Remove"), required=False)

    def __init__(self, *args: Any, converts: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._converts = converts

    @classmethod
    def model_fields(cls) -> dict[str, forms.Field]:
        fields = fields_of(InputFields, *_FIELDS)
        fields["name"].widget = forms.HiddenInput()
        fields["k"].label = "k"
        fields["dof"].widget.attrs["placeholder"] = "∞"
        fields["instrument"].widget.attrs |= {"list": "instrument-names", "placeholder": _("Instrument")}
        for name, field in fields.items():
            style = "form-select form-select-sm" if name == "known_as" else "form-control form-control-sm"
            field.widget.attrs |= {"class": style, "aria-label": field.label, "data-part": name}
        return fields

    def clean(self) -> dict[str, Any]:
        if not self.errors and not self.cleaned_data["remove"]:
            check_input(self.values, converts=self._converts)
        return self.cleaned_data

    @property
    def values(self) -> dict[str, str]:
        """The cleaned values of a valid form, by column."""
        return {name: self.cleaned_data[name] for name in _FIELDS}

    @property
    def typed(self) -> dict[str, str]:
        """The values as they were typed, by column, whether or not they are valid."""
        return {name: self[name].value() or "" for name in _FIELDS}

    @property
    def cells(self) -> list[forms.BoundField]:
        """The fields that have a cell of their own in the row, besides the name.

        The instrument shares the amount's cell: an input has one or the other.
        """
        return [self[name] for name in _FIELDS if name not in ("name", "instrument")]


InputForms = forms.formset_factory(InputForm, extra=0, max_num=MAX_INPUTS, absolute_max=2 * MAX_INPUTS)
