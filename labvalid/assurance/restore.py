"""Bringing a backup back: checked whole first, loaded at the schema it was made with, then migrated."""

import hashlib
import json
import os
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DataError, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.utils.translation import gettext as _

from labvalid.accounts.models import Laboratory
from labvalid.assurance import triggers
from labvalid.assurance.backup import (
    FORMAT,
    MANIFEST,
    SECRET,
    BackupError,
    Migration,
    holds_a_laboratory,
    stored_models,
    table_name,
)
from labvalid.audit.services import difference, record
from labvalid.datafolder import variable, write_secret
from labvalid.deployment.database import SQLITE_FILE, data_location
from labvalid.deployment.schema import schema_lock


@schema_lock()
def restore_backup(path: Path) -> None:
    if holds_a_laboratory():
        message = _("There already is a laboratory here (%(folder)s). Restore into an empty data folder or database.")
        raise BackupError(message % {"folder": data_location()})
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    archive, migrations = _checked(path)
    with archive:
        secret = archive.read(SECRET).decode()
        _check_secret_may_be_set(secret)
        _migrate_to(migrations)
        with transaction.atomic():
            _load(archive, stored_models(migrations))
            if not os.environ.get(variable(SECRET)):
                write_secret(settings.DATA_DIR, SECRET, secret)
    call_command("migrate", verbosity=0, interactive=False)  # It also reserves the ids of deleted records.
    with transaction.atomic():
        record(None, "laboratory.restored", Laboratory.objects.get(), difference({}, {"sha256": digest}))


def _checked(path: Path) -> tuple[ZipFile, list[Migration]]:
    try:
        archive = ZipFile(path)
        manifest = json.loads(archive.read(MANIFEST))
        migrations = [(app, name) for app, name in manifest["migrations"]]
        if manifest["format"] > FORMAT or not set(migrations) <= MigrationLoader(None).graph.nodes.keys():
            raise BackupError(_("It was made by a later release of LabValid. Upgrade this one first."))
        for name in {SECRET, *map(table_name, stored_models(migrations)), *manifest["members"]}:
            with archive.open(name) as member:
                if hashlib.file_digest(member, "sha256").hexdigest() != manifest["members"][name]:  # type: ignore[call-overload]
                    raise ValueError(name)
    except (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, KeyError, TypeError, ValueError) as error:
        message = _("“%(name)s” is damaged, or is not a LabValid backup (%(cause)s). Nothing was restored.")
        raise BackupError(message % {"name": path, "cause": error}) from None
    return archive, migrations


def _check_secret_may_be_set(secret: str) -> None:
    """Not over one from the environment, nor over that of a SQLite laboratory that shares the folder."""
    if secret == settings.AUTHORITY_SECRET:
        return
    if os.environ.get(variable(SECRET)):
        message = _("The backup has another authority secret. Set %(variable)s to what its file %(name)s holds.")
        raise BackupError(message % {"variable": variable(SECRET), "name": SECRET})
    if connection.vendor != "sqlite" and Path(settings.DATA_DIR, SQLITE_FILE).exists():
        raise BackupError(_("The backup has another authority secret than this data folder. Use an empty one."))


def _migrate_to(migrations: list[Migration]) -> None:
    # A server may have been started here, and made the tables of a laboratory that was never set up.
    triggers.remove_triggers()
    executor = MigrationExecutor(connection)
    executor.migrate([(app, None) for app in sorted(executor.loader.migrated_apps)])
    graph = executor.loader.graph
    last = [each for each in migrations if not any(child.key in migrations for child in graph.node_map[each].children)]
    MigrationExecutor(connection).migrate(last)


def _load(archive: ZipFile, stored: list[type[models.Model]]) -> None:
    """In any order: references are checked when the transaction ends."""
    for model in stored:
        for field in model._meta.fields:
            if isinstance(field, models.DateField):
                field.auto_now = field.auto_now_add = False  # These models are this restore's own copies.
        rows = _rows(archive, model)
        size = 4 if any(isinstance(field, models.BinaryField) for field in model._meta.fields) else 500
        while batch := list(islice(rows, size)):
            try:
                model._base_manager.bulk_create(batch)
            except DataError as error:  # SQLite keeps text of any length, and the character NUL.
                message = _("This database cannot hold a row of %(table)s (%(cause)s). Nothing was restored.")
                raise BackupError(message % {"table": table_name(model), "cause": error}) from None
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), stored):
            cursor.execute(statement)


def _rows(archive: ZipFile, model: type[models.Model]) -> Iterator[Any]:
    blobs = [field.attname for field in model._meta.fields if isinstance(field, models.BinaryField)]
    with archive.open(table_name(model)) as table:
        for row in map(json.loads, table):
            yield model(**row | {column: archive.read(row[column]) for column in blobs if row[column] is not None})
