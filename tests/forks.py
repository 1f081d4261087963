"""The `labvalid` command in a process of its own, forked from one that has already imported the libraries.

That saves two seconds each time. Settings, models and connections are all new in the fork.
"""

import gc
import importlib
import multiprocessing
import os
import sys
from contextlib import contextmanager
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
    with forked(arguments, environment) as (process, outputs):
        process.join(600)
        return CompletedProcess(arguments, process.exitcode, *(path.read_text() for path in outputs))


@contextmanager
def forked(arguments, environment):
    """Gives the running process and the files of its output and its errors, and kills it afterwards."""
    with TemporaryDirectory() as folder:
        outputs = [Path(folder, name) for name in ("stdout", "stderr")]
        for path in outputs:
            path.touch()
        process = _FORKS.Process(target=_command, args=(list(map(str, arguments)), dict(environment), outputs))
        process.start()
        try:
            yield process, outputs
        finally:
            process.kill()
            process.join()


def collect_seldom():
    """Spares the garbage collector the libraries, which stay to the end, and most of what dies young anyway."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


def _command(arguments, environment, outputs):
    collect_seldom()
    from labvalid import cli, i18n

    for descriptor, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY), descriptor)
    os.environ.clear()
    os.environ.update(environment)
    importlib.reload(i18n)  # It reads the environment's language.
    sys.argv = ["labvalid", *arguments]
    sys.exit(cli.main())
