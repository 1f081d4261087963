"""Whether numbers are alike enough to be results of one material. Only a wide and clear difference counts."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import combinations, islice, pairwise
from statistics import median

from labvalid.metrology.rounding import last_place
from labvalid.tables.cells import Line
from labvalid.tables.figures import CHECKED, number_in

Numbers = Mapping[int, Decimal]
"""The numbers of a field by their line, or those of a line by their field."""

_FEWEST_STEPS = 10
"""Coarse readings differ by whole steps of their last digit, so a gap must span many to mean anything."""


def numbers_by_key(cells: Line, most: int | None = None) -> dict[int, Decimal]:
    return {key: number for key, cell in islice(cells.items(), most) if (number := number_in(cell)) is not None}


def stand_apart(one: Sequence[Decimal], other: Sequence[Decimal], least: Decimal = Decimal("0.1")) -> bool:
    """Tells whether the gap between two sets is thrice their widths, and at least that share of their size."""
    if not (one and other):
        return False
    low, high = sorted((one, other), key=min)
    gap = min(high) - max(low)
    widest = max(max(low) - min(low), max(high) - min(high))
    return gap > max(3 * widest, least * max(abs(min(high)), abs(max(low))), _FEWEST_STEPS * _step([*low, *high]))


def are_unlike(one: Numbers, other: Numbers) -> bool:
    """Tells whether two fields can hardly be replicates, line by line. It is for fields that no heading explains."""
    pairs = [(number, other[key]) for key, number in islice(one.items(), CHECKED) if key in other]
    if stand_apart([*one.values()], [*other.values()], Decimal(0)) and min(len(one), len(other)) > 1:
        return True
    if len(pairs) < 3:
        return False
    step = _step(number for pair in pairs for number in pair)
    far = [a > b for a, b in pairs if abs(a - b) > max(max(abs(a), abs(b)) / 4, _FEWEST_STEPS * step)]
    offsets = {a - b for a, b in pairs}
    corrected = len(pairs) > 3 and len(offsets) == 1 and offsets != {0} and len(set(pairs)) > 2
    return corrected or is_constant(one) != is_constant(other) or max(map(far.count, (True, False))) >= 0.7 * len(pairs)


def is_constant(numbers: Numbers) -> bool:
    return len(numbers) > 2 and len(set(numbers.values())) == 1


def is_difference(numbers: Numbers, others: Sequence[Numbers]) -> bool:
    """Tells whether a field is throughout the difference of two others, whatever its sign."""
    for one, other in combinations(others[:12], 2):
        cases = [
            (x, one[key] - other[key]) for key, x in islice(numbers.items(), CHECKED) if key in one and key in other
        ]
        exact = all(abs(abs(shown) - abs(found)) <= _step([shown, found]) / 2 for shown, found in cases)
        if exact and len(cases) > 2 and any(shown for shown, _found in cases):
            return True
    return False


def clusters(results: Sequence[tuple[Decimal, int]]) -> list[list[tuple[Decimal, int]]]:
    """Returns results, each given with its series, parted at every gap that is wide beside their scatter."""
    ordered = sorted(results, key=lambda result: result[0])
    step = _FEWEST_STEPS * _step(number for number, _series in ordered[:: len(ordered) // CHECKED + 1])
    cuts = [
        n for n, ((a, _a), (b, _b)) in enumerate(pairwise(ordered), 1) if b - a > max(abs(a) / 10, abs(b) / 10, step)
    ]
    parts = [ordered[start:end] for start, end in pairwise([0, *cuts, len(ordered)])]
    while True:
        widths = [part[-1][0] - part[0][0] if part else 0 for part in parts]
        gaps = [above[0][0] - below[-1][0] for below, above in pairwise(parts)]
        close = next((n for n, gap in enumerate(gaps) if gap <= 3 * max(widths[n : n + 2])), None)
        if close is None:
            return parts
        parts[close : close + 2] = [parts[close] + parts[close + 1]]


def mixed_sizes(results: Sequence[tuple[Decimal, int]]) -> list[Decimal]:
    """Returns the typical size of each material that the results seem to mix, or nothing if they are of one.

    One series that lies far out is an outlier, and is left to the outlier tests.
    """
    parts = clusters(results)
    series = [len({name for _number, name in part}) for part in parts]
    total = len({name for _number, name in results})
    large = [part for part, count in zip(parts, series, strict=True) if count >= min(2, total) and len(part) > 2]
    if len(large) < 2 or sum(map(len, large)) - max(map(len, large)) < len(results) / 5:
        large = [part for part in parts if len(part) > 1]
        scattered = total > 2 and 2 * max(series) <= total and len(large) > 2
        if not (scattered and abs(large[-1][0][0]) > 3 * abs(large[0][0][0])):
            return []
    return [median(number for number, _name in part) for part in large]


def _step(numbers: Iterable[Decimal]) -> Decimal:
    return Decimal(1).scaleb(min(map(last_place, numbers), default=0))
