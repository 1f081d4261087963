"""Whether a statement's verdicts follow from its readings, and a declaration from its statements."""

import json

from django.utils.translation import gettext as _

from labvalid.assurance.differences import Recalculation, corrected_since, describe_differences
from labvalid.conformity.assessment import assess, overall_verdict
from labvalid.conformity.objections import statement_objections
from labvalid.conformity.obstacles import support_fault
from labvalid.conformity.snapshots import DeclarationSnapshot, StatementSnapshot
from labvalid.conformity.statement_view import StatementView
from labvalid.metrology.words import quoted


def reassess_statement(snapshot_json: bytes) -> Recalculation:
    snapshot = StatementSnapshot.model_validate_json(snapshot_json)
    fresh = assess(
        snapshot.specification,
        snapshot.basis,
        [sample.series for sample in snapshot.samples],
        calculations=snapshot.calculations,
        rules=snapshot.rules,
    )
    corrected = corrected_since(snapshot.calculations)
    found = Recalculation(studies=sum(sample.result is not None for sample in snapshot.samples))
    for old, new in zip(json.loads(snapshot_json)["samples"], fresh, strict=True):
        again, name = new.model_dump(mode="json"), quoted([new.series.label])
        for key in ("study", "level"):
            found.faults += describe_differences(name, old[key], again[key], key, snapshot.software)
        is_corrected = old["study"] is not None and old["study"]["kind"] in corrected
        for key in ("result", "verdict", "flags"):
            (found.corrections if is_corrected else found.faults).extend(
                describe_differences(name, old[key], again[key], key, snapshot.software)
            )
    for claimed, new in zip(snapshot.samples, fresh, strict=True):
        if (claimed.otherwise, claimed.beyond_limit) != (new.otherwise, new.beyond_limit):
            message = _("%(name)s: the cautions beside its verdict are not those that its data give.")
            (found.corrections if found.corrections else found.faults).append(
                message % {"name": quoted([new.series.label])}
            )
    found.objections = statement_objections(snapshot)
    if not snapshot.conclusion or snapshot.bad_cells or overall_verdict(snapshot.samples) != snapshot.conclusion:
        found.faults.append(_("The statement's verdict is not that of its samples."))
    if not found.faults:  # Figures that were tampered with may not be fit to be worded.
        found.cautions = StatementView(snapshot).cautions
    return found


def reassess_declaration(snapshot_json: bytes) -> Recalculation:
    snapshot = DeclarationSnapshot.model_validate_json(snapshot_json)
    faults = [fault for each in snapshot.statements if (fault := support_fault(each.number, each))]
    return Recalculation(faults=faults, cautions=snapshot.cautions)
