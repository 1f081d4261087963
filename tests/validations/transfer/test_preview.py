"""The preview asks, lets a person point, shows every fault before the import, and remembers."""

import json
import re
from html import unescape

import pytest

from labvalid.validations import services
from labvalid.validations.cells import load_cells
from tests.laboratory import new_draft
from tests.tables.workbooks import xlsx
from tests.tools import page_text
from tests.validations.transfer.uploads import Page, load, upload

MASSES = "Tag;Masse;Gehalt\n1;2,01;61,5\n1;2,03;62\n2;2,02;63\n2;2,04;62,1\n"
ROWS = "Series;x1;x2;x3\n1;61;62;70\n2;62;63;71\n3;61;63;72\n"


@pytest.fixture
def client(cast, visit):
    return visit(cast.analyst)


@pytest.fixture
def study(cast):
    return services.study_start(cast.analyst, new_draft(cast, designation="TM 2"), "repeatability")


def preview(client, study, text):
    return Page(client, upload(client, study, text.encode() if isinstance(text, str) else text))


def stored(study):
    return [[text for key, text in row.items() if key.isdecimal()] for row in load_cells(study).values()]


def test_a_question_must_be_answered_and_its_answer_shows_the_figures(client, study):
    page = preview(client, study, MASSES)
    assert ("Which column holds the results?" in page.text, 'name="confirm"' in page.html) == (True, False)
    assert ("Nothing was imported" in page_text(load(client, study, MASSES.encode())), stored(study)) == (True, [])
    page.press(answer=unescape(re.search('name="answer" value="(.*?)"', page.html)[1]))
    assert "0.515" in page.text  # √((0.125 + 0.405) / 2)
    page.press(confirm="1")
    assert stored(study) == [["61,5", "62"], ["63", "62,1"]]


def test_unknown_headings_over_like_numbers_are_asked_about_too(client, study):
    assert "repeats of one measurement" in preview(client, study, "Lab;Links;Rechts\n1;61;62\n2;62;63").text


def test_pointing_displaces_the_guess_and_the_protocol_names_what_was_left(client, study):
    page = preview(client, study, ROWS).press(selection="b2:c3", point="results").press(confirm="1")
    study.refresh_from_db()
    assert (page.response.status_code, stored(study)) == (302, [["61", "62"], ["62", "63"]])
    assert study.left_out == ["readings.csv: column D (70; 71; 72), row 4 (61; 63)"]


def test_a_choice_can_be_taken_back(client, study):
    page = preview(client, study, ROWS).press(selection="D", point="ignored")
    assert "Results: 6." in page.text
    assert "Results: 9." in page.press(forget="ignored").text
    assert "“D:” is no place" in page.press(selection="D:", point="ignored").text


def test_what_was_not_seen_is_not_imported(client, study):
    page = preview(client, study, ROWS).press(confirm="1", arrangement="columns")
    assert stored(study) == []
    assert page.response.status_code == 200


def test_every_fault_shows_before_the_import_with_the_files_own_cell(client, study):
    page = preview(client, study, "Title\nSeries;x1;x2\n1;6O.5;62\n2;63;<4")
    assert all(each in page.text for each in ("Cell B3: “6O.5”", "Cell C4: “<4”"))
    page = preview(client, study, f"Series;Date;Operator;x1;x2\n1;31.02.26;K;61;62\n2;02.03.26;{'K' * 201};63;64")
    assert all(each in page.text for each in ("Cell B2: “31.02.26”", "Cell C3: This has 201 characters"))
    assert (page.html.count(" wrong"), 'name="confirm"' in page.html) == (2, False)


def test_the_order_of_dates_is_asked_if_none_shows_it(client, study):
    page = preview(client, study, "Series;Date;x1;x2\n1;09/04/2020;61;62\n2;10/04/2020;63;64")
    assert "which number is the month?" in page.text
    page.press(answer=json.dumps({"dates": "mdy"})).press(confirm="1")
    assert [row["date"] for row in load_cells(study).values()] == ["2020-09-04", "2020-10-04"]


