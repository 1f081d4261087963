import csv
import io
import json
import re
from hashlib import sha256
from zipfile import ZipFile

import pytest
from django.db import DatabaseError, connection, transaction

from labvalid.assurance import triggers
from labvalid.assurance.actions import ACTIONS
from labvalid.assurance.integrity import find_faults
from labvalid.audit.models import Entry, Head
from labvalid.documents.models import signed_models
from labvalid.protocols.services import signature_file
from tests.laboratory import PASSWORD, enter, new_draft, pdf_of, type_cells
from tests.tools import ROOT, page_text, run

TAMPERING = {
    "UPDATE audit_entry SET actor_name = 'Eve' WHERE id = 7": "Entry 7 has been edited",
    "DELETE FROM audit_entry WHERE id = 7": "Entries have been removed: 7.",
    "DELETE FROM audit_entry WHERE id = (SELECT max(id) FROM audit_entry)": "Entries have been removed",
    "UPDATE audit_head SET number = 3": "does not end where",
    "UPDATE protocols_protocolfile SET pdf = substr(pdf, 2)": "not the one that was signed",
    "UPDATE protocols_protocolfile SET snapshot = '{}'": "differ from those in its PDF",
    "DELETE FROM protocols_protocolfile": "not the one that was signed",
    "UPDATE protocols_protocol SET status = 'signing', next_step = 'director'": "do not agree with the trail",
    "DELETE FROM protocols_signature WHERE step = 'director'": "do not agree with the trail",
    "UPDATE validations_attachment SET content = (SELECT pdf FROM protocols_protocolfile)": "has been changed",
}


def execute(statement):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement)


def test_the_database_refuses_tampering_and_checkaudit_finds_what_got_past(approved):
    assert find_faults() == []
    replacing = "INSERT OR REPLACE INTO audit_entry SELECT * FROM audit_entry WHERE id = 7"
    connection.check_constraints()  # PostgreSQL alters no table while those are pending.
    for statement in [*TAMPERING, replacing if connection.vendor == "sqlite" else "TRUNCATE audit_entry"]:
        with pytest.raises(DatabaseError, match="cannot be changed"):
            execute(statement)
    for statement, said in TAMPERING.items():
        with transaction.atomic():
            triggers.remove_triggers()
            execute(statement)
            triggers.install_after_migrating()
            assert said in " ".join(find_faults()), statement
            transaction.set_rollback(True)


def test_a_chain_that_was_rewritten_whole_disagrees_with_the_signed_protocol(approved):
    triggers.remove_triggers()
    Entry.objects.filter(id=7).update(actor_name="Eve")
    previous = ""
    for entry in Entry.objects.all():
        previous = entry.hash = entry.hash_after(previous)
        entry.save()
    Head.objects.update(hash=previous)
    triggers.install_after_migrating()
    assert find_faults() == [f"Protocol {approved.number}: the trail is not the one that it was signed on."]


def test_a_missing_or_hollow_trigger_is_found(cast):
    execute(triggers.Trigger("audit_entry", "UPDATE", "").removal())
    hollow = triggers.Trigger("audit_entry", "DELETE", "1 = 0")
    for statement in (hollow.removal(), *hollow.creation()):
        execute(statement)
    assert len(find_faults()) == 2
    triggers.install_after_migrating()
    assert find_faults() == []


def test_every_action_in_the_source_has_its_words():
    source = "".join(path.read_text() for path in (ROOT / "labvalid").rglob("*.py") if path.name != "actions.py")
    entities = "|".join({action.split(".")[0] for action in ACTIONS})
    found = set(re.findall(rf'"((?:{entities})\.[a-z_]+)"', source)) - {"authority.pem"}
    for model in signed_models():  # The shared services put a document's kind before the event.
        found |= {f"{model.KEY}.{event}" for event in re.findall(r'KEY}\.([a-z]+)"', source)}
        draft = model.table_of(model.DRAFT)._meta.model_name
        found |= {f"{draft}.{event}" for event in re.findall(r'_action\(\w+, "([a-z]+)"', source)}
    assert found == set(ACTIONS)


