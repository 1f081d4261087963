"""JSON in and out, with every digit of a number kept."""

import json
from typing import Annotated, Any

from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils.translation import gettext as _
from ninja.parser import Parser
from ninja.renderers import JSONRenderer
from ninja.responses import NinjaJSONEncoder
from pydantic import PlainValidator, WithJsonSchema

from labvalid.metrology import StudyError, read_json
from labvalid.metrology.errors import excerpt
from labvalid.metrology.numbers import read_number
from labvalid.metrology.schema import NumberText, whole_number
from labvalid.tables.cells import tidy
from labvalid.web.validators import validate_printable

MOST_BYTES = 2_000_000
LARGEST_ID = 2**53 - 1  # That any JSON reader holds exactly.


class ExactParser(Parser):
    def parse_body(self, request: HttpRequest) -> Any:
        try:
            return read_json(request.body.decode("utf-8-sig"))
        except UnicodeDecodeError as error:
            message = _("The request is not in UTF-8: see byte %(position)d.") % {"position": error.start + 1}
            raise StudyError(message) from None


class ReadableRenderer(JSONRenderer):
    def render(self, request: HttpRequest, data: Any, *, response_status: int) -> bytes:
        return encoded(data)


def encoded(data: object) -> bytes:
    # An error may quote half of a surrogate pair, which JSON can send and UTF-8 cannot.
    return json.dumps(data, cls=NinjaJSONEncoder, ensure_ascii=False).encode(errors="replace")


def _read_text(value: object) -> str:
    if not isinstance(value, str):
        raise StudyError(_("“%(value)s” should be a text or a number.") % {"value": excerpt(value)})
    try:
        validate_printable(value)
    except ValidationError as error:
        raise StudyError(error.messages[0]) from None
    return tidy(value)


def _read_result(value: object) -> str:
    """Checked, but kept as it was sent."""
    read_number(str(value))
    return tidy(str(value))


def whole_parameter(least: int, most: int) -> tuple[PlainValidator, WithJsonSchema]:
    return whole_number(least, most), WithJsonSchema({"type": "integer", "minimum": least, "maximum": most})


Text = Annotated[str, PlainValidator(_read_text, json_schema_input_type=str | float)]
Reading = Annotated[str, PlainValidator(_read_result, json_schema_input_type=float | NumberText)]
