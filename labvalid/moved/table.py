"""The table of moved names. Paths are given without `labvalid.`.

A module stands with the modules that now hold its names. A name that has changed has a line of its own,
as `module:name`. When something moves again, correct its lines; never remove one.
"""

MOVED: dict[str, str] = {
    "validations.accuracy": "instruments.accuracy",
    "validations.edits": "grid.edits",
    "validations.forms.instruments": "instruments.forms",
    "validations.forms.late_changes": "documents.late_reasons",
    "validations.forms.methods": "methods.forms",
    "validations.grid": "grid.shape grid.rows grid.inspection validations.cells",
    "validations.instrument_records": "instruments.records",
    "validations.instrument_records:named": "instruments.records:find_instrument",
    "validations.instrument_records:registered": "instruments.records:load_instruments",
    "validations.kinds.kind": "grid.summaries",
    "validations.late.wording:worded": "validations.late.wording:describe_changes",
    "validations.models.instruments": "instruments.models",
    "validations.models.methods": "grid.rows methods.models",
    "validations.planning": "methods.planning",
    "validations.records": "methods.records metrology.numbers grid.records",
    "validations.sentences": "methods.sentences",
    "validations.services.drafts": "methods.services",
    "validations.services.instruments": "instruments.services validations.instrument_use",
    "validations.services.methods": "methods.services",
    "validations.views.grid": "grid.views",
    "validations.views.instruments": "instruments.views",
    "validations.views.late_changes:unexplained": "validations.late.wording:changes_without_reason",
    "validations.views.methods": "methods.views",
}
