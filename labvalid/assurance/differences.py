"""The differences between what a snapshot claims and what is computed now."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import isclose
from typing import Any

from django.utils.translation import gettext as _

from labvalid import SOFTWARE, metrology
from labvalid.metrology.errors import excerpt
from labvalid.metrology.versions import REVERSIBLE_VERSIONS

TOLERANCE = 1e-9
"""The relative difference up to which two figures count as equal.

Another release of scipy may move a quantile's last digits; no printed figure has that many.
"""

_MOST_LISTED = 5
_ADVICE = ("result/warnings", "flags")
"""The paths of warnings, which are compared only in documents that this release made.

Each release may warn of more, and that changes no figure.
"""


@dataclass
class Recalculation:
    """The outcome of computing a signed document again from its own data."""

    studies: int = 0
    """The number of studies, or of a statement's samples, that have a result in the document."""
    faults: list[str] = field(default_factory=list)
    """The differences that no corrected calculation explains, and that make the document wrong."""
    corrections: list[str] = field(default_factory=list)
    """The differences in a kind of study whose calculation has been corrected since the document was made."""
    cautions: list[str] = field(default_factory=list)
    """The warnings that the document itself gives against its conclusion."""
    objections: list[str] = field(default_factory=list)
    """The objections that today's rules would raise against a document that is valid by its own."""


def corrected_since(calculations: int) -> set[str]:
    """Returns the kinds of study that this release can no longer compute as that version of the calculations did."""
    later = (version for version in metrology.CORRECTED_KINDS if version > calculations)
    lasting = (version for version in later if version not in REVERSIBLE_VERSIONS)
    return {kind for version in lasting for kind in metrology.CORRECTED_KINDS[version]}


def describe_differences(subject: str, stored: object, fresh: object, path: str, software: str) -> list[str]:
    """Returns a sentence for each of the first few places where `stored` differs from `fresh`.

    `path` names the part that is compared, such as "result", and `software` is what made the document.
    """
    ignored = ("result/monte_carlo/histogram", *(() if software == SOFTWARE else _ADVICE))
    message = _("%(study)s: %(place)s is %(stored)s in the document, but its data give %(fresh)s.")
    return [
        message % {"study": subject, "place": place, "stored": excerpt(old), "fresh": excerpt(new)}
        for place, old, new in list(_differences(stored, fresh, path, ignored))[:_MOST_LISTED]
    ]


def _differences(stored: Any, fresh: Any, path: str, ignored: Sequence[str]) -> Iterator[tuple[str, object, object]]:
    if path in ignored:
        return
    if path == "result/warnings":  # A message's wording is free.
        stored, fresh = ([warning["code"] for warning in each] for each in (stored, fresh))
    if isinstance(stored, dict) and isinstance(fresh, dict):
        # A result may gain keys. But no limit may be left out of a study, nor a simulation out of its result.
        keys = stored.keys() | (fresh.keys() if "limits" in path else ())
        if path == "result" and fresh.get("monte_carlo"):
            keys |= {"monte_carlo", "report"}
        if path == "result" and fresh.get("calculations", 1) > 1:
            keys |= {"calculations", "k"}  # Left out, they would be read as those of version 1.
        for key in sorted(keys):
            yield from _differences(stored.get(key), fresh.get(key), f"{path}/{key}", ignored)
    elif isinstance(stored, list) and isinstance(fresh, list) and len(stored) == len(fresh):
        for index, pair in enumerate(zip(stored, fresh, strict=True)):
            yield from _differences(*pair, f"{path}/{index}", ignored)
    elif isinstance(stored, float) and isinstance(fresh, float):
        if not isclose(stored, fresh, rel_tol=TOLERANCE):
            yield path, stored, fresh
    elif stored != fresh:
        yield path, stored, fresh
