from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from labvalid.accounts.access import Request, allow
from labvalid.calculators import services
from labvalid.calculators.examples import example_of
from labvalid.calculators.forms import MeasurandForm, method_of
from labvalid.calculators.kinds import CALCULATORS, GROUPS
from labvalid.calculators.models import Scratch
from labvalid.grid.edits import CellEdit
from labvalid.grid.moves import RowMove
from labvalid.grid.views import grid_answer
from labvalid.instruments.records import load_instruments
from labvalid.studies.conventions import conventions
from labvalid.studies.evaluation import laboratory_rounding
from labvalid.studies.example import Example
from labvalid.studies.kind import Context
from labvalid.studies.kinds import KINDS
from labvalid.studies.kinds.budget.units import first_options
from labvalid.studies.records import StudyRecord
from labvalid.studies.views.entry import Workspace, entry_page
from labvalid.validations.assessment.live import budget_objections
from labvalid.web.forms import Values, form_page, posted


@allow()
def calculators(request: Request) -> HttpResponse:
    groups = [(question, {key: CALCULATORS[key] for key in keys}) for question, keys in GROUPS]
    return render(request, "calculators/index.html", {"groups": groups})


@allow()
def calculator(request: Request, kind: str) -> HttpResponse:
    return entry_page(
        request,
        workspace_of(request, kind),
        lambda values, inputs, _version: services.scratch_configure(request.user, kind, values, inputs),
        lambda: workspace_of(request, kind),
    )


@allow()
@require_POST
def calculator_cells(request: Request, kind: str) -> HttpResponse:
    _scratch(request, kind)

    def save(edits: list[CellEdit], generation: int) -> tuple[Workspace, list[CellEdit]]:
        refused = services.scratch_edit(request.user, kind, edits, generation)
        return workspace_of(request, kind), refused

    def move_rows(move: RowMove, edits: list[CellEdit], generation: int) -> Workspace:
        services.scratch_move(request.user, kind, move, edits, generation)
        return workspace_of(request, kind)

    return grid_answer(request, save, move_rows)


@allow()
def calculator_measurand(request: Request, kind: str) -> HttpResponse:
    initial, back = _scratch(request, kind).measurand, reverse("calculator", args=[kind])

    def save(values: Values) -> str:
        services.scratch_describe(request.user, kind, values)
        return back

    return form_page(
        request, MeasurandForm(kind, **posted(request), initial=initial), save, title=CALCULATORS[kind].title, back=back
    )


@allow()
@require_POST
def calculator_reset(request: Request, kind: str) -> HttpResponse:
    _scratch(request, kind)
    services.scratch_replace(
        request.user, kind, example_of(kind).as_typed() if "example" in request.POST else Example()
    )
    return redirect("calculator", kind)


@allow()
def calculator_sheet(request: Request, kind: str) -> HttpResponse:
    _inspection, context = workspace_of(request, kind).outcome()
    formulas = conventions([context["record"]]) if kind in KINDS else [CALCULATORS[kind].formulas]
    context |= {"conventions": formulas, "now": timezone.now()}
    return render(request, "calculators/sheet.html", context)


def _scratch(request: Request, kind: str) -> Scratch:
    if kind not in CALCULATORS:
        raise Http404
    return Scratch.objects.filter(person=request.user, kind=kind).first() or Scratch(kind=kind)


def workspace_of(request: Request, kind: str) -> Workspace:
    """Returns what the person last had in a calculator. Raises `Http404` if there is no such kind."""
    scratch = _scratch(request, kind)
    options = {name: scratch.options.get(name, default) for name, default in CALCULATORS[kind].defaults.items()}
    subject = scratch.options.get("subject", "")
    method = method_of(kind, scratch.measurand)
    if CALCULATORS[kind].has_inputs and not options["model"]:
        options |= first_options(method.unit)
    instruments = load_instruments() if CALCULATORS[kind].has_inputs and request.user.reads_drafts else ()
    return Workspace(
        record=StudyRecord(id=0, kind=kind, subject=subject, attempt=1, options=options, inputs=scratch.inputs),
        context=Context(method, standalone=True, instruments=instruments, rounding=laboratory_rounding()),
        cells=services.cells_of(scratch),
        frame="calculators/calculator.html",
        framing={"key": kind, "title": CALCULATORS[kind].title, "measurand": scratch.measurand, "method": method},
        grid_url=reverse("calculator_cells", args=[kind]),
        storage_key=f"labvalid:{request.user.pk}:calculator:{kind}",
        generation=scratch.generation,
        own_kind=CALCULATORS[kind],
        objections=budget_objections,
    )
