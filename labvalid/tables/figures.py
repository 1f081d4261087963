"""What numbers show by themselves: whether they are of a size with others, or were computed from them."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import islice
from math import fsum, gcd, prod, sqrt
from statistics import fmean, median

from labvalid.metrology.errors import StudyError
from labvalid.metrology.numbers import read_number
from labvalid.metrology.rounding import last_place
from labvalid.tables.cells import Cell, Line

CHECKED = 50
"""So many series, or lines, are enough to tell what a field is."""

Statistic = Callable[[list[float]], float]
Case = tuple[Decimal, Sequence[Decimal]]
"""A number, and the results that it may have been computed from."""


def number_in(cell: Cell) -> Decimal | None:
    try:
        return read_number(cell.text.removeprefix("'").removesuffix("%")) if cell.is_numeric else None
    except StudyError:
        return None


def numbers_in(cells: Iterable[Cell]) -> list[Decimal]:
    return [number for cell in cells if (number := number_in(cell)) is not None]


def cases_in(part: Line, results: Sequence[Line]) -> list[Case]:
    """Each number of `part`, with the results that stand in line with it."""
    return [
        (number, numbers_in(other[key] for other in results if key in other))
        for key, cell in islice(part.items(), CHECKED)
        if (number := number_in(cell)) is not None
    ]


def resembles(number: Decimal, results: Sequence[Decimal]) -> bool:
    """Whether it could be one more of these results, if a poor one."""
    if not results:
        return False
    low, high = min(results), max(results)
    return low - (high - low) - abs(low) / 2 <= number <= high + (high - low) + abs(high) / 2


def chance_of_summary(cases: Sequence[Case]) -> float | None:
    """`None` unless each number is the same statistic of its results; else how likely true results are to be so."""
    cases = [case for case in cases if len(case[1]) > 1]
    fitting = list(_STATISTICS) if cases else []
    for case in cases:
        fitting = _matching(fitting, *case) if fitting else []
    if not fitting:
        return None
    # Readings in coarse steps often coincide; a match to the hundredth across a wide scatter does not.
    rows = [[number, *results] for number, results in cases]
    place = min(last_place(number) for row in rows for number in row)
    step = gcd(*(int(number.scaleb(-place)) for row in rows for number in row)) * 10.0**place or 1.0
    return prod(step / (step + float(max(row) - min(row))) for row in rows)


def _matching(statistics: list[Statistic], shown: Decimal, results: Sequence[Decimal]) -> list[Statistic]:
    values = [float(result) for result in results]
    # A workbook drops trailing zeros, so 62 among tenths is 62.0; and a deviation of 0.4 is not 0.
    place = min(last_place(shown), max(last_place(result) for result in results))
    tolerance = 10.0**place / 2 + (abs(float(shown)) + abs(values[0])) / 1e12
    return [statistic for statistic in statistics if abs(statistic(values) - float(shown)) <= tolerance]


def _deviation(values: list[float]) -> float:
    mean = fmean(values)
    return sqrt(fsum((value - mean) ** 2 for value in values) / (len(values) - 1))


_STATISTICS: tuple[Statistic, ...] = (
    fmean,
    median,
    fsum,
    min,
    max,
    _deviation,
    lambda values: _deviation(values) ** 2,
    lambda values: 100 * _deviation(values) / abs(fmean(values) or 1),
    lambda values: max(values) - min(values),
)
