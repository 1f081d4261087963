"""The page on which a study is entered, in a validation or a calculator: its settings, its grid, its results."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request
from labvalid.grid.inspection import Inspection, inspect_cells
from labvalid.grid.rows import Cells
from labvalid.grid.views import grid_config, grid_state, grid_wiring
from labvalid.instruments.models import Instrument
from labvalid.methods.planning import suggested_levels
from labvalid.studies.evaluation import with_result, with_series
from labvalid.studies.kind import Context, Kind
from labvalid.studies.kinds import KINDS
from labvalid.studies.kinds.budget import BudgetForm, check_units
from labvalid.studies.kinds.budget.starters import starters
from labvalid.studies.records import InputRecord, StudyRecord
from labvalid.studies.views.autosave import autosave_answer, autosave_config, received
from labvalid.studies.views.inputs import input_rows, rows_context
from labvalid.web.forms import Values, attempt, posted, without_version

Inputs = Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class Workspace:
    """Everything that the entry page needs to show one study, whether a validation or a calculator stores it."""

    record: StudyRecord
    """The study's options and inputs. Its series come from `cells`."""
    context: Context
    cells: Cells
    frame: str
    """The template that the page extends, with `framing` for its context."""
    framing: dict[str, Any]
    grid_url: str
    storage_key: str
    """The key under which the browser keeps edits that are not saved yet."""
    generation: int = 1
    """A number that rises when the grid's rows are moved or replaced. Edits typed before that are refused as stale."""
    version: int = 0
    inline_settings: bool = True
    """Whether the form of options is on this page."""
    own_kind: Kind | None = None
    """The kind to use in place of a look-up in `KINDS`, as some calculators' kinds are in no validation."""
    objections: Callable[[StudyRecord, Context], Mapping[str, list[str]]] = lambda _record, _context: {}
    """Returns the texts of the `obstacles` and `reservations` that the rules hold against the evaluated study."""

    @property
    def kind(self) -> Kind:
        return self.own_kind or KINDS[self.record.kind]

    def outcome(self, record: StudyRecord | None = None) -> tuple[Inspection, dict[str, Any]]:
        """Evaluates the study, and returns the inspection of its cells and the context for the page's templates.

        A `record` stands in for the stored one, to show options and inputs that are not saved.
        """
        record = record or self.record
        shape = self.kind.shape(record.options)
        inspection = inspect_cells(self.cells, shape) if shape else Inspection()
        record = with_result(with_series(record, inspection), self.context, self.kind)
        views = self.kind.present(record, self.context.method)
        return inspection, {
            **self.framing,
            "frame": self.frame,
            "kind": self.kind,
            "record": record,
            "views": views,
            "objections": self.objections(record, self.context),
            "summaries": self.kind.summaries(record, self.context.method),
        }

    def grid_update(self) -> dict[str, Any]:
        """Returns the answer to a save of the grid: its state, and the page's changing parts as HTML."""
        inspection, context = self.outcome()
        parts = {
            name: render_to_string(f"studies/{name}.html", context | {"live": True}) for name in ("headline", "results")
        }
        if context.get("unexplained"):
            parts["lateChanges"] = render_to_string("validations/late_questions.html", context)
        return grid_state(self.cells, self.generation, inspection, context["views"]) | parts


def entry_page(
    request: Request,
    space: Workspace,
    save: Callable[[Values, Inputs, int], object],
    reopen: Callable[[], Workspace] | None = None,
) -> HttpResponse:
    """Shows the page on which a study is entered, and saves its form.

    `save` takes the form's values, the budget's inputs and the version that the person saw. A form that htmx posts is
    only previewed. A budget saves itself, and `reopen` then returns its workspace afresh.
    """
    record, is_budget = space.record, space.kind.has_inputs
    saves_itself = is_budget and reopen and request.method == "POST" and request.content_type == "application/json"
    sent = received(request) if saves_itself else None
    if isinstance(sent, HttpResponse):
        return sent
    unit = space.context.method.unit
    # Not over a stored formula: the address still names the starter after the budget has saved itself.
    offered = (
        starters(unit, has_series=not space.context.standalone) if is_budget and not record.options["model"] else {}
    )
    if starter := offered.get(request.GET.get("starter", "")):
        options = record.options | {"model": starter.model, "symbol": starter.symbol, "units": starter.units}
        record = record.model_copy(
            update={"options": options, "inputs": tuple(InputRecord(**row) for row in starter.inputs)}
        )
    initial = {**record.model_dump(include={"subject", "attempt"}), **record.options, "version": space.version}
    initial |= {"levels": space.context.levels, "result_unit": unit}
    form = space.kind.form(**({"data": sent.data} if sent else posted(request)), initial=initial)
    if space.context.standalone and space.kind.further and "subject" in form.fields:
        form.fields["subject"].widget = form.fields["subject"].hidden_widget()
    rows = None
    if isinstance(form, BudgetForm):
        rows = input_rows(request, [row.model_dump() for row in record.inputs], form)

    def typed_inputs() -> Inputs:
        if rows is not None and not rows.is_valid():
            raise ValidationError(_("Nothing was saved: see the marked inputs."))
        inputs = [row.values for row in rows or () if not row.cleaned_data["remove"]]
        # A calculator's unit is set on another page, so what is typed before that must be saved.
        if isinstance(form, BudgetForm) and form.is_valid() and (unit or not space.context.standalone):
            check_units(form.cleaned_data, [InputRecord(**row) for row in inputs], unit)
        return inputs

    if sent and reopen:
        return autosave_answer(sent, space, form, rows, typed_inputs, save, reopen)
    if request.htmx and form.is_bound:
        return _unsaved_results(request, space, form, typed_inputs)
    if attempt(form, lambda values: save(without_version(values), typed_inputs(), values["version"])):
        messages.success(request, _("Saved."))
        return redirect(request.path)

    inspection, context = space.outcome(record)
    context |= {"form": form if space.inline_settings else None, "editing": True}
    if request.user.reads_drafts and space.kind.own_equipment:
        context["instrument_names"] = Instrument.objects.filter(retired_on=None).values_list("name", flat=True)
    if shape := space.kind.shape(record.options):
        if not space.cells and ("level" in shape.details or shape.labels_are_levels):
            context["suggested_levels"] = suggested_levels(space.context.method)
        state = grid_state(space.cells, space.generation, inspection, context["views"])
        where = grid_wiring(space.grid_url, space.storage_key, request.user)
        return render(
            request,
            "studies/grid_entry.html",
            context | {"config": grid_config(shape) | where | {"state": state}, "live": True},
        )
    if rows is not None:
        context |= rows_context(form, rows) | {"starters": offered, "autosave": autosave_config(request, space)}
    return render(request, "studies/form_entry.html", context)


def _unsaved_results(request: Request, space: Workspace, form: Any, typed_inputs: Callable[[], Inputs]) -> HttpResponse:
    """Renders the results that a form would give while it is being filled in. Errors wait for the person to save."""
    try:
        inputs = tuple(InputRecord(**row) for row in typed_inputs())
    except ValidationError:
        return HttpResponse(status=204)
    if not form.is_valid():
        return HttpResponse(status=204)
    options = space.kind.options_in(form.cleaned_data)
    _inspection, context = space.outcome(space.record.model_copy(update={"options": options, "inputs": inputs}))
    return render(request, "studies/results.html", context | {"unsaved": True})
