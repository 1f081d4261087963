from urllib.parse import urlencode

import pytest

from labvalid.validations.dossier import build_dossier
from tests.laboratory import INPUTS, add_budget, new_draft
from tests.studies.test_budget import form_of


@pytest.fixture
def study(cast):
    return add_budget(cast, new_draft(cast))


@pytest.fixture
def send(cast, study, visit):
    def typed(first, who=cast.analyst, version=None, **more):
        study.refresh_from_db()
        form = form_of("a + b", INPUTS[0] | first, INPUTS[1]) | {"coverage": "k", "version": version or study.version}
        sent = {"person": who.pk, "fields": urlencode(form), **more}
        return visit(who).post(study.get_absolute_url(), sent, content_type="application/json")

    return typed


def stored(study):
    return study.inputs.get(name="a").amount


def test_an_edit_is_stored_and_answered_with_its_results(send, study):
    seen = study.version
    answer = send({"amount": "0"}).json()
    assert (answer["state"], answer["version"], stored(study)) == ("saved", seen + 1, "0")
    assert "0.800" in answer["results"]


def test_a_request_that_is_repeated_is_no_conflict_but_an_overtaken_one_is(send, study):
    seen = study.version
    answers = [send({"amount": amount}, version=seen).json() for amount in ("0.2", "0.2", "0.1")]
    assert [(each["state"], each.get("version")) for each in answers] == [*[("saved", seen + 1)] * 2, ("refused", None)]
    assert ("changed while you were editing" in answers[2]["cause"], stored(study)) == (True, "0.2")


def test_an_error_is_named_by_its_field_and_the_old_results_are_called_old(send, study):
    answer = send({"amount": "O.2"}).json()
    assert (list(answer["errors"]), stored(study)) == (["inputs-0-amount"], "0.3")
    assert "as it was last saved" in answer["results"]


def test_a_failure_that_is_only_typed_through_is_no_late_change(send, study):
    assert [send({"amount": amount}).json()["state"] for amount in ("25", "0.25")] == ["held", "saved"]
    assert build_dossier(study.validation).late_changes == ()


def test_a_failure_and_its_end_are_stored_on_leaving_and_listed(send, study):
    assert send({"amount": "25"}, leaving=True).json()["state"] == "saved"
    assert [send({"amount": amount}).json()["state"] for amount in ("", "0.25")] == ["held", "held"]
    assert "Why was this changed?" in send({"amount": "0.25"}, leaving=True).json()["lateChanges"]
    [change] = build_dossier(study.validation).late_changes
    assert [(line.old, line.new) for line in change.lines] == [("25", "0.25")]


def test_only_the_analyst_who_typed_it_can_save(cast, send, study, visit):
    send({"amount": "0.1"}, who=cast.head)
    assert send({"amount": "0.1"}, person=cast.colleague.pk).status_code == 401
    assert visit(cast.analyst).post(study.get_absolute_url(), "[", content_type="application/json").status_code == 400
    assert stored(study) == "0.3"


def test_a_starter_in_the_address_does_not_cover_a_stored_formula(cast, study, visit):
    page = visit(cast.analyst).get(study.get_absolute_url() + "?starter=flash_point")
    assert page.context["form"]["model"].value() == "a + b"
