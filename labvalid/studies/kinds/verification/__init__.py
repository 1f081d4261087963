"""Verifying a stated precision, and HorRat."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from labvalid.grid.shape import GridShape
from labvalid.methods.catalogue import Characteristic
from labvalid.metrology import StudyError
from labvalid.metrology.numbers import canonical
from labvalid.metrology.verification import FERRITIN
from labvalid.studies.composing import as_group
from labvalid.studies.example import Example, example_measurand, example_rows
from labvalid.studies.kind import CIRCUMSTANCES, Context, Group, Kind
from labvalid.studies.kinds.verification.form import VerificationForm, claims_of, horwitz_of
from labvalid.studies.kinds.verification.view import verification_formulas, verification_views
from labvalid.studies.records import StudyRecord
from labvalid.web.glossary import terms


def _compose(record: StudyRecord, context: Context) -> dict[str, Any]:
    if not record.series:
        raise StudyError(str(_("No results have been entered.")))
    method = context.method
    return {
        "kind": "verification",
        "design": record.options["design"],
        "groups": [as_group(series) for series in record.series],
        "resolution": canonical(method.resolution) if method.resolution else None,
        **claims_of(record.options),
        "horwitz": horwitz_of(record.options, method.unit),
        "limits": method.limits("", *VERIFICATION.limits),
    }


def _example() -> Example:
    return Example(
        example_measurand(_("µg/L"), _("CLSI EP15, ferritin")),
        {"stated_repeatability": "1.2", "stated_total": "1.5", "stated_in": "percent"},
        example_rows(FERRITIN),
    )


VERIFICATION: Kind = Kind(
    title=_("Verification of precision"),
    question=_("Do we reach the precision that the standard states?"),
    guidance=_(
        "A day is a row. One row of repeats verifies the repeatability; five rows of five also verify the total "
        "scatter. No outlier is removed unless you exclude it. Name a level only if you study several."
    ),
    formulas=_(
        "Verification of precision (CLSI EP15-A3): a deviation passes if it is at most the stated one times "
        "√(χ²(1 − α; ν)/ν), where α is 0.05 shared among the levels. A stated r or R is divided by 2.8. For S_r, ν is "
        "the number of results less that of the series; for the total it is Satterthwaite's, from the stated figures."
    ),
    form=VerificationForm,
    defaults={
        "stated_repeatability": "",
        "repeatability_form": "s_r",
        "stated_total": "",
        "total_form": "s_I",
        "stated_in": "unit",
        "stated_by": "",
        "stated_by_level": "",
        "design": "within",
        "mass_fraction": "",
        "horwitz_model": "thompson",
    },
    grid=GridShape(
        before={"level": _("Level"), "date": _("Date"), "label": _("Series")},
        after={"excluded": _("Excluded because"), **CIRCUMSTANCES},
        rows=5,
        results=5,
        marks=_("Status"),
    ),
    limits=("horrat_R", "horrat_r"),
    compose=_compose,
    present=verification_views,
    group=Group.PRECISION,
    example=_example,
    terms=(
        *terms("s_r r s_I s_R R"),
        (_("Verification limit"), _("The most that chance lets a deviation be, if the stated one is true.")),
        ("HorRat", _("A deviation over the one that is usual at that content, by Horwitz's equation.")),
    ),
    characteristics=(
        Characteristic("horrat_r", "HorRat_r", _("Horwitz ratio of repeatability HorRat_r"), is_ratio=True),
        Characteristic("horrat_R", "HorRat_R", _("Horwitz ratio of the total scatter HorRat_R"), is_ratio=True),
    ),
    method_fields=("resolution",),
    formulas_for=lambda record: [VERIFICATION.formulas, *verification_formulas(record)],
    levels_in_rows=True,
    measures_measurand=True,
)
