from datetime import date, timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from labvalid.accounts.services import laboratory_update
from labvalid.assurance.integrity import find_faults
from labvalid.protocols.services import protocol_return, protocol_review, protocol_withdraw, signature_file
from labvalid.protocols.snapshot import stored_snapshot
from labvalid.validations import services
from tests.laboratory import conclude, pdf_of, revise, sign, type_cells
from tests.tools import page_text, pdf_text, poppler, run


def test_an_approved_revision_supersedes_the_old_one_whose_file_stays(cast, approved, visit):
    file, revision, auditor = pdf_of(approved), revise(cast, approved), visit(cast.auditor)
    with pytest.raises(ValidationError, match="Revision 2 already replaces"):
        revise(cast, approved)
    with pytest.raises(ValidationError, match="keeps the number"):
        services.validation_update(cast.analyst, revision, {"number": "other"}, revision.version)
    type_cells(cast, revision.studies.get(kind="repeatability"), {(0, 0): "61.2"})
    assert "Revision 2" not in page_text(auditor.get(approved.get_absolute_url()))

    second = sign(cast, conclude(cast, revision))
    approved.refresh_from_db()
    assert (approved.status, pdf_of(approved), second.number, second.revision) == (
        "superseded",
        file,
        approved.number,
        2,
    )
    text = pdf_text(pdf_of(second))
    assert all(
        each in text for each in ("Replaces revision 1", "A reading was miscopied", approved.sha256, "report.txt")
    )
    assert "SUPERSEDED" in auditor.get(f"/protocols/{approved.pk}/protocol.pdf")["Content-Disposition"]
    # The first series now has s² = 0.43, so S_r² = (0.43 + 0.25 + 0.25) / 3 = 0.31.
    assert auditor.get(f"/protocols/{second.pk}/changes/").context["changes"] == [
        ("S_r", "0.500", "0.557"),
        ("r", "1.38", "1.54"),
        ("Repeatability · “1” · Results", "61.5; 62.0; 62.5", "61.2; 62.0; 62.5"),
        ("Late change · № 1 · Readings changed or erased. Repeatability", "", "no reason was given"),
    ]
    assert find_faults() == []


def test_only_an_approved_protocol_is_revised_and_with_a_reason(cast, draft):
    protocol = sign(cast, draft, signatures=1)
    with pytest.raises(ValidationError, match="Only an approved"):
        revise(cast, protocol)
    protocol_return(cast.head, protocol, "Look again")
    with pytest.raises(ValidationError, match="revision_reason"):
        revise(cast, sign(cast, draft), " ")


def test_a_withdrawal_needs_a_manager_and_a_reason_and_is_final(cast, approved, visit):
    with pytest.raises(PermissionDenied):
        protocol_withdraw(cast.analyst, approved, "Mine")
    with pytest.raises(ValidationError):
        protocol_withdraw(cast.quality, approved, " ")
    protocol_withdraw(cast.quality, approved, "The furnace was replaced")
    with pytest.raises(ValidationError, match="not in force: withdrawn"):
        protocol_review(cast.quality, approved, date(2099, 1, 1), "Fine")
    auditor = visit(cast.auditor)
    assert "The furnace was replaced" in page_text(auditor.get(approved.get_absolute_url()))
    assert [len(auditor.get("/protocols/", {"show": shown}).context["page"]) for shown in ("", "withdrawn", "fit")] == [
        1,
        1,
        0,
    ]


def test_an_overdue_method_stays_on_the_home_page_until_it_is_reviewed(cast, draft, visit, monkeypatch):
    laboratory_update(cast.administrator, {"review_months": 14}, 1)
    today = date(2026, 12, 31)
    monkeypatch.setattr(timezone, "localdate", lambda: today)
    protocol = sign(cast, draft)
    assert protocol.review_on == date(2028, 2, 29)
    for today, overdue in (protocol.review_on, []), (protocol.review_on + timedelta(1), [protocol]):  # noqa: B007
        assert list(visit(cast.quality).get("/").context["overdue"]) == overdue
    with pytest.raises(ValidationError, match="already passed"):
        protocol_review(cast.quality, protocol, date(2028, 1, 1), "Still fit")
    visit(cast.quality).post(f"/protocols/{protocol.pk}/review/", {"review_on": "01.03.2030", "comment": "Still fit"})
    assert not visit(cast.quality).get("/").context["overdue"]


def test_a_qualified_signature_is_filed_as_not_verified_and_leaves_the_pdf_alone(cast, approved, visit):
    file = pdf_of(approved)
    with pytest.raises(ValidationError, match=r"“scan\.pdf” is not"):
        signature_file(cast.director, approved, "scan.pdf", b"%PDF")
    signature_file(cast.director, approved, "protocol.asice", b"PK made elsewhere")
    assert "protocol.asice Not verified here" in page_text(visit(cast.auditor).get(approved.get_absolute_url()))
    assert pdf_of(approved) == file


@pytest.mark.parametrize(
    "address",
    ["http://localhost:8000", "http://127.0.0.1", "https://[::1]", "http://0.0.0.0", "https://lab.example.org/path"],
)
def test_the_sites_address_is_never_loopback(cast, address):
    with pytest.raises(ValidationError, match="site_address"):
        laboratory_update(cast.administrator, {"site_address": address}, 1)


def test_without_the_sites_address_there_is_no_code(approved):
    assert "still in force" not in pdf_text(pdf_of(approved))


def test_the_code_on_the_title_page_leads_to_the_status_and_nothing_more(cast, draft, client, tmp_path):
    laboratory_update(cast.administrator, {"site_address": "https://lab.example.org/"}, 1)
    returned = protocol_return(cast.head, sign(cast, draft, signatures=1), "Look again")
    approved = sign(cast, draft)
    poppler("pdftoppm", pdf_of(approved), "-png", "-singlefile", after=[tmp_path / "title"])
    site, _, path = run("zbarimg", "--nodbus", "-q", "--raw", tmp_path / "title.png").stdout.strip().partition(".org")
    text = page_text(client.get(path))
    assert (site, len(path) > 28) == ("https://lab.example", True)
    assert all(each in text for each in (approved.number, "Current:", approved.sha256))
    assert not any(each in text for each in ("Flash", "Anna", "Test Institute", "Fire Laboratory"))
    assert "Void:" in page_text(client.get(stored_snapshot(returned).status_url.partition(".org")[2]))
    assert client.get("/status/guess/").status_code == 404
