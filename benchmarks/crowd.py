"""Fifty people typing results while protocols are rendered, on loopback and for a bounded time."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from http.client import HTTPException
from random import Random
from statistics import median, quantiles
from time import monotonic, sleep

from django.db import connection
from django.urls import reverse

from benchmarks.measuring import Line, duration
from benchmarks.server import Visitor, serving, session_of
from benchmarks.usual import enter, new_laboratory, readings, usual_validation
from labvalid.accounts.models import Person, Role
from labvalid.accounts.services import person_invite
from labvalid.assurance.integrity import find_faults
from labvalid.audit.models import Entry
from labvalid.demo.laboratory import Staff
from labvalid.methods.models import Method
from labvalid.validations import services
from labvalid.validations.cells import load_cells
from labvalid.validations.models import Study

PEOPLE = 50
READERS = 2
"""Each asks for the usual protocol's PDF again as soon as it comes, so one is always being rendered."""
PAUSE = (2, 4)
"""Seconds between one person's results."""

_SERIES, _RESULTS = 16, 10


@dataclass
class _Record:
    waits: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


@dataclass
class _Typist(_Record):
    """Two share a grid, and each overwrites every other row. No cell is typed twice, so a lost one shows."""

    typed: dict[tuple[int, str], str] = field(default_factory=dict)

    def work(self, visitor: Visitor, person: Person, study: Study, half: int, until: float) -> None:
        random, old = Random(person.pk), readings(_SERIES, _RESULTS)
        cells = [(row, column) for row in range(half, _SERIES, 2) for column in old[row]]
        sleep(random.uniform(0, max(PAUSE)))
        for row, column in cells:
            if (start := monotonic()) > until:
                return
            new = self.typed[row, column] = f"{float(old[row][column]) + 0.01:.2f}"
            try:
                if visitor.save_cell(person, study, row=row, column=column, old=old[row][column], new=new)["refused"]:
                    self.errors.append("an entry was refused")
            except (OSError, HTTPException) as error:
                self.errors.append(repr(error))
            self.waits.append(monotonic() - start)
            sleep(random.uniform(*PAUSE))

    def lost(self, study: Study) -> int:
        stored = load_cells(study)
        return sum(stored.get(row, {}).get(column) != text for (row, column), text in self.typed.items())


class _Reader(_Record):
    def work(self, visitor: Visitor, address: str, until: float) -> None:
        while (start := monotonic()) < until:
            try:
                if not visitor.ask(address).startswith(b"%PDF"):
                    self.errors.append("the answer is not a PDF")
            except (OSError, HTTPException) as error:
                self.errors.append(repr(error))
                sleep(1)
            self.waits.append(monotonic() - start)


def _desks(staff: Staff, method: Method) -> Iterator[tuple[Person, Study, int]]:
    for number in range(PEOPLE):
        values = {"username": f"analyst{number}", "name": f"Analyst {number}", "position": "Engineer"}
        person, _link = person_invite(staff.people[Role.ADMINISTRATOR], values | {"roles": [Role.ANALYST]})
        if number % 2 == 0:
            draft = services.validation_create(person, {"method": method})
            study = enter(person, draft, "repeatability", readings(_SERIES, _RESULTS))
        yield person, study, number % 2


def crowd(seconds: int) -> Iterator[Line]:
    staff = new_laboratory()
    validation, analyst = usual_validation(staff), session_of(staff.people[Role.ANALYST])
    desks = list(_desks(staff, validation.method))
    sessions = [session_of(person) for person, _study, _half in desks]
    typists, readers = [_Typist() for _desk in desks], [_Reader() for _reader in range(READERS)]
    preview, changes = reverse("preview_pdf", args=[validation.pk]), Entry.objects.filter(action="cells.changed")
    earlier, on_sqlite = changes.count(), connection.vendor == "sqlite"

    with serving(LABVALID_WORKERS="" if on_sqlite else "2") as server, ThreadPoolExecutor(PEOPLE + READERS) as threads:
        Visitor(server.port, analyst).ask(preview)  # The clock starts once the server answers.
        until = monotonic() + seconds
        jobs = [threads.submit(reader.work, Visitor(server.port, analyst), preview, until) for reader in readers]
        for typist, session, desk in zip(typists, sessions, desks, strict=True):
            jobs.append(threads.submit(typist.work, Visitor(server.port, session), *desk, until))
        for job in jobs:
            job.result()

    waits, pdfs = ([wait for each in group for wait in each.waits] for group in (typists, readers))
    errors = [error for each in (*typists, *readers) for error in each.errors] + find_faults()
    lost = sum(typist.lost(study) for typist, (_person, study, _half) in zip(typists, desks, strict=True))
    if changes.count() - earlier != len(waits) - lost:
        errors.append("the history does not have one entry for each save")
    example = f" ({errors[0]})" if errors else ""
    yield Line(
        f"{PEOPLE} people for {seconds} s, on {'SQLite' if on_sqlite else 'PostgreSQL'}",
        f"95th percentile {duration(quantiles(waits, n=20)[-1])}, median {duration(median(waits))}",
        f"{len(waits)} entries, {len(pdfs)} PDFs: {len(errors)} errors{example}, {lost} lost",
        target="no error, none lost",
        met=not errors and not lost,
    )
