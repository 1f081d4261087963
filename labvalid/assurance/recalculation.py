"""Whether a protocol's figures and conclusion follow from its readings."""

import json

from django.utils.translation import gettext as _

from labvalid.assurance.differences import TOLERANCE, Recalculation, corrected_since, describe_differences
from labvalid.metrology.another_run import as_if_drawn
from labvalid.protocols.objections import todays_differences
from labvalid.protocols.snapshot import Snapshot
from labvalid.studies.kinds import study_title
from labvalid.studies.records import StudyRecord
from labvalid.validations.dossier import compile_dossier, with_findings
from labvalid.validations.models import Conclusion
from labvalid.validations.records import Dossier

_COMPARED = ("study", "result")


def recalculate(snapshot_json: bytes) -> Recalculation:
    snapshot = Snapshot.model_validate_json(snapshot_json)
    # As written, not as parsed: fields added since have defaults that the protocol never claimed.
    written = json.loads(snapshot_json)["dossier"]["studies"]
    stored = snapshot.dossier
    compiled = compile_dossier(
        stored.method,
        stored.studies,
        stored.attachments,
        stored.instruments,
        stored.rounding,
        calculations=snapshot.calculations,
        rules=snapshot.rules,
        found_unfit=stored.found_unfit,
    )
    fresh = _allowing_for_chance(stored, compiled, snapshot.calculations)
    corrected = corrected_since(snapshot.calculations)

    found = Recalculation(studies=sum(study.result is not None for study in stored.studies))
    for old, new in zip(written, fresh.studies, strict=True):
        again = new.model_dump(mode="json")
        is_corrected = old["study"] is not None and old["study"]["kind"] in corrected
        was_evaluated = again["study"] is not None or not is_corrected
        study, result = (
            describe_differences(study_title(new), old[key], again[key], key, snapshot.software) for key in _COMPARED
        )
        found.faults += study if was_evaluated else []
        (found.corrections if is_corrected else found.faults).extend(result)
    if not found.corrections and fresh.levels != stored.levels:
        found.faults.append(_("Annex 5 takes its figures from the wrong studies."))
    if snapshot.conclusion == Conclusion.FIT and fresh.obstacles:
        message = _("The conclusion is “fit”, but the data show something failed or missing.")
        (found.corrections if found.corrections else found.faults).append(message)
    stated = {each.rule for each in stored.reservations}
    (found.corrections if found.corrections else found.faults).extend(
        _("The protocol leaves out a reservation. %(text)s") % {"text": each.text}
        for each in fresh.reservations
        if each.rule not in stated
    )
    found.cautions = [
        _("Reservation: %(text)s Reason: %(reason)s")
        % {"text": each.text, "reason": each.reason or _("no reason was given")}
        for each in stored.reservations
    ]
    found.objections = todays_differences(snapshot)
    return found


def _allowing_for_chance(stored: Dossier, fresh: Dossier, calculations: int) -> Dossier:
    """Takes over the Monte Carlo figures that are within their tolerance. What follows from them must then be exact."""
    studies = tuple(map(_with_stored_draws, stored.studies, fresh.studies))
    return with_findings(fresh.model_copy(update={"studies": studies}), calculations)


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
