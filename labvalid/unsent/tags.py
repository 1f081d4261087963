"""The template tag by which every page tells its script what it is about."""

from typing import Any

from django import template
from django.conf import settings
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django.utils.html import json_script
from django.utils.translation import gettext as _

from labvalid.documents.models import Draft
from labvalid.unsent.places import draft_key

register = template.Library()


@register.simple_tag(takes_context=True)
def page_config(context: template.Context) -> str:
    """Returns the JSON that `static/js/unsent/page.js` reads."""
    request: Any = context["request"]
    named = (context.get(name) for name in ("draft", "validation", "shown"))
    draft = next((each for each in named if isinstance(each, Draft)), None)
    route = request.resolver_match
    is_sheet = route and route.url_name == "calculator_sheet"
    config = {
        "laboratory": _laboratory_mark(),
        "person": request.user.pk,
        "draft": draft and draft_key(draft),
        "number": draft and str(draft),
        "sheetOf": f"{request.user.pk}:calculator:{route.kwargs['kind']}" if is_sheet else None,
        "posted": request.method == "POST",
        "url": reverse("unsent"),
        "signInUrl": reverse("sign_in"),
        "words": _words(),
    }
    return json_script(config, "page-config")


def _laboratory_mark() -> str:
    """Tells apart the laboratories served at one address. This secret, unlike the other, outlasts a restore."""
    return salted_hmac("labvalid.unsent", "", settings.AUTHORITY_SECRET, algorithm="sha256").hexdigest()[:12]


def _words() -> dict[str, str]:
    """Returns the messages that a page needs even when it cannot reach the server."""
    return {
        "held": _("This browser holds edits that are not saved yet. They will be sent when the server answers."),
        "heldSignedOut": _("This browser holds unsaved edits. They will be sent when their author signs in."),
        "stopped": _("First the edits named at the top of this page must be saved or discarded."),
        "stoppedOutdated": _("First reload this page, with the button at its top."),
        "outdated": _("This page may be out of date: it does not show edits that were saved after it was opened."),
        "reload": _("Reload the page"),
        "reloaded": _("Edits made in this browser have been saved, and this page now includes them."),
        "leftOver": _("You had typed this in a field that the page no longer has:"),
    }
