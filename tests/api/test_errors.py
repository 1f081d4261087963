import re

import pytest
from django.db import OperationalError
from django.test import Client

from labvalid import metrology
from labvalid.accounts.models import Laboratory
from tests.api.caller import ROOT, STUDY, refusal

UKRAINIAN = {"Accept-Language": "de, uk-UA;q=0.9, en;q=0.5"}
REFUSED = [
    ("get", "/nothing", "", {}, 404, ""),
    ("get", "/methods/", "", {}, 404, ""),
    ("get", "/methods/0", "", {}, 404, ""),
    ("get", "/protocols/" + "9" * 30, "", {}, 404, ""),
    ("post", "/protocols/1/sign", "{}", {}, 404, ""),
    ("delete", "/validations/1", "", {}, 405, ""),
    ("post", "/openapi.json", "", {}, 405, ""),
    ("get", "/methods", "", {"Authorization": ""}, 401, ""),
    ("get", "/methods", "", {"Host": "elsewhere.invalid"}, 400, ""),
    ("get", "/methods?" + "q&" * 6000, "", {}, 400, ""),
    ("get", "/methods?limit=201", "", {}, 422, "limit"),
    ("get", "/methods?offset=" + "9" * 30, "", {}, 422, "offset"),
    ("get", "/validations?method=x", "", {}, 422, "method"),
    ("get", "/validations?state=lost", "", {}, 422, "state"),
    ("get", "/protocols?status=lost", "", {}, 422, "status"),
    ("post", "/evaluate", '{"kind":\n oops}', {}, 400, "2:2"),
    ("post", "/evaluate", '{"kind": ', {}, 400, "1:10"),
    ("post", "/evaluate", '{"s": 1, "s": 2}', {}, 400, ""),
    ("post", "/evaluate", "[" * 100_000, {}, 400, ""),
    ("post", "/evaluate", '{"factor": "Оператор"}'.encode("cp1251"), {}, 400, ""),
    ("post", "/evaluate", " " * 2_000_001, {}, 413, ""),
    ("post", "/evaluate", "", {}, 422, ""),
    ("post", "/evaluate", "null", {}, 422, ""),
    ("post", "/evaluate", '{"kind": "\\ud800"}', {}, 422, "kind"),
    ("post", "/validations", "[]", {"Idempotency-Key": "1"}, 422, ""),
    ("post", "/validations", "{}", {"Idempotency-Key": "1"}, 422, "method"),
    ("post", "/validations", '{"method": 1, "\\ud800": 1}', {"Idempotency-Key": "1"}, 422, ""),
]


def test_every_refusal_has_one_shape_and_the_language_asked_for(lims):
    Laboratory.objects.update(language="uk")
    lims.client.cookies["django_language"] = "uk"
    for method, path, body, headers, *expected in REFUSED:
        english, ukrainian = (refusal(lims.send(method, path, body, headers | each)) for each in ({}, UKRAINIAN))
        assert [list(english[:2]), list(ukrainian[:2])] == [expected] * 2, (path[:50], body[:50], english)
        assert [bool(re.search("[а-я]", each[2])) for each in (english, ukrainian)] == [False, True], ukrainian


def test_a_wrong_method_is_told_all_the_right_ones(lims):
    assert set(lims.send("options", "/validations", "", {})["Allow"].split(", ")) == {"GET", "POST"}


def test_a_wrong_host_is_told_what_to_set(lims):
    assert "LABVALID_HOSTS" in refusal(lims.get("/methods", Host="elsewhere.invalid"))[2]


@pytest.mark.parametrize("broken", [(metrology, "evaluate"), (Laboratory.objects, "defer")])
def test_a_failure_is_logged_and_tells_the_caller_nothing_of_its_cause(lims, monkeypatch, caplog, broken):
    def fail(*_arguments):
        raise OperationalError("a secret")

    monkeypatch.setattr(*broken, fail)
    lims.client.raise_request_exception = False
    response = lims.client.post(f"{ROOT}/evaluate", STUDY, "application/json", headers=UKRAINIAN)
    status, _where, message = refusal(response)
    assert (status, message.isascii(), "secret" in message, "a secret" in caplog.text) == (500, False, False, True)
    assert (response["Content-Language"], int(response["Content-Length"])) == ("uk", len(response.content))


def test_before_the_set_up_a_program_is_not_given_a_page(db):
    assert refusal(Client().get(f"{ROOT}/methods"))[0] == 503
