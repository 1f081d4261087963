"""Comparing characteristics with their limits, exactly: both sides are squared, so no root is rounded."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

from labvalid.i18n import gettext as _
from labvalid.metrology.rounding import denoised
from labvalid.metrology.sample import root
from labvalid.metrology.schema import Input, Notice, Output, Verdict

PERCENT = "_percent"
LOWER = "_lower"
"""The ending of a characteristic whose limit is the least that it may be. All other limits are the most."""
PercentBase = tuple[Literal["mean", "estimate", "reference"], float]


class Comparison(Output):
    name: str
    """The key of the limit, such as `s_r` or `U_percent`."""
    observed: float | None
    """In the limit's own terms: the unit, or per cent."""
    limit: str
    verdict: Verdict

    @property
    def characteristic(self) -> str:
        return self.name.removesuffix(PERCENT)

    @property
    def relative(self) -> bool:
        return self.name.endswith(PERCENT)

    @property
    def is_lower(self) -> bool:
        return self.characteristic.endswith(LOWER)


class Limited(Output):
    """A result that was held against limits."""

    comparisons: tuple[Comparison, ...]
    checks: dict[str, Verdict]

    @property
    def percent_base(self) -> PercentBase | None:
        """What its limits in per cent are a per cent of, so that a protocol can say so."""
        return None

    @staticmethod
    def by(comparisons: tuple[Comparison, ...]) -> dict[str, Any]:
        return {"comparisons": comparisons, "checks": {each.name: each.verdict for each in comparisons}}


def compare(
    limits: Input, squares: Mapping[str, Fraction | None], reference: Fraction | None
) -> tuple[Comparison, ...]:
    """One comparison for each limit that is set. `squares` holds each characteristic squared."""
    return tuple(
        _compare(name, limit, squares.get(name.removesuffix(PERCENT)), reference)
        for name, limit in limits
        if limit is not None
    )


def compare_figures(limits: Input, figures: Mapping[str, Fraction | float | None]) -> tuple[Comparison, ...]:
    """Returns a comparison for each limit that is set, with `figures` in the limits' own terms and by their names.

    A float is taken to twelve digits, so that its noise cannot decide.
    """
    comparisons = []
    for name, limit in limits:
        if limit is None:
            continue
        comparison = Comparison(name=name, observed=None, limit=f"{limit:f}", verdict="not_evaluated")
        if (figure := figures.get(name)) is not None:
            excess = Fraction(denoised(figure) if isinstance(figure, float) else figure) - Fraction(limit)
            verdict = "pass" if (excess >= 0 if comparison.is_lower else excess <= 0) else "fail"
            comparison = comparison.model_copy(update={"observed": float(figure), "verdict": verdict})
        comparisons.append(comparison)
    return tuple(comparisons)


def zero_reference_warnings(limits: Input, reference: Fraction | None) -> list[Notice]:
    if reference != 0 or not any(name.endswith(PERCENT) and limit for name, limit in limits):
        return []
    message = _("A limit in per cent cannot be checked against a value of zero. Set an absolute limit.")
    return [Notice(code="zero_reference", message=message)]


def _compare(name: str, limit: Decimal, square: Fraction | None, reference: Fraction | None) -> Comparison:
    if square is not None and name.endswith(PERCENT):
        square = square * (100 / reference) ** 2 if reference else None
    if square is None:
        return Comparison(name=name, observed=None, limit=f"{limit:f}", verdict="not_evaluated")
    verdict: Verdict = "pass" if square <= Fraction(limit) ** 2 else "fail"
    return Comparison(name=name, observed=root(square), limit=f"{limit:f}", verdict=verdict)
