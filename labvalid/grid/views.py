"""The data for a grid's script and for its bench sheet, and the answer to a save. The script is `static/js/grid/`."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from django.core.exceptions import ValidationError
from django.http import HttpResponse, JsonResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from pydantic import BaseModel
from pydantic import ValidationError as MalformedJson

from labvalid.accounts.access import Request
from labvalid.accounts.models import Person
from labvalid.grid.edits import CellEdit
from labvalid.grid.inspection import Inspection
from labvalid.grid.moves import RowMove
from labvalid.grid.notation import exclusion_forms, shown_dates
from labvalid.grid.rows import Cells, width_of
from labvalid.grid.shape import MAX_AREA, GridShape
from labvalid.grid.summaries import Summarised
from labvalid.i18n import with_decimal_mark
from labvalid.tables.rows import LENGTHS

_MOST_BENCH_COLUMNS = 10


def grid_config(shape: GridShape) -> dict[str, Any]:
    """Returns the script's settings for a shape of grid: its columns, its limits and its messages."""
    computed = [("mean", _("Mean")), ("deviation", _("Standard deviation"))] if shape.means else []
    return {
        "before": list(shape.before.items()),
        "after": list(shape.after.items()),
        "named": shape.columns,
        "headings": grid_headings(shape),
        "symbol": shape.symbol,
        "computed": [*computed, ("status", shape.marks)] if shape.marks else computed,
        "flags": shape.marks_warn and not shape.by_position,
        "rows": shape.rows,
        "results": shape.results,
        "maxRows": shape.most_rows,
        "maxResults": shape.most_results,
        "maxArea": MAX_AREA,
        "movesRows": not shape.fixed_rows,
        "numericLabel": shape.numeric_label,
        "decimalMark": with_decimal_mark("."),
        "exclusionForms": exclusion_forms(),
        "excludesResults": shape.excludes_results,
        "longestReason": LENGTHS["excluded"],
        "words": _words(),
    }


def grid_headings(shape: GridShape) -> dict[str, Any]:
    """Returns the headings by column, for naming a cell away from its grid. Numbered results have none."""
    return {str(column): text for column, text in [*enumerate(shape.columns), *shape.details.items()]}


def grid_state(cells: Cells, generation: int, inspection: Inspection, views: Sequence[Summarised]) -> dict[str, Any]:
    """Returns a grid's contents for the script: its cells, their errors and warnings, and each row's figures."""
    notes = [[row, column, *note] for (row, column), note in sorted(inspection.notes.items())]
    state = {"generation": generation, "cells": cells, "notes": notes}
    return state | {"summaries": _summaries(views), "dates": shown_dates(cells)}


def grid_wiring(url: str, storage_key: str, person: Person) -> dict[str, Any]:
    """Returns the script's settings for saving: where it sends edits, and where the browser keeps them until then."""
    return {"url": url, "storageKey": storage_key, "person": person.pk, "signInUrl": reverse("sign_in")}


class GridPage(Protocol):
    """A page with a grid, which can describe itself afresh after a save."""

    def grid_update(self) -> dict[str, Any]:
        """Returns the page's `grid_state`, with the HTML of its `headline` and its `results`."""


class _Save(BaseModel):
    person: int
    generation: int
    edits: list[CellEdit]
    move: RowMove | None = None


def grid_answer(
    request: Request,
    save: Callable[[list[CellEdit], int], tuple[GridPage, list[CellEdit]]],
    move_rows: Callable[[RowMove, list[CellEdit], int], GridPage] | None = None,
) -> HttpResponse:
    """Saves the edits that a grid's script sent, and answers with the page's new state as JSON.

    `save` takes the edits and the grid's generation. It returns the page afterwards, and the edits that it refused.
    `move_rows` stands in for it where rows are inserted or deleted, and does all of that or nothing.
    """
    try:
        sent = _Save.model_validate_json(request.body)
    except MalformedJson:
        return JsonResponse({"error": _("The request was not understood")}, status=400)
    if sent.person != request.user.pk:  # Someone else signed in on this browser; the edits are not theirs.
        return HttpResponse(status=401)
    try:
        if not sent.move:
            page, refused = save(sent.edits, sent.generation)
        elif move_rows:
            page, refused = move_rows(sent.move, sent.edits, sent.generation), []
        else:
            raise ValidationError(_("The rows of this grid are fixed, so none can be inserted or deleted."))
    except ValidationError as error:
        return JsonResponse({"error": error.messages[0]}, status=409)
    return JsonResponse(page.grid_update() | {"refused": [[edit.row, edit.column] for edit in refused]})


