"""The mathematics: a study goes in, a frozen result comes out. No Django and no input or output."""

from labvalid.metrology.errors import StudyError
from labvalid.metrology.json_text import read_json
from labvalid.metrology.kinds import evaluate

# Signed protocols carry this number. Raise it whenever some study would give another result, and enter the
# kinds of study concerned under the new number, so that verification tells a correction from a forgery.
CALCULATIONS_VERSION = 1
CORRECTED_KINDS: dict[int, tuple[str, ...]] = {}

__all__ = ["CALCULATIONS_VERSION", "CORRECTED_KINDS", "StudyError", "evaluate", "read_json"]
