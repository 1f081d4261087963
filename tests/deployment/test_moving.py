"""From SQLite to PostgreSQL and back, by backup and restore."""

import json
from hashlib import sha256

import psycopg
import pytest

from tests.assurance.test_backup import RELEASE, members, records
from tests.old_data.test_old_data import carries_on
from tests.server import labvalid
from tests.tables.workbooks import zipped

BACKUP = RELEASE / "backup.zip"


def test_a_laboratory_moves_whole_needs_no_folder_and_is_guarded_there_too(cluster, tmp_path):
    variables = cluster.new_database()
    refused = labvalid(tmp_path, "restore", BACKUP, **variables)
    assert (refused.returncode, "Set LABVALID_AUTHORITY_SECRET to" in refused.stderr) == (1, True)
    variables["LABVALID_AUTHORITY_SECRET"] = members(BACKUP)["authority_secret"].decode()
    assert "intact" in labvalid(tmp_path, "restore", BACKUP, **variables).stdout
    assert list(tmp_path.iterdir()) == []

    labvalid(tmp_path / "sqlite", "restore", BACKUP)
    labvalid(tmp_path / "sqlite", "backup", tmp_path / "stayed.zip")
    labvalid(tmp_path, "backup", tmp_path / "moved.zip", **variables)
    assert parsed(tmp_path / "moved.zip") == parsed(tmp_path / "stayed.zip")

    assert carries_on(tmp_path, RELEASE, **variables)
    labvalid(tmp_path, "backup", tmp_path / "later.zip", **variables)
    assert "intact" in labvalid(tmp_path / "back", "restore", tmp_path / "later.zip").stdout
    with psycopg.connect(variables["DATABASE_URL"], autocommit=True) as database:
        with pytest.raises(psycopg.errors.RaiseException):
            database.execute("TRUNCATE audit_entry")
        database.execute("ALTER TABLE audit_entry DISABLE TRIGGER guard_audit_entry_update")
    assert "guard_audit_entry_update" in labvalid(tmp_path, "checkaudit", **variables).stdout


def parsed(backup):
    """PostgreSQL keeps the keys of a JSON object in an order of its own."""
    return {
        name: list(map(json.loads, content.splitlines())) if name.endswith(".jsonl") else content
        for name, content in records(backup).items()
    }


def test_one_host_may_keep_its_secrets_in_its_folder_and_a_row_that_does_not_fit_is_named(cluster, tmp_path):
    url, whole, table = cluster.new_database()["DATABASE_URL"], members(BACKUP), "tables/accounts.laboratory.jsonl"
    manifest, too_long = json.loads(whole["manifest.json"]), whole[table].replace(b'"Kyiv"', b'"%s"' % (b"y" * 999))
    manifest["members"][table] = sha256(too_long).hexdigest()
    (tmp_path / "long.zip").write_bytes(zipped(whole | {table: too_long, "manifest.json": json.dumps(manifest)}))
    assert (
        f"cannot hold a row of {table}" in labvalid(tmp_path, "restore", tmp_path / "long.zip", DATABASE_URL=url).stderr
    )

    assert labvalid(tmp_path, "restore", BACKUP, DATABASE_URL=url).returncode == 0
    code = "from labvalid.accounts.services import authority_fault; print(repr(authority_fault()))"
    check = ("shell", "--no-imports", "-c", code)
    assert labvalid(tmp_path, *check, DATABASE_URL=url).stdout == "''\n"
    assert "does not belong" in labvalid(tmp_path, *check, DATABASE_URL=url, LABVALID_AUTHORITY_SECRET="x").stdout
