"""The answer to a budget's page that saves itself. Its script is `static/js/budget/saving.js`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS
from django.http import HttpResponse, JsonResponse, QueryDict
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from pydantic import BaseModel
from pydantic import ValidationError as MalformedJson

from labvalid.accounts.access import Request
from labvalid.grid.views import edit_words, grid_wiring
from labvalid.studies.evaluation import with_result
from labvalid.studies.inputs import with_every_input
from labvalid.studies.records import InputRecord, StudyRecord
from labvalid.web.forms import Values, attempt, without_version

if TYPE_CHECKING:
    from labvalid.studies.views.entry import Workspace

Inputs = Sequence[Mapping[str, Any]]


class Sent(BaseModel):
    """What the script sends."""

    person: int
    fields: str
    """The whole form, encoded as its button would send it."""
    leaving: bool = False
    """Whether the person has finished with the page."""

    @property
    def data(self) -> QueryDict:
        return QueryDict(self.fields)


def autosave_config(request: Request, space: "Workspace") -> dict[str, Any]:
    """Returns the script's settings: where it saves, where the browser keeps what is not saved, and its messages."""
    words = edit_words() | {
        "saved": _("All saved"),
        "saving": _("Saving…"),
        "seeMarked": _("see the marked fields."),
        "unkept": _("Not saved yet, and this browser cannot keep what you typed. Leave this page open until it is."),
        "held": _(
            "Not saved yet, as this changes whether the budget fails. The button saves it, and so does any link."
        ),
    }
    return grid_wiring(request.path, space.storage_key, request.user) | {"words": words}


def received(request: Request) -> Sent | HttpResponse:
    """Returns what the script sent, or the response that refuses it."""
    try:
        sent = Sent.model_validate_json(request.body)
    except MalformedJson:
        return JsonResponse({"error": _("The request was not understood")}, status=400)
    if sent.person != request.user.pk:  # Someone else signed in on this browser; the edits are not theirs.
        return HttpResponse(status=401)
    return sent


def autosave_answer(
    sent: Sent,
    space: "Workspace",
    form: forms.BaseForm,
    rows: Any,
    typed_inputs: Callable[[], Inputs],
    save: Callable[[Values, Inputs, int], object],
    reopen: Callable[[], "Workspace"],
) -> HttpResponse:
    """Saves a budget as it is being typed. The answer has its `state`, its `results` and the `errors` by field.

    A change that makes it fail, or ends its failure, is "held" until the person leaves. Otherwise the 15 on the way to
    1.5 would be a failure, and its mending a late change.
    """
    answer: dict[str, Any] = {}

    def try_saving(values: Values) -> None:
        inputs = with_every_input(values["model"], typed_inputs())
        entered = {
            "subject": values["subject"],
            "options": space.record.options | space.kind.options_in(values),
            "inputs": tuple(InputRecord(**row) for row in inputs),
        }
        record = space.record.model_copy(update=entered)
        if record == space.record:  # Also a request that is repeated because its answer was lost.
            answer.update(state="saved", version=space.version, **_parts(space))
        elif not sent.leaving and _fails(space, record) != _fails(space, space.record):
            answer.update(state="held", **_parts(space, record, unsaved=True))
        else:
            save(without_version(values), inputs, values["version"])
            answer.update(state="saved", version=values["version"] + 1, **_parts(reopen()))

    if attempt(form, try_saving):
        return JsonResponse(answer)
    errors = dict(_errors(form, rows))
    cause = _("see the marked fields.")
    if form.has_error(NON_FIELD_ERRORS, "stale"):
        cause, errors = _("the budget was changed while you were editing. Press the button to compare the two."), {}
    elif not errors:
        cause = " ".join(map(str, form.non_field_errors())) or _("The request was not understood")
    return JsonResponse({"state": "refused", "cause": cause, "errors": errors, **_parts(space, outdated=True)})


def _fails(space: "Workspace", record: StudyRecord) -> bool:
    result = with_result(record, space.context, space.kind).result
    return bool(result and result.verdict == "fail")


def _parts(space: "Workspace", record: StudyRecord | None = None, **flags: bool) -> dict[str, str]:
    """Returns the HTML of the page's changing parts."""
    context = space.outcome(record)[1] | flags
    return {
        "results": render_to_string("studies/results.html", context),
        "lateChanges": render_to_string("validations/late_questions.html", context).strip(),
    }


def _errors(form: forms.BaseForm, rows: Any) -> Iterator[tuple[str, str]]:
    for each in (form, *rows):
        yield from ((field.html_name, " ".join(map(str, field.errors))) for field in each if field.errors)
