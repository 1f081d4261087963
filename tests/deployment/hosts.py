"""Two hosts, each a gunicorn of its own, that share nothing but PostgreSQL and the secrets."""

import http.client
import re
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from http.cookies import SimpleCookie
from urllib.parse import urlencode

import psycopg

from tests.laboratory import PASSWORD
from tests.server import labvalid, prepare

CSRF = "x" * 32
HEAD = "SELECT FROM audit_head FOR UPDATE"


@dataclass
class Answer:
    status: int
    location: str
    text: str


class Visitor:
    def __init__(self, source="127.0.0.1", **headers):
        self.cookies, self.source = {"csrftoken": CSRF}, source
        self.headers = {name.replace("_", "-"): value for name, value in headers.items()}

    def ask(self, server, path, body=None, **more):
        """POSTs a dictionary as a form, and a string as JSON."""
        kind = "application/json" if isinstance(body, str) else "application/x-www-form-urlencoded"
        cookies = "; ".join(map("=".join, self.cookies.items()))
        headers = {"Cookie": cookies, "X-CSRFToken": self.cookies["csrftoken"], "Content-Type": kind}
        address = server.address.removeprefix("http://")
        with closing(http.client.HTTPConnection(address, timeout=120, source_address=(self.source, 0))) as connection:
            content = urlencode(body, doseq=True) if isinstance(body, dict) else body
            connection.request("GET" if body is None else "POST", path, content, headers | self.headers | more)
            response = connection.getresponse()
            for header in response.headers.get_all("Set-Cookie", []):
                self.cookies |= {name: cookie.value for name, cookie in SimpleCookie(header).items()}
            return Answer(response.status, response.getheader("Location", ""), response.read().decode())

    def sign_in(self, server, username, password=PASSWORD):
        return self.ask(server, "/sign-in/", {"username": username, "password": password}).status

    def signing_form(self, server, path):
        fingerprint = re.search(r'name="fingerprint" value="(\w+)"', self.ask(server, path).text)[1]
        return {"fingerprint": fingerprint, "password": PASSWORD}


class Hosts:
    def __init__(self, servers, folder, variables):
        self.first, self.second = servers
        self.folder, self.variables, self._visitors = folder, variables, {}

    def __getitem__(self, username):
        """Signed in at the first host only."""
        if username not in self._visitors:
            self._visitors[username] = Visitor()
            assert self._visitors[username].sign_in(self.first, username) == 302
        return self._visitors[username]

    def command(self, *arguments):
        return labvalid(self.folder, *arguments, **self.variables)

    def run(self, code):
        return prepare(self.folder, f"from tests.shortcuts import cheap_keys; cheap_keys()\n{code}", **self.variables)

    def column(self, query, *values):
        with psycopg.connect(self.variables["DATABASE_URL"]) as database:
            return [row[0] for row in database.execute(query, values)]

    def race(self, one, other, gate=HEAD, *, together=False):
        """Sends a request to each host, and lets neither commit until both are waiting inside the database.

        The gate is a lock on the audit chain, which every change needs last. The first request reaches it
        before the second is sent, unless they go `together`.
        """
        with ThreadPoolExecutor() as pool, psycopg.connect(self.variables["DATABASE_URL"]) as database:
            database.execute(gate)
            sent = []
            for server, (visitor, *request) in (self.first, one), (self.second, other):
                sent.append(pool.submit(visitor.ask, server, *request))
                if len(sent) == 2 or not together:
                    self._wait_until_blocked(database, sent)
        return [each.result() for each in sent]

    @staticmethod
    def _wait_until_blocked(database, sent):
        waiting = "SELECT count(DISTINCT pid) FROM pg_locks WHERE NOT granted"
        while database.execute(waiting).fetchone()[0] < len(sent):
            assert not any(each.done() for each in sent), "it was answered before the race began"
            time.sleep(0.02)
