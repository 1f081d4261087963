"""Whether a statement's verdicts follow from its readings, and a declaration from its statements."""

import json

from django.utils.translation import gettext as _

from labvalid.assurance.differences import Recalculation, corrected_since, told
from labvalid.conformity.assessment import assess, overall_verdict
from labvalid.conformity.models import CONFORMING
from labvalid.conformity.obstacles import support_refusal
from labvalid.conformity.snapshots import DeclarationSnapshot, StatementSnapshot
from labvalid.metrology.words import quoted


def reassess_statement(snapshot_json: bytes) -> Recalculation:
    snapshot = StatementSnapshot.model_validate_json(snapshot_json)
    fresh = assess(
        snapshot.specification,
        snapshot.basis,
        [sample.series for sample in snapshot.samples],
        calculations=snapshot.calculations,
    )
    corrected = corrected_since(snapshot.calculations)
    found = Recalculation(studies=sum(sample.result is not None for sample in snapshot.samples))
    for old, new in zip(json.loads(snapshot_json)["samples"], fresh, strict=True):
        again, name = new.model_dump(mode="json"), quoted([new.series.label])
        for key in ("study", "level"):
            found.faults += told(name, old[key], again[key], key, snapshot.software)
        is_corrected = old["study"] is not None and old["study"]["kind"] in corrected
        for key in ("result", "verdict", "flags"):
            (found.corrections if is_corrected else found.faults).extend(
                told(name, old[key], again[key], key, snapshot.software)
            )
    if not snapshot.conclusion or snapshot.bad_cells or overall_verdict(snapshot.samples) != snapshot.conclusion:
        found.faults.append(_("The statement's verdict is not that of its samples."))
    return found


def reassess_declaration(snapshot_json: bytes) -> Recalculation:
    statements = DeclarationSnapshot.model_validate_json(snapshot_json).statements
    failed = (each for each in statements if each.conclusion not in CONFORMING)
    return Recalculation(faults=[support_refusal(each.number, each.conclusion_name) for each in failed])
