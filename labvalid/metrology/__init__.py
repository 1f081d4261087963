"""The mathematics: a study goes in, a frozen result comes out. No Django and no input or output."""

from labvalid.metrology.errors import StudyError
from labvalid.metrology.json_text import read_json
from labvalid.metrology.kinds import evaluate
from labvalid.metrology.versions import CALCULATIONS_VERSION, CORRECTED_KINDS

__all__ = ["CALCULATIONS_VERSION", "CORRECTED_KINDS", "StudyError", "evaluate", "read_json"]
