"""An input of a budget, as people know it, and the standard uncertainty that follows (GUM 4.2 and 4.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.formula import NAME
from labvalid.metrology.sample import Sample, root
from labvalid.metrology.schema import DegreesOfFreedom, Input, Label, NonNegative, Number, Positive, first_repeated

Distribution = Literal["normal", "rectangular", "triangular", "arcsine", "t"]

SQUARED_DIVISORS = {"rectangular": 3, "triangular": 6, "arcsine": 2}
_WAYS = ("u", "u_percent", "expanded", "half_width", "observations")


@dataclass(frozen=True)
class Estimate:
    value: Decimal
    u: float
    dof: float | None
    distribution: Distribution


class Quantity(Input):
    name: Label
    description: Label | None = None
    unit: Label | None = None
    u_unit: Label | None = None
    """The unit of `u`, `expanded` or `half_width`, where it is not the input's. It needs a budget that converts."""
    value: Number | None = None
    u: NonNegative | None = None
    u_percent: NonNegative | None = None
    expanded: NonNegative | None = None
    k: Positive | None = None
    half_width: NonNegative | None = None
    distribution: Distribution | None = None
    dof: DegreesOfFreedom | None = None
    observations: Annotated[tuple[Number, ...], Field(min_length=2)] | None = None

    @model_validator(mode="after")
    def _check_description(self) -> Self:
        check_name(self.name)
        if fault := self._fault():
            key, message = fault
            raise StudyError(message % {"name": excerpt(self.name)}, key)
        return self

    def _fault(self) -> tuple[str, str] | None:
        if sum(getattr(self, way) is not None for way in _WAYS) != 1:
            return "", _("“%(name)s” needs exactly one of u, u_percent, expanded, half_width and observations.")
        if (self.expanded is None) != (self.k is None):
            return "k", _("“%(name)s”: an expanded uncertainty and its coverage factor k go together.")
        if self.u_unit is not None and (self.u_percent is not None or self.observations is not None):
            return "u_unit", _("“%(name)s”: u_unit goes only with u, expanded or half_width.")
        if self.observations is not None:
            if (self.value, self.dof, self.distribution) != (None, None, None):
                return "", _("“%(name)s” has observations, which give its value, dof and distribution.")
        elif self.value is None:
            return "value", _("“%(name)s” needs a value.")
        if self.half_width is not None and self.distribution not in SQUARED_DIVISORS:
            return "distribution", _("“%(name)s”: a half-width needs rectangular, triangular or arcsine.")
        if self.distribution == "t" and self.dof is None:
            return "dof", _("“%(name)s”: a t distribution needs its degrees of freedom.")
        return None

    def estimate(self) -> Estimate:
        if self.observations is not None:
            sample = Sample.of(self.observations)
            mean = Context(prec=50).divide(sample.mean.numerator, sample.mean.denominator)
            return Estimate(mean, root(sample.variance / sample.n), sample.n - 1, "t")
        assert self.value is not None
        dof = None if self.dof is None else float(self.dof)
        return Estimate(self.value, root(self._variance(self.value)), dof, self.distribution or "normal")

    def _variance(self, value: Decimal) -> Fraction:
        if self.half_width is not None:
            return Fraction(self.half_width) ** 2 / SQUARED_DIVISORS[str(self.distribution)]
        if self.expanded is not None and self.k is not None:
            return (Fraction(self.expanded) / Fraction(self.k)) ** 2
        if self.u_percent is not None:
            return (Fraction(self.u_percent) / 100 * Fraction(value)) ** 2
        return Fraction(self.u or 0) ** 2


def check_name(name: str) -> None:
    if not NAME.fullmatch(name):
        message = _("“%(name)s” is not a name: use letters, digits and _, and start with a letter.")
        raise StudyError(message % {"name": excerpt(name)}, "name")


def check_declared_once(names: Sequence[str]) -> None:
    if (index := first_repeated(names)) is not None:
        message = _("The input “%(name)s” is declared twice.")
        raise StudyError(message % {"name": excerpt(names[index])}, f"inputs/{index}/name")
