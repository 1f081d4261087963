"""The database's settings: SQLite in the data folder, or what `DATABASE_URL` names."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from environ import Env

from labvalid.i18n import gettext as _

SQLITE_FILE = "labvalid.sqlite3"
WAIT_SECONDS = 30
# PostgreSQL's advisory locks are named by numbers. These spell "LabV" and then count.
WRITERS_LOCK, SCHEMA_LOCK = 0x4C616256_01, 0x4C616256_02


def uses_postgresql() -> bool:
    return os.environ.get("DATABASE_URL", "").partition(":")[0] not in ("", "sqlite")


def data_location() -> str:
    """For messages: the data folder, or the database without its password."""
    if not uses_postgresql():
        return str(settings.DATA_DIR)
    database = settings.DATABASES["default"]
    return f"PostgreSQL ({database['NAME']}@{database['HOST'] or 'localhost'})"


def database_settings(folder: Path) -> dict[str, Any]:
    url = os.environ.get("DATABASE_URL", "")
    if uses_postgresql():
        return _postgresql(url)
    given: dict[str, Any] = Env.db_url_config(url) if url else {"NAME": folder / SQLITE_FILE}
    options = {
        # Writers queue up at the start of a transaction instead of failing in the middle of one.
        "transaction_mode": "IMMEDIATE",
        "timeout": WAIT_SECONDS,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
    return {**given, "ENGINE": "django.db.backends.sqlite3", "OPTIONS": options | given.get("OPTIONS", {})}


def _postgresql(url: str) -> dict[str, Any]:
    try:
        is_known = Env.DB_SCHEMES.get(urlsplit(url).scheme) == "django.db.backends.postgresql"
        given = Env.db_url_config(url) if is_known else {}
    except ValueError:
        given = {}
    if not given.get("NAME"):
        # Not its value, which holds a password.
        message = _("DATABASE_URL must look like %(example)s, with special characters in the password percent-encoded.")
        raise ImproperlyConfigured(message % {"example": "postgres://user:password@host/name"})
    if not find_spec("psycopg"):
        message = _("PostgreSQL's driver is not installed. In the clone, run: %(command)s")
        raise ImproperlyConfigured(message % {"command": 'pip install ".[postgresql]"'})
    return {
        "CONN_MAX_AGE": 600,
        "CONN_HEALTH_CHECKS": True,  # A connection that a restart of the database broke is replaced unnoticed.
        **given,
        "ENGINE": "labvalid.deployment.postgresql",
        "OPTIONS": {"connect_timeout": 5, **given.get("OPTIONS", {})},
    }
