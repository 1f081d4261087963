"""`labvalid serve` on loopback with one more page, an empty one, and a signed-in person's connection to it."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from math import inf
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.shortcuts import render
from django.test import Client
from django.urls import path, reverse

from labvalid import cli
from labvalid.commands.environment import start_django

if TYPE_CHECKING:
    from labvalid.accounts.models import Person
    from labvalid.validations.models import Study

EMPTY_PAGE = "/empty/"

_CSRF_TOKEN = "b" * 32


@dataclass(frozen=True)
class Server:
    port: int
    pid: int

    def peak_memory(self) -> int:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return 1024 * int(status.partition("VmHWM:")[2].split()[0])


@contextmanager
def serving(**variables: str) -> Iterator[Server]:
    command = [sys.executable, "-m", __name__, "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | variables) as process:
        try:
            ports = (found[1] for line in process.stdout or () if (found := re.search(r"127\.0\.0\.1:(\d+)", line)))
            yield Server(int(next(ports)), process.pid)
        finally:
            process.terminate()


def session_of(person: "Person") -> str:
    client = Client()
    client.force_login(person, "django.contrib.auth.backends.ModelBackend")
    return client.cookies[settings.SESSION_COOKIE_NAME].value


class Visitor:
    def __init__(self, port: int, session: str) -> None:
        self._connection = HTTPConnection("127.0.0.1", port, timeout=45)  # As long as the grid's script waits.
        cookies = f"{settings.SESSION_COOKIE_NAME}={session}; {settings.CSRF_COOKIE_NAME}={_CSRF_TOKEN}"
        self._headers = {"Cookie": cookies, "X-CSRFToken": _CSRF_TOKEN, "Content-Type": "application/json"}
        self._answered = -inf

    def ask(self, address: str, body: str | None = None) -> bytes:
        # gunicorn closes a connection that has been idle for two seconds; a browser then opens another, too.
        if monotonic() - self._answered > 1:
            self._connection.close()
        self._answered = -inf
        self._connection.request("POST" if body else "GET", address, body and body.encode(), self._headers)
        response = self._connection.getresponse()
        content, self._answered = response.read(), monotonic()
        if response.status != 200:
            raise ConnectionError(f"{address} answered {response.status}")
        return content

    def save_cell(self, person: "Person", study: "Study", **edit: object) -> Any:
        body = json.dumps({"person": person.pk, "generation": study.generation, "edits": [edit]})
        return json.loads(self.ask(reverse("grid_save", args=[study.pk]), body))


if __name__ == "__main__":
    start_django()
    from labvalid.accounts.access import allow
    from labvalid.urls import urlpatterns

    urlpatterns.append(path(EMPTY_PAGE[1:], allow()(lambda request: render(request, "base.html"))))  # type: ignore[arg-type]
    sys.exit(cli.main())
