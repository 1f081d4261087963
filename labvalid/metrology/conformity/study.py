"""What a decision is made from."""

from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.conformity.tolerance import Limit
from labvalid.metrology.critical import MOST_IN_A_RANGE, range_factor
from labvalid.metrology.errors import StudyError
from labvalid.metrology.rounding import Rounding
from labvalid.metrology.schema import DegreesOfFreedom, Input, NonNegative, Number, Positive

Rule = Literal["simple", "guarded_acceptance", "guarded_rejection", "non_binary", "no_statement"]

_NOISE = Fraction(1, 10**9)


class Guard(Input):
    probability: Number | None = None
    factor: NonNegative | None = None
    multiple_of_U: NonNegative | None = None

    @model_validator(mode="after")
    def _check_one_way(self) -> Self:
        if sum(given is not None for _name, given in self) != 1:
            raise StudyError(_("A guard band needs exactly one of probability, factor and multiple_of_U."))
        if self.probability is not None and not (self.probability >= Decimal("0.5") and float(self.probability) < 1):
            message = _("“%(value)s” should be a probability from 0.5 to below 1, such as 0.95.")
            raise StudyError(message % {"value": self.probability}, "probability")
        return self


class Repeatability(Input):
    s_r: NonNegative | None = None
    r: NonNegative | None = None
    """For two results."""
    dof: DegreesOfFreedom | None = None
    in_u: StrictBool = False
    """Whether the uncertainty is that of one determination, and includes S_r."""

    @model_validator(mode="after")
    def _check_one_way(self) -> Self:
        if (self.s_r is None) == (self.r is None):
            raise StudyError(_("The repeatability needs either s_r or r."))
        return self

    @property
    def deviation(self) -> Fraction:
        return Fraction(self.s_r or 0) if self.r is None else Fraction(self.r) / range_factor(2, 2)


class DecisionStudy(Input):
    kind: Literal["decision"] = "decision"
    rule: Rule
    value: Number | None = None
    values: Annotated[tuple[Number, ...], Field(min_length=1, max_length=MOST_IN_A_RANGE)] | None = None
    repeatability: Repeatability | None = None
    u: NonNegative | None = None
    expanded: NonNegative | None = None
    k: Positive | None = None
    dof: DegreesOfFreedom | None = None
    lower: Number | None = None
    upper: Number | None = None
    lower_inclusive: StrictBool = True
    upper_inclusive: StrictBool = True
    guard: Guard = Guard(probability=Decimal("0.95"))
    """Only the two guarded rules use it."""
    rounding: Rounding = "default"

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_limits(self.lower, self.upper)
        if (self.value is None) == (self.values is None):
            raise StudyError(_("A decision needs either a value, or the values to average."), "value")
        if (self.u is None) == (self.expanded is None) or (self.expanded is not None and self.k is None):
            raise StudyError(_("A decision needs either u, or an expanded uncertainty with its k."), "expanded")
        if len(self.determinations) > 1 and not self.repeatability:
            message = _("Several determinations are averaged only if they agree within r. Give the repeatability.")
            raise StudyError(message, "repeatability")
        if (
            self.repeatability
            and self.repeatability.in_u
            and self.repeatability.deviation > self.u_of_one * (1 + _NOISE)
        ):
            message = _("S_r = %(s_r).6g cannot be a part of u = %(u).6g, which is smaller.")
            raise StudyError(message % {"s_r": self.repeatability.deviation, "u": self.u_of_one}, "repeatability")
        return self

    @property
    def determinations(self) -> tuple[Decimal, ...]:
        return self.values or (self.value or Decimal(0),)

    @property
    def coverage_factor(self) -> Fraction:
        return Fraction(self.k or 2)

    @property
    def u_of_one(self) -> Fraction:
        return Fraction(self.u or 0) if self.expanded is None else Fraction(self.expanded) / self.coverage_factor

    @property
    def limits(self) -> list[Limit]:
        sides = ((self.lower, 1, self.lower_inclusive), (self.upper, -1, self.upper_inclusive))
        return [Limit(Fraction(at), inward, inclusive) for at, inward, inclusive in sides if at is not None]


def check_limits(lower: Decimal | None, upper: Decimal | None) -> None:
    if lower is None and upper is None:
        raise StudyError(_("There is no limit to judge by. Give a lower one, an upper one or both."), "upper")
    if lower is not None and upper is not None and lower >= upper:
        message = _("The upper limit, %(upper)s, is not above the lower one, %(lower)s. Are they reversed?")
        raise StudyError(message % {"lower": lower, "upper": upper}, "upper")
