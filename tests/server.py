"""The real `labvalid serve`, on a loopback port and a data folder of the test's own."""

import atexit
import functools
import os
import re
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.forks import run_forked
from tests.tools import LABVALID, ROOT


@dataclass
class Server:
    address: str
    printed: str
    process: subprocess.Popen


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
    if "DATABASE_URL" not in variables and not Path(folder, "labvalid.sqlite3").exists():
        Path(folder).mkdir(parents=True, exist_ok=True)
        shutil.copy(_migrated_database(), folder)  # Migrating an empty one takes seconds.
    script = "from django.core.management import call_command; call_command('migrate', verbosity=0)\n"
    script += f"from tests.laboratory import *\n{code}"
    done = labvalid(folder, "shell", "--no-imports", "-c", script, **variables)
    assert done.returncode == 0, done.stderr
    return done.stdout


@contextmanager
def serving(folder, command=(LABVALID, "serve"), **options):
    options.setdefault("env", environment(folder))
    with subprocess.Popen([*command, "--port", "0"], stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            printed = ""
            while not (ready := re.search(r"LabValid is at (\S+)", printed)):
                line = process.stdout.readline()
                assert line, f"the server stopped after: {printed}"
                printed += line
            yield Server(ready[1], printed, process)
        finally:
            process.terminate()
