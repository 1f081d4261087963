import pytest
from django.core.exceptions import ValidationError

from labvalid.audit.models import Entry
from labvalid.protocols.snapshot import stored_snapshot, take_snapshot
from labvalid.validations import services
from labvalid.validations.models import LateChange
from tests.laboratory import SERIES, conclude, enter, new_draft, pdf_of, revise, sign, type_cells
from tests.tools import page_text, pdf_text
from tests.validations.late.listing import SCATTERED, changes_of

QUESTION, HEADING = "Why was this changed?", "Changes made after the outcome was known"
LOOSER = {"characteristic": "s_r", "limit": "0.9", "source": "customer", "version": 1}


@pytest.fixture
def client(cast, visit):
    return visit(cast.analyst)


def limit_page(validation):
    return f"/methods/{validation.method_id}/limits/{validation.method.requirements.first().pk}/"


def test_a_limits_form_asks_only_once_there_are_results(cast, client):
    draft = new_draft(cast)
    assert "Reason for the change" not in page_text(client.get(limit_page(draft)))
    enter(cast, draft, "repeatability", SERIES)
    assert "Reason for the change" in page_text(client.get(limit_page(draft)))
    assert QUESTION not in page_text(client.post(limit_page(draft), LOOSER | {"reason": "New contract"}, follow=True))
    assert [each.reason for each in changes_of(draft)] == ["New contract"]


def test_a_change_without_a_reason_is_stored_and_asked_about_again(cast, client):
    draft = enter(cast, new_draft(cast), "repeatability", SERIES).validation
    assert QUESTION in page_text(client.post(limit_page(draft), LOOSER | {"reason": "-"}, follow=True))
    assert "with no reason yet: 1" in page_text(client.get(draft.get_absolute_url()))
    address = f"/late-changes/{LateChange.objects.get().pk}/reason/"
    assert "“no” does not say why." in page_text(client.post(address, {"reason": "no"}))
    client.post(address, {"reason": "<b>New</b> contract"})
    checklist = page_text(client.get(draft.get_absolute_url()))
    assert ("Reason: <b>New</b> contract" in checklist, "no reason" in checklist) == (True, False)
    assert [(each.action, each.changes.get("reason")) for each in Entry.objects.filter(action__startswith="late")] == [
        ("late_change.listed", None),
        ("late_change.explained", ["", "<b>New</b> contract"]),
    ]
    assert "A reason has already been given" in page_text(client.post(address, {"reason": "Another"}))


def test_deleting_a_study_asks_only_if_it_will_be_listed(cast, client):
    sound, failed = (
        enter(cast, new_draft(cast, edition=str(n)), "repeatability", rows)
        for n, rows in enumerate([SERIES, SCATTERED])
    )
    pages = [page_text(client.get(f"/studies/{each.pk}/delete/")) for each in (sound, failed)]
    assert ["Reason for the change" in page for page in pages] == [False, True]
    client.post(f"/studies/{failed.pk}/delete/", {"reason": "The bath was cold"})
    assert [each.reason for each in changes_of(failed.validation)] == ["The bath was cold"]


def test_the_grid_stores_the_edit_and_asks_in_its_answer(cast, client, wait):
    study = enter(cast, new_draft(cast), "repeatability", SERIES)
    wait(10)
    body = {
        "person": cast.analyst.pk,
        "generation": 1,
        "edits": [{"row": 0, "column": "0", "old": "61.5", "new": "61.6"}],
    }
    answer = client.post(f"/studies/{study.pk}/cells/", body, "application/json").json()
    assert (answer["cells"]["0"]["0"], QUESTION in answer["lateChanges"]) == ("61.6", True)
    assert QUESTION in page_text(client.get(study.get_absolute_url()))


def test_the_signers_and_the_protocol_see_the_list_and_a_revision_keeps_it(cast, draft, client, visit, wait):
    assert HEADING not in page_text(client.get(draft.get_absolute_url()))
    client.post(limit_page(draft), LOOSER)
    unexplained = take_snapshot(draft).fingerprint
    services.late_change_explain(cast.analyst, LateChange.objects.get(), "New contract")
    assert take_snapshot(draft).fingerprint != unexplained
    wait(10)
    type_cells(cast, draft.studies.first(), {(0, 0): "61.6"})
    protocol = sign(cast, conclude(cast, draft))

    for text in (page_text(visit(cast.head).get(protocol.get_absolute_url())), pdf_text(pdf_of(protocol))):
        listing = text.partition("Requirements eased. Anna X.")[2]
        assert HEADING in text
        assert all(each in listing for each in ("New contract", "≤ 0.6 °C", "≤ 0.9 °C", "no reason was given", "61.6"))
    with pytest.raises(ValidationError, match="has been signed"):
        services.late_change_explain(cast.analyst, draft.late_changes.get(), "Misread")

    revision = revise(cast, protocol)
    services.late_change_explain(cast.analyst, revision.late_changes.get(), "Misread")
    assert [each.reason for each in changes_of(revision)] == ["New contract", "Misread"]
    assert [each.reason for each in stored_snapshot(protocol).dossier.late_changes] == ["New contract", ""]