def test_a_validations_history_tells_who_changed_what_from_what(cast, draft, visit):
    type_cells(cast, draft.studies.get(kind="repeatability"), {(1, 2): "63.5", (0, "operator"): "=1+1"})
    client, address = visit(cast.head), f"/validations/{draft.pk}/history/"
    text = page_text(client.get(address))
    assert all(
        each in text for each in ("Anna X. Results changed", "Row 2, Result 3: 63.0 → 63.5", "Permitted value: 0.6")
    )
    rows = list(csv.reader(io.StringIO(client.get(address, {"q": "=1+1", "export": "csv"}).getvalue().decode())))
    assert [row[2:8] for row in rows[1:] if "Operator" in row[5]] == [
        ["Anna X.", "Results changed", f"{draft.number} · Repeatability", "Row 1, Operator", "", "'=1+1"]
    ]


def test_cells_are_called_by_the_headings_of_their_own_grid(cast, draft, visit):
    type_cells(cast, enter(cast, draft, "calibration", []), {(0, "label"): "0.05"})
    enter(cast, draft, "top_down", [["81", "83", "10", "31"]])
    text = page_text(visit(cast.head).get(f"/validations/{draft.pk}/history/"))
    assert all(each in text for each in ("Row 1, x: 0.05", "Row 1, Assigned value: 81", "Row 1, Laboratories: 31"))


def test_sign_ins_and_failed_signatures_are_found_across_the_laboratory(cast, draft, client, visit):
    for username, password in ("ANNA", "wrong"), ("a password by mistake", "x"), ("anna", PASSWORD):
        client.post("/sign-in/", {"username": username, "password": password})
    fingerprint = client.get(f"/validations/{draft.pk}/sign/").context["form"]["fingerprint"].value()
    client.post(f"/validations/{draft.pk}/sign/", {"password": "wrong", "fingerprint": fingerprint})
    client.post("/sign-out/")
    actions = [entry.action for entry in Entry.objects.order_by("-id")[:5]]
    assert actions == [
        "session.closed",
        "signing.wrong_password",
        "session.opened",
        "session.refused",
        "validation.concluded",
    ]
    quality = visit(cast.quality)
    assert len(quality.get("/history/", {"q": "ANNA", "action": "session.refused"}).context["entries"]) == 1
    assert not quality.get("/history/", {"until": "01.01.2001"}).context["entries"]
    assert "“soon” is not a date" in page_text(quality.get("/history/", {"since": "soon"}))


def test_each_role_reads_only_its_part_of_the_history(cast, approved, visit):
    new_draft(cast, designation="Secret draft")

    def finds(person, query):
        return bool(visit(person).get("/history/", {"q": query}).context["entries"])

    found = [
        [finds(person, query) for query in ("Secret", "TM 1", "queenie")]
        for person in (cast.head, cast.auditor, cast.administrator)
    ]
    assert found == [[True, True, True], [False, True, True], [False, False, True]]


def test_the_auditors_package_holds_everything_and_checks_itself(cast, approved, visit, tmp_path):
    signature_file(cast.director, approved, "kep.p7s", b"0 made elsewhere")
    ZipFile(io.BytesIO(visit(cast.auditor).get(f"/protocols/{approved.pk}/package.zip").getvalue())).extractall(
        tmp_path
    )
    files = {str(path.relative_to(tmp_path)) for path in tmp_path.rglob("*") if path.is_file()}
    expected = {
        "authority.pem",
        "data/snapshot.json",
        "data/01 Repeatability.xlsx",
        "attachments/001-report.txt",
        "history.csv",
    }
    assert files >= expected | {"signatures-not-verified/1-kep.p7s"}
    assert (tmp_path / approved.file_name).read_bytes() == pdf_of(approved)
    assert run("sha256sum", "--check", "SHA256SUMS", cwd=tmp_path).stdout.count(": OK") == len(files) - 1
    links = json.loads((tmp_path / "history.json").read_text())
    for link in links:
        content = json.dumps(link["content"], sort_keys=True, separators=(",", ":"))
        assert sha256((link["previous"] + content).encode()).hexdigest() == link["hash"]
    assert sum(link["content"]["action"] == "protocol.signed" for link in links) == 4
