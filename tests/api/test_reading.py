import json

from django.db import connection
from django.test.utils import CaptureQueriesContext

from labvalid.protocols.models import Protocol
from labvalid.protocols.services import protocol_return
from labvalid.validations.models import Reading, Validation
from tests.api.caller import ROOT, caller_for, refusal
from tests.laboratory import SERIES, add_every_further_study, add_limit, new_draft, pdf_of, sign
from tests.tools import FOUR_SIGNATURES, embedded_files


def test_a_method_comes_with_its_limits_as_typed(cast, lims):
    method = new_draft(cast, limits=[("s_r", "0,60")]).method
    answer = lims.get(f"/methods/{method.pk}").json()
    assert (answer["id"], answer["unit"], answer["requirements"][0]["limit"]) == (method.pk, "°C", "0,60")


def test_a_draft_shows_its_results_now_and_no_conclusion_that_they_have_outdated(cast, lims, draft):
    answer = lims.get(f"/validations/{draft.pk}").json()
    assert (answer["state"], answer["conclusion"], answer["protocol"]) == ("draft", "fit", None)
    assert answer["dossier"]["studies"][0]["result"]["levels"][0]["s_r"] == 0.5
    add_limit(cast, draft, "r", "0.1")
    answer = lims.get(f"/validations/{draft.pk}").json()
    assert (answer["conclusion"], answer["dossier"]["findings"][0]["status"]) == (None, "fail")


def test_a_drafts_findings_are_in_the_language_asked_for(lims, empty):
    found = [lims.get(f"/validations/{empty.pk}", **{"Accept-Language": code}).json() for code in ("en", "uk")]
    english, ukrainian = (each["dossier"]["findings"][0]["text"] for each in found)
    assert (english, ukrainian.isascii()) == ("No series have been entered.", False)


def test_every_kind_of_study_in_a_draft_fits_the_schema(cast, lims, draft):
    add_every_further_study(cast, draft)
    studies = lims.get(f"/validations/{draft.pk}").json()["dossier"]["studies"]
    assert len(studies) >= 10 and all(each["result"] for each in studies)


def test_what_was_signed_is_read_from_the_protocol_and_not_computed_again(lims, approved):
    Reading.objects.update(text="1")
    validation = lims.get(f"/validations/{approved.validation_id}").json()
    assert [each["readings"] for each in validation["dossier"]["studies"][0]["series"]] == SERIES
    protocol = lims.get(f"/protocols/{validation['protocol']}").json()
    assert [each["step"] for each in protocol["signatures"]] == FOUR_SIGNATURES
    file = lims.get(f"/protocols/{approved.pk}/pdf")
    assert (file["Content-Type"], file.getvalue()) == ("application/pdf", pdf_of(approved))
    assert protocol["snapshot"] == json.loads(embedded_files(pdf_of(approved))["snapshot.json"])


def test_an_auditor_sees_nothing_that_is_not_approved(cast, lims, draft):
    auditor, protocol = caller_for(cast.auditor), sign(cast, draft, signatures=1)
    for status in ("signing", "returned"):
        paths = [f"/validations/{draft.pk}", f"/protocols/{protocol.pk}", f"/protocols/{protocol.pk}/pdf"]
        assert [refusal(auditor.get(path))[0] for path in paths] == [403] * 3
        lists = [each.get(f"/protocols?status={status}").json()["count"] for each in (auditor, lims)]
        assert (lists, auditor.get("/protocols").json()["items"]) == ([0, 1], [])
        if status == "signing":
            protocol_return(cast.head, protocol, "Check the dates")
    assert lims.get(f"/validations/{draft.pk}").json()["protocol"] is None


def test_pages_lead_through_a_filtered_list_once_while_it_changes(cast, lims):
    wanted = [new_draft(cast, designation=f"ДСТУ {number}", limits=()).pk for number in range(5)]
    other = new_draft(cast, designation="ISO 1", limits=())
    found, path = [], f"{ROOT}/validations?q=%D0%B4%D1%81%D1%82%D1%83&state=draft&limit=2"
    while path:
        page = lims.get(path.removeprefix(ROOT)).json()
        found, path = [*found, *(item["id"] for item in page["items"])], page["next"]
        Validation.objects.get(pk=wanted[-1]).save()
    assert (found, page["count"]) == (wanted, 5)
    assert [item["id"] for item in lims.get(f"/validations?method={other.method_id}").json()["items"]] == [other.pk]
    assert lims.get("/validations?state=approved").json() == {"count": 0, "next": None, "items": []}
    assert lims.get(f"/validations?offset={2**53 - 1}").json()["items"] == []


def test_a_longer_list_takes_no_more_queries(cast, lims, approved):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            sizes = [len(lims.get(path).json()["items"]) for path in ("/methods", "/validations", "/protocols")]
        return len(captured), sizes

    queries()  # A token's first use of the day is noted.
    few, _sizes = queries()
    copy = Protocol.objects.get()
    for number in range(3):
        copy.pk, copy.token, copy.validation = None, str(number), new_draft(cast, designation=str(number), limits=())
        copy.save()
    assert queries() == (few, [4, 4, 4])
