"""Charts over named columns, as inline SVG: the same on screen and in the PDF."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from math import ceil

from django.utils.safestring import SafeString

from labvalid.web.figures import figure
from labvalid.web.svg import (
    ACCENT,
    ALERT,
    INK,
    LETTER,
    MOST_LABELS,
    WIDTH,
    Plot,
    line,
    mark,
    shortened,
    svg,
    tag,
    text_at,
)

_MOST_POINTS = 60


@dataclass(frozen=True)
class Column:
    label: str
    values: Sequence[float]
    mean: float | None = None
    counts: bool = True
    excluded: Collection[int] = ()
    """The places of the values that are left out singly."""


def readings_chart(
    columns: Sequence[Column], title: str, x_title: str, y_title: str, keys: Sequence[str]
) -> SafeString:
    """Every reading over its group. `keys` name a reading, a mean, and a reading that was left out."""
    values = [value for column in columns for value in column.values]
    plot = Plot([column.label for column in columns], values, x_title, y_title)
    half = min(plot.step * 0.32, 60.0)
    for index, column in enumerate(columns):
        x = plot.x(index)
        points = [(value, place not in column.excluded) for place, value in enumerate(column.values)]
        if len(points) > _MOST_POINTS or len(values) > _MOST_POINTS**2:
            thinned = [*sorted(points)[:: ceil(len(points) / 8)], max(points)]
            points = thinned + [point for point in points if not point[1] and point not in thinned]
        # Side by side in the order taken, so that equal readings do not hide each other.
        for order, (value, counts) in enumerate(points):
            plot.parts.append(
                mark(x + half * (2 * order + 1 - len(points)) / len(points), plot.y(value), counts and column.counts)
            )
        if column.mean is not None:
            plot.parts.append(line(x - half, plot.y(column.mean), x + half, plot.y(column.mean), INK))
    if any(column.excluded or not column.counts for column in columns):
        plot.parts.append(mark(plot.legend(keys[2]), 10.0, counts=False))
    x = plot.legend(keys[1])
    plot.parts += [line(x - 8, 10, x + 8, 10, INK), mark(plot.legend(keys[0]), 10.0, counts=True)]
    return svg(title, plot.height, plot.parts)


def bar_chart(
    bars: dict[str, float],
    lines: Sequence[tuple[str, float]],
    title: str,
    x_title: str,
    y_title: str,
    *,
    both_signs: bool,
) -> SafeString:
    """Bars from zero, against a dashed and a solid critical line."""
    signs = (1, -1) if both_signs else (1,)
    reach = [0, *bars.values(), *(sign * value for _, value in lines for sign in signs)]
    plot = Plot(list(bars), reach, x_title, y_title)
    width = min(plot.step * 0.6, 36.0)
    for index, value in enumerate(bars.values()):
        top, bottom = sorted((plot.y(0), plot.y(value)))
        plot.parts.append(
            tag("rect", x=plot.x(index) - width / 2, y=top, width=width, height=bottom - top, fill=ACCENT)
        )
    plot.parts.append(line(plot.left, plot.y(0), WIDTH - 4, plot.y(0), INK))
    for (name, value), style in zip(reversed(lines), ({}, {"stroke_dasharray": "5 3"}), strict=False):
        x = plot.legend(name)
        plot.parts.append(line(x - 10, 10, x + 8, 10, ALERT, **style))
        for sign in signs:
            plot.parts.append(line(plot.left, plot.y(sign * value), WIDTH - 4, plot.y(sign * value), ALERT, **style))
    return svg(title, plot.height, plot.parts)


def _name_at(name: str, end: float, y: float) -> list[SafeString]:
    """What follows `_` is a subscript, as in the budget's table."""
    symbol, _, subscript = name.partition("_")
    if not (symbol and subscript):
        return [text_at(name, end, y, "end")]
    x = end - LETTER * 0.85 * len(subscript)
    return [text_at(symbol, x, y, "end"), tag("text", subscript, x=x, y=y + 3, fill=INK, font_size=9)]


def share_chart(shares: dict[str, float], title: str) -> SafeString:
    """Shares of a whole, the largest first."""
    left = 10 + LETTER * 1.2 * min(20, max(map(len, shares)))
    parts: list[SafeString] = []
    y = 4.0
    for name, share in sorted(shares.items(), key=lambda item: -item[1])[:MOST_LABELS]:
        length = (WIDTH - left - 70) * max(share, 0) / max(1, *shares.values())
        percent = figure(100 * share) if not 0 < share < 0.001 else f"< {figure(0.1, 1)}"
        parts += [
            *_name_at(shortened(name, 20), left - 8, y + 12),
            tag("rect", x=left, y=y + 1, width=length, height=14, fill=ACCENT),
            text_at(f"{percent} %", left + length + 6, y + 12),
        ]
        y += 20
    return svg(title, y + 2, [*parts, line(left, 2, left, y, INK)])
