"""Calculators, statements and the sampling study take files by the same reader."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labvalid.calculators.examples import example_of
from labvalid.calculators.kinds import CALCULATORS
from labvalid.calculators.models import Scratch
from labvalid.validations import services
from labvalid.validations.dossier import evaluated_study
from tests.conformity.work import new_statement
from tests.tables.workbooks import xlsx
from tests.tools import page_text
from tests.validations.transfer.uploads import Page


@pytest.fixture
def client(cast, visit):
    return visit(cast.analyst)


def preview(client, address, text):
    content = text if isinstance(text, bytes) else text.replace("|", "\n").encode()
    return Page(client, client.post(address + "import/", {"file": SimpleUploadedFile("a.csv", content)}).url)


def test_a_calculator_takes_a_table(client):
    page = preview(client, "/calculators/calibration/", "Standard;Concentration;Area|1;0.2;31|2;0.5;78|3;1.0;152")
    assert not Scratch.objects.exists()
    assert page.press(confirm="1").response.url == "/calculators/calibration/"
    assert list(Scratch.objects.get().cells.values()) == [
        {"label": x, "0": y} for x, y in (("0.2", "31"), ("0.5", "78"), ("1.0", "152"))
    ]


def test_a_calculator_takes_a_budget(client):
    page = preview(client, "/calculators/budget/", "model;a + b|name;estimate;amount|a;1;0.3|b;2;0.4")
    assert "0.98" in page.text  # 1.96 × √(0.3² + 0.4²)
    page.press(confirm="1")
    assert [row["amount"] for row in Scratch.objects.get().inputs] == ["0.3", "0.4"]


@pytest.mark.parametrize("kind", [key for key, kind in CALCULATORS.items() if not (kind.grid or kind.has_inputs)])
def test_a_calculator_with_only_a_form_takes_its_values(client, kind):
    options = example_of(kind).options
    preview(client, f"/calculators/{kind}/", xlsx(Data=list(options.items()))).press(confirm="1")
    stored = Scratch.objects.get().options
    assert all(stored[name] == text for name, text in options.items()), stored


@pytest.mark.parametrize("text", ["Source;s|Repeatability;0,3|Між лабораторіями;0,4", "s_r;s_L|0,3;0,4"])
def test_the_sampling_study_takes_its_deviations(cast, client, draft, text):
    study = services.study_start(cast.analyst, draft, "sampling")
    assert "Cell A2: “Foo” names no field" in preview(client, f"/studies/{study.pk}/", "s_r;0,3|Foo;0,4").text
    preview(client, f"/studies/{study.pk}/", text).press(confirm="1")
    study.refresh_from_db()
    assert abs(evaluated_study(study).result.R - 2.8 * 0.5) < 1e-12
    assert "“0,5” differs from “0,3”" in preview(client, f"/studies/{study.pk}/", "s_r;0,5").text


def test_a_statement_takes_samples_and_keeps_its_own(cast, client, approved):
    statement = new_statement(cast, approved, ["65"])
    before = statement.grid
    page = preview(client, f"/statements/{statement.pk}/", "Sample;x1;x2|Tank 7;66,1;66,3|Tank 8;41;41,2")
    assert "Does not conform" in page.text
    page.press(confirm="1", mode="replace")
    statement.refresh_from_db()
    assert statement.grid == before | {
        1: {"label": "Tank 7", "0": "66,1", "1": "66,3"},
        2: {"label": "Tank 8", "0": "41", "1": "41,2"},
    }


def test_a_statements_history_names_its_file_and_what_was_left_out(cast, client, approved):
    address, text = f"/statements/{new_statement(cast, approved, ['65']).pk}/", "Sample;x1;x2|A;66,1;66,3|B;41;41,2"
    preview(client, address, text).press(selection="3", point="ignored").press(confirm="1")
    assert all(each in page_text(client.get(address + "history/")) for each in ("a.csv", "row 3 (41; 41,2)"))
    assert "imported here before" in preview(client, address, text).text
