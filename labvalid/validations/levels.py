"""Where a draft names its levels: in rows, as the subjects of studies, and in its method's limits."""

from django.db.models import QuerySet

from labvalid.studies.kinds import KINDS
from labvalid.validations.models import Series, Study, Validation


def studies_with_subject(validation: Validation) -> QuerySet[Study]:
    """Returns the studies whose subject is a level or a material. That of a robustness study is a factor."""
    factors = [key for key, kind in KINDS.items() if kind.per_factor]
    return validation.studies.exclude(kind__in=factors).exclude(subject="")


def studied_levels(validation: Validation, without: Study | None = None) -> list[str]:
    """Returns the levels that a draft's studies name, leaving aside the rows of the study `without`."""
    rows = Series.objects.filter(study__validation=validation).exclude(level="").exclude(study=without)
    names = [*rows.values_list("level", flat=True), *studies_with_subject(validation).values_list("subject", flat=True)]
    return list(dict.fromkeys(names))


def named_levels(validation: Validation, without: Study | None = None) -> list[str]:
    """Returns the `studied_levels`, and those that only a limit names."""
    limited = validation.method.requirements.exclude(level="").values_list("level", flat=True)
    return list(dict.fromkeys([*studied_levels(validation, without), *limited]))


def levels_in_method(validation: Validation) -> set[str]:
    """Returns the levels that the method names, in its limits or in the late changes of its limits."""
    method = validation.method
    eased = {limit.level for late in method.late_changes.all() for limit in late.details.limits}
    return {*method.requirements.values_list("level", flat=True), *eased} - {""}


def sharing_method(validation: Validation) -> QuerySet[Validation]:
    """Returns the other validations of the same version of the method. A deleted one counts, as it may come back."""
    return Validation.with_deleted.filter(method=validation.method_id).exclude(pk=validation.pk).order_by("pk")
