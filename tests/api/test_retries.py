import json
from hashlib import sha256

import pytest

from labvalid.api.models import Receipt
from labvalid.assurance.backup import write_backup
from labvalid.audit.models import Entry
from labvalid.validations import services
from labvalid.validations.models import Series, Validation
from tests.api.caller import caller_for, refusal
from tests.assurance.test_backup import members
from tests.laboratory import new_draft

PAIR = {"values": ["21.50", "21.60"]}


def test_a_retry_gets_the_first_answer_and_changes_nothing(cast, lims, empty):
    def send(caller):
        return [caller.post("/validations", {"method": empty.method_id}, "draft"), caller.add(empty, PAIR, key="rows")]

    first, renewed = send(lims), caller_for(cast.analyst, "A new token")
    entries = Entry.objects.count()
    for before, again in zip(first, send(renewed), strict=True):
        assert (again.status_code, again.content) == (201, before.content)
        assert (before["Idempotent-Replayed"], again["Idempotent-Replayed"]) == ("false", "true")
    assert (Validation.objects.count(), Series.objects.count(), Entry.objects.count()) == (2, 1, entries)


def test_a_retry_may_be_laid_out_differently_but_not_say_something_else(cast, lims, empty):
    lims.add(empty, PAIR, key="k")
    relaid = '{ "series":[{"values":[21.50,21.60]}],\n"kind":"repeatability" }'
    assert lims.post(f"/validations/{empty.pk}/series", relaid, "k")["Idempotent-Replayed"] == "true"
    for other in (
        lims.add(empty, {"values": ["21.5", "21.6"]}, key="k"),
        lims.add(new_draft(cast), PAIR, key="k"),
        lims.post("/validations", {"method": empty.method_id}, "k"),
    ):
        assert refusal(other)[:2] == (409, "Idempotency-Key")
    assert Series.objects.count() == 1


def test_equal_series_under_another_key_or_from_another_person_are_new(cast, lims, empty):
    sent = [(lims, "1"), (lims, "2"), (caller_for(cast.colleague), "1")]
    assert [caller.add(empty, PAIR, key=key).json()["positions"] for caller, key in sent] == [[0], [1], [2]]


def test_a_refusal_or_a_failure_leaves_the_key_free(lims, empty, monkeypatch):
    assert lims.add(empty, PAIR | {"date": "soon"}, key="k").status_code == 422
    add = services.series_add
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(services, "series_add", lambda *arguments: add(*arguments) and 1 / 0)
        lims.add(empty, PAIR, key="k")
    assert (Receipt.objects.count(), Series.objects.count()) == (0, 0)
    assert lims.add(empty, PAIR, key="k").json()["positions"] == [0]


def test_a_change_without_a_sound_key_is_refused(lims, empty):
    body = json.dumps({"method": empty.method_id})
    for headers in ({}, *({"Idempotency-Key": key} for key in ("", "a b", "k" * 201, "é", "\0"))):
        assert refusal(lims.send("post", "/validations", body, headers))[:2] == (422, "Idempotency-Key")


def test_tokens_and_keys_are_in_a_backup(lims, empty, tmp_path):
    lims.add(empty, PAIR, key="order-7")
    write_backup(tmp_path / "lab.zip")
    stored = members(tmp_path / "lab.zip")
    assert json.loads(stored["tables/api.receipt.jsonl"])["key"] == "order-7"
    assert json.loads(stored["tables/accounts.token.jsonl"])["digest"] == sha256(lims.token.encode()).hexdigest()
