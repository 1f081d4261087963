from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import READERS, Person, Role
from labvalid.conformity import services
from labvalid.conformity.forms import StatementForm
from labvalid.conformity.grid import SHAPE, generation_of, inspect_samples
from labvalid.conformity.models import Specification, Statement
from labvalid.conformity.obstacles import sample_obstacles, statement_obstacles
from labvalid.conformity.procedures import STATEMENT
from labvalid.conformity.services.statements import DETAILS
from labvalid.conformity.snapshots import statement_snapshot
from labvalid.conformity.statement_view import StatementView
from labvalid.documents.late_reasons import ReasonForm
from labvalid.documents.views.access import find_draft
from labvalid.documents.views.signing import to_document
from labvalid.grid.edits import CellEdit
from labvalid.grid.moves import RowMove
from labvalid.grid.views import grid_answer, grid_config, grid_state, grid_wiring
from labvalid.protocols.models import Protocol
from labvalid.web.forms import form_page, named_record, posted, without_version


@dataclass(frozen=True)
class _Samples:
    statement: Statement
    person: Person
    generation: int
    """That of the statement's cells: read in the same transaction, or before them, but never after."""

    def context(self) -> dict[str, Any]:
        cells = self.statement.grid
        inspection = inspect_samples(cells)
        snapshot = statement_snapshot(self.statement, inspection)
        view = StatementView(snapshot)
        obstacles = [*statement_obstacles(self.statement).values(), *sample_obstacles(snapshot)]
        if snapshot.quantity_confirmed is False:
            obstacles.append(_("Under “Change the details”, confirm that the method measures the quantity limited."))
        return {
            "draft": self.statement,
            "snapshot": snapshot,
            "view": view,
            "obstacles": obstacles,
            "may_explain": self.person.is_analyst,
            "may_sign": self.statement.responsible_id == self.person.pk,
            "state": grid_state(cells, self.generation, inspection, [view]),
        }

    def grid_update(self) -> dict[str, Any]:
        context = self.context()
        parts = {name: render_to_string(f"conformity/{name}.html", context) for name in ("headline", "results")}
        return {**context["state"], **parts}


@allow(*READERS)
def statement(request: Request, pk: int) -> HttpResponse:
    generation = generation_of(Statement(pk=pk))
    draft = find_draft(request, Statement, pk)
    if not draft.is_draft:
        return to_document(draft)
    context = _Samples(draft, request.user, generation).context()
    context |= {"returned": draft.last_document, "urls": STATEMENT.urls(draft)}
    if request.user.is_analyst:
        wiring = grid_wiring(
            reverse("samples_save", args=[pk]), f"labvalid:{request.user.pk}:statement:{pk}", request.user
        )
        context["config"] = grid_config(SHAPE) | wiring | {"state": context["state"]}
    return render(request, "conformity/statement.html", context)


@allow(Role.ANALYST)
@require_POST
def samples_save(request: Request, pk: int) -> HttpResponse:
    edited = find_draft(request, Statement, pk)

    @transaction.atomic
    def save(edits: list[CellEdit], generation: int) -> tuple[_Samples, list[CellEdit]]:
        saved, refused = services.samples_save(request.user, edited, edits, generation)
        return _Samples(saved, request.user, generation_of(saved)), refused

    @transaction.atomic
    def move_rows(move: RowMove, edits: list[CellEdit], generation: int) -> _Samples:
        saved = services.samples_move(request.user, edited, move, edits, generation)
        return _Samples(saved, request.user, generation_of(saved))

    return grid_answer(request, save, move_rows)


@allow(Role.ANALYST)
def statement_create(request: Request) -> HttpResponse:
    initial = {
        "specification": named_record(request, "specification", Specification),
        "protocol": named_record(request, "protocol", Protocol),
    }
    if original := named_record(request, "like", Statement):
        initial = {name: getattr(original, name) for name in (*DETAILS, "language") if name not in ("remarks", "level")}
    return form_page(
        request,
        StatementForm(None, **posted(request), initial=initial),
        lambda values: services.statement_create(request.user, without_version(values)),
        "conformity/statement_form.html",
        title=_("New statement of conformity"),
        button=_("Go on to the results"),
        back=reverse("statements"),
    )


@allow(Role.ANALYST)
def statement_explain(request: Request, pk: int) -> HttpResponse:
    edited = find_draft(request, Statement, pk)
    return form_page(
        request,
        ReasonForm(**posted(request)),
        lambda values: services.statement_explain(request.user, edited, values["reason"]),
        "conformity/explain.html",
        title=_("Why was this changed?"),
        changes=statement_snapshot(edited, inspect_samples(edited.grid)).unexplained,
        back=edited.get_absolute_url(),
    )


@allow(Role.ANALYST)
def statement_edit(request: Request, pk: int) -> HttpResponse:
    edited = find_draft(request, Statement, pk)
    return form_page(
        request,
        StatementForm(edited, **posted(request), initial={name: getattr(edited, name) for name in DETAILS}),
        lambda values: services.statement_update(request.user, edited, without_version(values), values["version"]),
        title=edited.caption,
        back=edited.get_absolute_url(),
    )
