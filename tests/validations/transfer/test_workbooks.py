"""One upload feeds several studies and levels."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labvalid.validations.cells import load_cells
from labvalid.validations.dossier import evaluated_study
from tests.laboratory import new_draft
from tests.tables.workbooks import xlsx
from tests.tools import ROOT, page_text
from tests.validations.transfer.uploads import Page

JOBS = ROOT.parent / "shared/jobs"
HEAD = ["Series", "x1", "x2"]
LOW, HIGH = [[1, 61, 62], [2, 62, 63]], [[1, 161, 163], [2, 162, 164]]


@pytest.fixture
def client(cast, visit):
    return visit(cast.analyst)


@pytest.fixture
def validation(cast):
    return new_draft(cast, designation="TM 2")


def send(client, validation, content):
    return client.post(f"/validations/{validation.pk}/import/", {"file": SimpleUploadedFile("all.xlsx", content)})


def proposed(page):
    return [(part.choice.kind, part.choice.subject) for part, _answers in page.response.context["parts"]]


@pytest.mark.skipif(not JOBS.exists(), reason="The reference cases are not here.")
def test_the_flash_point_workbook_gives_its_figures_from_one_upload(client, validation):
    expected = json.loads((JOBS / "expected.json").read_text("utf-8"))["flash-point.xlsx"]
    page = Page(client, send(client, validation, (JOBS / "flash-point.xlsx").read_bytes()).url)
    assert ("Замовники" in page.text, "12000" in page.text) == (True, False)
    page.press(confirm="1")
    levels = evaluated_study(validation.studies.get(kind="repeatability")).result.levels
    robustness = evaluated_study(validation.studies.get(kind="robustness")).result
    found = {
        each.level: {"results": sum(g.n for g in each.groups), "mean": each.mean, "s_r": each.s_r} for each in levels
    }
    found["Стійкість"] = {"F": robustness.F, "t": robustness.t}
    assert found == {name: pytest.approx(figures, rel=1e-5) for name, figures in expected.items()}


def test_each_sheet_and_each_table_on_one_gets_a_study_and_a_level(client, validation):
    content = xlsx(
        Sheet1=[["Diesel"], HEAD, *LOW, [], ["Oil"], HEAD, *HIGH],
        Round=[["Laboratory", "x1", "x2"], *LOW],
        Calibration=[["x", "y"], [1, 10.1], [2, 20.3], [3, 29.8]],
        Notes=[["Room", 12]],
    )
    page = Page(client, send(client, validation, content).url)
    assert proposed(page) == [
        ("repeatability", "Diesel"),
        ("repeatability", "Oil"),
        ("interlaboratory", "Round"),
        ("calibration", ""),
    ]
    assert ("without a table of numbers: Notes." in page.text, validation.studies.exists()) == (True, False)
    page.press(**{"kind-3": ""}).press(confirm="1", **{"subject-2": "Diesel"})
    levels = {each.kind: [row["level"] for row in load_cells(each).values()] for each in validation.studies.all()}
    assert levels == {"repeatability": ["Diesel", "Diesel", "Oil", "Oil"], "interlaboratory": ["Diesel", "Diesel"]}
    assert (validation.attachments.count(), client.post(page.address, {"confirm": "1"}).status_code) == (1, 404)


def test_nothing_is_stored_until_every_table_is_sure(client, validation):
    unsure = [["Tag", "Masse", "Gehalt"], [1, 2.01, 61.5], [1, 2.03, 62], [2, 2.02, 63], [2, 2.04, 62.1]]
    page = Page(client, send(client, validation, xlsx(Diesel=[HEAD, *LOW], Oil=unsure)).url).press(confirm="1")
    assert ("Which column holds the results?" in page.text, validation.studies.exists()) == (True, False)
    part = Page(client, page.address + "1/").press(selection="C", point="results").press(selection="A", point="series")
    assert (part.press(confirm="1").response.url, validation.studies.exists()) == (page.address, False)
    Page(client, page.address).press(confirm="1")
    assert load_cells(validation.studies.get())[3] == {"label": "2", "level": "Oil", "0": "63", "1": "62.1"}
    again = Page(client, send(client, validation, xlsx(Petrol=unsure)).url)
    assert ("a table with the same headings" in again.text, 'name="confirm"' in again.html) == (
        True,
        True,
    )


def test_two_tables_cannot_go_to_the_same_series(client, validation):
    page = Page(client, send(client, validation, xlsx(A=[HEAD, *LOW], B=[HEAD, *HIGH])).url)
    assert "Cell A2: “1” is used twice" in page.press(confirm="1", **{"subject-1": "A"}).text
    assert not validation.studies.exists()


@pytest.mark.parametrize(("content", "said"), [(b"%PDF-1.7", "not a table"), (b"only words", "0 tables of numbers")])
def test_a_file_without_tables_is_refused(client, validation, content, said):
    assert said in page_text(send(client, validation, content))


def test_a_known_level_is_proposed_only_by_its_own_name_and_a_table_left_out_is_named(client, validation):
    Page(client, send(client, validation, xlsx(Diesel=[HEAD, *LOW])).url).press(confirm="1")
    more = [[3, 61, 62], [4, 62, 63]]
    page = Page(client, send(client, validation, xlsx(**{"DIESEL": [HEAD, *more], "Diesel winter": [HEAD, *more]})).url)
    assert proposed(page) == [("repeatability", "Diesel"), ("repeatability", "Diesel winter")]
    assert page.text.count("They join the rows that are there: 2.") == 1
    page.press(**{"kind-1": ""}).press(confirm="1")
    assert validation.studies.get().left_out == ["all.xlsx: the whole table “Diesel winter”"]


def test_blanks_and_recoveries_go_to_their_own_studies_and_going_back_says_what_happened(client, validation):
    blanks, spikes = [["Day", "x1", "x2"], [1, -1, 1], [2, 0, 2]], [["Added", "Found"], [5, 4.5], [5, 4.7]]
    address = send(client, validation, xlsx(Blanks=blanks, Recovery=spikes)).url
    page = Page(client, address)
    assert proposed(page) == [("detection_limit", ""), ("recovery", "")]
    assert "Rec = 92.0 %" in page.text
    page.press(confirm="1")
    again = client.get(address)
    assert (again.status_code, "it has been imported" in again.text, validation.studies.count()) == (404, True, 2)
