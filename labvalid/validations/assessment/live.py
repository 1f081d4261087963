"""The objections to a budget, for its own page: the analyst should not first learn of them from the checklist."""

from labvalid.documents.snapshot import RULES_VERSION
from labvalid.studies.kind import PRECISION_KINDS, Context
from labvalid.studies.records import StudyRecord
from labvalid.validations.assessment import apply_rules, uncertainty
from labvalid.validations.records import Dossier

_OF_A_BUDGET = (uncertainty.BELOW_SCATTER, uncertainty.ESTIMATE_FAR_FROM_MEAN, uncertainty.NO_TERM_FOR_BIAS)


def budget_objections(budget: StudyRecord, context: Context) -> dict[str, list[str]]:
    """Returns the texts of an evaluated budget's `obstacles` and `reservations`. A calculator has no reservations."""
    if budget.kind != "budget" or budget.result is None:
        return {}
    studies = (*(each for each in context.earlier if each.kind in PRECISION_KINDS), budget)
    entered = Dossier(
        method=context.method, studies=studies, attachments=(), levels=(), findings=(), rules=RULES_VERSION
    )
    dossier = apply_rules(entered)
    decides = not context.standalone and any(each.uncertainty == budget.id for each in dossier.levels)
    codes = [rule.code for rule in _OF_A_BUDGET] if decides else []
    return {
        "obstacles": [each.advised for each in dossier.findings if each.rule and each.study == budget.id],
        "reservations": [each.text for each in dossier.reservations if each.rule in codes],
    }
