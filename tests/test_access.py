import pytest
from django.db import transaction
from django.test import Client

from tests.laboratory import PASSWORD, complete_draft, sign
from tests.routes import ALLOWED, PUBLIC, addresses, patterns


def test_every_route_states_its_rule():
    assert [pattern.name for pattern in patterns() if not hasattr(pattern.callback, "allowed_roles")] == []
    assert {pattern.name for pattern in patterns()} == set(ALLOWED)


@pytest.mark.once
def test_every_route_lets_in_its_roles_and_nobody_else(cast, approved, visit, unrecorded_templates):
    wrong = []
    for name, address in addresses(cast, complete_draft(cast, designation="TM 2"), approved).items():
        for who in PUBLIC:
            for method in ("get", "post"):
                if name.endswith("preview_pdf") and who in ALLOWED[name] and (who, method) != ("head", "get"):
                    continue  # Each takes a second.
                with transaction.atomic():
                    client = Client() if who == "stranger" else visit(getattr(cast, who))
                    response = getattr(client, method)(address)
                    transaction.set_rollback(True)
                refused = response.status_code in (401, 403) or response.get("Location", "").startswith(
                    "/sign-in/?next"
                )
                # Any role may import into a calculator, so another's upload is simply not found.
                hidden = name == "calculator_import" and response.status_code == 404
                if (refused or hidden) == (who in ALLOWED[name]) or (response.status_code in (404, 500) and not hidden):
                    wrong.append((name, who, method, response.status_code))
    assert wrong == []


def test_an_auditor_sees_a_protocol_only_once_it_is_approved(cast, draft, visit):
    protocol, auditor = sign(cast, draft, signatures=3), visit(cast.auditor)
    file = draft.attachments.get().pk
    pages = [f"/protocols/{protocol.pk}/{end}" for end in ("", "text/", "protocol.pdf")]
    pages += [f"/validations/{draft.pk}/", f"/attachments/{file}/", f"/validations/{draft.pk}/history/"]
    assert [auditor.get(page, follow=True).status_code for page in pages] == [403] * 6
    assert draft.number not in auditor.get("/protocols/").content.decode()
    visit(cast.director).post(protocol.get_absolute_url(), {"password": PASSWORD, "fingerprint": protocol.sha256})
    assert [auditor.get(page, follow=True).status_code for page in pages] == [200] * 6
