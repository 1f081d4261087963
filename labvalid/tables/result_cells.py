"""Reading the cells that a plan takes for results, each with the reason if it is excluded."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.numbers import read_number
from labvalid.tables.cells import MAX_READINGS, Cell, in_cell
from labvalid.tables.figures import CHECKED
from labvalid.tables.options import DecimalMark, Misfit, ReadOptions
from labvalid.tables.plan import Plan
from labvalid.tables.reasons import says_no, split_reason
from labvalid.tables.results import could_group_thousands, detect_decimal_mark, is_blank, is_not_available, read_result
from labvalid.tables.tidying import split_unit

_UNITS = re.compile(r"units?|од(?:иниц\w+|\.)(?: вим\w*\.?)?|ед(?:иниц\w+|\.)(?: изм\w*\.?)?", re.I)


class Result(NamedTuple):
    text: str
    reason: str
    cell: Cell


class BadCells(StudyError):
    """The error of the first cell that cannot be read, with those of all such cells."""

    def __init__(self, errors: Sequence[StudyError]) -> None:
        super().__init__(errors[0].message, errors[0].where)
        self.errors = errors


@dataclass
class Results:
    """The results of a table by their line, and what a person should know of them."""

    decimal: DecimalMark | None
    by_line: dict[int, list[Result]] = field(default_factory=dict)
    reasons: list[Cell] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_results(plan: Plan, options: ReadOptions, beside: dict[int, Cell]) -> Results:
    """Returns a plan's results, or raises `BadCells`. `beside` has the reasons that stand beside single ones."""
    fields, struck = set(plan.fields("result")), options.struck_reason or _("struck through in the file")
    lines = {
        number: [
            _with_its_reason(cell, beside.get(number), struck if _is_struck(plan, number, cell) else "")
            for key, cell in plan.lines[number].items()
            if key in fields and not is_blank(cell)
        ]
        for number in sorted(plan.used)
    }
    every = [pair for line in lines.values() for pair in line]
    if not every:
        raise Misfit(_("No results were found. The table needs a series and its results in each row."))
    if len(every) > MAX_READINGS:
        raise StudyError(_("The table has more than %(most)d results.") % {"most": MAX_READINGS})
    counted = [cell for cell, reason in every if not reason]
    results = Results(
        options.decimal or detect_decimal_mark(counted, _other_marks(plan)),
        reasons=[each for _cell, each in every if each],
    )
    errors = [] if options.target.columns else _errors_in_units(counted) or _errors_in_a_field_of_units(plan)
    errors += _errors_in_x(plan) if options.target.has_x else []
    for number, line in lines.items():
        results.by_line[number] = []
        for cell, reason in line:
            message = _("“%(value)s” is left out: %(reason)s.") if reason else ""
            try:
                results.by_line[number].append(
                    Result(read_result(cell, results.decimal), reason.text if reason else "", cell)
                )
            except StudyError as error:
                errors += [] if reason else [error]
                message = _("“%(value)s” is left out, and is not kept, being no number: %(reason)s.")
            if reason:
                results.notes.append(in_cell(cell, message % {"value": cell.text, "reason": reason.text}))
    if errors:
        raise BadCells(errors)
    results.notes += _notes(plan, counted) + ([] if results.decimal else _notes_on_commas(plan, counted))
    return results


def _is_struck(plan: Plan, number: int, cell: Cell) -> bool:
    """Tells whether a result is struck through, or the value of x that it belongs to."""
    own = [plan.lines[number].get(key, cell) for key in plan.fields("label")] if plan.by_position else []
    return bool(plan.sheet.struck) and any((each.row, each.column) in plan.sheet.struck for each in (cell, *own))


def _with_its_reason(result: Cell, beside: Cell | None, struck: str) -> tuple[Cell, Cell | None]:
    """Parts a result from the reason for its exclusion, which stands in its own cell or beside it."""
    text, reason = split_reason(result.text)
    if reason:
        return result._replace(text=text), None if says_no(reason) else result._replace(text=reason)
    if beside:
        return result, beside._replace(text=beside.text.removeprefix("'"))
    return result, result._replace(text=struck) if struck else None


def _plain_unit(cell: Cell) -> str:
    return unicodedata.normalize("NFKC", cell.unit).replace(" ", "").replace("С", "C").replace("/l", "/L")


def _errors_in_units(cells: Sequence[Cell], shown: Callable[[Cell], str] = lambda cell: cell.shown) -> list[StudyError]:
    if not any(cell.unit for cell in cells):
        return []
    usual = Counter(_plain_unit(cell) for cell in cells if cell.unit).most_common(1)[0][0]
    message = _("“%(value)s” is not in %(unit)s, as the others are. Nothing is converted.")
    odd = (cell for cell in cells if cell.is_numeric and _plain_unit(cell) != usual)
    return [cell.error(message % {"value": excerpt(shown(cell)), "unit": usual}) for cell in odd]


def _other_marks(plan: Plan) -> str:
    """Returns the marks that can hardly be the results' decimal mark, by the separator or by the values of x."""
    names = [cell.text for key in plan.fields("label") for cell in plan.cells_of(key).values() if cell.kind == "text"]
    used = {found[1] for text in names if (found := re.fullmatch(r"\d+([.,])\d\d?", text))}
    return "".join({".", ","} - used if len(used) == 1 else ()) + "," * (plan.sheet.separator == ",")


def _errors_in_a_field_of_units(plan: Plan) -> list[StudyError]:
    fields = (key for key, cell in plan.headings.items() if _UNITS.fullmatch(cell.text) and not plan.fields("level"))
    cells = [cell._replace(text="0", unit=cell.text) for key in fields for cell in plan.cells_of(key).values()]
    return _errors_in_units(cells, lambda cell: cell.unit)


def _errors_in_x(plan: Plan) -> list[StudyError]:
    cells = [split_unit(cell) for key in plan.fields("label") for cell in plan.cells_of(key).values()]
    errors = _errors_in_units([cell for cell in cells if cell.unit])
    for cell in cells:
        try:
            read_number(cell.text.removeprefix("'"))
        except StudyError as error:
            errors.append(cell.error(error.message))
    return errors


def _notes(plan: Plan, counted: Sequence[Cell]) -> list[str]:
    notes = []
    if lacking := [cell.address for cell in plan.result_cells() if is_not_available(cell)]:
        notes.append(_("These say that there is no result: %(names)s.") % {"names": "; ".join(lacking[:CHECKED])})
    names = (cell for key in plan.fields("label") if not plan.by_position for cell in plan.cells_of(key).values())
    if struck := [cell.address for cell in names if (cell.row, cell.column) in plan.sheet.struck]:
        message = _("These names are struck through, which by itself excludes no result: %(names)s.")
        notes.append(message % {"names": "; ".join(struck[:CHECKED])})
    if any(cell.text.endswith("%") for cell in counted):
        notes.append(_("Percentages were read as they are shown, not as fractions of one."))
    return notes


def _notes_on_commas(plan: Plan, counted: Sequence[Cell]) -> list[str]:
    """Says how a comma was read where nothing shows that it is a decimal mark, as semicolons or `0,5` would."""
    if plan.sheet.separator == ";" or not (cell := could_group_thousands(counted)):
        return []
    message = _("the comma in “%(value)s” was read as a decimal mark. If it groups thousands, set the decimal mark.")
    return [in_cell(cell, message % {"value": cell.text})] if could_group_thousands(plan.sheet.cells()) else []
