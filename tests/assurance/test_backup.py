import json
import sqlite3
from contextlib import closing
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.db.migrations.loader import MigrationLoader

from labvalid.assurance.backup import stored_models
from tests.old_data.test_old_data import RELEASES
from tests.server import labvalid, prepare, serving
from tests.tables.workbooks import zipped

RELEASE = RELEASES[-1]


@pytest.fixture
def folder(tmp_path):
    with ZipFile(RELEASE / "data-folder.zip") as archive:
        archive.extractall(tmp_path / "data")
    return tmp_path / "data"


def members(path):
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def records(path):
    """All but the trail, which a restore adds its own entry to."""
    return {name: content for name, content in members(path).items() if "audit" not in name and name != "manifest.json"}


def test_a_backup_made_while_serving_and_writing_restores_everything(folder, tmp_path):
    with serving(folder), closing(sqlite3.connect(folder / "labvalid.sqlite3")) as writer:
        writer.execute("UPDATE accounts_laboratory SET city = 'not committed'")
        assert labvalid(folder, "backup", tmp_path / "first.zip").returncode == 0
    assert (tmp_path / "first.zip").stat().st_mode & 0o077 == 0
    assert "not overwritten" in labvalid(folder, "backup", tmp_path / "first.zip").stderr

    with serving(tmp_path / "new"):  # A server that was started, but never set up, is no obstacle.
        pass
    assert "intact" in labvalid(tmp_path / "new", "restore", tmp_path / "first.zip").stdout
    labvalid(tmp_path / "new", "backup", tmp_path / "second.zip")
    assert records(tmp_path / "first.zip") == records(tmp_path / "second.zip")
    assert b'"city": "Kyiv"' in members(tmp_path / "second.zip")["tables/accounts.laboratory.jsonl"]


def test_restore_refuses_to_overwrite_a_laboratory(folder):
    done = labvalid(folder, "restore", RELEASE / "backup.zip")
    assert (done.returncode, "already is a laboratory" in done.stderr) == (1, True)


def test_restore_refuses_a_damaged_or_later_archive_and_leaves_the_folder_usable(tmp_path):
    whole, content = members(RELEASE / "backup.zip"), (RELEASE / "backup.zip").read_bytes()
    readings, middle = "tables/validations.reading.jsonl", len(content) // 2
    manifest = json.loads(whole["manifest.json"])
    archives = [
        (content[:middle], "damaged"),
        (content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :], "damaged"),
        (zipped(whole | {readings: whole[readings].replace(b"61.5", b"61.6")}), "damaged"),
        (zipped({name: part for name, part in whole.items() if name != readings}), "damaged"),
        (
            zipped(whole | {"manifest.json": json.dumps(manifest | {"migrations": [["audit", "9999_future"]]})}),
            "later release",
        ),
    ]
    for archive, said in archives:
        (tmp_path / "bad.zip").write_bytes(archive)
        done = labvalid(tmp_path / "data", "restore", tmp_path / "bad.zip")
        assert (done.returncode, said in done.stderr, "Traceback" in done.stderr) == (1, True, False)
    assert labvalid(tmp_path / "data", "restore", RELEASE / "backup.zip").returncode == 0


def test_serve_backs_up_before_it_migrates_and_the_triggers_come_back(folder, tmp_path):
    labvalid(folder, "migrate", "otp_totp", "0001").check_returncode()
    with serving(folder) as server:
        assert "backed up" in server.printed
    assert labvalid(folder, "checkaudit").returncode == 0
    (backup,) = folder.glob("backups/*.zip")
    assert labvalid(tmp_path / "new", "restore", backup).returncode == 0
    with serving(folder) as server:
        assert "backed up" not in server.printed


def test_a_migration_may_rebuild_a_guarded_table(folder):
    rebuild = """
from django.db import connection, migrations
from django.core.management.sql import emit_post_migrate_signal, emit_pre_migrate_signal
from labvalid.protocols.models import Protocol
emit_pre_migrate_signal(0, False, "default", plan=[(migrations.Migration("next", "protocols"), False)])
with connection.schema_editor() as editor:
    editor._remake_table(Protocol)
"""
    prepare(folder, rebuild)
    assert "guard_protocols_protocol_update is missing" in labvalid(folder, "checkaudit").stdout
    labvalid(folder, "migrate")
    assert labvalid(folder, "checkaudit").returncode == 0


def test_no_table_is_left_out_unless_it_is_known_to_pass():
    kept = {model._meta.label for model in stored_models(MigrationLoader(None).graph.nodes)}
    ours = {model._meta.label for model in apps.get_models() if model.__module__.startswith("labvalid.")}
    assert ours - kept == {"calculators.Scratch", "importing.Mapping", "validations.PendingImport"}
