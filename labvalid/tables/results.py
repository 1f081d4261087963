"""Reading a table's results together: only the whole table shows whether a mark groups thousands."""

import re
from collections.abc import Iterable, Sequence
from math import log10
from statistics import median

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.numbers import read_number
from labvalid.tables.cells import Cell, in_cell
from labvalid.tables.options import Ambiguity, DecimalMark

_DASHES = ("-", "–", "—", "−")
_NOT_AVAILABLE = {"na", "n/a", "n.a.", "#n/a", "nan", "null", "н/д", "н.д.", "#н/д", "немає даних", "нет данных"}
_DRESSINGS = frozenset("='’%")
_UNDETECTED = re.compile(r"#\w|[<>]|(?:n\.? ?d|н\.? ?[во]|bdl|not detected|не (?:виявлено|обнаружено))\b", re.I)
_FOOTNOTE = re.compile(r"[*†‡⁰¹²³⁴-⁹ᵃᵇᶜ^]")
_MARKS: dict[DecimalMark, tuple[str, str]] = {"point": (".", ","), "comma": (",", ".")}
_GROUPED = {
    name: re.compile(rf"[-+−]?[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})+(?:[{decimal}]\d*)?")
    for name, (decimal, thousands) in _MARKS.items()
}


def is_blank(cell: Cell) -> bool:
    """Tells whether a cell says that there is no result: by a dash, as forms do, or as programs do."""
    return cell.text in _DASHES or is_not_available(cell)


def is_not_available(cell: Cell) -> bool:
    """Tells whether a cell says `NA` or the like. `n.d.` does not: what was not detected was measured."""
    return len(cell.text) < 12 and cell.text.casefold() in _NOT_AVAILABLE


def is_undetected(cell: Cell) -> bool:
    """Tells whether a cell stands for a result without being a number, as `n.d.`, `<LOQ` and `#DIV/0!` do."""
    return bool(_UNDETECTED.match(cell.text)) and not is_not_available(cell)


def detect_decimal_mark(cells: Sequence[Cell], other_marks: str = "") -> DecimalMark | None:
    """The decimal mark, if the other one groups thousands; `None` if both are decimal marks.

    `other_marks` are those that the rest of the file shows to be no decimal marks.
    """
    typed = [(cell, _bare(cell)) for cell in cells if cell.kind == "text"]
    for name, (decimal, thousands) in _MARKS.items():
        grouped = [(cell, text) for cell, text in typed if _GROUPED[name].fullmatch(text)]
        if any(decimal in text for _cell, text in grouped):
            return name
        others = [_bare(cell) for cell in cells if not _GROUPED[name].fullmatch(_bare(cell))]
        foreign = thousands in other_marks and not any(thousands in other for other in others)
        if grouped and (foreign or _nearer_if_grouped(grouped[0][1], others, thousands)):
            cell = grouped[0][0]
            message = _("in “%(value)s” the mark could be a decimal mark or could group thousands.")
            raise Ambiguity(
                in_cell(cell, message % {"value": excerpt(cell.text)}), "decimal", list(_MARKS), cell.address
            )
    return None


def could_group_thousands(cells: Iterable[Cell]) -> Cell | None:
    """Returns the first number with a comma, if every such number could as well be grouped in thousands."""
    first = None
    for cell in (each for each in cells if "," in each.text and each.kind == "text" and each.is_numeric):
        if not _GROUPED["point"].fullmatch(_bare(cell)):
            return None
        first = first or cell
    return first


def _nearer_if_grouped(text: str, others: list[str], thousands: str) -> bool:
    """1,250 among 980.5 and 995.0 is doubtful. Among 0,98 and 0,995 it is not."""
    if any(thousands in other for other in others):
        return False
    try:
        sizes = [abs(float(read_number(other))) for other in others[:200]]
        return log10(median(sizes) / abs(float(read_number(text)))) > 1.5
    except ValueError:
        return False


def read_result(cell: Cell, decimal: DecimalMark | None) -> str:
    """The result's digits, in a form that `read_number` takes."""
    quoted = {"value": excerpt(cell.text)}
    if cell.is_date:
        raise cell.error(
            _(
                "“%(value)s” is a date, not a result. A spreadsheet can turn 1.5 into the first of May: "
                "format the cell as a number and type the result again."
            )
            % quoted
        )
    if cell.kind == "formula":
        raise cell.error(_("the formula “%(value)s” has no saved value. Open the file and save it again.") % quoted)
    if cell.is_numeric and _FOOTNOTE.search(cell.text):
        message = _("“%(value)s” carries a footnote's mark or a raised digit. See what it says, then remove it.")
        raise cell.error(message % quoted)
    text = _bare(cell)
    if decimal and cell.kind == "text":
        thousands = _MARKS[decimal][1]
        if _GROUPED[decimal].fullmatch(text):
            text = text.replace(thousands, "")
        elif thousands in text:
            message = _("“%(value)s” does not fit this table, whose decimal mark is “%(mark)s”.")
            raise cell.error(message % {**quoted, "mark": _MARKS[decimal][0]})
    try:
        read_number(text)
    except StudyError as error:
        raise cell.error(error.message) from None
    return text


def _bare(cell: Cell) -> str:
    """Without the marks that keep a number as text in a spreadsheet, and without a per cent sign."""
    if _DRESSINGS.isdisjoint(cell.text):
        return cell.text
    text = re.sub(r'^="(.*)"$', r"\1", cell.text).removeprefix("'").removesuffix("%").strip()
    return re.sub(r"(?<=\d)['’](?=\d{3}(?!\d))", " ", text)
