"""One process at a time changes the schema, however many start at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.conf import settings
from django.db import connection

from labvalid.datafolder import locked
from labvalid.deployment.database import SCHEMA_LOCK

_held = ContextVar("held", default=False)


@contextmanager
def schema_lock() -> Iterator[None]:
    """Waits for as long as it takes. The lock goes with its process, should that die."""
    if _held.get():
        yield
        return
    with locked(settings.DATA_DIR) if connection.vendor == "sqlite" else _advisory_lock():
        _held.set(True)
        try:
            yield
        finally:
            _held.set(False)


@contextmanager
def _advisory_lock() -> Iterator[None]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [SCHEMA_LOCK])
    try:
        yield
    finally:
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [SCHEMA_LOCK])
