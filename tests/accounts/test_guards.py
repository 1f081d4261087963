import base64
import hmac
import time
from contextlib import closing
from datetime import timedelta
from http.client import HTTPConnection

import pytest
from django.core.exceptions import ValidationError
from django.test import Client
from django.utils import timezone

from labvalid.accounts import services
from labvalid.audit.models import Entry
from tests.laboratory import PASSWORD
from tests.server import environment, labvalid, serving
from tests.tools import page_text


@pytest.fixture
def wait(time_machine):
    return lambda minutes: time_machine.move_to(timezone.now() + timedelta(minutes=minutes))


def sign_in(username="anna", password=PASSWORD, code="", **meta):
    return Client().post("/sign-in/", {"username": username, "password": password, "code": code}, **meta)


def totp(secret, steps_ahead=0):
    """RFC 6238."""
    digest = hmac.digest(base64.b32decode(secret), (int(time.time()) // 30 + steps_ahead).to_bytes(8), "sha1")
    return f"{(int.from_bytes(digest[digest[-1] & 15 :][:4]) & 0x7FFFFFFF) % 10**6:06d}"


def test_five_wrong_passwords_lock_that_name_at_that_address_for_a_while(cast, wait):
    assert [sign_in(name, "wrong").status_code for name in ("anna", "Anna", "ANNA", "anna", "anna")] == [200] * 4 + [
        429
    ]
    assert "Wait 15 minutes" in page_text(sign_in())
    assert Entry.objects.filter(action="session.refused").count() == 5
    assert [sign_in("colin").status_code, sign_in(REMOTE_ADDR="127.0.0.2").status_code] == [302, 302]
    wait(16)
    assert sign_in().status_code == 302


def test_five_wrong_signing_passwords_stop_even_the_right_one_for_a_while(cast, draft, wait):
    for _attempt in range(5):
        with pytest.raises(ValidationError, match="not your password"):
            services.identity_unlock(cast.analyst, "wrong", draft)
    for attempt in (services.identity_unlock, lambda *given: services.password_change(*given, "another long phrase")):
        with pytest.raises(ValidationError, match="Too many wrong passwords"):
            attempt(cast.analyst, PASSWORD)
    assert services.identity_unlock(cast.colleague, PASSWORD)
    wait(16)
    assert services.identity_unlock(cast.analyst, PASSWORD)


def test_an_authenticator_is_needed_once_added_and_goes_with_a_reset(cast, visit):
    client = visit(cast.analyst)
    secret = client.get("/account/authenticator/").context["secret"]
    assert sign_in().status_code == 302
    client.post("/account/authenticator/", {"code": totp(secret), "password": PASSWORD})
    assert "with the code from your authenticator" in page_text(sign_in())
    code = totp(secret, 1)
    assert sign_in(password="wrong", code=code).status_code == 200
    assert sign_in(code=code).status_code == 302
    assert "has been used" in page_text(sign_in(code=code))
    services.password_set(services.password_reset(cast.administrator, cast.analyst), PASSWORD)
    assert sign_in().status_code == 302


def test_half_an_hour_without_work_signs_one_out(cast, visit, wait):
    client = visit(cast.analyst)
    for minutes, status in (25, 200), (25, 200), (31, 302):
        wait(minutes)
        assert client.get("/").status_code == status


def test_pages_allow_nothing_inline_or_foreign_and_uploads_are_only_downloads(cast, draft, visit):
    client = visit(cast.analyst)
    policy = client.get("/")["Content-Security-Policy"]
    assert ("default-src 'self'" in policy, "unsafe" in policy, "frame-ancestors 'none'" in policy) == (
        True,
        False,
        True,
    )
    headers = client.get(f"/attachments/{draft.attachments.get().pk}/").headers
    assert (headers["Content-Type"], headers["X-Content-Type-Options"]) == ("application/octet-stream", "nosniff")
    assert headers["Content-Disposition"].startswith("attachment;")


def test_behind_tls_the_deployment_check_is_clean_and_passwords_use_argon2(tmp_path):
    done = labvalid(tmp_path, "check", "--deploy", "--fail-level", "DEBUG", LABVALID_TLS_PROXY="127.0.0.1")
    assert done.returncode == 0, done.stderr
    code = "from django.contrib.auth.hashers import make_password; print(make_password('x'))"
    assert labvalid(tmp_path, "shell", "--no-imports", "-c", code).stdout.startswith("argon2$argon2id$")


def test_behind_tls_only_the_proxys_word_makes_a_request_secure(tmp_path):
    with serving(tmp_path, env=environment(tmp_path, LABVALID_TLS_PROXY="127.0.0.1")) as server:
        answers = []
        for source in ("127.0.0.1", "127.0.0.2"):
            with closing(
                HTTPConnection(server.address.removeprefix("http://"), source_address=(source, 0))
            ) as connection:
                connection.request("GET", "/", headers={"X-Forwarded-Proto": "https"})
                response = connection.getresponse()
                answers.append((response.status, "Secure" in response.getheader("Set-Cookie", "")))
    assert answers == [(200, True), (301, False)]
