"""Ten times the series, laboratories, factors and inputs, beside the usual validation."""

from collections.abc import Iterator
from functools import partial

from benchmarks.measuring import Line, Work, compared, megabytes, peak_memory, side_by_side
from benchmarks.protocols import protocol_pdf
from benchmarks.usual import new_laboratory, usual_validation
from labvalid.importing.preview import Preview
from labvalid.studies.kinds import KINDS
from labvalid.tables import ReadOptions
from labvalid.validations import services
from labvalid.validations.dossier import build_dossier, evaluated_study
from labvalid.validations.models import Validation
from labvalid.validations.transfer.export import study_table


def _import(validation: Validation) -> Work:
    """The series as a workbook, read and stored in a new draft."""
    analyst, shape = validation.responsible, KINDS["repeatability"].shape({})
    workbook = study_table(evaluated_study(validation.studies.get(kind="repeatability")), "xlsx")
    drafts = (services.validation_create(analyst, {"method": validation.method}) for _round in range(12))
    studies = [services.study_start(analyst, draft, "repeatability") for draft in drafts]

    def work() -> None:
        pending = services.import_stage(analyst, studies.pop(), "series.xlsx", workbook)
        preview = Preview.of(workbook, ReadOptions(), shape, "")
        assert preview.groups
        services.import_series(analyst, pending, preview.groups, replace=False)

    return work


def tenfold() -> Iterator[Line]:
    staff = new_laboratory()
    sizes = usual_validation(staff, times=10), usual_validation(staff)
    pairs: dict[str, tuple[list[Work], int]] = {
        "evaluation": ([partial(build_dossier, each) for each in sizes], 20),
        "import": ([_import(each) for each in sizes], 10),
        "PDF": ([partial(protocol_pdf, each) for each in sizes], 2),
    }
    for name, (works, rounds) in pairs.items():
        large, usual = side_by_side(*works, rounds=rounds)
        yield compared(f"Ten times the size: {name}", large, "the usual size", usual, 12)
        large, usual = map(peak_memory, works)
        yield compared(f"Ten times the size: memory for the {name}", large, "the usual size", usual, 12, megabytes)
