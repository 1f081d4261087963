"""An analyst's steps, each through its service, with readings drawn from a seeded generator."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from random import Random

from django.utils import timezone, translation

from labvalid.accounts.models import Role
from labvalid.demo.laboratory import Staff
from labvalid.grid.rows import Row, results_of
from labvalid.protocols.models import Step
from labvalid.protocols.services import protocol_begin, protocol_sign
from labvalid.protocols.snapshot import take_snapshot
from labvalid.tables.export import Typed, Value, write_csv
from labvalid.validations import services
from labvalid.validations.cells import load_cells
from labvalid.validations.conclusion import dossier_for_protocol, obstacles_text
from labvalid.validations.models import Study

INVENTED = {
    "uk": "Усі результати в цьому протоколі вигадано для прикладу.",
    "en": "All readings in this protocol are invented.",
}
REPORT_NAME = {"uk": "Протокол вимірювань (вигаданий).csv", "en": "Measurement report (invented).csv"}


class Bench:
    def __init__(
        self, staff: Staff, language: str, seed: int, decimals: int, method: Mapping[str, object], test_object: str = ""
    ) -> None:
        self._staff, self._analyst = staff, staff.people[Role.ANALYST]
        self._random, self._decimals = Random(seed), decimals
        self._method = services.method_create(self._analyst, method)
        self._validation = services.validation_create(
            self._analyst, {"method": self._method, "language": language, "test_object": test_object}
        )

    def limit(self, characteristic: str, limit: str, source: str, document: str, **more: object) -> None:
        values = {"characteristic": characteristic, "limit": limit, "source": source, "document": document, **more}
        services.requirement_save(self._analyst, self._method, values)

    def factor(self, name: str, document: str) -> None:
        services.factor_save(self._analyst, self._method, {"name": name, "source": "assignment", "document": document})

    def readings(self, count: int, mean: float, within: float, between: float = 0) -> Row:
        centre = self._random.gauss(mean, between)
        return {str(index): f"{self._random.gauss(centre, within):.{self._decimals}f}" for index in range(count)}

    def day(self, number: int) -> str:
        return (timezone.localdate() - timedelta(days=60 - 2 * number)).strftime("%d.%m.%Y")

    def study(self, kind: str, rows: Sequence[Row], subject: str = "", **options: str) -> Study:
        study = services.study_start(self._analyst, self._validation, kind, subject)
        return self._fill(services.study_configure(self._analyst, study, options, study.version), rows)

    def repeat(self, failed: Study, cause: str, action: str, rows: Sequence[Row]) -> None:
        self._fill(services.study_repeat(self._analyst, failed, cause, action), rows)

    def _fill(self, study: Study, rows: Sequence[Row]) -> Study:
        edits = [
            services.CellEdit(row, column, "", text) for row, cells in enumerate(rows) for column, text in cells.items()
        ]
        services.cells_save(self._analyst, study, edits, study.generation)
        return study

    def budget(
        self, symbol: str, model: str, inputs: Sequence[Mapping[str, str]], level: str = "", **options: str
    ) -> None:
        study = services.study_start(self._analyst, self._validation, "budget", level)
        services.budget_save(self._analyst, study, {"symbol": symbol, "model": model, **options}, inputs, study.version)

    def sign(self, conclusion: str, until: Step = Step.DIRECTOR, **reservation_reasons: str) -> None:
        validation, password = self._validation, self._staff.password
        self._attach_report()
        reasons = obstacles_text(dossier_for_protocol(validation), validation.language)
        remarks = f"{reasons}\n{INVENTED[validation.language]}".strip()
        validation = services.validation_conclude(
            self._analyst, validation, conclusion, remarks, validation.version, reservation_reasons
        )
        protocol = protocol_begin(self._analyst, validation, password, take_snapshot(validation).fingerprint)
        for step in list(Step)[1 : list(Step).index(until) + 1]:
            protocol = protocol_sign(self._staff.people[step.role], protocol, password, protocol.sha256)

    def _attach_report(self) -> None:
        language = self._validation.language
        rows: list[list[Value]] = [[INVENTED[language]]]
        for cells in load_cells(self._validation.studies.get(kind="repeatability")).values():
            rows.append([cells["date"], *(Typed(text) for _column, text in results_of(cells))])
        with translation.override(language):
            services.attachment_add(self._analyst, self._validation, REPORT_NAME[language], write_csv(rows))
