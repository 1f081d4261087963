"""What a statement is made from, as frozen data. It goes into snapshots: add fields with defaults, and remove none."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import Field

from labvalid.conformity.models import Rule
from labvalid.grid.records import SeriesRecord
from labvalid.methods.models import Scatter
from labvalid.metrology.conformity.acceptance import AcceptanceResult
from labvalid.metrology.conformity.decision import DecisionResult
from labvalid.metrology.numbers import read_number
from labvalid.metrology.rounding import Rounding
from labvalid.validations.records import Reservation
from labvalid.web.records import Record


class Terms(Record):
    """The part of a specification that decides. Numbers are as typed."""

    unit: str = ""
    lower: str = ""
    lower_sign: str = "≤"
    upper: str = ""
    upper_sign: str = "≤"
    rule: str
    guard_kind: str = "probability"
    guard: str = ""
    binary: bool = False
    sigma: str = ""
    first_stage: int = 2
    alpha: str = "0.05"

    @property
    def decision_rule(self) -> Rule:
        return Rule(self.rule)

    @property
    def is_yes_or_no(self) -> bool:
        """A non-binary statement that the law makes binary: the limits themselves then decide."""
        return self.rule == Rule.NON_BINARY and self.binary

    def moves_limits(self, result: DecisionResult) -> bool:
        return bool(result.guard_band) and not self.is_yes_or_no

    def admits(self, value: Decimal) -> bool:
        """Tells whether a value is within the limits themselves, whatever the rule."""
        sides = ((self.lower, self.lower_sign, 1), (self.upper, self.upper_sign, -1))
        margins = ((inward * value.compare(read_number(limit)), sign) for limit, sign, inward in sides if limit)
        return all(margin > 0 or (margin == 0 and sign == "≤") for margin, sign in margins)


class SpecificationRecord(Terms):
    name: str
    quantity: str
    document: str
    document_title: str
    document_edition: str
    agreed_with: str


class Uncertainty(Record):
    """U at one level, with the repeatability by which several determinations are checked."""

    origin: Literal["reproducibility", "budget", "monte_carlo", "typed"]
    level: str = ""
    centre: float | None = None
    """Where the level lies."""
    expanded: str
    k: str
    dof: str = ""
    repeatability: dict[str, Any] | None = None
    """As a decision takes it."""
    determinations: int = 1
    """How many determinations' mean U is for."""


class ProtocolReference(Record):
    number: str
    revision: int
    sha256: str
    approved_on: date
    method: str
    measurand: str
    unit: str
    determinations: int
    low: str
    high: str
    """The validated range: the method's own, or else that of its readings."""
    review_overdue: bool
    levels: tuple[Uncertainty, ...]
    scatter: str = ""
    """A value of `Scatter`. Where the protocol names none, it is taken as constant."""
    reservations: tuple[Reservation, ...] = ()
    """Those about U."""
    objections: tuple[str, ...] = ()
    """What the rules of the statement's day would have stopped in the protocol."""

    def level_at(self, value: float, chosen: str = "") -> Uncertainty | None:
        """The one chosen, or else the nearest; halfway between two, that with the larger U."""
        levels = [each for each in self.levels if chosen in ("", each.level)]
        return min(levels, key=lambda each: (abs((each.centre or 0) - value), -float(each.expanded)), default=None)


class Basis(Record):
    """The method, and what is known of its uncertainty."""

    protocol: ProtocolReference | None = None
    other_method: str = ""
    level: str = ""
    expanded: str = ""
    k: str = "2"
    repeatability_limit: str = ""
    source: str = ""
    rounding: Rounding = "default"
    relative: bool = False
    """Whether the typed U is in per cent of the result."""
    found_unfit_by: str = ""
    """The number of a protocol in force that found unfit the method which `other_method` names."""
    set_aside: str = ""
    """The number of the last protocol of that method, where none in force found it unfit."""
    set_aside_doubts: tuple[str, ...] = ()
    set_aside_protocol: ProtocolReference | None = None
    """That protocol, if its unit is the specification's."""
    has_unusual_k: bool = False
    pending_unfit: str = ""
    """The number of a protocol that was being signed, and finds the chosen method unfit."""

    @property
    def is_proportional(self) -> bool:
        return self.protocol is not None and self.protocol.scatter == Scatter.PROPORTIONAL

    def with_scatter(self, scatter: Scatter) -> "Basis":
        protocol = self.protocol and self.protocol.model_copy(update={"scatter": scatter.value})
        return self.model_copy(update={"protocol": protocol})


Flag = Literal[
    "outside_range",
    "fewer_determinations",
    "other_level",
    "between_levels",
    "larger_between_levels",
    "far_from_levels",
    "not_in_proportion",
    "larger_at_twin_level",
    "below_repeatability",
]
Assumption = Literal["constant", "proportional", "nearest_level", "not_typed"]


class SampleRecord(Record):
    series: SeriesRecord
    level: str = ""
    study: dict[str, Any] | None = None
    """What was evaluated, as `labvalid evaluate` takes it."""
    result: Annotated[DecisionResult | AcceptanceResult, Field(discriminator="kind")] | None = None
    verdict: str = ""
    """As it is stated; empty while the sample cannot be judged."""
    lacks: str = ""
    flags: tuple[Flag, ...] = ()
    otherwise: dict[Assumption, str] = Field(default_factory=dict)
    """The verdict under each assumption that would change it; empty where there would be none."""
    beyond_limit: bool = False
    """Whether it was left out although a result is beyond a limit, or it would not have conformed."""

    @property
    def is_marked(self) -> bool:
        return bool(self.flags or self.otherwise or self.beyond_limit)
