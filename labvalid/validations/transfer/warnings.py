"""The warnings of an import into a validation."""

from collections.abc import Iterator
from hashlib import sha256

from django.utils.translation import gettext as _

from labvalid.importing.warnings import unit_warnings
from labvalid.tables.plan import Plan
from labvalid.validations.models import PendingImport, Validation


def import_warnings(pending: PendingImport, plan: Plan | None) -> Iterator[str]:
    """Yields a warning if a study's file may have been imported before, and one if the plan is in another unit."""
    assert pending.study is not None
    if pending.study.series.exists():
        yield from repeat_warnings(pending, pending.study.validation)
    yield from unit_warnings(plan, pending.study.validation.method.unit)


def repeat_warnings(pending: PendingImport, validation: Validation) -> Iterator[str]:
    """Yields a warning if the validation has this file already."""
    if validation.attachments.filter(sha256=sha256(bytes(pending.content)).hexdigest()).exists():
        yield _("This very file is already among the validation's files. Adding it again may double the results.")
