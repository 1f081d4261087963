"""What charts are drawn with. Shape and dashes carry the meaning, so that grey print does too."""

from collections.abc import Sequence
from decimal import Decimal
from html import escape
from math import ceil, floor, log10

from django.utils.html import format_html
from django.utils.safestring import SafeString

from labvalid.web.figures import written

WIDTH = 640
INK, ACCENT, FAINT, ALERT = "#1d2b33", "#17606f", "#d9e0e3", "#a3341f"

_PLOT_TOP, _PLOT_HEIGHT, LETTER = 34, 150, 6.2
MOST_LABELS = 40


def tag(name: str, text: str = "", /, **attributes: object) -> SafeString:
    """Escapes the text and every value. Not by `format_html`, which would take half the time of saving a cell."""
    return SafeString(f"<{name}{_attributes(attributes)}>{escape(text)}</{name}>")


def _attributes(attributes: dict[str, object]) -> str:
    pairs = [
        f' {key.replace("_", "-")}="{_number(value) if isinstance(value, float) else escape(str(value))}"'
        for key, value in attributes.items()
    ]
    return "".join(pairs)


def _number(value: float) -> str:
    return f"{value:.1f}" if isinstance(value, float) else f"{value:d}"


# These three are most of a chart, which each save of a cell draws anew: they skip `tag` for their fixed attributes.
def text_at(text: str, x: float, y: float, anchor: str = "start", **more: object) -> SafeString:
    place = f'x="{_number(x)}" y="{_number(y)}" text-anchor="{escape(anchor)}"'
    return SafeString(f'<text {place} fill="{INK}" font-size="12"{_attributes(more)}>{escape(text)}</text>')


def line(x1: float, y1: float, x2: float, y2: float, colour: str, **more: object) -> SafeString:
    ends = f'x1="{_number(x1)}" y1="{_number(y1)}" x2="{_number(x2)}" y2="{_number(y2)}"'
    return SafeString(f'<line {ends} stroke="{escape(colour)}"{_attributes(more)}></line>')


def mark(x: float, y: float, counts: bool) -> SafeString:
    if counts:
        place = f'cx="{_number(x)}" cy="{_number(y)}"'
        return SafeString(f'<circle {place} r="2.6" fill="{ACCENT}" fill-opacity="0.8"></circle>')
    return tag("path", d=f"M{x - 3:.1f} {y - 3:.1f}l6 6m0 -6l-6 6", stroke=ALERT, stroke_width="1.4")


def svg(title: str, height: float, parts: Sequence[SafeString]) -> SafeString:
    return format_html(
        '<svg class="chart" xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {} {}" role="img" aria-label="{}" '
        'font-family="Source Sans 3">{}</svg>',
        WIDTH,
        round(height),
        title,
        SafeString("".join(parts)),
    )


def shortened(text: str, most: int) -> str:
    """In the middle, as names in a list often differ only at one end."""
    return text if len(text) <= most else f"{text[: (most - 1) // 2]}…{text[-(most // 2) :]}"


def ticks_for(low: float, high: float) -> list[Decimal]:
    span = max(high - low, abs(high) * 1e-13) if high > low else (abs(high) or 1) / 10
    power = floor(log10(span / 4))
    step = next(Decimal(each).scaleb(power) for each in (1, 2, 5, 10) if each * 10.0**power >= span / 5).normalize()
    first, last = floor(Decimal(low - span / 20) / step), ceil(Decimal(high + span / 20) / step)
    return [index * step for index in range(0 if low == 0 < high else first, last + 1)]


class Plot:
    """Axes with named columns along the bottom, and a legend along the top."""

    top, bottom = _PLOT_TOP, _PLOT_TOP + _PLOT_HEIGHT

    def __init__(self, labels: Sequence[str], values: Sequence[float], x_title: str, y_title: str) -> None:
        ticks = ticks_for(min(values), max(values))
        self._low, self._high = float(ticks[0]), float(ticks[-1])
        self.left = 14 + LETTER * max(len(written(tick)) for tick in ticks)
        self.step = (WIDTH - 4 - self.left) / len(labels)
        self._legend_x = float(WIDTH)
        self.parts = [text_at(shortened(y_title, 38), 0, 14)]
        for tick in ticks:
            y = self.y(float(tick))
            self.parts += [line(self.left, y, WIDTH - 4, y, FAINT), text_at(written(tick), self.left - 6, y + 4, "end")]
        self.height = self._label_columns(labels) + 22
        self.parts.append(text_at(shortened(x_title, 90), (self.left + WIDTH) / 2, self.height - 5, "middle"))

    def x(self, column: int) -> float:
        return self.left + self.step * (column + 0.5)

    def y(self, value: float) -> float:
        return _PLOT_TOP + _PLOT_HEIGHT * (self._high - value) / (self._high - self._low)

    def legend(self, text: str) -> float:
        """Adds an entry, from the right, and gives the place for its key."""
        self._legend_x -= len(text) * LETTER + 34
        self.parts.append(text_at(text, self._legend_x + 30, 14))
        return self._legend_x + 18

    def _label_columns(self, labels: Sequence[str]) -> float:
        bottom = self.bottom
        every = ceil(len(labels) / MOST_LABELS)
        shown = list(enumerate(labels))[::every]
        if max(map(len, labels)) * LETTER < self.step * every - 2:
            self.parts += [text_at(label, self.x(index), bottom + 16, "middle") for index, label in shown]
            return bottom + 18
        for index, label in shown:
            x, y = self.x(index) + 3, bottom + 10
            self.parts.append(text_at(shortened(label, 14), x, y, "end", transform=f"rotate(-50 {x:.1f} {y})"))
        return bottom + 14 + min(14, max(map(len, labels))) * LETTER * 0.8
