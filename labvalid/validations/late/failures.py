"""Finding out whether a study fails, and by which figures."""

from dataclasses import dataclass
from functools import cached_property

from django.conf import settings
from django.utils import translation

from labvalid.grid.rows import Cells
from labvalid.methods.models import Method
from labvalid.methods.records import MethodRecord
from labvalid.studies.evaluation import with_result
from labvalid.studies.kind import Context, Kind
from labvalid.studies.kinds import KINDS
from labvalid.studies.records import StudyRecord
from labvalid.validations.dossier import build_dossier, compile_dossier, context_of, study_record
from labvalid.validations.late.objections import (
    Objection,
    Texts,
    ended_objections,
    in_each_language,
    join_texts,
    objections,
    texts_of,
)
from labvalid.validations.models import Study
from labvalid.validations.records import Dossier


@dataclass(frozen=True)
class Outcome:
    """A study as it was evaluated at one moment."""

    study: Study
    record: StudyRecord
    method: MethodRecord

    @classmethod
    def of(cls, study: Study, cells: Cells | None = None) -> "Outcome":
        """Evaluates a stored study, with `cells` in place of its stored grid if they are passed."""
        context = context_of(study)
        return cls(study, with_result(study_record(study, cells), context), context.method)

    @property
    def _kind(self) -> Kind:
        return KINDS[self.record.kind]

    @property
    def failed_levels(self) -> set[str]:
        """The levels at which the study fails, makes another study fail, or raises an obstacle."""
        elsewhere = (each.level for found in self._barring for each in found.values())
        return self.own_failed_levels | {level if self._kind.levels_in_rows else "" for level in elsewhere}

    @property
    def own_failed_levels(self) -> set[str]:
        """The levels at which the study's own verdict is a failure.

        A study whose rows name no levels fails at the level "".
        """
        result = self.record.result
        if self._kind.levels_in_rows:
            return {each.level or "" for each in getattr(result, "levels", ()) if each.verdict == "fail"}
        return {""} if result and result.verdict == "fail" else set()

    def failure(self) -> Texts:
        """Returns, by language, the figures by which the study fails, or else the failures and obstacles it causes.

        The result is empty if there are none.
        """
        return self.own_failure() or join_texts(map(texts_of, self._barring))

    def own_failure(self) -> Texts:
        """Returns, by language, the figures by which the study itself fails; nothing if it does not."""
        languages = settings.LANGUAGES if self.own_failed_levels else ()
        return {language: self._figures(language) for language, _name in languages}

    @cached_property
    def raised(self) -> dict[str, dict[str, Objection]]:
        """The objections that would end if the study were removed, by key and language, apart from its own failure.

        A budget raises none: those against it are mended by enlarging or correcting it, as they advise.
        """
        if self._kind.has_inputs or self.record.result is None:
            return {}
        dossier = build_dossier(self.study.validation)
        # Without others of its kind, one of which could keep the same reservation standing.
        others = [each for each in dossier.studies if each.kind != self.record.kind]

        def find() -> dict[str, Objection]:
            whole = recompile_dossier(dossier, studies=(*others, self.record))
            found = (
                ended_objections(whole, recompile_dossier(dossier, studies=tuple(others))) if objections(whole) else {}
            )
            return {key: each for key, each in found.items() if each.study != self.record.id}

        return in_each_language(find)

    @property
    def _barring(self) -> list[dict[str, Objection]]:
        return [found for found in self.raised.values() if all(each.kind != "reservation" for each in found.values())]

    def _figures(self, language: str) -> str:
        with translation.override(language):
            views = self._kind.present(self.record, self.method)
            if not self._kind.levels_in_rows:
                return views[0].reason
            failed = (view for view in views if view.verdict == "fail")
            return "; ".join(f"{view.level}: {view.reason}" if view.level else view.reason for view in failed)


def recompile_dossier(dossier: Dossier, **changed: object) -> Dossier:
    """Returns a dossier judged afresh in the active language, with another `method` or other `studies` if passed."""
    then = dossier.model_copy(update=changed)
    return compile_dossier(
        then.method, then.studies, then.attachments, then.instruments, then.rounding, found_unfit=then.found_unfit
    )


def factor_fails(study: Study, cells: Cells) -> bool:
    """Tells whether a study is a robustness study that fails with these cells. One that passes costs no query."""
    if not KINDS[study.kind].per_factor:
        return False
    record = study_record(study, cells)

    def verdict(resolution: str) -> str | None:
        bare = vars(Method(resolution=resolution)) | {"requirements": (), "factors": ()}
        result = with_result(record, Context(MethodRecord.model_validate(bare))).result
        return result.verdict if result else None

    # The resolution is all that the method adds, and it can only lower F and t.
    return verdict("") not in ("pass", None) and verdict(study.validation.method.resolution) == "fail"
