"""Pages as a browser gets them: from the real server, over loopback."""

import shutil
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlencode

from django.conf import settings
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from benchmarks.archive import fill_archive
from benchmarks.measuring import Line, compared, side_by_side
from benchmarks.server import EMPTY_PAGE, Visitor, serving, session_of
from benchmarks.usual import new_laboratory, usual_validation
from labvalid.accounts.models import Role
from labvalid.validations.cells import load_cells


def cell() -> Iterator[Line]:
    staff = new_laboratory()
    analyst, study = staff.people[Role.ANALYST], usual_validation(staff).studies.get(kind="repeatability")
    cells, turns = load_cells(study), count()
    with serving() as server:
        visitor = Visitor(server.port, session_of(analyst))

        def save() -> None:
            """Another cell and a new value each time, so that no answer repeats an earlier one."""
            turn = next(turns)
            row, column = turn % 16, str(turn // 16 % 10)
            old, cells[row][column] = cells[row][column], f"{float(cells[row][column]) + 0.01:.2f}"
            answer = visitor.save_cell(analyst, study, row=row, column=column, old=old, new=cells[row][column])
            assert not answer["refused"] and "<svg" in answer["results"]

        ours, empty = side_by_side(save, partial(visitor.ask, EMPTY_PAGE), rounds=200)
    yield compared("Saving a cell, with live results", ours, "an empty signed-in page", empty, 3)


def lists() -> Iterator[Line]:
    staff = new_laboratory()
    analyst = staff.people[Role.ANALYST]
    session = session_of(analyst)
    register, validations = reverse("register"), reverse("validations")
    pages = {
        "Home page": reverse("home"),
        "Register": register,
        "Register, searched for a common word": f"{register}?{urlencode({'q': 'СПАЛАХУ'})}",
        "Register, searched for one number": f"{register}?q=2020-042",
        "List of validations": validations,
        "Validations, searched for a common word": f"{validations}?{urlencode({'q': 'СПАЛАХУ'})}",
        "Validations, searched for one number": f"{validations}?q=2020-042",
    }
    with TemporaryDirectory() as folder:
        fill_archive(analyst, range(100))
        queries = {address: _queries(session, address) for address in pages.values()}
        connection.close()  # That leaves the whole database in its one file.
        small = shutil.copytree(settings.DATA_DIR, Path(folder, "small"))
        fill_archive(analyst, range(100, 10_000))
        connection.close()
        with serving() as large_server, serving(LABVALID_DATA=str(small)) as small_server:
            visitors = [Visitor(server.port, session) for server in (large_server, small_server)]
            for name, address in pages.items():
                assert all(b"2020-0" in each.ask(address) or b"2024-" in each.ask(address) for each in visitors)
                many, few = side_by_side(*(partial(each.ask, address) for each in visitors), rounds=60)
                line, asked = compared(f"{name}, 10,000 validations", many, "100", few, 1.5), _queries(session, address)
                yield replace(
                    line,
                    measured=f"{line.measured}, {asked} queries",
                    beside=f"with {line.beside}, {queries[address]} queries",
                    met=line.met and asked == queries[address],
                )


def _queries(session: str, address: str) -> int:
    client = Client(headers={"host": "localhost"})
    client.cookies[settings.SESSION_COOKIE_NAME] = session
    with CaptureQueriesContext(connection) as captured:
        client.get(address)
    # Once a minute, any page also renews the session.
    return sum(query["sql"].startswith("SELECT") for query in captured)
