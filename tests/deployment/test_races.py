"""Real races between two server processes on PostgreSQL. `Hosts.race` makes each happen every time."""

import json
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from tests.deployment.hosts import Visitor
from tests.laboratory import METHOD
from tests.tools import FOUR_SIGNATURES, valid_signatures


@pytest.fixture(scope="module")
def drafts(hosts):
    code = "cast = Cast.existing()\nfor name in 'ABCDEF': print(complete_draft(cast, designation=name).pk)"
    return iter(hosts.run(code).split())


@pytest.fixture
def draft(drafts):
    return next(drafts)


def typing(hosts, username, draft, *edits):
    (study,) = hosts.column("SELECT min(id) FROM validations_study WHERE validation_id = %s", draft)
    (person,) = hosts.column("SELECT id FROM accounts_person WHERE username = %s", username)
    edits = [dict(zip(("row", "column", "old", "new"), edit, strict=True)) for edit in edits]
    return hosts[username], f"/studies/{study}/cells/", json.dumps({"person": person, "generation": 1, "edits": edits})


def signing(hosts, username, path):
    return hosts[username], path, hosts[username].signing_form(hosts.first, path)


def stored_row(hosts, draft, row):
    return hosts.column(
        "SELECT text FROM validations_reading r JOIN validations_series s ON s.id = series_id WHERE s.position = %s "
        "AND study_id = (SELECT min(id) FROM validations_study WHERE validation_id = %s) ORDER BY r.position",
        *(row, draft),
    )


def statuses(answers):
    return [answer.status for answer in answers]


def test_hosts_that_start_together_migrate_once_and_set_up_one_laboratory(hosts):
    assert set(hosts.column("SELECT count(*) FROM django_migrations GROUP BY app, name")) == {1}
    assert statuses(hosts.set_up) == [302, 403]
    assert hosts.column("SELECT count(*) FROM accounts_authority") == [1]
    assert "eve" not in hosts.column("SELECT username FROM accounts_person")


def test_two_people_in_one_row_keep_both_cells_and_in_one_cell_the_later_is_told(hosts, draft):
    hosts.race(
        typing(hosts, "anna", draft, (0, "0", "61.5", "1")), typing(hosts, "colin", draft, (0, "1", "62.0", "2"))
    )
    assert stored_row(hosts, draft, 0) == ["1", "2", "62.5"]
    answers = hosts.race(*(typing(hosts, name, draft, (9, "0", "", name)) for name in ("anna", "colin")))
    assert [len(json.loads(answer.text)["refused"]) for answer in answers] == [0, 1]
    assert stored_row(hosts, draft, 9) == ["anna"]


def test_validations_started_together_get_consecutive_numbers(hosts, drafts):
    form = {"method": hosts.column("SELECT min(id) FROM validations_method")[0], "language": "en"}
    answers = hosts.race(*((hosts[name], "/validations/new/", form) for name in ("anna", "colin")))
    assert statuses(answers) == [302, 302]
    numbers = hosts.column("SELECT number FROM validations_validation ORDER BY id")
    assert [number[-4:] for number in numbers] == ["-001", "-002", "-003", "-004", "-005", "-006", "-007", "-008"]


def test_of_two_methods_of_one_name_the_later_is_refused_in_words(hosts):
    form = METHOD | {"designation": "Twin", "edition": "1", "determinations": 2, "version": 1}
    first, second = hosts.race(*((hosts[name], "/methods/new/", form) for name in ("anna", "colin")))
    assert (first.status, second.status, "of Twin already exists" in second.text) == (302, 200, True)


def test_each_step_that_is_signed_at_both_hosts_is_signed_once(hosts, draft):
    path = f"/validations/{draft}/sign/"
    for username in ("anna", "hugo", "queenie", "dora"):
        answers = hosts.race(*[signing(hosts, username, path)] * 2, together=True)
        assert max(statuses(answers)) < 400
        path = hosts["anna"].ask(hosts.second, f"/validations/{draft}/protocol/").location
    of_draft = "JOIN protocols_protocol p ON p.id = protocol_id WHERE validation_id = %s"
    assert hosts.column(f"SELECT step FROM protocols_signature s {of_draft} ORDER BY s.id", draft) == FOUR_SIGNATURES
    (pdf,) = hosts.column(f"SELECT pdf FROM protocols_protocolfile {of_draft}", draft)
    assert valid_signatures(pdf) == FOUR_SIGNATURES


def test_a_save_that_wins_stops_the_signature_and_one_that_loses_changes_nothing_signed(hosts, draft):
    path = f"/validations/{draft}/sign/"
    _saved, signed = hosts.race(typing(hosts, "colin", draft, (0, "0", "61.5", "61.6")), signing(hosts, "anna", path))
    assert "has changed since" in signed.text
    signed, saved = hosts.race(signing(hosts, "anna", path), typing(hosts, "colin", draft, (0, "0", "61.6", "61.7")))
    assert (signed.status, "has been signed" in saved.text) == (302, True)
    assert stored_row(hosts, draft, 0) == ["61.6", "62.0", "62.5"]


