"""Runs the named benchmarks, or all, and prints the table for docs/performance.md."""

import os
import platform
import re
import sqlite3
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from pathlib import Path

from benchmarks.measuring import HEADING
from benchmarks.rows import ROWS, measure


def _hardware() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    libraries = ", ".join(f"{name} {version(name)}" for name in ("Django", "numpy", "WeasyPrint", "pyHanko"))
    return (
        f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores, {memory:.0f} GiB, "
        f"{platform.freedesktop_os_release()['PRETTY_NAME']}; load average {os.getloadavg()[0]:.1f} at the start.\n"
        f"Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}, {libraries}."
    )


def main() -> None:
    parser = ArgumentParser("make bench", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=", ".join(ROWS))
    parser.add_argument("--seconds", type=int, default=60, help="how long the crowd works on each database: 5 to 120")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.rows if name not in ROWS]:
        parser.error(f"there is no row “{unknown[0]}”. Choose from: {', '.join(ROWS)}")
    if not 5 <= arguments.seconds <= 120:
        parser.error("the crowd works for 5 to 120 seconds")
    print(f"{_hardware()}\n\n{HEADING}", flush=True)
    # A process for each, so that none inherits another's database, caches or garbage.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as processes:
        for name in arguments.rows or ROWS:
            processes.submit(measure, name, arguments.seconds).result()


if __name__ == "__main__":
    main()
