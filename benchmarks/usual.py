"""The usual validation: 16 series of 10, 10 laboratories of 3, three factors and eight inputs. All is invented."""

from random import Random

from django.core.management import call_command

from labvalid.accounts.models import Person, Role
from labvalid.demo.laboratory import Staff, set_up_laboratory
from labvalid.grid.rows import Row
from labvalid.validations import services
from labvalid.validations.models import Study, Validation

_METHOD = {
    "designation": "МВ 01",
    "name": "Методика визначення температури спалаху в закритому тиглі",
    "measurand": "Температура спалаху",
    "unit": "°C",
    "resolution": "0,1",
}


def new_laboratory() -> Staff:
    call_command("migrate", verbosity=0)
    return set_up_laboratory("a password for benchmarks")


def readings(count: int, each: int, between: float = 0.3) -> list[Row]:
    random = Random(1)
    centres = [random.gauss(62.4, between) for _row in range(count)]
    return [{str(column): f"{random.gauss(centre, 0.5):.2f}" for column in range(each)} for centre in centres]


def usual_validation(staff: Staff, times: int = 1) -> Validation:
    """Concluded, and ready to be signed. `times` multiplies the series, laboratories, factors and inputs."""
    analyst = staff.people[Role.ANALYST]
    method = services.method_create(analyst, _METHOD | {"edition": str(Validation.objects.count())})
    for characteristic, limit in (("s_r", "0,8"), ("s_R", "2"), ("U", "4")):
        services.requirement_save(analyst, method, {"characteristic": characteristic, "limit": limit})
    validation = services.validation_create(analyst, {"method": method, "language": "uk"})

    details = {"date": "01.03.2026", "operator": "Коваленко О. П."}
    enter(analyst, validation, "repeatability", [details | row for row in readings(16 * times, 10)])
    enter(analyst, validation, "interlaboratory", readings(10 * times, 3, between=1))
    for number in range(3 * times):
        enter(analyst, validation, "robustness", readings(2, 10, between=0), f"Фактор {number + 1}")
    inputs = [
        {"name": f"x_{number}", "estimate": "7,8", "amount": "0,1", "known_as": "rectangular" if number % 2 else "u"}
        for number in range(8 * times)
    ]
    model = f"({' + '.join(each['name'] for each in inputs[2:])})*x_0/x_1"
    budget = services.study_start(analyst, validation, "budget")
    services.budget_save(analyst, budget, {"model": model}, inputs, budget.version)
    services.attachment_add(analyst, validation, "report.txt", b"invented readings")
    return services.validation_conclude(analyst, validation, "fit", "", validation.version)


def enter(analyst: Person, validation: Validation, kind: str, rows: list[Row], subject: str = "") -> Study:
    study = services.study_start(analyst, validation, kind, subject)
    edits = [services.CellEdit(at, column, "", text) for at, row in enumerate(rows) for column, text in row.items()]
    services.cells_save(analyst, study, edits, study.generation)
    return study
