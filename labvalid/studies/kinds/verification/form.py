"""The settings of a verification: what is stated, and the mass fraction for Horwitz's equation."""

from collections.abc import Mapping
from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.metrology import StudyError
from labvalid.metrology.errors import excerpt
from labvalid.metrology.horwitz import mass_fraction_of
from labvalid.metrology.limits import PERCENT
from labvalid.metrology.numbers import canonical, read_positive
from labvalid.studies.composing import lines_of
from labvalid.studies.forms import lines_field, number_field
from labvalid.web.forms import Form, side_by_side, version_field

MASS_FRACTIONS = {
    "1e-2": _("Per cent, g/100 g"),
    "1e-3": _("g/kg, or g/L of water"),
    "1e-5": _("mg/100 g"),
    "1e-6": _("mg/kg, or mg/L of water"),
    "1e-8": _("µg/100 g"),
    "1e-9": _("µg/kg, or µg/L of water"),
    "1e-12": _("ng/kg, or ng/L of water"),
}


def read_level_claims(text: str) -> dict[str, list[str]]:
    """Returns the stated figures by level, from lines such as `low; 0.5; 0.8`."""
    claims: dict[str, list[str]] = {}
    for level, *figures in lines_of(text):
        if not level or len(figures) not in (1, 2):
            message = _("“%(value)s” should be a level, its repeatability and perhaps its total, with semicolons.")
            raise StudyError(message % {"value": excerpt("; ".join([level, *figures]))})
        if level in claims:
            raise StudyError(_("“%(value)s” is already listed.") % {"value": excerpt(level)})
        claims[level] = [str(read_positive(each)) for each in figures]
    return claims


class VerificationForm(Form):
    version = version_field()
    stated_repeatability = number_field(_("Stated repeatability"))
    repeatability_form = forms.ChoiceField(
        label=_("Repeatability is stated as"), choices=[("s_r", _("A standard deviation")), ("r", _("The limit r"))]
    )
    stated_total = number_field(_("Stated total scatter"))
    total_form = forms.ChoiceField(
        label=_("The total is stated as"),
        choices=[
            ("s_I", _("A deviation within one laboratory")),
            ("s_R", _("A deviation between laboratories")),
            ("R", _("The limit R")),
        ],
    )
    stated_in = forms.ChoiceField(
        label=_("Both are stated"),
        choices=[("unit", _("In the results' unit")), ("percent", _("In per cent of the mean"))],
    )
    stated_by = forms.CharField(label=_("Document and clause that state them"), max_length=200, required=False)
    stated_by_level = lines_field(
        _("Other figures at some levels"),
        _("One a line: the level; its repeatability; its total, if that is stated."),
        read_level_claims,
    )
    design = forms.ChoiceField(
        label=_("The rows are"),
        choices=[("within", _("Series of this laboratory")), ("interlaboratory", _("Different laboratories"))],
    )
    mass_fraction = forms.ChoiceField(
        label=_("For HorRat, the results are in"),
        choices=[("", _("No HorRat")), *MASS_FRACTIONS.items()],
        required=False,
    )
    horwitz_model = forms.ChoiceField(
        label=_("Horwitz's equation"),
        choices=[("thompson", _("With Thompson's changes at the ends")), ("horwitz", _("Unchanged"))],
    )
    layout = Layout(
        side_by_side("stated_repeatability", "repeatability_form"),
        side_by_side("stated_total", "total_form"),
        side_by_side("stated_in", "stated_by"),
        "stated_by_level",
        side_by_side("design", "mass_fraction", "horwitz_model"),
    )


def claim_keys(options: Mapping[str, str]) -> list[str]:
    """Returns the keys, in a study's `claims`, of the repeatability and of the total."""
    return [
        options[name] + PERCENT * (options["stated_in"] == "percent") for name in ("repeatability_form", "total_form")
    ]


def claims_of(options: Mapping[str, str]) -> dict[str, Any]:
    """Returns a study's `claims` and `level_claims`."""
    keys, general = claim_keys(options), (options["stated_repeatability"], options["stated_total"])
    by_level = read_level_claims(options["stated_by_level"])
    return {
        "claims": {key: canonical(text) for key, text in zip(keys, general, strict=True) if text},
        "level_claims": {level: dict(zip(keys, figures, strict=False)) for level, figures in by_level.items()},
    }


def horwitz_of(options: Mapping[str, str], unit: str) -> dict[str, str] | None:
    """Returns a study's `horwitz`. Raises `StudyError` if the method's unit is plainly another mass fraction."""
    if not (chosen := options["mass_fraction"]):
        return None
    if (known := mass_fraction_of(unit) or chosen) not in MASS_FRACTIONS:
        raise StudyError(_("HorRat is not offered for results in %(unit)s.") % {"unit": unit})
    if known != chosen:
        message = _("The results are in %(unit)s. For HorRat, choose “%(choice)s”.")
        raise StudyError(message % {"unit": unit, "choice": MASS_FRACTIONS[known]})
    return {"mass_fraction": chosen, "model": options["horwitz_model"]}
