"""The three-sigma rule for gross errors among repeated observations."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from labvalid.metrology.sample import Sample

MOST_WITHOUT_POWER = 10
"""No observation lies farther than (n − 1)/√n·s from the mean, which reaches 3s only from eleven on."""

Observations = tuple[Decimal, ...]


def without_gross_errors(series: Sequence[Observations]) -> tuple[list[Observations], list[Observations]]:
    """What stays of each series, and its gross errors. They were observed together, so a set goes whole."""
    kept: list[Observations] = list(series)
    gross: list[Observations] = [() for _each in series]
    while any(found := [_beyond_3s(values) for values in kept]):
        gross = [(*old, *(values[i] for i in new)) for old, values, new in zip(gross, kept, found, strict=True)]
        dropped = {index for indices in found for index in indices}
        kept = [tuple(value for index, value in enumerate(values) if index not in dropped) for values in kept]
    return kept, gross


def _beyond_3s(values: Observations) -> list[int]:
    if len(values) <= MOST_WITHOUT_POWER or not (sample := Sample.of(values)).squares:
        return []
    reach = 9 * sample.variance
    return [index for index, value in enumerate(values) if (Fraction(value) - sample.mean) ** 2 >= reach]
