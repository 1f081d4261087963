from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.csrf import ensure_csrf_cookie

from labvalid.accounts.access import Request, allow
from labvalid.grid.views import edit_words
from labvalid.unsent.places import place_of

_MOST_GRIDS = 50


@allow()
@ensure_csrf_cookie
def unsent(request: Request) -> HttpResponse:
    """Tells a page who is signed in, and where the grids are whose edits its browser holds."""
    places = {name: place_of(name, request.user) for name in request.GET.getlist("grid")[:_MOST_GRIDS]}
    return JsonResponse({"person": request.user.pk, "places": places, "words": edit_words() | _words()})


def _words() -> dict[str, object]:
    """Returns the script's messages, with `{name}` where it puts a value."""
    return {
        "sending": _("Edits made in this browser are not saved yet. They are being sent."),
        "otherTab": _("Another tab of this browser has edits that are not saved. Go to that tab to see why."),
        "conflicts": _("Not saved: someone else has changed the same cells. Open the grid and choose."),
        "someoneElse": _(
            "This browser holds unsaved edits. Their author, {name}, must sign in here to send or discard them."
        ),
        "ownerGone": _("This browser holds edits by {name} that are not saved. That person can no longer sign in."),
        "doubtful": _(
            "These edits are not saved. They were typed in a draft numbered {number}: "
            "send them only if this is the same one."
        ),
        "lost": _(
            "Edits were lost: the page was closed before they were saved, and this browser could not keep them. "
            "Check the grid, and type them again."
        ),
        "budget": _("This browser holds edits of this budget that were not saved."),
        "unknown": _("A grid that was deleted"),
        "send": _("Send them"),
        "checked": _("I have checked the grid"),
        "causes": {
            400: _("The request was not understood"),
            403: _("Your roles do not include this. An administrator can change them."),
            404: _("The study or the draft has been deleted. If it is restored, try again."),
            413: _("The server takes no request of this size. Enter the results in smaller parts, or import a file."),
        },
    }
