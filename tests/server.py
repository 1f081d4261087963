"""The real `labvalid serve`, on a loopback port and a data folder of the test's own."""

import atexit
import functools
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.forks import forked, run_forked
from tests.tools import LABVALID, ROOT

READY = re.compile(r"LabValid is at (\S+) ")


@dataclass
class Server:
    address: str
    printed: str


def environment(folder, **more):
    return os.environ | {"LABVALID_DATA": str(folder), "PYTHONPATH": str(ROOT)} | more


def labvalid(folder, *arguments, **variables):
    return run_forked(arguments, environment(folder, **variables))


@functools.cache
def _migrated_database():
    folder = Path(tempfile.mkdtemp(prefix="labvalid-tests-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    labvalid(folder, "migrate").check_returncode()
    return folder / "labvalid.sqlite3"


def prepare(folder, code, **variables):
    """Migrates a data folder, and runs code there with everything of `tests.laboratory`."""
    script = f"from tests.laboratory import *\n{code}"
    if "DATABASE_URL" not in variables and not Path(folder, "labvalid.sqlite3").exists():
        Path(folder).mkdir(parents=True, exist_ok=True)
        shutil.copy(_migrated_database(), folder)  # Migrating an empty one takes seconds.
    else:
        script = f"from django.core.management import call_command; call_command('migrate', verbosity=0)\n{script}"
    done = labvalid(folder, "shell", "--no-imports", "-c", script, **variables)
    assert done.returncode == 0, done.stderr
    return done.stdout


def serving(folder, command=None, **options):
    """Starts the server as a fork, or as a new program if given a command or options of `subprocess.Popen`."""
    if command or options:
        return _started(command or (LABVALID, "serve"), {"env": environment(folder)} | options)
    return _forked(folder)


@contextmanager
def _forked(folder):
    with forked(["serve", "--port", "0"], environment(folder)) as (process, (output, errors)):
        try:
            while not (ready := READY.search(printed := output.read_text())):
                assert process.is_alive(), f"the server stopped after: {printed}"
                time.sleep(0.05)
            yield Server(ready[1], printed)
        finally:
            process.terminate()
            process.join()
            sys.stderr.write(errors.read_text())


@contextmanager
def _started(command, options):
    with subprocess.Popen([*command, "--port", "0"], stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            printed = ""
            while not (ready := READY.search(printed)):
                line = process.stdout.readline()
                assert line, f"the server stopped after: {printed}"
                printed += line
            yield Server(ready[1], printed)
        finally:
            process.terminate()
