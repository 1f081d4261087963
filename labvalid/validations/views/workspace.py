"""A stored study as the entry pages see it."""

from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse

from labvalid.grid.rows import Cells
from labvalid.studies.kinds import KINDS, study_title
from labvalid.studies.views.entry import Workspace
from labvalid.validations.assessment.live import budget_objections
from labvalid.validations.cells import load_cells
from labvalid.validations.dossier import bare_record, context_of
from labvalid.validations.late.wording import changes_without_reason
from labvalid.validations.models import Study


def find_study(pk: int, *, with_grid: bool = False) -> Study:
    """Returns a study, or raises `Http404` if its validation is deleted or it lacks the grid that is asked for."""
    study = get_object_or_404(Study.objects.select_related("validation__method"), pk=pk, validation__deleted_at=None)
    if with_grid and not KINDS[study.kind].grid:
        raise Http404
    return study


def workspace_of(study: Study, person: int, cells: Cells | None = None) -> Workspace:
    """Returns what the entry pages need of a stored study, for the person of that id.

    Passing `cells` spares loading its grid again.
    """
    kind = KINDS[study.kind]
    return Workspace(
        record=bare_record(study),
        context=context_of(study),
        cells=load_cells(study) if cells is None else cells,
        frame="validations/study.html",
        framing={
            "study": study,
            "validation": study.validation,
            "title": study_title(study),
            "unexplained": changes_without_reason(study),
        },
        grid_url=reverse("grid_save", args=[study.pk]),
        storage_key=f"labvalid:{person}:study:{study.pk}",
        generation=study.generation,
        version=study.version,
        inline_settings=kind.further or not kind.grid,
        objections=budget_objections,
    )
