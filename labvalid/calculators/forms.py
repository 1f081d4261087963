from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.calculators.kinds import CALCULATORS
from labvalid.methods.catalogue import CHARACTERISTICS, SYMBOLS
from labvalid.methods.models import Method
from labvalid.methods.records import MethodRecord, RequirementRecord
from labvalid.metrology.limits import LOWER
from labvalid.studies.forms import number_field
from labvalid.studies.kind import Kind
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
        limits = {name: number_field(symbols(_limit_label(kind, name))) for name in kind.limits}
        return fields_of(Method, "unit", *kind.method_fields) | limits


def _is_relative(kind: Kind, name: str) -> bool:
    return kind.limits_in_per_cent or (name in CHARACTERISTICS and CHARACTERISTICS[name].always_relative)


def _limit_label(kind: Kind, name: str) -> str:
    label = _("Limit on %(symbol)s, in per cent") if _is_relative(kind, name) else _("Limit on %(symbol)s")
    if name.endswith(LOWER):
        label = _("Lower limit on %(symbol)s, in per cent")
    return label % {"symbol": SYMBOLS[name]}


def method_of(kind: str, measurand: dict[str, Any]) -> MethodRecord:
    limits = [
        RequirementRecord(
            characteristic=name,
            limit=measurand[name],
            relative=_is_relative(CALCULATORS[kind], name),
            level="",
            source="",
            document="",
        )
        for name in CALCULATORS[kind].limits
        if measurand.get(name)
    ]
    blank = dict.fromkeys(MethodRecord.model_fields, "") | {"factors": (), "required_studies": (), "determinations": 2}
    return MethodRecord.model_validate(blank | measurand | {"requirements": limits})
