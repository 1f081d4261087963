"""The benchmarks by name."""

import os
from contextlib import ExitStack
from pkgutil import resolve_name
from tempfile import TemporaryDirectory

from labvalid.commands.environment import scratch_laboratory, start_django
from tests.cluster import running_cluster

ROWS = {
    "cell": "pages:cell",
    "lists": "pages:lists",
    "pdf": "protocols:pdf",
    "signature": "protocols:signature",
    "gum": "budgets:gum",
    "monte-carlo": "budgets:monte_carlo",
    "tenfold": "tenfold:tenfold",
    "crowd-sqlite": "crowd:crowd",
    "crowd-postgresql": "crowd:crowd",
}


def measure(name: str, seconds: int) -> None:
    with scratch_laboratory(), ExitStack() as stack:
        os.environ.update(DJANGO_SETTINGS_MODULE="labvalid.settings", LANGUAGE="en")
        if name.endswith("postgresql"):
            folder = stack.enter_context(TemporaryDirectory(prefix="labvalid-"))
            os.environ.update(stack.enter_context(running_cluster(folder, durable=True)).new_database())
        start_django()
        row = resolve_name(f"benchmarks.{ROWS[name]}")  # Only now can the models be imported.
        for line in row(seconds) if name.startswith("crowd") else row():
            print(line, flush=True)
