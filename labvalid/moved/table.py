"""The table of moved names. Paths are given without `labvalid.`.

A module stands with the modules that now hold its names. A name that has changed has a line of its own,
as `module:name`. When something moves again, correct its lines; never remove one.
"""

MOVED: dict[str, str] = {
    "validations.edits": "grid.edits",
    "validations.grid": "grid.shape grid.rows grid.inspection validations.cells",
    "validations.kinds.kind": "grid.summaries",
    "validations.records": "grid.records",
    "validations.views.grid": "grid.views",
}