def test_the_next_file_with_the_same_headings_takes_one_click_and_loses_no_row(cast, client, study):
    preview(client, study, MASSES).press(selection="C2:C5", point="results").press(
        selection="A3", point="series"
    ).press(confirm="1")
    other = services.study_start(cast.analyst, new_draft(cast, designation="TM 3"), "repeatability")
    page = preview(client, other, MASSES + "3;2,0;61\n3;2,1;62\n")
    assert "A file with the same headings" in page.text
    page.press(confirm="1")
    assert stored(other) == [["61,5", "62"], ["63", "62,1"], ["61", "62"]]
    assert "Which column holds" in preview(client, other, MASSES.replace("Masse", "Druck")).text
    assert "Which column holds" in preview(client, other, MASSES).press(restart="1").text


def test_a_remembered_mapping_still_asks_about_results_of_two_sizes(client, study):
    preview(client, study, MASSES).press(selection="C", point="results").press(selection="A", point="series").press(
        confirm="1"
    )
    mixed = "".join(f"{n};2,0;{n // 7}6{each},5\n" for n in (5, 6, 7, 8) for each in (1, 2))
    assert "Are these results of one material?" in preview(client, study, "Tag;Masse;Gehalt\n" + mixed).text


def test_hidden_results_are_named_in_the_protocol(client, study):
    load(client, study, xlsx(hidden_rows=[3], Data=[["Series", "x1", "x2"], [1, 61, 62], [2, 68, 69], [3, 62, 63]]))
    study.refresh_from_db()
    assert (stored(study), study.left_out) == ([["61", "62"], ["62", "63"]], ["readings.csv: row 3 (68; 69)"])


def test_a_long_sheet_is_shown_whole_in_parts(client, study):
    page = preview(client, study, "Series;Result\n" + "".join(f"{n // 3};6{n % 3},5\n" for n in range(1200)))
    assert ('data-name="1000"' in page.html, 'data-name="1201"' in page.html) == (True, False)
    assert 'data-name="1201"' in page.press(page="A1001:B1201").html


def test_a_files_text_stays_text(client, study):
    assert "<script>x" not in preview(client, study, MASSES.replace("Masse", "<script>x")).html


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        ("Rep;Day 1;Day 2;Day 3\n1;61;62;63\n2;62;63;61", [("D", "ignored")]),
        (ROWS, [("B2:D3", "results")]),
        ("Run;x1;x2\n1;60;61\n2;61;60\n3;64;65\n4;65;64", [("B2:C3", "results"), ("B4:C5", "more")]),
    ],
    ids=["a spoilt day", "a row left out", "levels by their rows"],
)
def test_a_choice_about_one_files_results_is_not_remembered(client, study, text, choices):
    page = preview(client, study, text)
    for selection, use in choices:
        page.press(selection=selection, point=use)
    assert page.press(confirm="1").response.status_code == 302
    assert "A file with the same headings" not in preview(client, study, text).text


def test_what_a_file_shows_outweighs_what_was_remembered(client, study):
    text = "Series;Date;Operator;x1;x2\n{};09/04/2020;Ґ;61;62\n{};{}/04/2020;Ї;63;64"
    preview(client, study, text.format(1, 2, 10).encode("cp1251")).press(dates="mdy", encoding="cp1251").press(
        confirm="1"
    )
    preview(client, study, text.format(3, 4, 14)).press(confirm="1")
    assert [(row["date"], row["operator"]) for row in load_cells(study).values()][1:3] == [
        ("2020-10-04", "Ї"),
        ("2020-04-09", "Ґ"),
    ]


def test_replacing_says_what_goes(client, study):
    load(client, study, ROWS.encode(), level="Diesel")
    assert "(3). Their levels: “Diesel”" in preview(client, study, ROWS).press(mode="replace", level="Oil").text
