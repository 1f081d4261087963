"""What stands in front of the application: a proxy, a health probe, a host name."""

import re

import pytest
from django.db import connection
from django.test import Client

from labvalid.deployment.proxies import heed_proxy, read_proxies
from tests.accounts.test_set_up import FORM
from tests.deployment.hosts import Visitor
from tests.server import environment, serving
from tests.tools import page_text


@pytest.mark.parametrize(
    ("proxies", "peer", "forwarded", "believed"),
    [
        ("192.0.2.1", "192.0.2.1", "198.51.100.7", ("https", "198.51.100.7")),
        ("192.0.2.1", "192.0.2.2", "198.51.100.7", ("http", "192.0.2.2")),
        ("::1, 192.0.2.0/24", "192.0.2.2", "203.0.113.9, 198.51.100.7", ("https", "198.51.100.7")),
        ("192.0.2.1", "::ffff:192.0.2.1", "198.51.100.7:4711", ("https", "198.51.100.7")),
        ("*", "2001:db8::1", "[2001:db8::2]:4711", ("https", "2001:db8::2")),
        ("127.0.0.1", "", "2001:db8::2", ("https", "2001:db8::2")),
        ("192.0.2.1", "192.0.2.1", "unknown", ("https", "192.0.2.1")),
    ],
)
def test_only_the_proxys_own_word_counts(proxies, peer, forwarded, believed):
    environ = {"REMOTE_ADDR": peer, "HTTP_X_FORWARDED_FOR": forwarded, "HTTP_X_FORWARDED_PROTO": "https"}
    heed_proxy(environ, read_proxies(proxies))
    assert (environ["wsgi.url_scheme"], environ["REMOTE_ADDR"]) == believed


def test_gunicorn_behind_tls_records_the_client_and_believes_nobody_else(cluster, tmp_path):
    behind = {"LABVALID_TLS_PROXY": "127.0.0.2", "LABVALID_HOSTS": "lab.example.org", "LABVALID_WORKERS": "2"}
    said = {"Host": "lab.example.org", "X_Forwarded_Proto": "https", "X_Forwarded_For": "198.51.100.7"}
    with serving(tmp_path, env=environment(tmp_path, **behind, **cluster.new_database())) as server:
        link = re.search(r"https://lab\.example\.org(/setup/\S+)", server.printed)[1]
        assert Visitor(**said).ask(server, link).status == 301
        assert Visitor().ask(server, "/healthz").status == 200
        proxied = Visitor("127.0.0.2", Origin="https://lab.example.org", **said)
        assert proxied.ask(server, link, FORM).status == 302
        assert "198.51.100.7" in proxied.ask(server, "/history/").text


def test_health_needs_no_laboratory_or_host_name_but_the_tables(db, client):
    response = client.get("/healthz", headers={"host": "192.0.2.7"})
    assert (response.status_code, response.json()) == (200, {"status": "ok"})
    connection.cursor().execute("ALTER TABLE audit_head RENAME TO gone")
    assert client.get("/healthz").status_code == 503


@pytest.mark.parametrize(
    ("host", "said"),
    [("Lab.example.org:8000", "“lab.example.org”. Add that name to LABVALID_HOSTS"), ("<b>_", "“<b>_” is not a host")],
)
def test_a_wrong_host_name_says_what_to_set(client, host, said):
    assert said in page_text(client.get("/", headers={"host": host}))


def test_a_form_through_an_undeclared_proxy_says_what_to_set(cast):
    response = Client(enforce_csrf_checks=True).post("/sign-in/", headers={"origin": "https://testserver"})
    assert "Set LABVALID_TLS_PROXY to its address, 127.0.0.1." in page_text(response)


def test_a_request_of_more_than_64_megabytes_is_not_read(client):
    assert "too large" in page_text(client.post("/sign-in/", CONTENT_LENGTH=str(64 * 2**20 + 1)))
