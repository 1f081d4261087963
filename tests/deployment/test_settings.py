import re
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from labvalid.datafolder import secret
from tests.cluster import SECRETS, url_of
from tests.server import labvalid
from tests.tools import ROOT

SOMEWHERE = "postgres://lab:hidden@/name?host=/nowhere"


@pytest.mark.parametrize(
    ("variables", "said"),
    [
        ({"DATABASE_URL": SOMEWHERE}, "Set LABVALID_SECRET_KEY, LABVALID_AUTHORITY_SECRET."),
        ({"DATABASE_URL": SOMEWHERE, "LABVALID_SECRET_KEY": "given"}, "Set LABVALID_AUTHORITY_SECRET."),
        ({"DATABASE_URL": "mysql://lab:hidden@/name"}, "DATABASE_URL must look like"),
        ({"DATABASE_URL": "postgres://lab:hidden@host:port/name"}, "DATABASE_URL must look like"),
        ({"LABVALID_TLS_PROXY": "nginx"}, "“nginx” is not an IP address"),
        ({"LABVALID_IDLE_MINUTES": "0"}, "“0” is not a number of minutes"),
        ({"LABVALID_WORKERS": "many"}, "“many” is not a number of processes"),
        ({"LABVALID_DATA": __file__}, "Name another in LABVALID_DATA"),
    ],
)
def test_a_wrong_setting_is_refused_in_words(tmp_path, variables, said):
    done = labvalid(tmp_path / "data", "serve", "--port", "0", **variables)
    assert done.returncode and said in done.stderr
    assert not re.search("Traceback|hidden", done.stderr)
    assert "DATABASE_URL" not in variables or not (tmp_path / "data").exists()


def test_an_absent_database_is_named(tmp_path):
    done = labvalid(tmp_path, "checkaudit", DATABASE_URL=url_of(tmp_path, "name"), **SECRETS)
    assert done.stderr.startswith("The database cannot be used") and str(tmp_path) in done.stderr


def test_starts_at_one_moment_agree_on_the_secrets(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(secret, [tmp_path / "data"] * 8, ["secret_key"] * 8))) == 1


def test_sqlite_is_migrated_once_by_two_starts_and_never_by_an_earlier_release(tmp_path):
    with ThreadPoolExecutor() as pool:
        assert [done.stderr for done in pool.map(labvalid, [tmp_path] * 2, ["migrate"] * 2)] == ["", ""]
    assert "/setup/" in labvalid(tmp_path, "setuplink").stdout
    with closing(sqlite3.connect(tmp_path / "labvalid.sqlite3")) as database, database:
        database.execute("INSERT INTO django_migrations (app, name, applied) VALUES ('audit', '9999', '2099-01-01')")
    assert "A later release" in labvalid(tmp_path, "serve", "--port", "0").stderr


def test_the_manual_lists_every_setting():
    source = "".join(path.read_text() for path in (ROOT / "labvalid").rglob("*.py"))
    listed = re.findall(r"^\| `(LABVALID_\w+|DATABASE_URL)`", (ROOT / "docs/installation.md").read_text(), re.M)
    assert set(listed) == set(re.findall(r"\b(?:LABVALID_[A-Z_]+|DATABASE_URL)\b", source)) | set(SECRETS)
