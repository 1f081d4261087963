import inspect
import os
import re
from pathlib import Path

import pytest
from django.test import Client
from django.test.signals import template_rendered
from django.utils import translation
from hypothesis import settings

from labvalid.accounts.models import SigningKey
from labvalid.protocols.models import Protocol
from labvalid.validations.models import Validation
from tests.cluster import running_cluster
from tests.forks import collect_seldom
from tests.laboratory import Cast, complete_draft, sign
from tests.settings import CLUSTER_DIR
from tests.shortcuts import built_once, cheap_keys, remember_pdf_paths, spare_layouts

settings.register_profile("seeded", derandomize=True, max_examples=150, deadline=None, database=None)
settings.load_profile("seeded")

# These start first, so that neither worker is left alone with one at the end.
LONGEST = (
    "tests/test_bad_input",
    "tests/browser/",
    "tests/deployment/test_races",
    "tests/test_",
    "tests/commands/",
    "tests/old_data/",
    "tests/assurance/",
    "tests/conformity/",
    "tests/documents/",
    "tests/protocols/",
    "tests/studies/",
    "tests/validations/",
)
PDF_READERS = re.compile(r"\b(pdf_text|pdf_pages|poppler|fonts_of)\b")


def pytest_configure(config):
    config.addinivalue_line("markers", "reads_pdfs: looks at the pages of a PDF, so each must be laid out in full")


def pytest_itemcollected(item):
    if "keep_pdf" in item.fixturenames:
        item.add_marker("keeps_pdfs")


def pytest_collection_modifyitems(config, items):
    items.sort(key=lambda item: [*map(item.nodeid.startswith, LONGEST), True].index(True))
    config.hook.pytest_deselected(items=[item for item in items if not _runs_here(item)])
    items[:] = filter(_runs_here, items)
    collect_seldom()


def _runs_here(item):
    """On SQLite, all that need no cluster. On PostgreSQL, all that use a database."""
    if not CLUSTER_DIR:
        return "cluster" not in item.fixturenames
    uses = {"db", "transactional_db", "cluster", "installation"} & set(item.fixturenames)
    return bool(uses or item.get_closest_marker("django_db")) and not item.get_closest_marker("once")


def _reads_pdfs(item):
    marked = item.get_closest_marker("reads_pdfs") or item.get_closest_marker("keeps_pdfs")
    return marked or item.path.parent.name == "documents" or PDF_READERS.search(inspect.getsource(item.function))


@pytest.fixture(scope="session")
def cluster():
    with running_cluster(CLUSTER_DIR) as running:
        yield running


@pytest.fixture(scope="session")
def django_db_modify_db_settings(request):
    """pytest-django asks for this before it makes its database. Each worker has a cluster of its own."""
    if CLUSTER_DIR:
        request.getfixturevalue("cluster")


@pytest.fixture
def installation(request):
    """The variables of a real server: none for SQLite and waitress, or those of PostgreSQL and gunicorn."""
    return request.getfixturevalue("cluster").new_database() | {"LABVALID_WORKERS": "2"} if CLUSTER_DIR else {}


@pytest.fixture(autouse=True)
def _shortcuts_and_english(request, monkeypatch):
    cheap_keys(monkeypatch.setattr)
    remember_pdf_paths(monkeypatch.setattr)
    if not _reads_pdfs(request.node):
        # A layout cannot depend on the database, and the same test makes it on SQLite.
        spare_layouts(monkeypatch.setattr, always=bool(CLUSTER_DIR))
    with translation.override("en"):
        yield


@pytest.fixture
def after_commit(django_capture_on_commit_callbacks):
    return lambda: django_capture_on_commit_callbacks(execute=True)


@pytest.fixture
def cast(db, monkeypatch):
    built_once(Cast)
    cheap_keys(monkeypatch.setattr, first=SigningKey.objects.count() + 1)  # Past these and the authority's.
    return Cast.existing()


@pytest.fixture
def draft(cast):
    """Complete, and concluded as fit."""
    return Validation.objects.get(pk=built_once(complete_draft, cast))


@pytest.fixture
def approved(cast, draft):
    protocol = Protocol.objects.get(pk=built_once(sign, cast, draft))
    draft.refresh_from_db()
    return protocol


@pytest.fixture
def keep_pdf():
    """Leaves a PDF for `make pdfa` in the folder that KEEP_PDFS names, if it names one."""

    def keep(name, pdf):
        if folder := os.environ.get("KEEP_PDFS"):
            Path(folder).mkdir(parents=True, exist_ok=True)
            Path(folder, f"{name}.pdf").write_bytes(pdf)
        return pdf

    return keep


@pytest.fixture
def unrecorded_templates(monkeypatch):
    """Spares the test client a copy of each template's context, which `response.context` would give."""
    monkeypatch.setattr(template_rendered, "send", lambda **_arguments: None)


@pytest.fixture
def visit():
    def client_of(person):
        client = Client()
        client.force_login(person, "django.contrib.auth.backends.ModelBackend")
        return client

    return client_of
