from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.calculators.kinds import CALCULATORS
from labvalid.methods.catalogue import SYMBOLS
from labvalid.methods.models import Method
from labvalid.methods.records import MethodRecord, RequirementRecord
from labvalid.studies.forms import number_field
from labvalid.web.filters import symbols
from labvalid.web.forms import Form, fields_of


class MeasurandForm(Form):
    """What a validation would take from its method."""

    title = forms.CharField(label=_("Title"), max_length=200, required=False)
    field_order = ["title"]

    def __init__(self, kind: str, *args: Any, **kwargs: Any) -> None:
        self._kind = kind
        super().__init__(*args, **kwargs)
        self.order_fields(self.field_order)

    def model_fields(self) -> dict[str, forms.Field]:  # type: ignore[override]
        kind = CALCULATORS[self._kind]
        label = _("Limit on %(symbol)s, in per cent") if kind.limits_in_per_cent else _("Limit on %(symbol)s")
        limits = {name: number_field(symbols(label % {"symbol": SYMBOLS[name]})) for name in kind.limits}
        return fields_of(Method, "unit", *kind.method_fields) | limits


def method_of(kind: str, measurand: dict[str, Any]) -> MethodRecord:
    relative = CALCULATORS[kind].limits_in_per_cent
    limits = [
        RequirementRecord(
            characteristic=name, limit=measurand[name], relative=relative, level="", source="", document=""
        )
        for name in CALCULATORS[kind].limits
        if measurand.get(name)
    ]
    blank = dict.fromkeys(MethodRecord.model_fields, "") | {"factors": (), "required_studies": (), "determinations": 2}
    return MethodRecord.model_validate(blank | measurand | {"requirements": limits})
