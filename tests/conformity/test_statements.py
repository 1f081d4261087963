"""A statement's life: signing, returning, revising, verifying."""

import json

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import DatabaseError, transaction

from labvalid.accounts.services import authority_pem
from labvalid.assurance.integrity import find_faults
from labvalid.assurance.reassessment import reassess_statement
from labvalid.assurance.verification import verify
from labvalid.conformity import services
from labvalid.conformity.models import SignedStatement, StatementFile
from labvalid.conformity.procedures import STATEMENT
from labvalid.documents.services import document_return
from labvalid.protocols.services import protocol_withdraw
from labvalid.signing.foreign import read_certificates
from tests.conformity.work import approve, begin, issue, new_statement, type_samples
from tests.tools import page_text, pdf_text, valid_signatures


def report_on(pdf):
    return verify(bytes(pdf), read_certificates(authority_pem().encode()))


def test_the_signed_pdf_says_what_the_standard_asks_and_verifies(cast, approved, issued):
    pdf = bytes(issued.stored("pdf"))
    text = pdf_text(pdf, "-raw")
    asked = ("Batch 4", "62.1; 62.5", "62.3 ± 1.0", "k = 2", "TS 9", "Guarded acceptance", "Verdict: conforms")
    assert [each for each in (*asked, f"protocol No. {approved.number}", "99.5 %") if each not in text] == []
    assert valid_signatures(pdf) == ["responsible", "approver"]
    report = report_on(pdf)
    assert (report.valid, report.document, report.conclusion, report.figures.studies) == (True, "statement", "pass", 1)
    assert not report_on(pdf + b"\n%").valid
    assert find_faults() == []


def test_a_well_signed_statement_with_a_false_verdict_is_rejected(cast, monkeypatch):
    honest = STATEMENT.freeze

    def flattering(draft, token=""):
        snapshot = honest(draft, token)
        samples = tuple(each.model_copy(update={"verdict": "pass"}) for each in snapshot.samples)
        return snapshot.model_copy(update={"samples": samples, "conclusion": "pass"})

    monkeypatch.setattr(STATEMENT, "freeze", flattering)
    report = report_on(issue(cast, new_statement(cast, None, ["60"])).stored("pdf"))
    assert (report.signatures_valid, report.valid) == (True, False)
    assert report.figures.differences == ["“1”: verdict is pass in the document, but its data give fail."]


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("conclusion", "fail"),
        ("specification/lower", "62"),
        ("specification/rule", "simple"),
        ("basis/protocol/levels/0/expanded", "2"),
        ("samples/0/series/readings/0", "62.2"),
        ("samples/0/result/probability_of_conformity", 0.999),
        ("samples/0/result/printed/bound", "0.5"),
        ("samples/0/flags", ["outside_range"]),
    ],
)
def test_every_altered_figure_is_found(issued, path, value):
    node = snapshot = json.loads(issued.stored("snapshot"))
    assert reassess_statement(json.dumps(snapshot).encode()).faults == []
    *way, last = (int(step) if step.isdecimal() else step for step in path.split("/"))
    for step in way:
        node = node[step]
    node[last] = value
    assert reassess_statement(json.dumps(snapshot).encode()).faults


def test_a_head_or_the_quality_manager_approves_but_never_their_own(cast, visit):
    cast.change(cast.analyst, roles=["analyst", "head_of_unit"])
    signed = begin(cast, new_statement(cast, None, ["70"]))
    assert "Signatures are missing" in report_on(signed.stored("pdf")).faults[0]
    for person in (cast.analyst, cast.director, cast.colleague):
        with pytest.raises(PermissionDenied):
            approve(person, signed)
    for person, waits in ((cast.head, True), (cast.quality, True), (cast.director, False)):
        assert (signed.caption in page_text(visit(person).get("/"))) == waits
    auditor = visit(cast.auditor)
    pages = (signed.get_absolute_url(), f"/statements/{signed.statement_id}/history/")
    assert [auditor.get(page).status_code for page in pages] == [403, 403]
    assert not any(signed.number in page_text(auditor.get(page)) for page in ("/statements/", "/history/"))
    assert approve(cast.quality, signed).status == "approved"
    assert all(signed.number in page_text(auditor.get(page)) for page in (*pages, "/statements/", "/history/"))


def test_a_protocol_withdrawn_between_the_signatures_stops_the_second(cast, approved):
    signed = begin(cast, new_statement(cast, approved, ["62.5"]))
    protocol_withdraw(cast.quality, approved, "A slip")
    with pytest.raises(ValidationError, match="not in force: withdrawn"):
        approve(cast.head, signed)


def test_what_is_signed_cannot_change_until_it_is_returned(cast, visit):
    statement = new_statement(cast, None, ["70"])
    signed, specification = begin(cast, statement), statement.specification
    with pytest.raises(ValidationError, match="has been signed"):
        type_samples(cast, statement, {(0, "0"): "71"})
    with pytest.raises(ValidationError, match="Copy it instead"):
        services.specification_update(cast.analyst, specification, {"lower": "1"}, specification.version)
    document_return(cast.head, signed, "Check the reading")
    type_samples(cast, statement, {(0, "0"): "60"})
    client = visit(cast.analyst)
    assert "Check the reading" in page_text(client.get(statement.get_absolute_url()))
    assert "“1” · Determinations7060" in page_text(client.get(f"/statements/{statement.pk}/changes/"))
    services.specification_retire(cast.quality, specification)
    with pytest.raises(ValidationError, match="has been retired"):
        begin(cast, statement)
    with pytest.raises(ValidationError, match="Retire it instead"):
        services.specification_delete(cast.analyst, specification)


def test_a_revision_supersedes_it_and_the_database_guards_both(cast, issued, visit):
    revision = services.statement_revise(cast.analyst, issued.statement, "A miscopied reading")
    second = issue(cast, type_samples(cast, revision, {(0, "0"): "62.0"}))
    assert (second.number, second.revision) == (issued.number, 2)
    assert "Superseded: a later revision" in page_text(visit(cast.auditor).get(f"/status/{issued.token}/"))
    for records, change in ((StatementFile, {"pdf": b""}), (SignedStatement, {"conclusion": "fail"})):
        with pytest.raises(DatabaseError), transaction.atomic():
            records.objects.update(**change)
    for shown, revisions in (("superseded", [1]), ("pass", [2]), ("fail", [])):
        page = visit(cast.auditor).get("/statements/", {"q": "BUYER", "show": shown}).context["page"]
        assert [each.revision for each in page] == revisions
    assert find_faults() == []


def test_a_withdrawn_protocol_leads_to_the_statements_that_rest_on_it(cast, approved, issued, visit):
    new_statement(cast, None, ["70"])
    protocol_withdraw(cast.quality, approved, "A slip")
    client, address = visit(cast.quality), f"/statements/?protocol={approved.pk}"
    assert address in client.get(approved.get_absolute_url()).content.decode()
    assert list(client.get(address).context["page"]) == [issued.statement]
    assert "The protocol that it rests on is no longer in force" in page_text(client.get(issued.get_absolute_url()))
