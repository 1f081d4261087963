"""Pointing at the places of a table. A choice displaces the guess."""

import pytest

from labvalid.metrology import StudyError
from labvalid.tables import ReadOptions, read_table
from tests.tables.test_awkward import CALIBRATION, HEAD, HIGH, HIGH_ROWS, POINTS, TWO_LEVELS, levels, points, standards
from tests.tables.test_layouts import COLUMNS, LONG, READINGS, ROWS, each_line, read


def pointed(text, options=None, **settings):
    return read_table(text.replace("|", "\n").encode(), (options or ReadOptions()).with_settings(settings))


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (f"{HEAD};x4|" + each_line(ROWS, "{line};99,{n}"), {"results": ["B:D"]}),
        (f"{HEAD}|{ROWS}|4;70;71;72", {"results": ["b2:d4"]}),
        (f"{HEAD}|{ROWS}|4;70;71;72", {"results": ["2:4"]}),
        (f"{HEAD}|{ROWS}|4;70;71;72", {"ignored": "5"}),
        ("Series;x1;Foo;x2;x3|" + each_line(ROWS, "{0};{1};7;{2};{3}"), {"results": ["В,D:E"]}),
        ("Series;Result;Mean|" + each_line(LONG, "{0};7,{n};{1}"), {"results": ["C"]}),
        ("Series;Tag;Result|" + each_line(LONG, "{j};{line}"), {"series": "B"}),
        ("Result;Foo|" + each_line(LONG, "{1};{0}"), {"results": ["A"], "series": "B"}),
        (f"Kyiv;Lviv;Odesa|{COLUMNS}|1;2;9", {"results": ["A2:C4"]}),
        ("No;a;b;c|" + each_line(COLUMNS, "{n};{line}"), {"results": ["B2:D4"], "layout": "columns"}),
        ("No;a;b;c|" + each_line(COLUMNS, "{n};{line}"), {"results": ["B:D"], "series": "1"}),
        (COLUMNS, {"results": ["A1:C3"], "layout": "columns"}),
        (each_line(ROWS, "{1};{2};{3}"), {"results": ["A:C"], "layout": "rows"}),
        (f"Series;Result;Foo;Bar|Tag;a;b;c|{ROWS}", {"header": 2, "layout": "rows"}),
        (f"Low|{HEAD}|{ROWS}||High|{HEAD}|{HIGH_ROWS}", {"only": "Low"}),
        (f"Low|{HEAD}|{ROWS}||High|{HEAD}|{HIGH_ROWS}", {"results": ["B3:D5"]}),
    ],
)
def test_what_is_pointed_at_is_read(text, settings):
    assert levels(pointed(text, **settings)) == [READINGS]


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("merged headings", {"level": "1"}),
        ("titles over the header", {"level": "1", "results": ["B:G"], "series": "A"}),
        ("an analyte a column", {"results": ["B", "C"]}),
        ("a column of materials", {"level": "A", "series": "B", "results": ["C:E"]}),
        ("captions", {"results": ["B:D"]}),
        ("captions", {"results": ["B3:D9"], "series": "A"}),
        ("stacked", {"results": ["B3:D5", "B10:D12"]}),
    ],
)
def test_levels_can_be_pointed_at(name, settings):
    table = pointed(TWO_LEVELS[name], **settings)
    assert levels(table) == [READINGS, HIGH]
    assert table.groups[0].level in ("Low", "Nitrate")


def test_a_chosen_x_displaces_the_guessed_one():
    text = standards("Concentration;Foo;y1;y2", "{v};{0};{1};{2}")
    assert points(pointed(text, ReadOptions(target=CALIBRATION), x="B", results=["C:D"])) == POINTS
    assert points(read(text, target=CALIBRATION, roles={2: "label", 1: "ignored"})) == POINTS


def test_what_is_ignored_is_used_for_nothing():
    table = pointed("Series;Sample;Date;Result|" + each_line(LONG, "{0};S{0};0{0}.03.26;{1}"), ignored="A:C,D2")
    assert [(each.date, each.level, len(each.values)) for each in table.groups] == [("", "", 8)]


def test_a_block_of_unlike_results_is_read_with_a_note():
    table = pointed(TWO_LEVELS["stacked and numbered through"], results=["B2:D7"])
    assert (len(table.groups), "Some are near 62.1, and others near 162.1" in table.notes[0]) == (6, True)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"results": ["B2:"]}, "“B2:” is no place"),
        ({"results": ["Q"]}, "no numbers in Q"),
        ({"date": "A:B"}, "“A:B” should be one column"),
        ({"level": "Q"}, "nothing in Q"),
        ({"results": ["A:C"], "series": "A"}, "A was chosen for two uses"),
        ({"series": "1", "layout": "rows"}, "“1” runs the other way"),
        ({"only": "Oil"}, "no table or level “Oil”"),
    ],
)
def test_a_bad_place_is_named(settings, said):
    with pytest.raises(StudyError, match=said):
        pointed(f"{HEAD}|{ROWS}", **settings)


@pytest.mark.parametrize(
    ("last", "order", "days"),
    [
        ("14/04/2026", None, ["2026-04-09", "2026-04-10", "2026-04-14"]),
        ("11/14/2026", None, ["2026-09-04", "2026-10-04", "2026-11-14"]),
        ("11/04/2026", "dmy", ["2026-04-09", "2026-04-10", "2026-04-11"]),
        ("11/04/2026", None, ["09/04/2026", "10/04/2026", "11/04/2026"]),
    ],
)
def test_one_date_settles_the_order_for_its_column(last, order, days):
    table = read(f"Series;Date;x1;x2|1;09/04/2026;61;62|2;10/04/2026;62;63|3;{last};61;63", dates=order)
    assert [group.date for group in table.groups] == days


def test_a_result_whose_x_is_ignored_goes_with_it():
    table = pointed(standards("x;y1;y2", "{0};{1};{2}"), ReadOptions(target=CALIBRATION), ignored="A4")
    assert points(table) == POINTS[:2] + POINTS[3:]
