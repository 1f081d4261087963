"""An accuracy class and a range as people type them, for the register and the calculator alike."""

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labvalid.metrology import StudyError
from labvalid.metrology.errors import excerpt
from labvalid.metrology.numbers import read_non_negative, read_number
from labvalid.web.figures import typed


class ClassForm(models.TextChoices):
    """The forms in which GOST 8.401 writes an accuracy class.

    Each value names the keys of the `class` of an `accuracy_class` study, with a slash between them.
    """

    REDUCED = "reduced", _("Reduced error, per cent: 1.5")
    RELATIVE = "relative", _("Relative error, per cent (in a circle): 0.5")
    TWO_TERM = "c/d", _("Two terms c/d, per cent: 0.02/0.01")
    ABSOLUTE = "a/b", _("Absolute error a + bX: 0.3 or 0.3; 0.005")


def class_of(form: str, text: str) -> dict[str, str]:
    """Returns a typed accuracy class as an `accuracy_class` study takes it, or raises `StudyError`."""
    if not text:
        raise StudyError(gettext("The class has not been entered."))
    keys, parts = form.split("/"), _parts(text)
    if len(parts) != len(keys) and (form, len(parts)) != (ClassForm.ABSOLUTE, 1):
        message = gettext("“%(value)s” is not written as the chosen form: “%(form)s”.")
        raise StudyError(message % {"value": excerpt(text), "form": ClassForm(form).label})
    return {key: str(read_non_negative(part)) for key, part in zip(keys, parts, strict=False)}


def class_text(form: str, text: str) -> str:
    """Returns a typed accuracy class as it is printed, such as "γ = ±1.5 %"."""
    parts = list(map(typed, _parts(text)))
    if form == ClassForm.ABSOLUTE:
        return f"Δ = ±({parts[0]} + {parts[1]}·X)" if parts[1:] else f"Δ = ±{parts[0]}"
    if form == ClassForm.TWO_TERM:
        return "c/d = " + "/".join(parts)
    return f"{'γ' if form == ClassForm.REDUCED else 'δ'} = ±{parts[0]}\u00a0%"


def range_of(low: str, high: str) -> list[str] | None:
    """Returns both ends of a typed range, or `None` if neither was typed. Raises `StudyError` if only one was."""
    if bool(low) != bool(high):
        raise StudyError(gettext("Enter both limits of the range, or neither."))
    return [str(read_number(low)), str(read_number(high))] if low else None


def _parts(text: str) -> list[str]:
    return [part.strip() for part in text.replace(";", "/").split("/")]
