"""The limits of a specification, and where a result lies against them. All of it is exact."""

from dataclasses import dataclass
from fractions import Fraction

from labvalid.metrology.critical import student_probability
from labvalid.metrology.sample import root


@dataclass(frozen=True)
class Limit:
    at: Fraction
    inward: int
    """+1 for a lower limit, −1 for an upper one."""
    inclusive: bool

    def margin(self, value: Fraction) -> Fraction:
        """How far inside it the value lies; negative outside."""
        return self.inward * (value - self.at)

    def admits(self, value: Fraction, shift: Fraction = Fraction(0)) -> bool:
        """With the limit moved in by `shift`, given as its signed square so that no root is rounded."""
        margin = self.margin(value)
        beyond = margin * abs(margin) - shift
        return beyond > 0 or (beyond == 0 and self.inclusive)


def case_of(value: Fraction, expanded_squared: Fraction, limits: list[Limit]) -> int:
    """1 to 5 at an upper limit and 6 to 10 at a lower one, from well inside to well outside."""
    nearer = min(limits, key=lambda limit: (limit.margin(value), limit.inward))
    margin = nearer.margin(value)
    if margin > 0:
        case = 1 if margin**2 >= expanded_squared else 2
    else:
        case = 3 if margin == 0 else 4 if margin**2 <= expanded_squared else 5
    return case if nearer.inward < 0 else case + 5


def probability_within(value: Fraction, variance: Fraction, dof: float | None, limits: list[Limit]) -> float:
    """JCGM 106 7.3 and 7.4."""
    if not variance:
        return float(all(limit.admits(value) for limit in limits))
    margins = sorted(limit.margin(value) for limit in limits)
    nearer, *farther = (root(margin**2 / variance) * (1 if margin > 0 else -1) for margin in margins)
    # Far outside, both terms are small tails, so their difference keeps its digits.
    return student_probability(nearer, dof) - sum(student_probability(-each, dof) for each in farther)
