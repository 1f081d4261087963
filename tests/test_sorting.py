import html
import re
from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest
from django.utils import timezone

from labvalid.accounts.models import Laboratory
from labvalid.documents.services import document_return
from labvalid.validations import services
from labvalid.web import lists
from tests.conformity.work import issue, new_declaration, new_statement
from tests.laboratory import METHOD, add_instrument, new_draft, sign
from tests.tools import page_text

# As a Ukrainian dictionary has them: г, ґ, д, е, є, ж, з, и, і, ї, й; an apostrophe does not count.
DICTIONARY = ["alpha", "Beta 9", "beta 10", "Beta 0011", "Газ", "ґрунт", "«Дим»", "Етанол", "ємність", "Жар", "Зола"]
DICTIONARY += ["Іскра", "їдкість", "Йод", "Пшоно", "п’ятно", "Пяц", "Якість"]


def rows(response):
    """The first cell of each."""
    body = response.content.decode().partition("<tbody>")[2]
    cells = re.findall(r"<tr>\s*<td[^>]*>(.*?)(?:<div|</td>)", body, flags=re.S)
    return [html.unescape(re.sub("<[^>]+>", "", cell)).strip() for cell in cells]


def link(response, text):
    return html.unescape(re.search(rf'<a href="(\?[^"]*)">{text}', response.content.decode())[1])


def test_names_sort_as_in_a_dictionary(cast, visit):
    for number, name in enumerate(sorted(DICTIONARY)):
        services.method_create(cast.analyst, METHOD | {"designation": name, "name": name, "edition": str(number)})
    client = visit(cast.analyst)
    assert rows(client.get("/methods/")) == rows(client.get("/methods/?sort=name")) == DICTIONARY
    assert rows(client.get("/methods/?sort=-name")) == DICTIONARY[::-1]
    assert rows(client.get("/methods/?sort=edition")) == sorted(DICTIONARY)
    assert rows(client.get("/methods/?sort=procedure")) == DICTIONARY


def test_the_order_survives_pages_and_searches_and_equal_rows_keep_their_places(cast, visit, monkeypatch):
    monkeypatch.setattr(lists, "PAGE_SIZE", 2)
    for designation, name in zip("ABCD", ["Дим", "дим", "Жар", "Дим"], strict=True):
        services.method_create(cast.analyst, METHOD | {"designation": designation, "name": name})
    client = visit(cast.analyst)
    rising = client.get("/methods/" + link(client.get("/methods/?q=ДИМ&page=2"), "Name"))
    falling = client.get("/methods/" + link(rising, "Name"))
    last = client.get("/methods/" + link(falling, "Next"))
    assert [rows(each) for each in (rising, falling, last)] == [["A", "B"], ["D", "B"], ["A"]]
    assert re.findall(r'aria-sort="(\w+)"><a [^>]*>(\w+)', last.content.decode()) == [("descending", "Name")]
    assert '<input type="hidden" name="sort" value="-name">' in last.content.decode()


def test_every_heading_of_every_list_sorts_it_both_ways(cast, approved, visit):
    new_draft(cast, designation="TM 2")
    stated = issue(cast, new_statement(cast, approved, ["65"]))
    new_statement(cast, approved, ["50"])
    new_declaration(cast, stated), new_declaration(cast, stated)
    add_instrument(cast, "Balance"), add_instrument(cast, "Clock", ("2020-01-01", "2021-01-01"))
    headings = {"validations": 5, "methods": 3, "protocols": 5, "instruments": 3, "people": 4, "declarations": 5}
    for name, count in (headings | {"statements": 5, "specifications": 4, "history": 3}).items():
        client, address = visit(cast.administrator if name == "people" else cast.analyst), f"/{name}/"
        columns = re.findall(r'href="\?sort=-?(\w+)"', client.get(address).content.decode())
        assert len(columns) == count
        for column in columns:
            up, down = (client.get(address, {"sort": way + column}) for way in ("", "-"))
            assert (up.context["sorting"][:2], down.context["sorting"][:2]) == ((column, False), (column, True))
            assert len(rows(up)) == len(rows(down)) > 0
    client = visit(cast.analyst)
    first, second = (each.number for each in type(stated.statement).objects.order_by("pk"))
    assert rows(client.get("/statements/?sort=status")) == [first, second]
    assert rows(client.get("/statements/?sort=-number")) == [second, first]


@pytest.mark.parametrize(
    ("query", "expected"),
    [("show=valid", "AB"), ("show=due", "B"), ("show=overdue", "CD"), ("show=retired", "E"), ("sort=status", "DCBAE")],
)
def test_instruments_are_found_by_their_latest_calibration(cast, visit, query, expected):
    # Pages go by the laboratory's day, which begins before UTC's.
    today = timezone.localdate(timezone=ZoneInfo(Laboratory.objects.get().time_zone))
    for name, days in {"A": 31, "B": 0, "C": -1}.items():
        add_instrument(cast, name, ("2019-01-01", "2020-01-01"), ("2020-01-01", str(today + timedelta(days))))
    add_instrument(cast, "D"), add_instrument(cast, "E", retired_on=today - timedelta(1))
    assert rows(visit(cast.analyst).get(f"/instruments/?{query}")) == list(expected)
    assert "calibration is overdue: 1 " in page_text(visit(cast.quality).get("/"))


def test_methods_are_told_apart_by_an_approved_protocol(cast, approved, visit):
    new_draft(cast, designation="TM 2")
    assert [rows(visit(cast.head).get(f"/methods/?show={show}")) for show in ("fit", "other")] == [["TM 1"], ["TM 2"]]


def test_people_are_found_by_name_and_role(cast, visit):
    cast.change(cast.colleague, name="Ґалаґан Є.")
    client = visit(cast.administrator)
    assert rows(client.get("/people/?q=ґАЛАҐ")) == ["Ґалаґан Є."]
    assert rows(client.get("/people/?show=analyst&sort=-name")) == ["Ґалаґан Є.", "Anna X."]
    assert rows(client.get("/people/?sort=-roles"))[:2] == ["Queenie X.", "Hugo X."]


def test_a_returned_validation_says_so_in_the_list(cast, draft, visit):
    assert "Returned" not in page_text(visit(cast.analyst).get("/validations/"))
    document_return(cast.head, sign(cast, draft, signatures=1), "Check the second series.")
    assert "Returned" in page_text(visit(cast.analyst).get("/validations/"))
