"""Where a grid is, given only the name under which a browser keeps its edits."""

import re
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from labvalid.accounts.models import Person
from labvalid.calculators.kinds import CALCULATORS
from labvalid.conformity.grid import SHAPE
from labvalid.conformity.models import Statement
from labvalid.documents.models import Draft
from labvalid.grid.shape import GridShape
from labvalid.grid.views import grid_headings
from labvalid.studies.kinds import KINDS, study_title
from labvalid.validations.models import Study

Place = dict[str, Any]

_NAME = re.compile(r"([0-9]{1,9}):(?:(study|statement):([0-9]{1,9})|calculator:([\w-]{1,30}))", re.ASCII)


def draft_key(draft: Draft) -> str:
    """Returns the name by which pages know a draft. Unlike its number, it never changes."""
    return f"{draft._meta.model_name}:{draft.pk}"


def place_of(name: str, reader: Person) -> Place:
    """Returns what `reader` may know of the grid named "<owner of the edits>:<kind>:<id>".

    Of one that is deleted, or that the reader may not see, it gives only the address that its edits go to.
    """
    if not (found := _NAME.fullmatch(name)):
        return {}
    owner, kind, pk, calculator = found.groups()
    if calculator:
        return {"saveUrl": reverse("calculator_cells", args=[calculator]), **_calculator(calculator)}
    route, describe = ("grid_save", _study) if kind == "study" else ("samples_save", _statement)
    place = describe(int(pk)) if reader.reads_drafts else {}
    if place and int(owner) != reader.pk:
        person = Person.objects.filter(pk=owner).first()
        place["owner"] = person.local_name if person else _("someone else")
        place["ownerIsGone"] = not (person and person.is_active)
    return {"saveUrl": reverse(route, args=[pk]), **place}


def _calculator(key: str) -> Place:
    if not (kind := CALCULATORS.get(key)):
        return {}
    title = ", ".join([_("Calculators"), str(kind.title)])
    return _grid(title, reverse("calculator", args=[key]), kind.shape(kind.defaults))


def _study(pk: int) -> Place:
    if not (study := Study.objects.select_related("validation").filter(pk=pk, validation__deleted_at=None).first()):
        return {}
    draft = study.validation
    validation = _("Validation %(number)s") % {"number": draft}
    grid = _grid(
        f"{validation}, {study_title(study)}", study.get_absolute_url(), KINDS[study.kind].shape(study.options)
    )
    return grid | {"draft": draft_key(draft), "number": draft.number}


def _statement(pk: int) -> Place:
    if not (draft := Statement.objects.filter(pk=pk).first()):
        return {}
    return _grid(draft.caption, draft.get_absolute_url(), SHAPE) | {"draft": draft_key(draft)}


def _grid(title: str, url: str, shape: GridShape | None) -> Place:
    return {"title": title, "url": url, "headings": grid_headings(shape) if shape else {}}
