"""Whether a snapshot's figures and conclusion follow from its readings."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import isclose
from typing import Any

from django.utils.translation import gettext as _

from labvalid import metrology
from labvalid.metrology.another_run import as_if_drawn
from labvalid.metrology.errors import excerpt
from labvalid.protocols.snapshot import Snapshot
from labvalid.validations.assessment import assess
from labvalid.validations.dossier import compile_dossier
from labvalid.validations.kinds import study_title
from labvalid.validations.models import Conclusion
from labvalid.validations.records import Dossier, StudyRecord

TOLERANCE = 1e-9
"""Relative. Another release of scipy may move a quantile's last digits; no printed figure has that many."""

_MOST_LISTED = 5
_LATER_WARNINGS = ("look_alike",)
"""Not every release of these calculations gave them, and they change no figure."""


@dataclass
class Recalculation:
    studies: int = 0
    faults: list[str] = field(default_factory=list)
    corrections: list[str] = field(default_factory=list)
    """Differences in a kind of study whose calculation has been corrected since the protocol was made."""


def recalculate(snapshot_json: bytes) -> Recalculation:
    snapshot = Snapshot.model_validate_json(snapshot_json)
    # As written, not as parsed: fields added since have defaults that the protocol never claimed.
    written = json.loads(snapshot_json)["dossier"]["studies"]
    stored = snapshot.dossier
    compiled = compile_dossier(stored.method, stored.studies, stored.attachments, stored.instruments, stored.rounding)
    fresh = _allowing_for_chance(stored, compiled)
    corrected = {
        kind
        for version, kinds in metrology.CORRECTED_KINDS.items()
        if version > snapshot.calculations
        for kind in kinds
    }

    found = Recalculation(studies=sum(study.result is not None for study in stored.studies))
    for old, new in zip(written, fresh.studies, strict=True):
        again = new.model_dump(mode="json")
        is_corrected = old["study"] is not None and old["study"]["kind"] in corrected
        was_evaluated = again["study"] is not None or not is_corrected
        found.faults += _told(new, old["study"], again["study"], "study") if was_evaluated else []
        (found.corrections if is_corrected else found.faults).extend(
            _told(new, old["result"], again["result"], "result")
        )
    if not found.corrections and fresh.levels != stored.levels:
        found.faults.append(_("Annex 5 takes its figures from the wrong studies."))
    if snapshot.conclusion == Conclusion.FIT and fresh.obstacles:
        message = _("The conclusion is “fit”, but the data show something failed or missing.")
        (found.corrections if found.corrections else found.faults).append(message)
    return found


def _allowing_for_chance(stored: Dossier, fresh: Dossier) -> Dossier:
    """Takes over the Monte Carlo figures that are within their tolerance. What follows from them must then be exact."""
    studies = tuple(map(_with_stored_draws, stored.studies, fresh.studies))
    levels, findings = assess(fresh.method, studies)
    return fresh.model_copy(update={"studies": studies, "levels": tuple(levels), "findings": tuple(findings)})


def _with_stored_draws(old: StudyRecord, new: StudyRecord) -> StudyRecord:
    claimed, own = (getattr(each.result, "monte_carlo", None) for each in (old, new))
    if claimed is None or own is None or new.study is None:
        return new
    # The same interval means the same random numbers, and then chance explains nothing.
    if (claimed.low, claimed.high) != (own.low, own.high):
        return new.model_copy(update={"result": as_if_drawn(new.study, claimed)})
    # Only the order of adding them up is free. That moves a mean's last digits, which near zero are all it has.
    if new.result and None not in (claimed.mean, own.mean) and abs(claimed.mean - own.mean) <= TOLERANCE * own.U:
        simulation = own.model_copy(update={"mean": claimed.mean})
        return new.model_copy(update={"result": new.result.model_copy(update={"monte_carlo": simulation})})
    return new


def _told(study: Any, stored: object, fresh: object, path: str) -> list[str]:
    message = _("%(study)s: %(place)s is %(stored)s in the protocol, but its data give %(fresh)s.")
    return [
        message % {"study": study_title(study), "place": place, "stored": excerpt(old), "fresh": excerpt(new)}
        for place, old, new in list(_differences(stored, fresh, path))[:_MOST_LISTED]
    ]


def _differences(stored: Any, fresh: Any, path: str) -> Iterator[tuple[str, object, object]]:
    if path == "result/warnings":
        stored, fresh = _warning_codes(stored), _warning_codes(fresh)
    if path == "result/monte_carlo/histogram":
        return
    if isinstance(stored, dict) and isinstance(fresh, dict):
        # A result may gain keys. But no limit may be left out of a study, nor a simulation out of its result.
        keys = stored.keys() | (fresh.keys() if "limits" in path else ())
        if path == "result" and fresh.get("monte_carlo"):
            keys |= {"monte_carlo", "report"}
        for key in sorted(keys):
            yield from _differences(stored.get(key), fresh.get(key), f"{path}/{key}")
    elif isinstance(stored, list) and isinstance(fresh, list) and len(stored) == len(fresh):
        for index, pair in enumerate(zip(stored, fresh, strict=True)):
            yield from _differences(*pair, f"{path}/{index}")
    elif isinstance(stored, float) and isinstance(fresh, float):
        if not isclose(stored, fresh, rel_tol=TOLERANCE):
            yield path, stored, fresh
    elif stored != fresh:
        yield path, stored, fresh


def _warning_codes(warnings: list[dict[str, str]]) -> list[str]:
    """A message's wording is free."""
    return [warning["code"] for warning in warnings if warning["code"] not in _LATER_WARNINGS]
