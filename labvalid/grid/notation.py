"""What a grid's script needs to write dates and excluded results as the reader's language does."""

from contextlib import suppress

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _

from labvalid.grid.rows import Cells
from labvalid.metrology import StudyError
from labvalid.tables.dates import read_date
from labvalid.web.filters import day


def shown_dates(cells: Cells) -> dict[str, str]:
    """Returns the grid's dates as the active language writes them, by their typed text.

    One that cannot be read is left out, and so is one with a time of day, which would be hidden.
    """
    shown = {}
    for text in {row["date"] for row in cells.values() if "date" in row and ":" not in row["date"]}:
        with suppress(StudyError):
            shown[text] = day(read_date(text))
    return shown


def exclusion_forms() -> list[str]:
    """Returns, in every language, the words that follow an excluded result in copied text."""
    forms = []
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            forms.append(_("excluded: {reason}"))
    return forms
