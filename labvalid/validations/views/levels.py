"""The page on which a level is renamed."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from labvalid.accounts.access import Request, allow
from labvalid.accounts.models import Role
from labvalid.validations import services
from labvalid.validations.forms.levels import LevelRenameForm
from labvalid.validations.models import Study, Validation
from labvalid.web.forms import Values, form_page, named_record, posted


@allow(Role.ANALYST)
def level_rename(request: Request, pk: int) -> HttpResponse:
    """Asks for a level's new name. A link may propose the `old` and the `new` one, and the `study` to return to."""
    draft, study = get_object_or_404(Validation, pk=pk), named_record(request, "study", Study)
    back = (study if study and study.validation_id == pk else draft).get_absolute_url()

    def rename(values: Values) -> str:
        listed = draft.late_changes.filter(study_kind="", values__fields__0__part="level")
        before = listed.count()
        services.level_rename(request.user, draft, **values)
        messages.success(request, _("The level “%(old)s” is now called “%(new)s”.") % values)
        # The checklist is where the reason for a late change is asked for.
        return draft.get_absolute_url() if listed.count() > before else back

    return form_page(
        request,
        LevelRenameForm(draft, **posted(request), initial={name: request.GET.get(name) for name in ("old", "new")}),
        rename,
        title=_("Rename a level"),
        lead=_(
            "The name changes in every study, budget and limit of this draft. If you take a name that is in use, "
            "and that eases a limit, the protocol lists it as a late change."
        ),
        button=_("Rename"),
        back=back,
    )
