"""Kills the server at random moments while people save and sign.

After each kill, every change that was acknowledged must be stored, and no protocol may be half signed.
The server is a fork of this process, so that a round need not wait for its imports.
"""

import http.client
import itertools
import json
import os
import random
import re
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stdout, suppress
from urllib.parse import urlencode

from django.db import connection
from django.db.models import Count
from django.test import Client
from django.urls import get_resolver

from labvalid.accounts.services import authority_pem
from labvalid.assurance.integrity import find_faults
from labvalid.audit.models import Entry
from labvalid.commands import serve
from labvalid.protocols.models import Protocol, Signature, Step
from labvalid.signing.foreign import read_certificates
from labvalid.signing.verification import inspect_pdf
from labvalid.validations.cells import load_cells
from labvalid.validations.models import Validation
from tests.laboratory import PASSWORD, Cast, complete_draft, new_draft, pdf_of, services, sign

LONGEST_ROUND = 4.0
CSRF = "x" * 32


class Browser:
    def __init__(self, person, port):
        (client := Client()).force_login(person, "django.contrib.auth.backends.ModelBackend")
        self.cookie = f"labvalid_session={client.session.session_key}; csrftoken={CSRF}"
        self.person, self.port = person, port

    def request(self, path, body=None, kind="application/x-www-form-urlencoded"):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        headers = {"Cookie": self.cookie, "X-CSRFToken": CSRF, "Content-Type": kind}
        try:
            connection.request("POST" if body else "GET", path, body, headers)
            response = connection.getresponse()
            assert response.status in (200, 302), (path, response.status)
            return response.getheader("Location"), response.read().decode()
        finally:
            connection.close()

    def signing_form(self, path):
        fingerprint = re.search(r'name="fingerprint" value="(\w+)"', self.request(path)[1])[1]
        return urlencode({"fingerprint": fingerprint, "password": PASSWORD})


class Trial:
    def __init__(self):
        self.cast = Cast()
        get_resolver().url_patterns  # noqa: B018 (loads the views before any fork)
        sign(self.cast, complete_draft(self.cast, designation="warm-up"))
        self.study = services.study_start(self.cast.analyst, new_draft(self.cast), "repeatability")
        with serve.listen(serve.LOOPBACK, 0) as probe:
            self.port = probe.getsockname()[1]
        signers = (self.cast.analyst, self.cast.head, self.cast.quality, self.cast.director)
        self.browsers = [Browser(person, self.port) for person in signers]
        self.counter, self.saves, self.signatures, self.verified = itertools.count(1), [], set(), set()

    def keep_saving(self, cells):
        """Two cells at a time, which must both be stored or neither."""
        browser = self.browsers[0]
        while True:
            number = next(self.counter)
            row, text = number % 12, str(number)
            edits = [{"row": row, "column": c, "old": cells.get(str(row), {}).get(c, ""), "new": text} for c in "01"]
            body = json.dumps({"person": browser.person.pk, "generation": 1, "edits": edits})
            answer = json.loads(browser.request(f"/studies/{self.study.pk}/cells/", body, "application/json")[1])
            assert answer["refused"] == []
            cells = answer["cells"]
            self.saves.append((row, number))

    def keep_signing(self, unfinished):
        for validation, given in unfinished:
            for step, browser in list(enumerate(self.browsers))[given:]:
                path = f"/validations/{validation}/sign/"
                if step:
                    path = browser.request(f"/validations/{validation}/protocol/")[0]
                assert browser.request(path, browser.signing_form(path))[0], "the signature was refused"
                self.signatures.add((validation, step))

    def unfinished(self):
        found = Validation.objects.exclude(state="approved").exclude(conclusion="").order_by("id")
        while found.count() < 2:
            complete_draft(self.cast, designation=f"TM {Validation.objects.count() + 1}")
        return list(found.annotate(given=Count("protocols__signatures")).values_list("id", "given"))

    def start_server(self):
        connection.close()
        with serve.listen(serve.LOOPBACK, self.port) as listener:
            if pid := os.fork():
                return pid
            try:
                with redirect_stdout(None):
                    serve.serve(serve.LOOPBACK, listener)
            finally:
                os._exit(1)

    def round(self, seconds):
        cells, unfinished = {str(row): texts for row, texts in load_cells(self.study).items()}, self.unfinished()
        pid = self.start_server()
        with ThreadPoolExecutor() as people:
            work = [people.submit(self.keep_saving, cells), people.submit(self.keep_signing, unfinished)]
            time.sleep(seconds)
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)
        for each in work:
            with suppress(ConnectionError, http.client.HTTPException):
                each.result()
        self.check_saves()
        self.check_protocols()

    def check_saves(self):
        cells = load_cells(self.study)
        assert all(row["0"] == row["1"] for row in cells.values())
        assert all(int(cells[row]["0"]) >= number for row, number in self.saves)
        trail = Entry.objects.filter(action="cells.changed", entity_id=self.study.pk).values_list("changes", flat=True)
        recorded = {int(new) for changes in trail for _old, new in changes.values()}
        assert recorded >= {number for _row, number in self.saves} | {int(row["0"]) for row in cells.values()}

    def check_protocols(self):
        stored = set()
        assert Validation.objects.exclude(state="draft").count() == Protocol.objects.count()
        for protocol in Protocol.objects.all():
            steps = [signature.step for signature in protocol.signatures.all()]
            stored |= {(protocol.validation_id, index) for index in range(len(steps))}
            assert protocol.status == protocol.validation.state == ("approved" if len(steps) == 4 else "signing")
            assert protocol.next_step == [*Step.values, ""][len(steps)]
            if (state := (hash(pdf := pdf_of(protocol)), len(steps))) not in self.verified:
                file = inspect_pdf(pdf, read_certificates(authority_pem().encode()))
                assert file.covered and [(each.field, each.faults) for each in file.signatures] == [
                    (step, ()) for step in steps
                ]
                self.verified.add(state)
        assert stored >= self.signatures

    def sign_twice_at_once(self):
        """A double click on the first signature, then on the second: one signature each."""
        draft = complete_draft(self.cast, designation="clicked twice")
        pid, path = self.start_server(), f"/validations/{draft.pk}/sign/"
        try:
            for browser in self.browsers[:2]:
                with ThreadPoolExecutor() as clicks:
                    list(clicks.map(browser.request, [path] * 2, [browser.signing_form(path)] * 2))
                path = browser.request(f"/validations/{draft.pk}/protocol/")[0]
        finally:
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)
        assert Signature.objects.filter(protocol__validation=draft).count() == 2
        self.check_protocols()


def main(rounds, seed=1):
    trial, moments = Trial(), random.Random(seed)
    trial.sign_twice_at_once()
    for _round in range(rounds):
        trial.round(moments.uniform(0.1, LONGEST_ROUND))
    assert find_faults() == []
    print(f"{rounds} kills: {len(trial.saves)} saves and {len(trial.signatures)} signatures acknowledged, none lost")
