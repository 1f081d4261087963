import re
from hashlib import sha256

import pytest
from django.core import serializers
from django.db import transaction
from django.test import Client

from labvalid.accounts import services
from labvalid.accounts.models import Token
from labvalid.audit.models import Entry
from labvalid.validations.models import Validation
from tests.api.caller import ROOT, STUDY, Caller, caller_for, published, refusal
from tests.laboratory import PASSWORD
from tests.routes import API_RULES, EVERYONE
from tests.tools import page_text


def works(caller):
    return {200: True, 401: False}[caller.post("/evaluate", STUDY).status_code]


def token_history():
    entries = Entry.objects.filter(action__startswith="token.")
    return list(entries.values_list("actor_name", "action", "subject", "about_name"))


def test_a_token_is_shown_once_stored_hashed_and_revoked_on_the_account_page(cast, visit):
    browser = visit(cast.analyst)
    made = browser.post("/account/tokens/new/", {"name": "<b>LIMS", "password": PASSWORD})
    secret = re.search(r"labvalid_[\w-]{43}", made.content.decode())[0]
    assert "no-store" in made["Cache-Control"]
    token = Token.objects.get()
    assert (token.digest, token.used_on) == (sha256(secret.encode()).hexdigest(), None)
    assert works(Caller(secret))
    assert Token.objects.get().used_on is not None

    pages = "".join(browser.get(page).content.decode() for page in ("/account/", "/history/"))
    assert "&lt;b&gt;LIMS" in pages and "<b>LIMS" not in pages + made.content.decode()
    stored = serializers.serialize("json", [token, *Entry.objects.all()]) + str(dict(browser.session))
    assert secret not in pages + stored

    for _click in range(2):
        assert "<b>LIMS" not in page_text(browser.post(f"/tokens/{token.pk}/revoke/", follow=True))
    assert not works(Caller(secret))
    assert token_history() == [("Anna X.", f"token.{each}", "<b>LIMS", "Anna X.") for each in ("created", "revoked")]


def test_making_one_takes_the_password_and_a_form_sent_twice_makes_one(cast, visit):
    def send(password):
        return page_text(visit(cast.analyst).post("/account/tokens/new/", {"name": "LIMS", "password": password}))

    assert "not your current password" in send("a guess")
    assert "labvalid_" in send(PASSWORD)
    assert "already taken" in send(PASSWORD)
    assert Token.objects.count() == 1


def test_a_reset_or_a_deactivation_ends_a_persons_tokens_for_good(cast):
    reset, deactivated, changed = map(caller_for, (cast.analyst, cast.head, cast.director))
    services.password_set(services.password_reset(cast.administrator, cast.analyst), PASSWORD)
    cast.change(cast.head, is_active=False)
    cast.change(cast.head, is_active=True)
    services.password_change(cast.director, PASSWORD, "another long password")
    assert [works(each) for each in (reset, deactivated, changed)] == [False, False, True]
    assert token_history()[3:] == [("Admin A.", "token.revoked", "LIMS", name) for name in ("Anna X.", "Hugo X.")]


def test_a_token_has_its_owners_roles_as_they_are_now(cast, lims, empty):
    series = {"values": ["1", "2"]}
    assert lims.add(empty, series, key="sent").status_code == 201
    cast.change(cast.analyst, roles=["auditor"])
    assert lims.add(empty, series, key="sent").status_code == 403
    assert lims.get(f"/validations/{empty.pk}").status_code == 403
    cast.change(cast.analyst, roles=["director"])
    assert lims.get(f"/validations/{empty.pk}").status_code == 200


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer labvalid_wrong", "Basic YW5uYTp4", "Bearer é\0"])
def test_a_session_is_no_token(cast, visit, empty, header):
    browser, headers = visit(cast.analyst), {"Authorization": header, "Idempotency-Key": "1"}
    for response in (
        browser.get(f"{ROOT}/methods", headers=headers),
        browser.post(f"{ROOT}/validations", f'{{"method": {empty.method_id}}}', "text/plain", headers=headers),
    ):
        assert (refusal(response)[0], response["WWW-Authenticate"], dict(response.cookies)) == (401, "Bearer", {})
    assert Validation.objects.count() == 1


def test_a_token_opens_no_page(lims):
    assert lims.client.get("/account/")["Location"].startswith("/sign-in/")


def test_every_operation_lets_in_its_roles_and_nobody_else(cast, approved, empty):
    ids = {"method_read": empty.method_id, "validation_read": approved.validation_id, "series_add": empty.pk}
    bodies = {
        "evaluate": STUDY,
        "validation_create": {"method": empty.method_id},
        "series_add": {"kind": "repeatability", "series": [{"values": [1, 2]}]},
    }
    callers = {who: caller_for(getattr(cast, who)) for who in EVERYONE}
    admitted = {}
    for template, operations in published()["paths"].items():
        for method, operation in operations.items():
            name = operation["operationId"]
            path = template.removeprefix(ROOT).format(id=ids.get(name, approved.pk))
            assert Client().generic(method.upper(), ROOT + path).status_code == 401
            admitted[name] = set()
            for who, caller in callers.items():
                with transaction.atomic():
                    status = (caller.post(path, bodies[name]) if method == "post" else caller.get(path)).status_code
                    transaction.set_rollback(True)
                assert status in (200, 201, 403), (name, who)
                admitted[name] |= {who} if status != 403 else set()
    assert admitted == API_RULES
