"""Reading JSON so that no digit of a number passes through a float."""

import json
from typing import Any

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.schema import first_repeated


def read_json(text: str) -> Any:
    """Numbers stay text: `21.50` gives "21.50"."""
    try:
        return json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        if rest := " ".join(text[error.pos :][:20].split()):
            message = _("This is not valid JSON at “%(value)s”.") % {"value": excerpt(rest)}
        else:
            message = _("This is not valid JSON: it ends too soon.")
        raise StudyError(message, f"{error.lineno}:{error.colno}") from None
    except RecursionError:
        raise StudyError(_("The JSON is nested too deeply.")) from None


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if (repeated := first_repeated(key for key, _value in pairs)) is not None:
        raise StudyError(_("The key “%(key)s” is given twice.") % {"key": excerpt(pairs[repeated][0])})
    return dict(pairs)
