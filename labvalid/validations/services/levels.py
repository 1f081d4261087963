"""Renaming a level in every study, budget and limit of a draft."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labvalid.accounts.models import Person
from labvalid.audit.services import difference, record, store
from labvalid.methods.services import method_copy
from labvalid.metrology.errors import excerpt
from labvalid.studies.kinds import KINDS
from labvalid.tables.cells import tidy
from labvalid.tables.rows import LEVEL_LENGTH
from labvalid.validations.cells import load_cells
from labvalid.validations.levels import levels_in_method, named_levels, sharing_method, studies_with_subject
from labvalid.validations.models import Study, Validation
from labvalid.validations.services.cells import write_cells
from labvalid.validations.services.drafts import open_draft
from labvalid.validations.services.late_levels import rename_in_records, watching_level
from labvalid.validations.services.validations import validation_update
from labvalid.web.validators import validate_printable


@transaction.atomic
def level_rename(
    actor: Person, validation: Validation, old: str, new: str, edition: str = "", reason: str = ""
) -> Validation:
    """Renames a level in a draft's rows, in the subjects of its studies and in its method's limits.

    A method that other validations use is never changed: the draft moves to a copy of it, the version `edition`. The
    `reason` is stored if the new name eases a limit or ends an objection, which is a late change.
    """
    validation, new = open_draft(actor, validation.pk), tidy(new)
    _check_names(validation, old, new)
    _check_nothing_merges(validation, old, new)
    with watching_level(actor, validation, old, new, reason):
        record(actor, "level.renamed", validation, difference({"level": old}, {"level": new}))
        in_method = old in levels_in_method(validation)
        if in_method:
            _take_own_method(actor, validation, old, tidy(edition))
            for limit in validation.method.requirements.filter(level=old):
                limit.advance(None)
                record(actor, "requirement.changed", limit, store(limit, {"level": new}), about=validation.method)
        for study in _studies_with_rows_at(validation, old):
            before = load_cells(study)
            rows = study.series.filter(level=old).values_list("position", flat=True)
            renamed = {position: before[position] | {"level": new} for position in rows}
            write_cells(actor, study, before, before | renamed)
        for study in studies_with_subject(validation).filter(subject=old):
            study.advance(None)  # An open form of its settings would put the old name back.
            record(actor, "study.changed", study, store(study, {"subject": new}), about=validation)
        rename_in_records(validation, old, new, in_method=in_method)
    return validation


def _check_names(validation: Validation, old: str, new: str) -> None:
    if old not in named_levels(validation):
        raise ValidationError({"old": _("This draft has no level “%(level)s”.") % {"level": excerpt(old)}})
    if not new:
        raise ValidationError({"new": _("Fill this in.")})
    if new == old:
        raise ValidationError({"new": _("The level is already called “%(level)s”.") % {"level": excerpt(old)}})
    if len(new) > LEVEL_LENGTH:
        message = _("This has %(show_value)d characters; at most %(limit_value)d fit.")
        raise ValidationError({"new": message % {"show_value": len(new), "limit_value": LEVEL_LENGTH}})
    try:
        validate_printable(new)
    except ValidationError as error:
        raise ValidationError({"new": error.messages}) from None


def _check_nothing_merges(validation: Validation, old: str, new: str) -> None:
    """Raises if the two names could not be told apart afterwards: rows would be pooled, or a study or limit doubled.

    Otherwise a name that is in use can be taken, which mends a level that was spelt in two ways.
    """
    names = {"old": old, "new": new}

    def kinds_at(level: str) -> set[str]:
        studies = [*_studies_with_rows_at(validation, level), *studies_with_subject(validation).filter(subject=level)]
        return {study.kind for study in studies}

    if both := sorted(kinds_at(old) & kinds_at(new)):
        message = _("“%(old)s” and “%(new)s” are both in the study “%(study)s”. Renaming does not merge two levels.")
        raise ValidationError({"new": message % (names | {"study": KINDS[both[0]].title})})
    if {old, new} <= set(validation.method.requirements.values_list("level", flat=True)):
        message = _("“%(old)s” and “%(new)s” each have limits of their own. Renaming does not merge two levels.")
        raise ValidationError({"new": message % names})


def _studies_with_rows_at(validation: Validation, level: str) -> list[Study]:
    return list(validation.studies.filter(series__level=level).distinct())


def _take_own_method(actor: Person, validation: Validation, level: str, edition: str) -> None:
    """Moves a draft to a copy of its method, if another validation uses that too."""
    if not (other := sharing_method(validation).first()):
        return
    if not edition:
        message = _(
            "The method’s limits name “%(level)s”, and validation %(number)s uses them too. "
            "Name a new version of the method for this draft."
        )
        raise ValidationError({"edition": message % {"level": level, "number": other}})
    method = method_copy(actor, validation.method, {"edition": edition})
    validation_update(actor, validation, {"method": method}, validation.version)
    validation.refresh_from_db()
