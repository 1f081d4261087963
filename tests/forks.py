"""The `labvalid` command in a process of its own, forked from one that has already imported the libraries.

That saves two seconds each time. Settings, models and connections are all new in the fork.
"""

import importlib
import multiprocessing
import os
import sys
from pathlib import Path
from subprocess import CompletedProcess
from tempfile import TemporaryDirectory

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [
        *("labvalid.metrology", "labvalid.tables", "labvalid.signing.pades", "labvalid.signing.verification"),
        *("django.core.management.base", "django.db.migrations", "django.test", "GTC", "psycopg", "weasyprint"),
        "pytest",
    ]
)


def run_forked(arguments, environment):
    with TemporaryDirectory() as folder:
        outputs = [Path(folder, name) for name in ("stdout", "stderr")]
        process = _FORKS.Process(target=_command, args=(list(map(str, arguments)), dict(environment), outputs))
        process.start()
        process.join(600)
        process.kill()
        return CompletedProcess(arguments, process.exitcode, *(path.read_text() for path in outputs))


def _command(arguments, environment, outputs):
    from labvalid import cli, i18n

    for descriptor, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), descriptor)
    os.environ.clear()
    os.environ.update(environment)
    importlib.reload(i18n)  # It reads the environment's language.
    sys.argv = ["labvalid", *arguments]
    sys.exit(cli.main())
