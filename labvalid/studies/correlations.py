"""Correlations between inputs, as a budget and error bounds both take and print them."""

from collections.abc import Iterable

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labvalid.metrology import StudyError
from labvalid.metrology.errors import excerpt
from labvalid.metrology.formula import NAME
from labvalid.metrology.numbers import canonical
from labvalid.studies.composing import lines_of
from labvalid.studies.forms import lines_field
from labvalid.web.figures import at_place


def read_correlations(text: str) -> dict[str, list[list[str]]]:
    """Returns typed correlations as a study's keys `correlations` and `simultaneous`, or raises `StudyError`.

    A line holds two inputs and their coefficient, or the names of inputs that were observed simultaneously.
    """
    found: dict[str, list[list[str]]] = {}
    for parts in lines_of(text):
        if len(parts) > 1 and all(map(NAME.fullmatch, parts)):
            found.setdefault("simultaneous", []).append(parts)
        elif len(parts) == 3:
            found.setdefault("correlations", []).append([*parts[:2], canonical(parts[2])])
        else:
            message = _(
                "“%(value)s” should be two inputs and a coefficient, or inputs alone, with semicolons between them."
            )
            raise StudyError(message % {"value": excerpt("; ".join(parts))})
    return found


def correlations_field() -> forms.CharField:
    help_text = _(
        "One a line: two inputs and their coefficient (a; b; 0.8), or the inputs that were observed "
        "simultaneously (a; b; c)."
    )
    return lines_field(_("Correlations"), help_text, read_correlations)


def correlations_text(correlations: Iterable[tuple[str, str, float]]) -> str:
    """Returns the sentence that lists each pair of correlated inputs with its coefficient."""
    return (
        gettext("Correlations") + ": " + "; ".join(f"r({a}, {b}) = {at_place(r, -3)}" for a, b, r in correlations) + "."
    )
