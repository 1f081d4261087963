"""A study's page, and what is done to a study as a whole."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import STAFF, Role
from labvalid.documents.late_reasons import add_reason
from labvalid.grid.moves import RowMove
from labvalid.grid.views import bench_table, grid_answer
from labvalid.studies.kinds import KINDS, study_title
from labvalid.studies.kinds.budget.units import first_options
from labvalid.studies.kinds.robustness import RepeatForm
from labvalid.studies.views.entry import Inputs, Workspace, entry_page
from labvalid.validations import services
from labvalid.validations.dossier import evaluated_study
from labvalid.validations.forms.validations import StudyAddForm, StudyStartForm
from labvalid.validations.levels import named_levels
from labvalid.validations.models import Validation
from labvalid.validations.services.cells import SavedGrid
from labvalid.validations.services.late_studies import deletion_is_late
from labvalid.validations.transfer.export import study_file, template_of
from labvalid.validations.views.workspace import find_study, workspace_of
from labvalid.web.forms import Form, Values, form_page, posted, without_version


@allow(*STAFF)
def study(request: Request, pk: int) -> HttpResponse:
    """Shows a study's page: for entry to an analyst, and read-only to others or once the study has been repeated."""
    shown = find_study(pk)
    # A form sent just after the signature still goes through, to be refused with its text kept.
    if not shown.validation.is_draft and request.method != "POST":
        return redirect(shown.validation)
    space = workspace_of(shown, request.user.pk)
    if not request.user.is_analyst or shown.was_repeated:
        return render(request, "validations/study.html", space.outcome()[1])
    if space.kind.levels_in_rows:
        space.framing["levels"] = {"elsewhere": named_levels(shown.validation, without=shown)}

    def save(values: Values, inputs: Inputs, version: int) -> None:
        if space.kind.has_inputs:
            services.budget_save(request.user, shown, values, inputs, version)
        else:
            services.study_configure(request.user, shown, values, version)

    return entry_page(request, space, save, lambda: workspace_of(find_study(pk), request.user.pk))


@allow(Role.ANALYST)
@require_POST
def grid_save(request: Request, pk: int) -> HttpResponse:
    """Stores the edits that a study's grid sends, and answers with the study as it now stands."""
    edited = find_study(pk, with_grid=True)

    def page_of(saved: SavedGrid) -> Workspace:
        saved.study.validation = edited.validation  # With its method, already loaded.
        return workspace_of(saved.study, request.user.pk, saved.cells)

    def save(edits: list[services.CellEdit], generation: int) -> tuple[Workspace, list[services.CellEdit]]:
        saved = services.grid_save(request.user, edited, edits, generation)
        return page_of(saved), saved.refused

    def move_rows(move: RowMove, edits: list[services.CellEdit], generation: int) -> Workspace:
        return page_of(services.rows_move(request.user, edited, move, edits, generation))

    return grid_answer(request, save, move_rows)


@allow(*STAFF)
def bench_sheet(request: Request, pk: int) -> HttpResponse:
    """Shows a study's grid as a sheet to print and fill in at the bench."""
    space = workspace_of(find_study(pk, with_grid=True), request.user.pk)
    shape, context = space.kind.shape(space.record.options), space.outcome()[1]
    assert shape is not None
    return render(request, "validations/bench_sheet.html", context | bench_table(shape, space.cells, context["views"]))


@allow(Role.ANALYST)
def study_add(request: Request, pk: int) -> HttpResponse:
    """Asks which further study to add to a validation, and starts it."""
    draft = get_object_or_404(Validation, pk=pk)
    return form_page(
        request,
        StudyAddForm(**posted(request)),
        lambda values: services.study_start(request.user, draft, **values),
        title=_("Add a study"),
        lead=_(
            "It is printed as a supplement of the protocol, and decides the conclusion only if the method requires it."
        ),
        button=_("Start the study"),
        back=draft.get_absolute_url(),
    )


@allow(Role.ANALYST)
def study_start(request: Request, pk: int, kind: str) -> HttpResponse:
    """Starts a study of the kind that the address names, and asks for its factor if it needs one."""
    draft = get_object_or_404(Validation, pk=pk)
    if kind not in KINDS:
        raise Http404
    form = StudyStartForm(**posted(request))
    if not KINDS[kind].per_factor:
        form.fields["subject"].widget = form.fields["subject"].hidden_widget()
    options = first_options(draft.method.unit) if KINDS[kind].has_inputs else None
    return form_page(
        request,
        form,
        lambda values: services.study_start(request.user, draft, kind, values["subject"], options),
        title=KINDS[kind].title,
        lead=KINDS[kind].guidance,
        button=_("Start the study"),
        back=draft.get_absolute_url(),
    )


@allow(Role.ANALYST)
def study_settings(request: Request, pk: int) -> HttpResponse:
    edited = find_study(pk, with_grid=True)
    kind = KINDS[edited.kind]
    return form_page(
        request,
        kind.form(**posted(request), initial={**vars(edited), **kind.defaults, **edited.options}),
        lambda values: services.study_configure(request.user, edited, without_version(values), values["version"]),
        title=study_title(edited),
        back=edited.get_absolute_url(),
    )


@allow(Role.ANALYST)
def study_repeat(request: Request, pk: int) -> HttpResponse:
    failed = find_study(pk)
    return form_page(
        request,
        RepeatForm(**posted(request)),
        lambda values: services.study_repeat(request.user, failed, **values),
        title=_("Repeat the study of “%(factor)s”") % {"factor": failed.subject},
        lead=_(
            "The order asks that the cause be analysed and removed. It may be chance: with ten results each, "
            "a stable method fails one factor in seven. The last study decides, and Annex 3 prints them all."
        ),
        button=_("Record and repeat"),
        back=failed.get_absolute_url(),
    )


@allow(Role.ANALYST)
def study_delete(request: Request, pk: int) -> HttpResponse:
    target = find_study(pk)
    form = Form(**posted(request))
    if deletion_is_late(target):
        add_reason(form, _("The study has failed, or its readings have stood. The protocol will list its deletion."))

    def delete(values: Values) -> Validation:
        services.study_delete(request.user, target, values.get("reason", ""))
        return target.validation

    title = _("Delete “%(study)s” with all its results?") % {"study": study_title(target)}
    return form_page(request, form, delete, title=title, button=_("Delete"), back=target.get_absolute_url())


@allow(*STAFF)
def study_export(request: Request, pk: int, extension: str) -> HttpResponseBase:
    exported = find_study(pk)
    if not exported.validation.is_draft:
        return redirect(exported.validation)
    record = evaluated_study(exported)
    if record.bad_cells:
        messages.error(request, _("Some cells cannot be read. Mend or clear them first."))
        return redirect(exported)
    return study_file(record, f"{exported.validation.number} {study_title(exported)}", extension)


@allow(*STAFF)
def study_template(request: Request, kind: str, extension: str) -> HttpResponseBase:
    """Sends an empty table for a kind of study, to fill in and import."""
    if kind not in KINDS or not KINDS[kind].imports:
        raise Http404
    return study_file(template_of(kind), str(KINDS[kind].title), extension)
