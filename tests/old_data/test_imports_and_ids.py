"""A laboratory of release 0.3.0 that imported, copied, deleted and restored. `imports/make.py` says what it did."""

import json
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.server import labvalid, prepare
from tests.tools import embedded_files, run

BACKUP = Path(__file__).parent / "imports/backup.zip"
LONG = "ї" * 145 + ".csv"

START = """
import json
from django.test import Client
from labvalid.audit.models import Entry
from labvalid.validations.models import Validation
from tests.conformity.work import new_declaration, new_statement
cast = Cast.existing()
"""
READ = """
client = Client(SERVER_NAME="localhost")
client.post("/sign-in/", {"username": "audrey", "password": PASSWORD})
old = Validation.objects.get(state="approved")
open(FOLDER + "/old.zip", "wb").write(client.get(f"/protocols/{old.protocols.get().pk}/package.zip").getvalue())
found = {
    "files": {str(each): {file.name: [file.role, file.embedded] for file in each.attachments.all()}
        for each in Validation.objects.all()},
    "copies": {str(each): each.copied_from for each in Validation.objects.all() if each.copied_from},
    "auditor's history": client.get("/history/?export=csv").getvalue().decode(),
    "whole history": " ".join(Entry.objects.values_list("search_text", flat=True)),
    "downloads": [client.get(f"/attachments/{each.pk}/").status_code for each in old.attachments.all()],
}
services.validation_delete(cast.analyst, old.replacement)
revision = revise(cast, old.protocols.get())
open(FOLDER + "/new.pdf", "wb").write(pdf_of(sign(cast, conclude(cast, revision), signatures=1)))
print(json.dumps(found))
"""
# One new record for each table that has lost its last, of which the history must know nothing yet.
CREATE = """
before = Entry.objects.count()
draft = complete_draft(cast, designation=f"TM {before}")
instrument = add_instrument(cast, f"Balance {before}", ("2020-01-01", "2021-01-01"))
new_statement(cast, None), new_declaration(cast)
old, new = (set(part.values_list("entity", "entity_id")) for part in (
    Entry.objects.filter(id__lte=before), Entry.objects.filter(id__gt=before)))
services.instrument_delete(cast.analyst, instrument)
services.study_delete(cast.analyst, draft.studies.last())
print(json.dumps([sorted(old & new), len({entity for entity, _id in new})]))
"""


@pytest.fixture(scope="module")
def restored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("restored")
    assert "intact" in labvalid(folder, "restore", BACKUP).stdout
    return folder


@pytest.fixture(scope="module")
def found(restored):
    return json.loads(prepare(restored, f"{START}FOLDER = {str(restored)!r}{READ}"))


def test_imports_become_sources_and_hidden_sheets_wait(found):
    source, report, held = ["source", False], ["report", True], ["report", False]
    assert found["files"]["mixed"] == {
        "by hand.csv": report,
        "pasted table.txt": source,
        "imported.csv": source,
        "budget.xlsx": source,
        "by hand, hidden.xlsx": held,
        "by hand.pdf": report,
    }
    assert found["files"]["unchanged"] == {"first.xlsx": source, "second.xlsx": source, "by hand.pdf": report}
    assert found["files"]["2026-001/2"] == {"imported.xlsx": source, LONG: report, "by hand, hidden.xlsx": held}


def test_a_new_revision_of_an_old_protocol_embeds_only_its_report(found, restored):
    assert embedded_files((restored / "new.pdf").read_bytes()).keys() == {"snapshot.json", "001-" + "ї" * 98 + ".csv"}


def test_the_old_protocols_package_unpacks_with_all_that_its_pdf_holds(found, restored):
    with ZipFile(restored / "old.zip") as package:
        package.extractall(restored / "old")
    assert run("sha256sum", "--check", "SHA256SUMS", cwd=restored / "old").returncode == 0
    assert sorted(path.suffix for path in (restored / "old/attachments").iterdir()) == [".csv", ".xlsx", ".xlsx"]
    assert found["downloads"] == [200] * 3


def test_copies_with_results_are_found_in_the_history(found):
    assert found["copies"] == {"copy": ["2026-001"], "copy of copy": ["2026-001", "copy"]}


def test_an_id_that_was_given_twice_brings_no_foreign_history(found, restored):
    with ZipFile(restored / "old.zip") as package:
        read = [found["auditor's history"], *(package.read(f"history.{end}").decode() for end in ("csv", "json"))]
    assert all(secret in found["whole history"] for secret in ("777.1", "secret method"))
    assert [("777.1" in text, "Secret method" in text, "61.5" in text) for text in read] == [(False, False, True)] * 3


def creates_under_new_ids(folder, **variables):
    reused, tables = json.loads(prepare(folder, START + CREATE, **variables))
    return (reused, tables) == ([], 10)


def test_after_a_restore_no_record_takes_a_deleted_ones_id(restored, tmp_path):
    assert creates_under_new_ids(restored)
    labvalid(restored, "backup", tmp_path / "again.zip").check_returncode()
    labvalid(tmp_path, "restore", tmp_path / "again.zip").check_returncode()
    assert creates_under_new_ids(tmp_path)


def test_nor_on_postgresql_nor_on_the_way_back(cluster, tmp_path):
    url = cluster.new_database()["DATABASE_URL"]
    labvalid(tmp_path, "restore", BACKUP, DATABASE_URL=url).check_returncode()
    assert creates_under_new_ids(tmp_path, DATABASE_URL=url)
    labvalid(tmp_path, "backup", tmp_path / "moved.zip", DATABASE_URL=url).check_returncode()
    labvalid(tmp_path / "back", "restore", tmp_path / "moved.zip").check_returncode()
    assert creates_under_new_ids(tmp_path / "back")
