import re

import pytest

from labvalid.audit.models import Entry
from labvalid.calculators.kinds import CALCULATORS, GROUPS
from labvalid.calculators.models import Scratch
from labvalid.metrology.words import flattened
from labvalid.validations.models import Validation
from tests.tools import page_text

# Each worked on paper from the example's readings, or published with it.
FIGURES = {
    "repeatability": "Sr = 0.500",  # Every series has s = 0.5.
    "interlaboratory": "SR = 1.87",  # √(2.5 + 2/2)
    "robustness": "F = 2.00",  # 1 / 0.5
    "budget": "0.637",  # √(0.2² + 0.25²·0.5²/3 + 0.6²)
    "nested": "Sr = 0.707",  # Every pair differs by 1.
    "critical_range": "0.330",  # 3.3 · 0.1
    "sampling": "r₁ = 1.40",  # 2.8 · √(0.3² + 0.4²)
    "trueness": "b = −0.500",
    "top_down": "U = 6.3",  # Nordtest prints 6.40, from biases rounded to one decimal.
    "calibration": "LOD = 0.140",  # DIN 32645
    "ruggedness": "Critical effect: 0.590",  # 2.086 · 2 · 0.4 / √8
    "error_bounds": "(20.10 ± 0.12) V, P = 0.95",  # This and the last four are worked in the manual.
    "decision": "conforms (57.2 ≥ 57.0)",  # 55 + 1.645 · 1.2
    "acceptance": "Measurements still to take: 2",  # (2 · 2.776 · √0.205 / 1)² = 6.3
    "accuracy_class": "δ = ±7.50",
    "loading": "Corrected value: 103.45",
    "ac_voltage": "Peak value: 10.61",
    "preferred_numbers": "1; 1.6; 2.5; 4; 6.3; 8; 10; 12.5; 16; 20",
}
WITHOUT_CHART = ("accuracy_class", "loading", "ac_voltage", "preferred_numbers")


@pytest.fixture
def client(cast, visit):
    return visit(cast.auditor)


def numbers_in(result):
    return [value for _key, value in flattened(result.model_dump()) if isinstance(value, float)]


def type_into(client, person, kind, *edits, generation=1):
    edits = [{"row": row, "column": column, "old": "", "new": text} for row, column, text in edits]
    sent = {"person": person.pk, "generation": generation, "edits": edits}
    return client.post(f"/calculators/{kind}/cells/", sent, content_type="application/json")


@pytest.mark.parametrize("kind", CALCULATORS)
def test_every_kind_has_an_example_and_a_sheet_and_leaves_no_record(client, kind):
    entries = Entry.objects.count()
    assert client.get(f"/calculators/{kind}/sheet/").status_code == 200
    assert client.post(f"/calculators/{kind}/reset/", {"example": ""}, follow=True).status_code == 200
    sheet = client.get(f"/calculators/{kind}/sheet/")
    assert str(CALCULATORS[kind].formulas)[:8] in page_text(sheet)
    if kind in FIGURES:  # Every kind's figures are checked by its worked example in the manual.
        assert FIGURES[kind] in page_text(sheet)
        assert (b"<svg" in sheet.content) != (kind in WITHOUT_CHART)
    assert (Entry.objects.count(), Validation.objects.count()) == (entries, 0)


@pytest.mark.parametrize("kind", CALCULATORS)
def test_a_ukrainian_example_has_decimal_commas_and_the_same_figures(client, kind):
    client.cookies["django_language"] = "uk"
    client.post(f"/calculators/{kind}/reset/", {"example": ""})
    scratch = Scratch.objects.get()
    typed = [scratch.cells, scratch.inputs, scratch.options | {"alpha": "", "model": ""}]
    assert not re.search(r"\d\.\d", str(typed))
    client.cookies["django_language"] = "en"
    with_commas = client.get(f"/calculators/{kind}/sheet/").context["record"].result
    client.post(f"/calculators/{kind}/reset/", {"example": ""})
    with_points = client.get(f"/calculators/{kind}/sheet/").context["record"].result
    assert numbers_in(with_commas) == numbers_in(with_points) != []


def test_the_index_lists_every_calculator_once():
    assert sorted(key for _question, keys in GROUPS for key in keys) == sorted(CALCULATORS)


def test_a_calculator_is_its_owners_alone(cast, client, visit):
    type_into(client, cast.auditor, "trueness", (0, "0", "52.25"))
    assert "52.25" in page_text(client.get("/calculators/trueness/sheet/"))
    assert "52.25" not in page_text(visit(cast.analyst).get("/calculators/trueness/sheet/"))


def test_a_page_from_before_the_example_cannot_write_into_it(cast, client):
    client.post("/calculators/trueness/reset/", {"example": ""})
    assert type_into(client, cast.auditor, "trueness", (1, "0", "99")).json()["refused"] == [[1, "0"]]


def test_a_limit_is_judged_and_a_bad_one_is_named(cast, client):
    type_into(client, cast.auditor, "repeatability", *((row, str(n), str(n)) for row in range(3) for n in range(3)))
    form = {"unit": "mm", "determinations": "2"}
    assert "“-1” must be greater" in page_text(
        client.post("/calculators/repeatability/measurand/", form | {"s_r": "-1"})
    )
    judged = client.post("/calculators/repeatability/measurand/", form | {"s_r": "0,9"}, follow=True)
    assert "Failed Sr = 1.00 mm > 0.9 mm" in page_text(judged)


def test_an_unknown_calculator_is_not_found(client):
    assert client.get("/calculators/astrology/").status_code == 404
