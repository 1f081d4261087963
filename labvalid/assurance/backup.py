"""A whole laboratory as one archive, in a form that does not depend on the database.

manifest.json           the format, the migrations that were applied, and every member's SHA-256
tables/APP.MODEL.jsonl  a JSON object for each row, by column
blobs/SHA256            what binary columns hold; their rows name it
authority_secret
"""

import json
import os
from collections.abc import Iterable, Iterator
from datetime import date
from hashlib import sha256
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryFile
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings
from django.db import connection, models
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid import SOFTWARE
from labvalid.assurance.reading import consistent_view
from labvalid.deployment.database import data_location

FORMAT = 1
MANIFEST = "manifest.json"
SECRET = "authority_secret"

# Sessions, counts of failed sign-ins and waiting imports pass; Django makes its own tables anew.
_APPS = ("accounts", "api", "audit", "conformity", "otp_totp", "protocols", "validations")
_PASSING = ("validations.pendingimport",)

Migration = tuple[str, str]


class BackupError(Exception):
    """Its text says why, for the person at the terminal."""


def stored_models(migrations: Iterable[Migration]) -> list[type[models.Model]]:
    """As those migrations left them, which need not be as the code has them now."""
    state = MigrationLoader(None).project_state(sorted(migrations))
    found = (model for model in state.apps.get_models() if model._meta.app_label in _APPS)
    return [model for model in found if model._meta.label_lower not in _PASSING]


def table_name(model: type[models.Model]) -> str:
    return f"tables/{model._meta.label_lower}.jsonl"


def holds_a_laboratory() -> bool:
    if "accounts_laboratory" not in connection.introspection.table_names():
        return False
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1 FROM accounts_laboratory")
        return cursor.fetchone() is not None


def write_backup(path: Path) -> None:
    if path.exists():
        raise BackupError(_("“%(name)s” already exists, and is not overwritten.") % {"name": path})
    if not holds_a_laboratory():
        raise BackupError(_("There is no laboratory in %(folder)s to back up.") % {"folder": data_location()})
    # Private from the start, and under its name only once it is whole.
    with NamedTemporaryFile(dir=path.parent, prefix=".unfinished-", delete=False) as file:
        try:
            with ZipFile(file, "w", ZIP_DEFLATED) as archive, consistent_view():
                _Writer(archive).write_all()
            file.flush()
            os.fsync(file.fileno())
        except BaseException:
            Path(file.name).unlink()
            raise
    Path(file.name).replace(path)


class _Writer:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._digests: dict[str, str] = {}

    def write_all(self) -> None:
        loader = MigrationLoader(connection)
        applied = sorted(loader.applied_migrations)
        if not set(applied) <= loader.graph.nodes.keys():
            raise BackupError(_("It was made by a later release of LabValid. Upgrade this one first."))
        for model in stored_models(applied):
            # Through a file, as rows write their blobs meanwhile and an archive takes one member at a time.
            with TemporaryFile() as table:
                table.writelines(self._rows(model))
                table.seek(0)
                self._add(table_name(model), table)
        self._add(SECRET, [settings.AUTHORITY_SECRET.encode()])
        manifest = {
            "format": FORMAT,
            "software": SOFTWARE,
            "created": timezone.now().isoformat(),
            "migrations": applied,
            "members": self._digests,
        }
        self._archive.writestr(MANIFEST, json.dumps(manifest, indent=1))

    def _rows(self, model: type[models.Model]) -> Iterator[bytes]:
        has_blobs = any(isinstance(field, models.BinaryField) for field in model._meta.fields)
        for row in model._base_manager.order_by("pk").values().iterator(chunk_size=4 if has_blobs else 2000):
            yield json.dumps(row, ensure_ascii=False, default=self._plain).encode() + b"\n"

    def _plain(self, value: Any) -> str:
        if isinstance(value, date):
            return value.isoformat()  # With its microseconds, which the trail's hashes cover.
        name = f"blobs/{sha256(value).hexdigest()}"
        if name not in self._digests:
            self._add(name, [bytes(value)])
        return name

    def _add(self, name: str, parts: Iterable[bytes]) -> None:
        digest = sha256()
        with self._archive.open(name, "w", force_zip64=True) as member:
            for part in parts:
                digest.update(part)
                member.write(part)
        self._digests[name] = digest.hexdigest()


def back_up_before_migrating() -> Path | None:
    """Of SQLite, if there are migrations to apply and data that they could harm."""
    loader = MigrationLoader(connection)
    if (
        connection.vendor != "sqlite"
        or loader.graph.nodes.keys() <= set(loader.applied_migrations)
        or not holds_a_laboratory()
    ):
        return None
    path = Path(settings.DATA_DIR, "backups", f"before-migration-{timezone.now():%Y-%m-%d-%H%M%S}.zip")
    path.parent.mkdir(mode=0o700, exist_ok=True)
    write_backup(path)
    return path
