"""The services that change validations: one function for each thing a person does.

Those of methods and instruments are defined in their own packages, and can be imported from here too.
"""

from labvalid.grid.edits import CellEdit
from labvalid.instruments.services import (
    certificate_remove,
    certificate_save,
    instrument_create,
    instrument_delete,
    instrument_update,
)
from labvalid.methods.services import (
    factor_save,
    method_copy,
    method_create,
    method_delete,
    method_update,
    required_study_save,
    requirement_remove,
    requirement_save,
)
from labvalid.validations.services.attachments import (
    attachment_add,
    attachment_choose,
    attachment_remove,
    attachment_restore,
)
from labvalid.validations.services.budgets import budget_save
from labvalid.validations.services.cells import cells_save, grid_save
from labvalid.validations.services.imports import (
    import_budget,
    import_options,
    import_series,
    import_stage,
    import_workbook,
)
from labvalid.validations.services.late_changes import late_change_explain
from labvalid.validations.services.levels import level_rename
from labvalid.validations.services.rows import rows_move
from labvalid.validations.services.series import series_add
from labvalid.validations.services.studies import study_configure, study_delete, study_repeat, study_start
from labvalid.validations.services.validations import (
    validation_conclude,
    validation_copy,
    validation_create,
    validation_delete,
    validation_restore,
    validation_revise,
    validation_update,
)

__all__ = [
    "CellEdit",
    "attachment_add",
    "attachment_choose",
    "attachment_remove",
    "attachment_restore",
    "budget_save",
    "cells_save",
    "certificate_remove",
    "certificate_save",
    "factor_save",
    "grid_save",
    "import_budget",
    "import_options",
    "import_series",
    "import_stage",
    "import_workbook",
    "instrument_create",
    "instrument_delete",
    "instrument_update",
    "late_change_explain",
    "level_rename",
    "method_copy",
    "method_create",
    "method_delete",
    "method_update",
    "required_study_save",
    "requirement_remove",
    "requirement_save",
    "rows_move",
    "series_add",
    "study_configure",
    "study_delete",
    "study_repeat",
    "study_start",
    "validation_conclude",
    "validation_copy",
    "validation_create",
    "validation_delete",
    "validation_restore",
    "validation_revise",
    "validation_update",
]
