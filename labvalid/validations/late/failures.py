"""Whether a study fails, and by which figures."""

from dataclasses import dataclass

from django.conf import settings
from django.utils import translation

from labvalid.metrology.budget import BudgetResult
from labvalid.validations.dossier import (
    bare_record,
    build_dossier,
    compile_dossier,
    context_of,
    entered,
    evaluated,
    study_record,
)
from labvalid.validations.grid import Cells, inspect_cells
from labvalid.validations.kinds import KINDS, PRECISION_KINDS
from labvalid.validations.models import Study
from labvalid.validations.records import MethodRecord, StudyRecord
from labvalid.validations.sentences import comparisons_text


@dataclass(frozen=True)
class Outcome:
    """A study as it was evaluated at one moment."""

    record: StudyRecord
    method: MethodRecord

    @classmethod
    def of(cls, study: Study, cells: Cells | None = None) -> "Outcome":
        """With `cells` in place of those that are stored."""
        shape, context = KINDS[study.kind].shape(study.options), context_of(study)
        if cells is None or shape is None:
            return cls(evaluated(study_record(study), context), context.method)
        return cls(evaluated(entered(bare_record(study), inspect_cells(cells, shape)), context), context.method)

    @property
    def failed_levels(self) -> set[str]:
        """Empty unless it fails. A study whose rows name no levels fails at the level ""."""
        result = self.record.result
        if self.record.kind in PRECISION_KINDS:
            return {each.level or "" for each in getattr(result, "levels", ()) if each.verdict == "fail"}
        return {""} if result and result.verdict == "fail" else set()

    def failure(self) -> dict[str, str]:
        """Gives the failing figures in each language, as the protocol's may yet change; nothing if none fails."""
        return {language: self._figures(language) for language, _name in settings.LANGUAGES if self.failed_levels}

    def _figures(self, language: str) -> str:
        with translation.override(language):
            if isinstance(result := self.record.result, BudgetResult):
                return comparisons_text(result.comparisons, self.method.unit)
            sheets = KINDS[self.record.kind].present(self.record, self.method)
            if self.record.kind not in PRECISION_KINDS:
                return str(sheets[0].reason)
            failed = (sheet for sheet in sheets if sheet.verdict == "fail")
            return "; ".join(f"{sheet.level}: {sheet.reason}" if sheet.level else sheet.reason for sheet in failed)


def failure_across_studies(study: Study) -> dict[str, str]:
    """Gives, in each language, the failures that would go with a study whose own figures may well pass."""
    found = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            dossier = build_dossier(study.validation)
        if failures := [each for each in dossier.obstacles if each.status == "fail" and each.rule]:
            others = [each for each in dossier.studies if each.id != study.pk]
            left = compile_dossier(dossier.method, others, (), dossier.instruments, dossier.rounding).obstacles
            failures = [each for each in failures if each.rule not in {other.rule for other in left}]
        if not failures:
            break
        found[language] = " ".join(each.text for each in failures).removesuffix(".")
    return found
