"""Late changes in a reader's words: a line for each limit, setting, input or row of a grid."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from django.conf import settings
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from labvalid.grid.moves import is_shelved, row_number
from labvalid.methods.catalogue import SYMBOLS, sign_of
from labvalid.methods.models import Method, Scatter
from labvalid.methods.records import MethodRecord
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.numbers import read_number
from labvalid.studies.kind import Kind
from labvalid.studies.kinds import KINDS, study_title
from labvalid.validations.late.records import CellChange, ChangeLine, FieldChange, LateChangeRecord, Limit, LimitChange
from labvalid.validations.late.requirements import limits_at
from labvalid.validations.models import BudgetInput, Change, LateChange, Study
from labvalid.web.figures import DASH, typed, with_unit
from labvalid.web.labels import field_label, field_value, form_labels


def describe_changes(changes: Iterable[LateChange], method: MethodRecord | None = None) -> tuple[LateChangeRecord, ...]:
    """Returns late changes as records worded in the active language.

    If the `method` is passed, a limit that has changed again also says what it is now.
    """
    return tuple(_record(change, method) for change in changes)


def _record(change: LateChange, method: MethodRecord | None) -> LateChangeRecord:
    details, kind, title = change.details, KINDS.get(change.study_kind), _title(change)
    lines = [*_field_lines(details.fields, kind), *(_limit_line(each, method) for each in details.limits)]
    if kind:
        title += ". " + study_title(Study(kind=change.study_kind, subject=change.subject, attempt=change.attempt))
        lines += _cell_lines(details.cells, kind)
    return LateChangeRecord(
        id=change.pk,
        title=title,
        failure=_translated(change.failure),
        objection=_translated(dict(details.objection)),
        lines=tuple(lines),
        person=change.person.local_name,
        at=change.at.replace(microsecond=0),
        reason=change.reason,
    )


def _title(change: LateChange) -> str:
    if any(each.part == "level" for each in change.details.fields):
        return _("Level renamed")
    if change.change == Change.SETTINGS and not change.failure:
        return _("Study's settings changed")
    if change.change == Change.READINGS and change.failure and not any(each.old for each in change.details.cells):
        return _("Results added to a failed study")
    return change.get_change_display()


def _translated(texts: Mapping[str, str]) -> str:
    return texts.get(get_language() or "") or texts.get(settings.LANGUAGES[0][0], "")


def _limit_line(change: LimitChange, method: MethodRecord | None) -> ChangeLine:
    what = _("Limit on %(symbol)s") % {"symbol": SYMBOLS[change.characteristic]}
    sign = sign_of(change.characteristic)
    new = _limits(change.new, sign)
    if method and (now := limits_at(method, change.level, change.characteristic)) != change.new:
        new = _("%(then)s (now %(now)s)") % {"then": new, "now": _limits(now, sign)}
    return ChangeLine(what=f"{what} ({change.level})" if change.level else what, old=_limits(change.old, sign), new=new)


def _limits(limits: Sequence[Limit], sign: str) -> str:
    return "; ".join(f"{sign}\u00a0{with_unit(typed(each.value), each.unit)}" for each in limits) or _("not set")


def _field_lines(changes: Sequence[FieldChange], kind: Kind | None) -> Iterator[ChangeLine]:
    for owner, group in groupby(changes, lambda each: each.owner):
        lines = [_field_line(each, kind) for each in group]
        yield from [_joined(owner, lines)] if owner else lines


def _field_line(change: FieldChange, kind: Kind | None) -> ChangeLine:
    values = change.old, change.new
    if change.part == "factor":
        what, shown = _("Required factor"), list(values)
    elif change.part == "level":
        what, shown = _("Level"), list(values)
    elif change.part == "required_study":
        what, shown = _("Required study"), [value and str(KINDS[value].title) for value in values]
    elif change.part == "input":
        what = field_label(BudgetInput, change.name)
        shown = [field_value(BudgetInput, change.name, value) for value in values]
    elif kind:
        what, choices = form_labels(kind.form).get(change.name, (change.name, {}))
        shown = [choices.get(value, value) for value in values]
    elif change.name == "scatter":
        what, shown = field_label(Method, change.name), [str(Scatter(value).label) for value in values]
    else:
        what, shown = field_label(Method, change.name) if change.name else _("Method"), list(values)
    old, new = (text if change.name in ("", "subject") else _value(text) for text in shown)
    return ChangeLine(what=what, old=old or DASH, new=new or DASH)


def _joined(owner: str, lines: Sequence[ChangeLine]) -> ChangeLine:
    return ChangeLine(
        what=f"{owner}: " + "; ".join(each.what for each in lines),
        old=_listed(each.old for each in lines),
        new=_listed(each.new for each in lines),
    )


def _listed(values: Iterable[str]) -> str:
    texts = list(values)
    return DASH if set(texts) == {DASH} else "; ".join(texts)


def _cell_lines(changes: Sequence[CellChange], kind: Kind) -> Iterator[ChangeLine]:
    shape = kind.shape({})
    headings = dict[str, str](shape.details.items()) if shape else {}
    for _row, group in groupby(sorted(changes, key=lambda each: each.row), lambda each: each.row):
        cells = list(group)
        name = _row_name(cells[0])
        readings = sorted((each for each in cells if each.is_reading), key=lambda each: int(each.column))
        for each in cells:
            # A row that was cleared has lost its level too, which its name already says.
            if not each.is_reading and (each.new or not readings or each.column.startswith("factor")):
                heading = headings.get(each.column) or _("Factor")
                yield ChangeLine(what=f"{name}: {heading}", old=each.old or DASH, new=each.new or DASH)
        if readings:
            yield ChangeLine(
                what=f"{name}: {_places([int(each.column) + 1 for each in readings])}",
                old="; ".join(_reading(each.old) for each in readings),
                new="; ".join(_reading(each.new) for each in readings)
                if any(each.new for each in readings)
                else _("erased"),
            )


def _row_name(cell: CellChange) -> str:
    number = row_number(cell.row)
    row = (_("Deleted row %(row)d") if is_shelved(cell.row) else _("Row %(row)d")) % {"row": number}
    names = ", ".join(excerpt(text) for text in (cell.level, cell.label) if text and text != str(number))
    return f"{row} ({names})" if names else row


def _places(numbers: Sequence[int]) -> str:
    """Returns the places of results in a row in words, such as "results 1–3, 5"."""
    if len(numbers) == 1:
        return _("result %(number)d") % {"number": numbers[0]}
    runs = [[number for _index, number in run] for _key, run in groupby(enumerate(numbers), lambda at: at[1] - at[0])]
    spans = (f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return _("results %(numbers)s") % {"numbers": ", ".join(spans)}


def _reading(text: str) -> str:
    """Returns a cell's text, shortened for the list.

    A cell may hold any text, of any length; the history has it whole.
    """
    return _value(excerpt(text)) or DASH


def _value(text: str) -> str:
    """Returns a number with the language's marks, and any other text as it is."""
    try:
        read_number(text)
    except StudyError:
        return text
    return typed(text)


def changes_without_reason(owner: Method | Study) -> Sequence[LateChangeRecord]:
    """Returns the late changes of a method or a study that still lack a reason, for its own page to ask about."""
    if isinstance(owner, Study) and not owner.changed_late:
        return ()
    return describe_changes(owner.late_changes.filter(reason="").select_related("person"))