def test_a_protocol_that_is_being_returned_gets_no_further_signature(hosts, draft):
    visitor, *request = signing(hosts, "anna", f"/validations/{draft}/sign/")
    visitor.ask(hosts.first, *request)
    path = visitor.ask(hosts.first, f"/validations/{draft}/protocol/").location
    hosts.race((visitor, f"{path}return/", {"comment": "A slip"}), signing(hosts, "hugo", path))
    signers = "SELECT status FROM protocols_protocol p JOIN protocols_signature ON p.id = protocol_id"
    assert hosts.column(f"{signers} WHERE validation_id = %s", draft) == ["returned"]


def test_a_request_that_a_program_sends_to_both_hosts_adds_its_series_once(hosts, draft):
    token = hosts.run("print(accounts.token_create(Cast.existing().analyst, 'LIMS', PASSWORD))").strip()
    program = Visitor(Authorization=f"Bearer {token}", Idempotency_Key="order-7")
    body = json.dumps({"kind": "repeatability", "series": [{"values": ["21.5", "21.6"]}]})
    first, second = hosts.race(*[(program, f"/api/v1/validations/{draft}/series", body)] * 2)
    assert (first.status, second.status, second.text) == (201, 201, first.text)
    assert (stored_row(hosts, draft, 3), stored_row(hosts, draft, 4)) == (["21.5", "21.6"], [])


def test_a_wrong_password_beside_the_same_persons_save_is_no_deadlock(hosts, draft):
    """One holds the person's row and wants the chain; the other holds the chain, and its entry refers to the row."""
    form = {"old_password": "wrong", "password": "another long phrase", "repeated": "another long phrase"}
    saved, refused = hosts.race(typing(hosts, "colin", draft, (5, "0", "", "1")), (hosts["colin"], "/account/", form))
    assert (saved.status, "not your current password" in refused.text) == (200, True)


def test_two_administrators_cannot_dismiss_each_other(hosts):
    (admin, other) = hosts.run(
        "cast = Cast.existing(); print(cast.administrator.pk, cast.add('otto', 'administrator').pk)"
    ).split()
    form = {"name": "Dismissed", "position": "None", "roles": "analyst", "is_active": "on", "version": 1}
    answers = hosts.race(
        (hosts["admin"], f"/people/{other}/", form | {"username": "otto"}),
        (hosts["otto"], f"/people/{admin}/", form | {"username": "admin"}),
    )
    assert statuses(answers) == [302, 403]
    assert hosts.column("SELECT person_id FROM accounts_grant WHERE role = 'administrator'") == [int(admin)]


def test_the_chain_stays_whole_when_unrelated_changes_pour_in_at_both_hosts(hosts):
    def creation(number):
        form = METHOD | {"designation": f"Poured {number}", "edition": "1", "determinations": 2, "version": 1}
        return hosts[("anna", "colin")[number % 2]], "/methods/new/", form

    def send(number):
        visitor, *request = creation(number)
        return visitor.ask((hosts.first, hosts.second)[number // 2 % 2], *request)

    answers = hosts.race(creation(0), creation(1))
    with ThreadPoolExecutor(12) as pool:
        answers += pool.map(send, range(2, 60))
    assert statuses(answers) == [302] * 60
    assert hosts.column("SELECT count(*) FROM audit_entry WHERE subject LIKE %s", "Poured%") == [60]
    done = hosts.command("checkaudit")
    assert done.returncode == 0, done.stdout


def test_a_sign_out_and_a_lock_out_hold_at_the_other_host(hosts):
    visitor = Visitor()
    visitor.sign_in(hosts.first, "audrey")
    copy = Visitor()
    copy.cookies = dict(visitor.cookies)
    assert copy.ask(hosts.second, "/protocols/").status == 200
    visitor.ask(hosts.first, "/sign-out/", {})
    assert copy.ask(hosts.second, "/protocols/").status == 302
    servers = [hosts.first, hosts.second] * 2
    assert [visitor.sign_in(server, "audrey", "wrong") for server in [*servers, hosts.first]] == [200] * 4 + [429]
    assert visitor.sign_in(hosts.second, "audrey") == 429


def test_health_follows_the_database_and_the_hosts_recover_by_themselves(hosts, cluster):
    def health():
        return [Visitor().ask(server, "/healthz").status for server in (hosts.first, hosts.second)]

    name = psycopg.conninfo.conninfo_to_dict(hosts.variables["DATABASE_URL"])["dbname"]
    assert health() == [200, 200]
    cluster.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
    try:
        cluster.execute(f"SELECT pg_terminate_backend(pid, 9000) FROM pg_stat_activity WHERE datname = '{name}'")
        assert health() == [503, 503]
    finally:
        cluster.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    assert health() == [200, 200]
    assert hosts["anna"].ask(hosts.second, "/methods/").status == 200


def test_the_hosts_have_written_nothing_to_their_home_or_data_folder(hosts):
    assert list(hosts.folder.parent.iterdir()) == []
