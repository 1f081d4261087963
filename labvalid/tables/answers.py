"""The question about a table that is in doubt. Each answer is tried before it is offered."""

from collections.abc import Iterator, Sequence
from itertools import islice

from labvalid.tables.account import describe_briefly
from labvalid.tables.areas import name_block, name_columns
from labvalid.tables.options import MOST_ANSWERS, NOWHERE, Ambiguity, Answer, Misfit, ReadOptions, Settings
from labvalid.tables.plan import Plan
from labvalid.tables.reading import Reading, read_sheet, stacked_sections
from labvalid.tables.tidying import tidied
from labvalid.tables.ways import Ways

_MOST_CELLS_TRIED = 200_000
"""Each way is tried on the whole sheet, so a large one gets fewer."""
_MOST_TRIED = 24


def question_of(reading: Reading) -> Ambiguity | None:
    """Returns the question that a reading leaves, with its answers. It is `None` if the reading is sure, or refused."""
    error, doubt = reading.error, reading.doubt
    if isinstance(error, Ambiguity) and error.option != "layout":
        return error
    if not isinstance(error, Ambiguity | Misfit) and (error or not doubt):
        return None
    answers = list(islice(_answers(reading), MOST_ANSWERS))
    if isinstance(error, Ambiguity):
        question = error
    elif error and not answers:
        return None
    else:
        question = Ambiguity(
            error.message if error else doubt.text if doubt else "", "results", (), error.where if error else ""
        )
    question.answers = answers or question.answers
    return question


def _answers(reading: Reading) -> Iterator[Answer]:
    if not reading.sections:
        return
    sheet = tidied(reading.sheet, reading.options)[0]
    whole = reading.sections if reading.options.only else stacked_sections(sheet, reading.options)
    ways = Ways(max(whole, key=lambda each: len(each.body)), sheet, reading.options)
    scored = sorted(ways.scored(), key=lambda way: -way[0])
    candidates = [settings for _score, settings in scored]
    guess, doubt = None, reading.doubt
    if doubt and not (reading.error or doubt.unlike) and (doubt.likely or ways.could_be_results(reading.plans[0])):
        guess = _as_planned(reading.plans, reading.options)
        candidates.insert(0 if doubt.likely or doubt.remedies else MOST_ANSWERS - 1, guess)
    if doubt:
        candidates[doubt.likely : doubt.likely] = doubt.remedies
    seen: list[object] = []
    for settings in candidates[: min(_MOST_TRIED, max(2, _MOST_CELLS_TRIED // max(1, reading.sheet.size)))]:
        is_guess = settings is guess
        settings, tried = _completed(reading, settings)
        if tried.table and tried.doubt and len(tried.plans) == 1:  # What is left is slight, and the answer says it.
            settings = {**settings, **_as_planned(tried.plans, tried.options)}
            tried = read_sheet(reading.sheet, reading.options.with_settings(settings))
        if not (tried.table and tried.doubt is None):
            continue
        groups = [(group.level, group.values) for group in tried.table.groups]
        found = ([each.label for each in tried.table.groups] if reading.options.target.has_x else None, groups)
        if found not in seen and (is_guess or _is_a_study(tried)):
            seen.append(found)
            yield Answer(describe_briefly(tried.table, tried.options), settings)


def _completed(reading: Reading, settings: Settings) -> tuple[Settings, Reading]:
    """Returns the settings with whatever else it takes to leave no doubt, and the reading that they give."""
    tried = read_sheet(reading.sheet, reading.options.with_settings(settings))
    if not (isinstance(tried.error, Ambiguity) and tried.error.option == "tables" and tried.error.answers):
        return settings, tried
    settings = {**settings, **tried.error.answers[0].settings}
    return settings, read_sheet(reading.sheet, reading.options.with_settings(settings))


def _is_a_study(reading: Reading) -> bool:
    groups, options = reading.table.groups if reading.table else [], reading.options
    if options.two_groups:
        return len(groups) == 2 and all(len(group.values) > 1 for group in groups)
    if options.target.positions is not None or options.target.one_series or options.target.unlike_rows:
        return True
    return len(groups) > 1 and any(len(group.values) > 1 for group in groups)


def _block_of(plans: Sequence[Plan]) -> str:
    cells = [cell for plan in plans for cell in plan.result_cells()]
    rows, columns = {cell.row for cell in cells}, {cell.column for cell in cells}
    skipped = {row for plan in plans for row, line in plan.sheet.rows.items() if row not in rows}
    return name_block(set(range(min(rows), max(rows) + 1)) - skipped, columns)


def _as_planned(plans: Sequence[Plan], options: ReadOptions) -> Settings:
    """Returns the guess as if it had been pointed at."""
    plan = plans[0]
    beside = len({frozenset(each.used) for each in plans}) < len(plans) and plan.layout != "columns"
    places = [name_columns(each.fields("result")) for each in plans] if beside else [_block_of(plans)]
    settings = {"results": tuple(dict.fromkeys(places)), "layout": plan.layout}
    label = ",".join(map(plan.field_name, plan.fields("label"))) or NOWHERE
    return (
        settings
        if plan.by_position and label == NOWHERE
        else settings | {"x" if options.target.has_x else "series": label}
    )
