"""A fixed cast, and a small validation with invented readings whose figures can be checked on paper."""

from datetime import date

from django.utils import translation

from labvalid.accounts import services as accounts
from labvalid.accounts.models import Person
from labvalid.calculators.examples import example_of
from labvalid.protocols.models import ProtocolFile
from labvalid.protocols.services import protocol_begin, protocol_sign
from labvalid.protocols.snapshot import take_snapshot
from labvalid.validations import services
from labvalid.validations.cells import load_cells
from labvalid.validations.dossier import build_dossier
from labvalid.validations.models.choices import FurtherStudy

PASSWORD = "correct horse battery"
LABORATORY = {"organisation": "Test Institute", "name": "Fire Laboratory", "city": "Kyiv", "language": "en"}
METHOD = {"designation": "TM 1", "name": "Flash point in a closed cup", "measurand": "Flash point", "unit": "°C"}

# Every series has s = 0.5, so S_r = 0.5.
SERIES = [["61.5", "62.0", "62.5"], ["62.0", "62.5", "63.0"], ["61.0", "61.5", "62.0"]]
# Both have s = 1, and the means differ by 0.5: F = 1, and t = 0.5 / √2 · √2 = 0.5.
STABLE = [["60", "61", "62"], ["60.5", "61.5", "62.5"]]
UNSTABLE = [["60", "61", "62"], ["70", "71", "72"]]
# u_c = √(0.3² + 0.4²) = 0.5, and U = 1 at k = 2.
INPUTS = [{"name": "a", "estimate": "60", "amount": "0.3"}, {"name": "b", "estimate": "2", "amount": "0.4"}]
# Every laboratory has s² = 2, and the means 60 to 64 have the variance 2.5: S_R² = 2.5 + 2/2 = 3.5.
LABORATORIES = [[str(mean - 1), str(mean + 1)] for mean in range(60, 65)]


def set_up():
    token = accounts.setup_link_create().split("/")[-2]
    administrator = {"username": "admin", "name": "Admin A.", "position": "Administrator"}
    return accounts.laboratory_set_up(token, LABORATORY, administrator, PASSWORD)


class Cast:
    def __init__(self, administrator=None):
        self.administrator = administrator or set_up()
        self.analyst = self.add("anna", "analyst")
        self.colleague = self.add("colin", "analyst")
        self.head = self.add("hugo", "head_of_unit")
        self.quality = self.add("queenie", "quality_manager")
        self.director = self.add("dora", "director")
        self.auditor = self.add("audrey", "auditor")

    @classmethod
    def existing(cls):
        """The cast of a database that already has one."""
        cast = cls.__new__(cls)
        usernames = {"administrator": "admin", "analyst": "anna", "colleague": "colin", "head": "hugo"}
        usernames |= {"quality": "queenie", "director": "dora", "auditor": "audrey"}
        for part, username in usernames.items():
            setattr(cast, part, Person.objects.get(username=username))
        return cast

    def add(self, username, *roles):
        values = {"username": username, "name": f"{username.title()} X.", "position": "Engineer", "roles": roles}
        _person, token = accounts.person_invite(self.administrator, values)
        return accounts.password_set(token, PASSWORD)

    def change(self, person, **values):
        person = Person.objects.get(pk=person.pk)
        return accounts.person_update(self.administrator, person, values, person.version)


def new_draft(cast, language="en", limits=(("s_r", "0.6"), ("U", "1.5")), **method):
    method = services.method_create(cast.analyst, METHOD | method)
    for characteristic, limit in limits:
        services.requirement_save(cast.analyst, method, {"characteristic": characteristic, "limit": limit})
    return services.validation_create(cast.analyst, {"method": method, "language": language})


def add_limit(cast, validation, characteristic, limit, **more):
    services.requirement_save(
        cast.analyst, validation.method, {"characteristic": characteristic, "limit": limit, **more}
    )


def type_cells(cast, study, cells):
    stored = load_cells(study)
    edits = [
        services.CellEdit(row, str(column), stored.get(row, {}).get(str(column), ""), text)
        for (row, column), text in cells.items()
    ]
    assert not services.cells_save(cast.analyst, study, edits, study.generation)
    return study


def enter(cast, validation, kind, rows, subject="", level=""):
    """Appends rows of readings to a study, which is started if need be."""
    study = services.study_start(cast.analyst, validation, kind, subject)
    first = 0 if kind in ("robustness", "ruggedness") else len(load_cells(study))
    cells = {(row, column): text for row, texts in enumerate(rows, first) for column, text in enumerate(texts)}
    if level:
        cells |= {(row, "level"): level for row in range(first, first + len(rows))}
    return type_cells(cast, study, cells)


def add_budget(cast, validation, level="", inputs=INPUTS, model="a + b", **options):
    study = services.study_start(cast.analyst, validation, "budget", level)
    return services.budget_save(
        cast.analyst, study, {"model": model, "coverage": "k", **options}, inputs, study.version
    )


def add_instrument(cast, name, *periods, **values):
    instrument = services.instrument_create(cast.analyst, {"name": name, **values})
    for period in periods:
        calibrate(cast, instrument, *period)
    return instrument


def calibrate(cast, instrument, first, last, expanded=""):
    period = {"calibrated_on": date.fromisoformat(first), "due_on": date.fromisoformat(last)}
    return services.certificate_save(cast.analyst, instrument, period | {"expanded": expanded, "k": expanded and "2"})


def configure(cast, study, **options):
    study.refresh_from_db()
    return services.study_configure(cast.analyst, study, options, study.version)


def add_every_further_study(cast, draft):
    """The calculators' examples, of which trueness is required, and a correlated budget by Monte Carlo."""
    services.required_study_save(cast.analyst, draft.method, {"kind": "trueness"})
    add_budget(cast, draft, model="(a + b)/sqrt(1 + (b - 2)^2/a)", correlations="a; b; 0,5", monte_carlo="report")
    for kind in FurtherStudy.values:
        with translation.override("uk"):
            example = example_of(kind)
        study = configure(cast, services.study_start(cast.analyst, draft, kind), **example.options)
        type_cells(
            cast, study, {(row, key): text for row, cells in enumerate(example.rows) for key, text in cells.items()}
        )


def conclude(cast, validation, conclusion="fit", remarks=""):
    validation.refresh_from_db()
    return services.validation_conclude(cast.analyst, validation, conclusion, remarks, validation.version)


def complete_draft(cast, **options):
    validation = new_draft(cast, **options)
    enter(cast, validation, "repeatability", SERIES)
    enter(cast, validation, "robustness", STABLE, "Operator")
    add_budget(cast, validation)
    services.attachment_add(cast.analyst, validation, "report.txt", b"invented readings")
    return conclude(cast, validation)


def sign(cast, validation, signatures=4):
    validation.refresh_from_db()
    protocol = protocol_begin(cast.analyst, validation, PASSWORD, take_snapshot(validation).fingerprint)
    for person in (cast.head, cast.quality, cast.director)[: signatures - 1]:
        protocol = protocol_sign(person, protocol, PASSWORD, protocol.sha256)
    validation.refresh_from_db()
    return protocol


def revise(cast, protocol, reason="A reading was miscopied"):
    return services.validation_revise(cast.analyst, protocol.validation, reason)


def pdf_of(protocol):
    return bytes(ProtocolFile.objects.get(protocol=protocol).pdf)


def obstacles(validation):
    return [(each.topic, each.subject, each.status) for each in build_dossier(validation).obstacles]
