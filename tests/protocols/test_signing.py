import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from labvalid.accounts import services as accounts
from labvalid.audit.models import Entry
from labvalid.documents.services import signing as protocols
from labvalid.protocols.models import Protocol
from labvalid.protocols.services import protocol_begin, protocol_return, protocol_sign
from labvalid.protocols.snapshot import take_snapshot
from labvalid.validations import services
from tests.laboratory import PASSWORD, UNSTABLE, add_budget, add_limit, conclude, enter, pdf_of, sign, type_cells
from tests.tools import FOUR_SIGNATURES, page_text, valid_signatures


def test_four_people_sign_in_order_each_adding_to_the_same_file(cast, draft, visit):
    protocol, signers = sign(cast, draft, signatures=1), [cast.head, cast.quality, cast.director]
    for signer in signers:
        before = pdf_of(protocol)
        for other in [cast.analyst, *signers, cast.auditor, cast.administrator]:
            assert bool(visit(other).get("/").context.get("waiting")) == (other == signer)
            if other != signer:
                with pytest.raises(PermissionDenied):
                    protocol_sign(other, protocol, PASSWORD, protocol.sha256)
        protocol = protocol_sign(signer, protocol, PASSWORD, protocol.sha256)
        assert pdf_of(protocol).startswith(before)
    assert (protocol.status, protocol.validation.state) == ("approved", "approved")
    assert valid_signatures(pdf_of(protocol)) == FOUR_SIGNATURES
    assert [entry.actor for entry in Entry.objects.filter(action="protocol.signed")] == [cast.analyst, *signers]


def test_only_the_responsible_person_signs_first_and_with_their_password(cast, draft):
    fingerprint = take_snapshot(draft).fingerprint
    with pytest.raises(PermissionDenied):
        protocol_begin(cast.colleague, draft, PASSWORD, fingerprint)
    with pytest.raises(ValidationError, match="not your password"):
        protocol_begin(cast.analyst, draft, "a wrong one", fingerprint)
    assert not Protocol.objects.exists()


def test_the_responsible_person_never_agrees_or_approves_but_one_manager_may_do_both(cast, draft, visit):
    anna = cast.change(cast.analyst, roles=["analyst", "head_of_unit", "quality_manager", "director"])
    both = cast.change(cast.quality, roles=["quality_manager", "director"])
    protocol = sign(cast, draft, signatures=1)
    protocol = protocol_sign(anna, protocol, PASSWORD, protocol.sha256)
    for _step in range(2):
        assert not visit(anna).get("/").context["waiting"]
        with pytest.raises(PermissionDenied):
            protocol_sign(anna, protocol, PASSWORD, protocol.sha256)
        protocol = protocol_sign(both, protocol, PASSWORD, protocol.sha256)
    assert protocol.status == "approved"


def test_nobody_signs_fit_over_a_failure_that_came_after_the_conclusion(cast, draft):
    enter(cast, draft, "robustness", UNSTABLE, "Draught")
    with pytest.raises(ValidationError, match="Draw the conclusion first"):
        sign(cast, draft)


def test_a_signer_signs_only_what_was_on_their_screen(cast, draft):
    changes = [
        lambda: type_cells(cast, draft.studies.get(kind="repeatability"), {(0, 0): "61.6"}),
        lambda: add_limit(cast, draft, "r", "9"),
        lambda: accounts.laboratory_update(cast.administrator, {"city": "Lviv"}, 1),
    ]
    for change in changes:
        seen = take_snapshot(draft).fingerprint
        change()
        with pytest.raises(ValidationError, match="has changed since"):
            protocol_begin(cast.analyst, draft, PASSWORD, seen)


def test_a_change_made_while_the_pdf_is_rendered_stops_the_signature(cast, draft, monkeypatch):
    render = protocols.pdf_for_signing

    def render_slowly(*arguments):
        type_cells(cast, draft.studies.get(kind="repeatability"), {(0, 0): "61.6"})
        return render(*arguments)

    monkeypatch.setattr(protocols, "pdf_for_signing", render_slowly)
    with pytest.raises(ValidationError, match="has changed since"):
        sign(cast, draft)
    assert not Protocol.objects.exists()


