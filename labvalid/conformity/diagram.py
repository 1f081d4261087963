"""Results with their intervals, against the limits and the guard bands."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from labvalid.conformity.models import Rule, Verdict
from labvalid.conformity.records import SampleRecord, Terms
from labvalid.metrology.conformity.acceptance import AcceptanceResult
from labvalid.metrology.numbers import read_number
from labvalid.web.figures import heading_in
from labvalid.web.svg import ACCENT, ALERT, INK, MOST_LABELS, WIDTH, Plot, line, svg, tag

_BAND = "#f0dfb4"
_FAILING = (Verdict.FAIL, Verdict.CONDITIONAL_FAIL)
_FAR = 4
"""A limit further than this many spans of all else would flatten the picture, and is left out."""


@dataclass(frozen=True)
class _Bar:
    label: str
    value: float
    reach: float
    verdict: str
    accepting: tuple[float | None, float | None] = (None, None)


def diagrams(terms: Terms, samples: Sequence[SampleRecord]) -> list[tuple[str, SafeString]]:
    bars = [bar for sample in samples if (bar := _bar(terms, sample))]
    title = _("Results against the limits")
    return [
        (title, _diagram(terms, bars[start : start + MOST_LABELS], title)) for start in range(0, len(bars), MOST_LABELS)
    ]


def _bar(terms: Terms, sample: SampleRecord) -> _Bar | None:
    result, label = sample.result, sample.series.label
    if isinstance(result, AcceptanceResult):
        return _Bar(label, result.mean, result.half_width, sample.verdict)
    if result is None or result.case is None:
        return None
    accepting = (result.acceptance_lower, result.acceptance_upper) if terms.moves_limits(result) else (None, None)
    return _Bar(label, result.value, result.U, sample.verdict, accepting)


def _diagram(terms: Terms, bars: Sequence[_Bar], title: str) -> SafeString:
    ends = [bar.value + sign * bar.reach for bar in bars for sign in (-1, 1)]
    limits = _shown_limits(terms, ends)
    bands = [
        (column, at, edge)
        for column, bar in enumerate(bars)
        for side, at in limits.items()
        if (edge := bar.accepting[side]) is not None
    ]
    heights = [*ends, *limits.values(), *(edge for _column, _at, edge in bands)]
    plot = Plot([bar.label for bar in bars], heights, _("Sample"), heading_in(_("Result"), terms.unit))
    for column, at, edge in bands:
        left, (top, bottom) = plot.x(column) - plot.step / 2, sorted((plot.y(at), plot.y(edge)))
        plot.parts += [
            tag("rect", x=left, y=top, width=plot.step, height=bottom - top, fill=_BAND, fill_opacity="0.7"),
            line(left, plot.y(edge), left + plot.step, plot.y(edge), INK, stroke_dasharray="4 3"),
        ]
    plot.parts += [
        line(plot.left, plot.y(at), WIDTH - 4, plot.y(at), ALERT, stroke_width="1.8") for at in limits.values()
    ]
    for column, bar in enumerate(bars):
        plot.parts += _interval(plot.x(column), plot.y(bar.value + bar.reach), plot.y(bar.value - bar.reach))
        plot.parts.append(_point(plot.x(column), plot.y(bar.value), bar.verdict))

    if bands:
        x = plot.legend(_("guard band"))
        plot.parts += [
            tag("rect", x=x - 8, y=5, width=16, height=9, fill=_BAND),
            line(x - 8, 5, x + 8, 5, INK, stroke_dasharray="4 3"),
        ]
    x = plot.legend(_("limit"))
    plot.parts.append(line(x - 8, 10, x + 8, 10, ALERT, stroke_width="1.8"))
    x = plot.legend(_("confidence interval") if terms.rule == Rule.INTERVAL else _("result ± U"))
    plot.parts += [*_interval(x, 3, 17), _point(x, 10, "pass")]
    if any(bar.verdict in _FAILING for bar in bars):
        plot.parts.append(_point(plot.legend(_("fails")), 10, "fail"))
    return svg(title, plot.height, plot.parts)


def _shown_limits(terms: Terms, ends: Sequence[float]) -> dict[int, float]:
    """By side: 0 is the lower."""
    low, high = min(ends), max(ends)
    limits = {side: float(read_number(text)) for side, text in enumerate((terms.lower, terms.upper)) if text}
    distances = {side: max(low - at, at - high, 0) for side, at in limits.items()}
    span = high - low + min(distances.values())
    return {side: at for side, at in limits.items() if distances[side] <= _FAR * span}


def _interval(x: float, top: float, bottom: float) -> list[SafeString]:
    strokes = ((x, top, x, bottom), (x - 4, top, x + 4, top), (x - 4, bottom, x + 4, bottom))
    return [line(*stroke, ACCENT, stroke_width="1.4") for stroke in strokes]


def _point(x: float, y: float, verdict: str) -> SafeString:
    if verdict in _FAILING:
        return tag("path", d=f"M{x - 4:.1f} {y - 4:.1f}l8 8m0 -8l-8 8", stroke=ALERT, stroke_width="2")
    return tag("circle", cx=x, cy=y, r=3.2, fill=ACCENT)
