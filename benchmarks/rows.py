"""The benchmarks by name."""

import os
from pkgutil import resolve_name

from labvalid.commands.environment import scratch_laboratory, start_django

ROWS = {
    "cell": "pages:cell",
    "lists": "pages:lists",
    "pdf": "protocols:pdf",
    "signature": "protocols:signature",
    "gum": "budgets:gum",
    "monte-carlo": "budgets:monte_carlo",
    "tenfold": "tenfold:tenfold",
    "crowd-sqlite": "crowd:on_sqlite",
    "crowd-postgresql": "crowd:on_postgresql",
}


def measure(name: str, seconds: int) -> None:
    with scratch_laboratory():
        os.environ.update(DJANGO_SETTINGS_MODULE="labvalid.settings", LANGUAGE="en")
        start_django()
        row = resolve_name(f"benchmarks.{ROWS[name]}")  # Only now can the models be imported.
        for line in row(seconds) if name.startswith("crowd") else row():
            print(line, flush=True)
