import gc

import pytest
from django.test import Client
from django.utils import translation
from hypothesis import settings

from labvalid.accounts.models import SigningKey
from labvalid.protocols.models import Protocol
from labvalid.validations.models import Validation
from tests.laboratory import Cast, complete_draft, sign
from tests.shortcuts import built_once, cheap_keys, remember_pdf_paths

settings.register_profile("seeded", derandomize=True, max_examples=150, deadline=None, database=None)
settings.load_profile("seeded")

# These start first, so that neither worker is left alone with one at the end.
LONGEST = ("tests/test_bad_input", "tests/browser/", "tests/test_", "tests/commands/", "tests/old_data/")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [*map(item.nodeid.startswith, LONGEST), True].index(True))
    gc.freeze()  # The libraries stay to the end: the collector need not search them again and again.


@pytest.fixture(autouse=True)
def _shortcuts_and_english(monkeypatch):
    cheap_keys(monkeypatch.setattr)
    remember_pdf_paths(monkeypatch.setattr)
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
def visit():
    def client_of(person):
        client = Client()
        client.force_login(person, "django.contrib.auth.backends.ModelBackend")
        return client

    return client_of
