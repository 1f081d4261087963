"""The rows of a budget's page: one for each input of its formula."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_POST

from labvalid.accounts.access import Request, allow
from labvalid.metrology import StudyError
from labvalid.metrology.formula import parse_formula
from labvalid.metrology.look_alikes import look_alike_note
from labvalid.studies.input_forms import InputForms
from labvalid.studies.inputs import with_every_input
from labvalid.studies.kinds.budget import BudgetForm


def input_rows(request: Request, stored: Sequence[Mapping[str, Any]], form: BudgetForm | None = None) -> Any:
    """Returns the formset of a budget's inputs: as posted with its `form`, or else filled with the stored ones."""
    if request.method != "POST":
        return _unbound(stored)
    data, converts = (form.data, form.converts) if form else (request.POST, False)
    return InputForms(data, prefix="inputs", form_kwargs={"converts": converts})


def rows_context(form: Any, rows: Any) -> dict[str, Any]:
    """Returns the template context for a budget's rows, and makes the formula's field refresh them as it is typed."""
    form.fields["model"].widget.attrs |= {
        "hx-post": reverse("budget_rows"),
        "hx-trigger": "input changed delay:400ms",
        "hx-target": "#budget-inputs",
        "hx-sync": "this:replace",
    }
    return _context(form["model"].value() or "", rows)


@allow()
@require_POST
def budget_rows(request: Request) -> HttpResponse:
    """Renders the rows for a formula that is being typed. Nothing is stored, and nothing typed is dropped."""
    model = request.POST.get("model", "")
    typed, used = [row.typed for row in InputForms(request.POST, prefix="inputs")], _parsed(model)[0]
    kept = [row for row in typed if row["name"] in used or any(row[key] for key in row.keys() - {"name", "known_as"})]
    try:
        rows = with_every_input(model, kept)
    except ValidationError:
        rows = list(typed)  # Half-typed: the rows stay, under what is wrong so far.
    return render(request, "studies/budget_inputs.html", _context(model, _unbound(rows)) | {"typing": True})


def _unbound(values: Sequence[Mapping[str, Any]]) -> Any:
    return InputForms(initial=[dict(row) for row in values], prefix="inputs")


def _context(model: str, rows: Any) -> dict[str, Any]:
    used, error = _parsed(model)
    names = [row["name"].value() or "" for row in rows]
    warnings = [text for index, name in enumerate(names) if (text := look_alike_note(name, names[index + 1 :]))]
    return {"rows": rows, "used": used, "model": model, "fault": error, "look_alikes": warnings}


def _parsed(model: str) -> tuple[list[str], str]:
    """Returns the names that a formula uses, and its error if it cannot be parsed."""
    try:
        return parse_formula(model).names, ""
    except StudyError as error:
        return [], error.message