def test_a_second_click_does_not_sign_the_next_step(cast, draft, visit):
    both = cast.change(cast.quality, roles=["quality_manager", "director"])
    protocol = sign(cast, draft, signatures=2)
    form, client = {"password": PASSWORD, "fingerprint": protocol.sha256}, visit(both)
    client.post(protocol.get_absolute_url(), form)
    assert "Nothing was signed now" in page_text(client.post(protocol.get_absolute_url(), form))
    assert protocol.signatures.count() == 3
    assert "Nothing was signed now" in Entry.objects.filter(action="signing.refused").get().changes["reason"][1]


def test_nothing_changes_after_the_first_signature(cast, draft):
    study, analyst = draft.studies.get(kind="repeatability"), cast.analyst
    pending = services.import_stage(analyst, study, "late.csv", b"Series;x1;x2\n9;1;2")
    sign(cast, draft, signatures=1)
    entries = Entry.objects.count()
    for change in (
        lambda: type_cells(cast, study, {(0, 0): "1"}),
        lambda: services.study_configure(analyst, study, {"screening": "flag"}, study.version),
        lambda: services.study_start(analyst, draft, "interlaboratory"),
        lambda: services.study_delete(analyst, study),
        lambda: services.import_series(analyst, pending, [], replace=True),
        lambda: add_budget(cast, draft),
        lambda: services.attachment_add(analyst, draft, "late.txt", b"late"),
        lambda: services.attachment_remove(analyst, draft.attachments.get()),
        lambda: conclude(cast, draft, "unfit", "second thoughts"),
        lambda: services.validation_update(analyst, draft, {"number": "X"}, draft.version),
        lambda: services.validation_delete(analyst, draft),
        lambda: services.method_update(analyst, draft.method, {"unit": "K"}, draft.method.version),
        lambda: add_limit(cast, draft, "r", "9"),
        lambda: services.factor_save(analyst, draft.method, {"name": "Humidity"}),
        lambda: services.requirement_remove(analyst, draft.method.requirements.first()),
    ):
        with pytest.raises(ValidationError, match="has been signed"):
            change()
    assert Entry.objects.count() == entries


def test_a_return_reopens_the_draft_and_keeps_the_void_file(cast, draft, visit):
    returned = sign(cast, draft, signatures=2)
    file = pdf_of(returned)
    with pytest.raises(PermissionDenied):
        protocol_return(cast.colleague, returned, "Not mine to return")
    with pytest.raises(ValidationError):
        protocol_return(cast.quality, returned, " ")
    protocol_return(cast.quality, returned, "Check series 2")
    client = visit(cast.analyst)
    assert "Check series 2" in page_text(client.get(draft.get_absolute_url()))
    with pytest.raises(ValidationError, match="signed or returned"):
        protocol_sign(cast.quality, returned, PASSWORD, returned.sha256)
    with pytest.raises(ValidationError, match="stays on record"):
        services.validation_delete(cast.analyst, draft)

    type_cells(cast, draft.studies.get(kind="repeatability"), {(1, 0): "62.1"})
    approved = sign(cast, draft)
    download = client.get(f"/protocols/{returned.pk}/protocol.pdf")
    assert (download.getvalue(), "VOID" in download["Content-Disposition"]) == (file, True)
    assert list(client.get("/protocols/").context["page"]) == [approved]
    with pytest.raises(ValidationError, match="cannot be returned"):
        protocol_return(cast.director, approved, "Too late")


def test_a_signer_reads_the_findings_in_their_own_language(cast, approved, visit):
    client = visit(cast.director)
    client.cookies["django_language"] = "uk"
    assert "Sr = 0,500 °C ≤ 0,6 °C" in page_text(client.get(approved.get_absolute_url()))
