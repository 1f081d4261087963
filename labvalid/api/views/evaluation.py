"""Evaluating a study of any kind in `metrology.kinds`. Nothing is stored."""

from functools import reduce
from operator import or_
from typing import Annotated, Any

from django.utils.translation import gettext as _
from ninja import Router
from ninja.params import Body
from pydantic import Field, SkipValidation

from labvalid import metrology
from labvalid.api.access import PersonalToken, Request
from labvalid.api.errors import answers
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.kinds import KINDS, AnyResult
from labvalid.tables.reasons import without_empty_exclusions

# With Monte Carlo's own limit, these keep the worst study to seconds: screening can cost the square of the groups.
MOST_VALUES = 20_000
MOST_OBJECTS = 1000

_EXAMPLE = {
    "kind": "precision",
    "groups": [{"label": "1", "values": ["61.5", "62.0", "62.5"]}, {"label": "2", "values": ["62.0", "62.5", "63.0"]}],
    "limits": {"s_r": "0.6"},
}

# Only described here: `metrology.evaluate` does the checking, and words the errors.
_STUDIES: Any = reduce(or_, (schema for schema, _calculate in KINDS.values()))
AnyStudy = Annotated[SkipValidation[Annotated[_STUDIES, Field(discriminator="kind")]], Body(...)]
_BODY = {"requestBody": {"content": {"application/json": {"schema": {"required": ["kind"]}, "example": _EXAMPLE}}}}

router = Router(tags=["Studies"], auth=PersonalToken())


@router.post("/evaluate", response=answers(AnyResult, 413), openapi_extra=_BODY, summary="Evaluate a study")
def evaluate(request: Request, study: AnyStudy) -> AnyResult:
    """As `labvalid evaluate` does, for any role. Nothing is stored."""
    _check_size(study)
    return metrology.evaluate(without_empty_exclusions(study))


def _check_size(study: object) -> None:
    count, waiting = 0, [("", study)]
    while waiting:
        key, part = waiting.pop()
        if part and isinstance(part, list):
            if sum(isinstance(each, dict) for each in part) > MOST_OBJECTS:
                message = _("“%(key)s” has too many items: at most %(max_length)s allowed.")
                raise StudyError(message % {"key": excerpt(key), "max_length": MOST_OBJECTS}, excerpt(key))
            waiting += ((key, each) for each in part)
        elif part and isinstance(part, dict):
            waiting += part.items()
        elif (count := count + 1) > MOST_VALUES:
            message = _("This study has more than %(most)d values. Evaluate it with “labvalid evaluate”.")
            raise StudyError(message % {"most": MOST_VALUES})
