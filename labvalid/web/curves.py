"""Charts over a numeric axis: points with fitted curves, and a histogram with intervals."""

from collections.abc import Callable, Sequence
from decimal import Decimal

from django.utils.safestring import SafeString
from django.utils.translation import gettext

from labvalid.web.figures import written
from labvalid.web.svg import ACCENT, ALERT, INK, WIDTH, Plot, line, mark, svg, tag, text_at, ticks_for

Point = tuple[float, float]
Curve = tuple[str, Callable[[float], float]]

ORDINAL = "№"
"""The title of an axis that counts, and so has no fractions."""

_DASHES = ("none", "7 3", "2 3", "8 3 2 3")
_SEGMENTS = 40
_MOST_POINTS = 2000


class _NumericPlot(Plot):
    def __init__(self, xs: Sequence[float], ys: Sequence[float], x_title: str, y_title: str) -> None:
        super().__init__([""], ys, x_title, y_title)
        ticks = ticks_for(min(xs), max(xs))
        self._first, self._last = float(ticks[0]), float(ticks[-1])
        for tick in [Decimal(int(each)) for each in ticks if not each % 1] if x_title == ORDINAL else ticks:
            x, anchor = self.at(float(tick)), "end" if tick == ticks[-1] else "middle"
            self.parts += [
                line(x, self.bottom, x, self.bottom + 4, INK),
                text_at(written(tick), x, self.bottom + 17, anchor),
            ]

    def at(self, value: float) -> float:
        return self.left + (WIDTH - 4 - self.left) * (value - self._first) / (self._last - self._first)

    def key(self, name: str, colour: str, dashes: str) -> None:
        x = self.legend(name)
        self.parts.append(line(x - 14, 10, x + 8, 10, colour, stroke_dasharray=dashes))


def level_line(height: float) -> Callable[[float], float]:
    return lambda _x: height


def scatter_chart(
    points: Sequence[Point],
    curves: Sequence[Curve],
    title: str,
    x_title: str,
    y_title: str,
    left_out: Sequence[Point] = (),
) -> SafeString:
    """The first curve is solid, and the others dashed. One without a name has no key."""
    every = [*points, *left_out]
    low, high = min(x for x, _ in every), max(x for x, _ in every)
    if low == high:  # Or the curves would have no length.
        low, high = low - (abs(low) or 1) / 2, high + (abs(high) or 1) / 2
    xs = [low + (high - low) * step / _SEGMENTS for step in range(_SEGMENTS + 1)]
    drawn = [(name, [function(x) for x in xs]) for name, function in curves]
    plot = _NumericPlot(xs, [*(y for _, y in every), *(y for _, ys in drawn for y in ys)], x_title, y_title)
    if left_out:
        plot.parts.append(mark(plot.legend(gettext("left out")), 10.0, counts=False))
    for (name, ys), dashes in reversed(list(zip(drawn, _DASHES, strict=False))):
        path = "M" + "L".join(f"{plot.at(x):.1f} {plot.y(y):.1f}" for x, y in zip(xs, ys, strict=True))
        plot.parts.append(tag("path", d=path, fill="none", stroke=INK, stroke_dasharray=dashes))
        if name:
            plot.key(name, INK, dashes)
    plot.parts += [mark(plot.at(x), plot.y(y), counts=True) for x, y in points[:: len(points) // _MOST_POINTS + 1]]
    plot.parts += [mark(plot.at(x), plot.y(y), counts=False) for x, y in left_out[:_MOST_POINTS]]
    return svg(title, plot.height, plot.parts)


def histogram_chart(
    edges: Sequence[float], shares: Sequence[float], intervals: dict[str, Point], title: str, x_title: str, y_title: str
) -> SafeString:
    plot = _NumericPlot([*edges, *(end for ends in intervals.values() for end in ends)], [0, *shares], x_title, y_title)
    for left, right, share in zip(edges, edges[1:], shares, strict=False):
        size = {"width": plot.at(right) - plot.at(left), "height": plot.y(0) - plot.y(share)}
        plot.parts.append(tag("rect", x=plot.at(left), y=plot.y(share), fill=ACCENT, fill_opacity="0.55", **size))
    for (name, ends), colour, dashes in zip(intervals.items(), (INK, ALERT), _DASHES, strict=False):
        plot.key(name, colour, dashes)
        plot.parts += [
            line(plot.at(end), plot.top, plot.at(end), plot.bottom, colour, stroke_dasharray=dashes) for end in ends
        ]
    return svg(title, plot.height, plot.parts)
