import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from benchmarks.archive import fill_archive
from labvalid.validations.models import Validation
from labvalid.web import lists
from tests.tools import page_text

PAGES = [
    "/",
    *(page + query for page in ("/protocols/", "/validations/") for query in ("", "?q=СПАЛАХУ", "?q=2020-002")),
]


def test_lists_make_as_many_queries_for_many_records_as_for_few(cast, visit):
    clients = [visit(person) for person in (cast.analyst, cast.director)]

    def queries(client, address):
        with CaptureQueriesContext(connection) as captured:
            assert "2020-0" in page_text(client.get(address))
        # Once a minute, any page also renews the session.
        return sum(query["sql"].startswith("SELECT") for query in captured)

    fill_archive(cast.analyst, range(4))
    few = [queries(client, address) for client in clients for address in PAGES]
    fill_archive(cast.analyst, range(4, 100))
    assert [queries(client, address) for client in clients for address in PAGES] == few


@pytest.mark.parametrize(
    ("asked", "label", "first"),
    [
        ("", "1 of many", 0),
        ("2", "2 of 3", 25),
        ("99", "3 of 3", 50),
        ("x", "1 of many", 0),
        ("9" * 30, "1 of many", 0),
    ],
)
def test_pages_are_counted_only_some_way_ahead(cast, visit, monkeypatch, asked, label, first):
    monkeypatch.setattr(lists, "_PAGES_AHEAD", 1)
    fill_archive(cast.analyst, range(60))
    response = visit(cast.analyst).get("/validations/", {"page": asked})
    assert f"Page {label}" in page_text(response)
    assert list(response.context["page"]) == list(Validation.objects.all()[first : first + 25])
