"""The columns of a calibration: which holds x, and which the signals."""

import re
from collections.abc import Mapping

from labvalid.tables.cells import Line, holds_numbers
from labvalid.tables.headings import is_a, meaning_of
from labvalid.tables.meanings import Fields, is_code, numbered
from labvalid.tables.options import Role
from labvalid.tables.summaries import computed_tail

_CONCENTRATION = re.compile(r"[gгlь] ?/ ?\w*[lLлgг3³]\b|\bpp[mb]\b|\b[mµμn]M\b")


def is_x(heading: str) -> bool:
    """Tells whether a heading says that its column holds the standards' values."""
    said = is_a("x", heading) or is_a("reference", heading) or bool(_CONCENTRATION.search(heading))
    return said and not is_a("signal", heading) and meaning_of(heading) != "summary"


def headed_as_x(titles: Mapping[int, str], *, is_added: bool) -> list[int]:
    """Returns the columns whose heading says that they hold x. Beside an addition, other contents are results."""
    added = [number for number, title in titles.items() if is_added and is_a("added", title)]
    return added or [number for number, title in titles.items() if is_x(title)]


def names_materials(heading: str, names: Line, xs: Line, *, is_added: bool, has_repeats: bool) -> bool:
    """Tells whether a column of words parts the rows into different analytes or samples, which must not be pooled.

    Names such as "Std 1" or "low" go with one x each, and those of single results are all different.
    """
    pairs = {(names[row].text, xs[row].text) for row in names if row in xs}
    count = len({name for name, _x in pairs})
    if (
        count < 2
        or holds_numbers(names)
        or meaning_of(heading) in ("date", "operator", "equipment", "note", "replicate")
    ):
        return False
    share_an_x, span_several = len({x for _name, x in pairs}) < len(pairs), count < len(pairs)
    are_groups = span_several or (is_added and (has_repeats or count < len(names)))
    return (share_an_x and are_groups) or (is_a("material", heading) and (is_added or span_several))


def is_signal(heading: str) -> bool:
    return not is_x(heading) and (is_a("signal", heading) or meaning_of(heading) == "result")


def x_and_signals(
    headings: Line, fields: Fields, chosen: Mapping[int, Role], *, is_added: bool = False
) -> tuple[list[int], list[int], set[int]]:
    """Returns the column of x, those of the signals, and those that only count the rows or sum up the signals."""
    titles = {n: headings[n].text if n in headings else "" for n, cells in fields.items() if holds_numbers(cells)}
    aside = {n for n, title in titles.items() if title and meaning_of(title) in ("note", "summary", "extreme")}
    rest = [n for n in titles if chosen.get(n) in (None, "result") and n not in aside]
    rest = rest if len(rest) + ("label" in chosen.values()) > 1 else list(titles)  # A mean may be the only signal.
    free = [number for number in rest if number not in chosen]
    x = [n for n, role in chosen.items() if role == "label"] or headed_as_x(
        {n: titles[n] for n in free}, is_added=is_added
    )[:1]
    counters = {n for n in free if n not in x and is_code(fields[n]) and not is_signal(titles[n])}
    if not x:
        headed = {n for n in counters if titles[n] and len(rest) > 2}
        x = [number for number in free if number not in headed and not is_signal(titles[number])][:1] or free[:1]
    rest = [number for number in rest if number not in x and (number not in counters or number > min(x, default=0))]
    named = [
        n
        for n in rest
        if is_signal(titles[n]) or (is_added and meaning_of(titles[n]) == "result") or n in numbered(headings, rest)
    ]
    parts = {number: fields[number] for number in rest}
    means = computed_tail(parts, parts.keys() - numbered(headings, rest), parts.keys() - named if named else set())
    signals = [number for number in named or rest if number not in means.certain]
    return x, signals, (counters | aside | set(means.certain)) - {*x, *signals}
