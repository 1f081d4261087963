"""The members of a series of preferred numbers."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.methods.records import MethodRecord
from labvalid.metrology import StudyError
from labvalid.metrology.classical.preferred_numbers import PreferredNumbersResult
from labvalid.studies.example import Example
from labvalid.studies.kind import Context, Group, Kind
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import FiguresView
from labvalid.web.figures import plain, with_unit
from labvalid.web.forms import Form, version_field


class PreferredNumbersForm(Form):
    version = version_field()
    designation = forms.CharField(
        label=_("Designation"),
        max_length=500,
        widget=forms.TextInput({"spellcheck": "false", "autocomplete": "off"}),
        help_text=_("Restricted: R20(1...10). Selective: R10/3(0.5...125). Compound: R5(1...6.3); R10(6.3...40)."),
    )


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    if not record.options["designation"]:
        raise StudyError(str(_("Enter the designation of a series.")))
    return {"kind": "preferred_numbers", "designation": record.options["designation"]}


def _present(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    if not isinstance(record.result, PreferredNumbersResult):
        return []
    values = record.result.values
    figures = [
        (record.options["designation"], "", with_unit("; ".join(map(plain, values)), method.unit)),
        (str(_("Number of members")), "", str(len(values))),
    ]
    return [FiguresView(figures=figures)]


def _example() -> Example:
    return Example(options={"designation": "R5(1...6.3); R10(6.3...20)"})


PREFERRED_NUMBERS = Kind(
    title=_("Preferred numbers"),
    question=_("Which round values cover a range in equal ratios?"),
    guidance=_("The series are R5, R10, R20, R40, R80 and R160, and E6, E12, E24, E48, E96 and E192."),
    formulas=_(
        "The R series are those of ISO 3 and GOST 8032, and the E series those of IEC 60063. A list starts at its "
        "lower bound and ends at the last step that is not above the upper."
    ),
    form=PreferredNumbersForm,
    defaults={"designation": ""},
    grid=None,
    compose=_compose,
    present=_present,
    group=Group.PLANNING,
    example=_example,
    terms=((_("Series R and E"), _("Round numbers in equal ratios: R10 has ten in a decade, and E12 has twelve.")),),
)
