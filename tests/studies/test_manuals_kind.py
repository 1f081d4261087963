"""The kind that the manual builds is added to a copy of the project, and must then pass the test of every kind."""

import re
import shutil
import sys

from tests.tools import ROOT, run

PAGE = (ROOT / "docs/extending.md").read_text(encoding="utf-8")


def test_the_manuals_kind_needs_two_modules_two_registrations_and_no_migration(tmp_path):
    for folder in ("labvalid", "templates", "static"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copytree(ROOT / "tests", tmp_path / "tests", ignore=shutil.ignore_patterns("old_data"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    modules = re.findall(r"^`(labvalid/\S+)`:\n\n```python\n(.+?)```", PAGE, re.M | re.S)
    entries = re.findall(r"^In `(\S+)`, import the module and add to `(\w+)`:\n\n```text\n(.+?)```", PAGE, re.M | re.S)
    assert (len(modules), len(entries)) == (2, 2)
    for (path, code), (registry, table, entry) in zip(modules, entries, strict=True):
        (tmp_path / path).write_text(code, encoding="utf-8")
        package, _slash, module = path.removesuffix(".py").rpartition("/")
        line = f"from {package.replace('/', '.')} import {module}\n"
        source = (tmp_path / registry).read_text(encoding="utf-8")
        start, end = re.search(rf"^{table}\b.+?\n(?=[)}}]\n)", source, re.M | re.S).span()
        (tmp_path / registry).write_text(source[:start] + line + source[start:end] + entry + source[end:], "utf-8")
    (tmp_path / "tests/test_blank.py").write_text(_CHECKS)
    tests = ("tests/test_blank.py", "tests/studies/test_every_kind.py", "-k", "blank or signed_and_verified")
    done = run(sys.executable, "-m", "pytest", "-q", *tests, cwd=tmp_path)
    assert "2 passed" in done.stdout, done.stdout + done.stderr


_CHECKS = """
from django.core.management import call_command
from labvalid.metrology.examples import run_examples
from labvalid.studies.kinds import KINDS

def test_it_is_there(db):
    assert list(KINDS)[-1] == "blank"
    assert [check.passed for check in run_examples() if check.symbol == "LoB"] == [True]
    call_command("makemigrations", check_changes=True, dry_run=True)
"""
