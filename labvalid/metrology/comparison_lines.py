"""Lines through two methods' results, where both have errors: Deming's, and that of Passing and Bablok."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from math import floor, lcm, sqrt
from statistics import median

from labvalid.metrology.critical import student_t
from labvalid.metrology.sample import Sample, fine_root, root, sum_of_products
from labvalid.metrology.schema import Output

Pair = tuple[Fraction, Fraction]
Ends = tuple[Fraction, Fraction]


class Range(Output):
    """A 95 % confidence interval."""

    low: float
    high: float

    @classmethod
    def of(cls, ends: Ends) -> "Range":
        return cls(low=float(ends[0]), high=float(ends[1]))


class Line(Output):
    """The line y = intercept + slope·x, and whether it differs from y = x."""

    slope: float
    intercept: float
    slope_interval: Range | None = None
    intercept_interval: Range | None = None
    proportional_bias: bool | None = None
    constant_bias: bool | None = None


class DemingLine(Line):
    u_slope: float | None = None
    u_intercept: float | None = None


@dataclass(frozen=True)
class Sums:
    """The means of pairs, and their sums of squares and products about those means."""

    n: int
    x: Fraction
    y: Fraction
    xx: Fraction
    yy: Fraction
    xy: Fraction

    @classmethod
    def of(cls, pairs: Sequence[Pair]) -> "Sums":
        xs, ys = zip(*pairs, strict=True)
        x, y = Sample.of(xs), Sample.of(ys)
        return cls(x.n, x.mean, y.mean, x.squares, y.squares, sum_of_products(xs, ys))

    def without(self, pair: Pair) -> "Sums":
        """Returns the sums of the other pairs."""
        n, dx, dy = self.n - 1, pair[0] - self.x, pair[1] - self.y
        k = Fraction(self.n, n)
        squares = self.xx - k * dx * dx, self.yy - k * dy * dy, self.xy - k * dx * dy
        return Sums(n, self.x - dx / n, self.y - dy / n, *squares)


def around(centre: Fraction, reach: float) -> Ends:
    """Returns the ends of the interval that reaches so far to either side."""
    return centre - Fraction(reach), centre + Fraction(reach)


def deming(pairs: Sequence[Pair], ratio: Fraction) -> DemingLine:
    """Fits rising pairs, `ratio` being that of y's variance to x's. The uncertainties are the jackknife's."""
    sums = Sums.of(pairs)
    slope, intercept = _deming(sums, ratio)
    others = [sums.without(pair) for pair in pairs]
    if any(each.xy <= 0 for each in others):
        return DemingLine(slope=float(slope), intercept=float(intercept))
    fits = [_deming(each, ratio) for each in others]
    u_slope, u_intercept = (
        _jackknife(each, own) for each, own in zip(zip(*fits, strict=True), (slope, intercept), strict=True)
    )
    t = student_t(0.975, sums.n - 2)
    line = _with_intervals(slope, intercept, around(slope, t * u_slope), around(intercept, t * u_intercept))
    return DemingLine(**dict(line), u_slope=u_slope, u_intercept=u_intercept)


def _deming(sums: Sums, ratio: Fraction) -> tuple[Fraction, Fraction]:
    excess = sums.yy - ratio * sums.xx
    spread = fine_root(excess**2 + 4 * ratio * sums.xy**2)
    # The second form is the same slope, without the cancellation that the first has there.
    slope = (excess + spread) / (2 * sums.xy) if excess >= 0 else 2 * ratio * sums.xy / (spread - excess)
    return slope, sums.y - slope * sums.x


def _jackknife(estimates: Sequence[Fraction], whole: Fraction) -> float:
    # As floats, the differences have one denominator; the fits' own would multiply up.
    sample = Sample.of([Fraction(float(each - whole)) for each in estimates])
    return root(sample.squares * (sample.n - 1) / sample.n)


def passing_bablok(pairs: Sequence[Pair]) -> Line | None:
    """Fits the shifted median of all pairs' slopes (Passing and Bablok, 1983), or returns `None` if it has none."""
    slopes, n = _Slopes(pairs), len(pairs)
    lower, upper = slopes.at((slopes.count + 1) // 2), slopes.at(slopes.count // 2 + 1)
    if lower is None or upper is None:
        return None

    def intercept_at(slope: Fraction) -> Fraction:
        return median(y - slope * x for x, y in pairs)

    slope = (lower + upper) / 2
    width = student_t(0.975, None) * sqrt(n * (n - 1) * (2 * n + 5) / 18)
    rank = floor((slopes.count - width) / 2 + 0.5)
    least, most = slopes.at(rank), slopes.at(slopes.count - rank + 1)
    if least is None or most is None:
        return Line(slope=float(slope), intercept=float(intercept_at(slope)))
    low, high = sorted(map(intercept_at, (least, most)))
    return _with_intervals(slope, intercept_at(slope), (least, most), (low, high))


class _Slopes:
    """The slopes between every two pairs, exactly: floats miss those of −1, and that moves the line."""

    def __init__(self, pairs: Sequence[Pair]) -> None:
        scale = lcm(*(number.denominator for pair in pairs for number in pair))
        points = sorted((int(x * scale), int(y * scale)) for x, y in pairs)
        steps = [(y2 - y1, x2 - x1) for (x1, y1), (x2, y2) in combinations(points, 2) if y2 - y1 != x1 - x2]
        self.count = len(steps)
        self._shift = sum(rise < -run for rise, run in steps if run)
        # A quotient of integers is rounded rightly, so floats order the slopes but for ties.
        self._finite = sorted((rise / run, rise, run) for rise, run in steps if run)

    def at(self, rank: int) -> Fraction | None:
        """Returns the slope of this rank after the shift, or `None` if there is none or it is infinite."""
        index = rank + self._shift - 1
        if rank < 1 or index >= len(self._finite):
            return None
        near = self._finite[index][0]
        tied = sorted(Fraction(rise, run) for slope, rise, run in self._finite if slope == near)
        return tied[index - sum(each[0] < near for each in self._finite)]


def _with_intervals(slope: Fraction, intercept: Fraction, slopes: Ends, intercepts: Ends) -> Line:
    return Line(
        slope=float(slope),
        intercept=float(intercept),
        slope_interval=Range.of(slopes),
        intercept_interval=Range.of(intercepts),
        proportional_bias=not slopes[0] <= 1 <= slopes[1],
        constant_bias=not intercepts[0] <= 0 <= intercepts[1],
    )
