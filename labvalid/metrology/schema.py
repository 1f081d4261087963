"""What every study and result is made of."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.numbers import read_dof, read_non_negative, read_number, read_positive

Verdict = Literal["pass", "fail", "not_evaluated"]
NumberText = Annotated[str, Field(pattern=r"^\s*[-+−–]?[.,]?[0-9][0-9.,\s]*([eE][-+−–]?[0-9]+)?\s*$")]
"""An outline for JSON schemas. The rule itself is `read_number`."""


class Input(BaseModel):
    """A study, or a part of one."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class Output(BaseModel):
    """A result, or a part of one."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, json_schema_serialization_defaults_required=True)


class Notice(Output):
    code: str
    message: str


class Result(Output):
    kind: str
    verdict: Verdict
    warnings: tuple[Notice, ...]


class Versioned(Output):
    """A result of a kind that has been corrected. It names its calculations, so that a page words it by them."""

    calculations: int = 1


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    """A pass needs at least one check, and every check passed."""
    found = set(verdicts)
    if "fail" in found:
        return "fail"
    return "pass" if found == {"pass"} else "not_evaluated"


def notices(messages: Mapping[str, str]) -> tuple[Notice, ...]:
    """Returns the warnings whose messages are given by code."""
    return tuple(Notice(code=code, message=message) for code, message in messages.items())


def check_pairs(x: Sequence[object], y: Sequence[object]) -> None:
    """Raises `StudyError` unless there are as many values of y as of x."""
    if len(x) != len(y):
        message = _("There are %(x)d values of x and %(y)d of y. Each point needs both.")
        raise StudyError(message % {"x": len(x), "y": len(y)}, "y")


def check_significance_level(alpha: Decimal) -> None:
    """Raises `StudyError`, at the key `alpha`, unless this could be a significance level."""
    if not Decimal("1e-9") <= alpha < Decimal("0.5"):
        raise StudyError(_("“%(value)s” should be a significance level, such as 0.05.") % {"value": alpha}, "alpha")


def first_repeated(items: Iterable[object]) -> int | None:
    seen = set()
    for index, item in enumerate(items):
        if item in seen:
            return index
        seen.add(item)
    return None


def check_distinct(names: Sequence[str], where: str) -> None:
    if (index := first_repeated(names)) is not None:
        raise StudyError(_("“%(value)s” is already listed.") % {"value": excerpt(names[index])}, f"{where}/{index}")


def _from_text(read: Callable[[str], Decimal], **bounds: Any) -> PlainValidator:
    described = Annotated[float, Field(**bounds)] | NumberText
    return PlainValidator(lambda value: read(str(value)), json_schema_input_type=described)


def whole_number(least: int, most: int) -> PlainValidator:
    def read(value: object) -> int:
        number = read_number(str(value))
        if number != int(number) or not least <= number <= most:
            message = _("“%(value)s” should be a whole number from %(least)d to %(most)d.")
            raise StudyError(message % {"value": excerpt(value), "least": least, "most": most})
        return int(number)

    return PlainValidator(read, json_schema_input_type=Annotated[int, Field(ge=least, le=most)] | NumberText)


def _read_label(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | Decimal) or not str(value).strip():
        raise StudyError(_("“%(value)s” should be a text that is not empty.") % {"value": excerpt(value)})
    return str(value).strip().encode(errors="replace").decode()


_AS_TEXT = PlainSerializer(str, return_type=str, when_used="json")

Number = Annotated[Decimal, _from_text(read_number), _AS_TEXT]
Positive = Annotated[Decimal, _from_text(read_positive, gt=0), _AS_TEXT]
NonNegative = Annotated[Decimal, _from_text(read_non_negative, ge=0), _AS_TEXT]
DegreesOfFreedom = Annotated[Decimal, _from_text(read_dof, ge=1), _AS_TEXT]
Label = Annotated[str, PlainValidator(_read_label, json_schema_input_type=Annotated[str, Field(min_length=1)] | float)]
