"""The form that renames a level."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labvalid.tables.rows import LEVEL_LENGTH
from labvalid.validations.levels import levels_in_method, named_levels, sharing_method
from labvalid.validations.models import Validation
from labvalid.web.forms import Form


class LevelRenameForm(Form):
    """A level and its new name. Where the level's limits are shared, it also asks for a new version of the method."""

    old = forms.ChoiceField(label=_("Level"))
    new = forms.CharField(label=_("New name"), max_length=LEVEL_LENGTH)

    def __init__(self, validation: Validation, **arguments: Any) -> None:
        super().__init__(**arguments)
        levels = named_levels(validation)
        self.fields["old"].choices = [(level, level) for level in levels]  # type: ignore[attr-defined]
        if levels_in_method(validation) & set(levels) and sharing_method(validation).exists():
            self.fields["edition"] = forms.CharField(
                label=_("New version of the method"),
                required=False,
                help_text=_(
                    "Needed for a level with limits of its own. Other validations use this version of the method and "
                    "keep it as it is, so this draft moves to a copy."
                ),
            )
