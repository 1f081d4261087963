"""Means and deviations that a spreadsheet keeps beside the results, and that must not be read as results."""

from dataclasses import dataclass, field

from labvalid.tables.cells import Line
from labvalid.tables.figures import CHECKED, cases_in, chance_of_summary, number_in, resembles
from labvalid.tables.headings import Meaning, is_a, meaning_of, names_a_figure
from labvalid.tables.options import DETAILS

_BEYOND_CHANCE = 0.001
_COMMON = 0.05
_MOST_SUMMARIES = 8
_MOST_RESULTS = 1000
_FREE_TEXT = {*DETAILS, "note"} - {"date"}


def without_summary_lines(headings: Line, body: dict[int, Line]) -> dict[int, Line]:
    """Also without the header where it is repeated, as at the top of a new page."""
    header = [cell.text for cell in headings.values()]
    meanings = {number: meaning_of(cell.text) for number, cell in headings.items()}
    data: dict[int, Line] = {}
    is_summary = False
    for number, line in body.items():
        caption = _caption(line, meanings)
        meaning = meaning_of(caption)
        is_summary = (
            names_a_figure(caption)
            or (meaning == "extreme" and len(data) > 1)
            or (meaning == "summary_letter" and is_summary)
        )
        if not is_summary and [cell.text for cell in line.values()] != header:
            data[number] = line
    return data


def _caption(line: Line, meanings: dict[int, Meaning]) -> str:
    """The words that open a line. A level or a reason beside a series may say "mean" without being one."""
    labelled = any(meanings.get(number) in ("label", "weak_label") for number in line)
    for position, (number, cell) in enumerate(line.items()):
        describes = meanings.get(number) in _FREE_TEXT and (labelled or position)
        if cell.is_numeric and position:
            break
        if not (cell.is_numeric or cell.is_date or describes):
            return cell.text
    return ""


@dataclass(frozen=True)
class Computed:
    """Fields or lines that equal a statistic of those before them."""

    certain: list[int] = field(default_factory=list)
    possible: list[int] = field(default_factory=list)
    """The match may be a coincidence, so these stay results."""


def computed_tail(parts: dict[int, Line], suspects: set[int], odd: set[int]) -> Computed:
    """The summaries that end `parts`, found among the `suspects`. An `odd` one is headed unlike the results."""
    order = list(parts)
    if not 2 < len(order) <= _MOST_RESULTS + _MOST_SUMMARIES or order[-1] not in suspects:
        return Computed()
    fullest = max(parts.values(), key=len)
    keys = list(fullest)[:CHECKED]
    numbers = {
        n: {key: x for key in keys if key in part and (x := number_in(part[key])) is not None}
        for n, part in parts.items()
    }
    for start in range(max(2, len(order) - _MOST_SUMMARIES), len(order)):
        if not suspects.issuperset(tail := order[start:]):
            continue
        results = {key: [numbers[n][key] for n in order[:start] if key in numbers[n]] for key in keys}
        chances = {n: chance_of_summary([(x, results[key]) for key, x in numbers[n].items()]) for n in tail}
        found = {number: chance for number, chance in chances.items() if chance is not None}
        if tail[0] not in found:
            continue
        # A mean that could be chance is none when a deviation follows it.
        if min(found.values()) < _BEYOND_CHANCE or (tail[0] in odd and found[tail[0]] < _COMMON):
            return Computed(certain=list(found))
        if len(found) == len(tail) and (found[tail[0]] < _COMMON or tail[0] in odd):
            return Computed(possible=tail)
    return Computed()


def doubtful_summaries(results: dict[int, Line], labels: dict[int, str], data: set[int], long: bool) -> dict[int, bool]:
    """Lines named like summaries that hold results all the same, and whether each stands as a series would."""
    order = list(results)
    doubtful = {}
    for position, number in enumerate(order):
        if number in data or not labels.get(number) or is_a("mean", labels[number]):
            continue
        near = [results[other] for other in order[max(0, position - CHECKED) : position + CHECKED] if other in data]
        cases = cases_in(results[number], near)
        if not cases or len(cases) < min(map(len, near), default=0) or not all(resembles(*case) for case in cases):
            continue
        before, after = order[position - 1] if position else None, order[position + 1 : position + 2]
        if long:
            # A summary takes one line, and a series goes on.
            goes_on = any(labels.get(n, labels[number]) == labels[number] for n in after)
            if goes_on or (before and labels.get(before) == labels[number]):
                doubtful[number] = True
        elif chance_of_summary(cases) is None:
            doubtful[number] = (before is None or before in data) and bool(data.intersection(after))
    return doubtful