def bench_table(shape: GridShape, cells: Cells, views: Sequence[Summarised]) -> dict[str, Any]:
    """Returns the table of a bench sheet, on which results are written by hand.

    It is blank but for the rows' names and, where the application lays out the runs, their settings.
    """
    planned = _summaries(views) if shape.fixed_rows and shape.by_position else {}
    rows = [
        [planned[row]["label"], planned[row]["status"]]
        if row in planned
        else [cells.get(row, {}).get(role, "") if role != "date" else "" for role in shape.before]
        for row in range(shape.rows if shape.fixed_rows else max(16, max(cells, default=0) + 1))
    ]
    width = min(max(shape.results, 5, width_of(cells.values())), _MOST_BENCH_COLUMNS)
    return {
        "before": [*shape.before.values(), *([shape.marks] if planned else [])],
        "results": shape.columns or [f"{shape.symbol}_{number}" for number in range(1, width + 1)],
        "after": [heading for role, heading in shape.after.items() if role != "excluded"],
        "rows": rows,
        "shape": shape,
    }


def _summaries(views: Sequence[Summarised]) -> dict[int, dict[str, str]]:
    return {
        row.series.position: {
            "label": row.series.label,
            "mean": row.mean,
            "deviation": row.deviation,
            "status": row.status,
        }
        for view in views
        for row in view.rows
    }


def edit_words() -> dict[str, str]:
    """Returns what a grid, and any other page, says of unsaved edits, with `{name}` where the script puts a value."""
    return {
        "result": _("Result {number}"),
        "reason": _("Result {number} excluded because"),
        "excludedBecause": _("excluded: {reason}"),
        "takeBack": _("Take the exclusion back"),
        "chooseResult": _("First go to the cell of the result that you want to exclude."),
        "exclusionEnded": _("{cells}: the result was changed, so it is no longer excluded. Ctrl+Z undoes that."),
        "cell": _("Row {row}, {column}"),
        "quoted": _("“{text}”"),
        "cleared": _("cleared"),
        "offline": _("No connection. What you typed is kept in this browser, and will be sent when it is back."),
        "signedOut": _("You are signed out. What you typed is kept, and will be sent once you sign in again."),
        "signIn": _("Sign in, in a new tab"),
        "failed": _("Not saved yet: the server has a fault. What you typed is kept, and will be sent again."),
        "refused": _("Not saved: {cause}"),
        "tryAgain": _("Try again"),
        "discard": _("Discard what is not saved"),
        "conflict": _("you typed “{mine}”, but meanwhile “{theirs}” was saved."),
        "displaced": _("you typed “{mine}”, but rows have since been moved or replaced. This cell holds “{theirs}”."),
        "displacedToEmpty": _("you typed “{mine}”, but rows have since been moved or replaced. This cell is empty."),
    }


def _words() -> dict[str, str]:
    """Returns all the script's messages, with `{name}` where it puts a value."""
    return {
        **edit_words(),
        "saved": _("All saved"),
        "saving": _("Saving…"),
        "outdated": _("Out of date: reload the page."),
        "unkept": _("Not saved yet, and this browser cannot keep what you typed. Leave this page open until it is."),
        "notSaved": _("These edits were refused. They stay here until you discard them."),
        "conflicts": _("Not saved: someone else has changed the same cells. Choose below."),
        "rowsMoved": _("Not saved: someone has moved or replaced the rows. Choose below before you type on."),
        "putHere": _("Put it in this cell"),
        "dropMine": _("Discard it"),
        "keepMine": _("Keep mine"),
        "keepTheirs": _("Keep the saved value"),
        "keepAllMine": _("Keep all mine"),
        "keepAllTheirs": _("Keep all saved values"),
        "tooLarge": _("Nothing was pasted: a block of {rows} × {columns} does not fit from this cell."),
        "unclearColumns": _("Nothing was pasted: “{text}” could be one number or two. Part the columns with tabs."),
        "chooseRow": _("First go to a row, or select rows by their numbers."),
        "moveWaits": _("Rows can be inserted or deleted once everything typed is saved."),
        "moveUnanswered": _("The server did not answer. Reload the page to see whether the rows have moved."),
        "moveSignedOut": _("You are signed out, so no rows were inserted or deleted."),
        "levelRetyped": _("Other studies or limits still name the level “{old}”."),
        "renameEverywhere": _("Rename it to “{new}” everywhere"),
        "clearRow": _("Clear row {row}"),
        "more": _("And {count} more."),
    }
