"""Making a change once, however often its request is sent."""

import re
from collections.abc import Callable
from hashlib import sha256
from typing import Annotated

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.utils.translation import gettext as _
from ninja.params import Header
from pydantic import AfterValidator, BaseModel, WithJsonSchema

from labvalid.api.access import Request
from labvalid.api.models import KEY_LENGTH, Receipt
from labvalid.metrology.errors import StudyError, excerpt

_HEADER = "Idempotency-Key"
_PATTERN = f"^[!-~]{{1,{KEY_LENGTH}}}$"


def _checked(key: str) -> str:
    if not re.fullmatch(_PATTERN, key):
        message = _("“%(value)s” should be 1 to %(most)d Latin letters, digits or signs, without spaces.")
        raise StudyError(message % {"value": excerpt(key), "most": KEY_LENGTH})
    return key


Key = Annotated[
    str,
    AfterValidator(_checked),
    WithJsonSchema({"type": "string", "pattern": _PATTERN}),
    Header(
        ...,
        alias=_HEADER,
        description="Your own name for this change, such as a UUID. Send the same one with every retry.",
    ),
]


@transaction.atomic
def once(request: Request, key: str, body: BaseModel, change: Callable[[], BaseModel]) -> HttpResponse:
    """The receipt and the change share a transaction: a copy waits at the unique key, and a refusal frees it."""
    fingerprint = sha256((request.path + body.model_dump_json(exclude_defaults=True)).encode()).hexdigest()
    receipt, first = Receipt.objects.get_or_create(person=request.auth, key=key, defaults={"fingerprint": fingerprint})
    if first:
        receipt.answer = change().model_dump_json()
        receipt.save()
    elif receipt.fingerprint != fingerprint:
        message = _("The key “%(key)s” was used for a different request. Give each change its own.")
        raise ValidationError({_HEADER: ValidationError(message % {"key": excerpt(key)}, code="closed")})
    headers = {"Idempotent-Replayed": "false" if first else "true"}
    return HttpResponse(receipt.answer, status=201, content_type="application/json", headers=headers)
