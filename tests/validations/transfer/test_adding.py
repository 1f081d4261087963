"""A file that is added to a study changes nothing that is stored, and says what else it does."""

import pytest

from labvalid.validations import services
from labvalid.validations.cells import load_cells
from tests.laboratory import add_budget, new_draft, type_cells
from tests.tools import page_text
from tests.validations.transfer.uploads import load, upload


@pytest.fixture
def client(cast, visit):
    return visit(cast.analyst)


@pytest.fixture
def validation(cast):
    return new_draft(cast, designation="TM 2")


@pytest.fixture
def runs(cast, validation):
    study = services.study_start(cast.analyst, validation, "ruggedness")
    study.options = {**study.options, "varied": "Heat"}
    study.save()
    return study


def grid(cast, validation, kind, cells):
    return type_cells(
        cast, services.study_start(cast.analyst, validation, kind, "Heat" * (kind == "robustness")), cells
    )


def test_runs_listed_in_the_order_performed_keep_that_order(cast, client, runs):
    type_cells(cast, runs, {(row, "label"): run for row, run in enumerate("53182746")})
    load(client, runs, b"Result\n65\n63\n61\n68\n62\n67\n64\n66")
    assert {row["label"]: row["0"] for row in load_cells(runs).values()} == {run: f"6{run}" for run in "12345678"}
    assert "This row already has its result" in page_text(load(client, runs, b"Run;Result\n3;70"))


def test_a_gap_among_unnumbered_runs_is_refused(client, runs):
    assert "Row 4 of the file has no result" in page_text(load(client, runs, b"Result\n61\n62\n-\n64\n65"))
    assert load_cells(runs) == {}


@pytest.mark.parametrize(("name", "labels"), [("B", ["A", "B"]), ("C", ["C"])])
def test_bare_names_stay_if_the_file_uses_any(cast, client, validation, name, labels):
    study = grid(cast, validation, "repeatability", {(0, "label"): "A", (1, "label"): "B"})
    load(client, study, f"Series;x1;x2\n{name};61;62".encode())
    assert [row["label"] for row in load_cells(study).values()] == labels


def test_a_factors_value_is_the_same_in_another_case_or_with_another_decimal_mark(cast, client, validation):
    study = grid(cast, validation, "robustness", {(0, "label"): "20,5 °C", (0, "0"): "60"})
    load(client, study, "Factor;Result\n20.5 °c;61\n20.5 °c;62".encode())
    assert load_cells(study) == {0: {"label": "20,5 °C", "0": "60", "1": "61", "2": "62"}}


@pytest.mark.parametrize(
    ("kind", "cells", "content", "said"),
    [
        (
            "repeatability",
            {"excluded": "no sample"},
            "Series;x1;x2\nA;61;62",
            "The grid excludes this row (“no sample”)",
        ),
        ("robustness", {"0": "60"}, "Factor;Operator;Result\nA;Ann;61\nA;Ann;62", "“Ann” will also stand for"),
        ("repeatability", {}, "Series;Date;Result\nA;02.03.20;61\nA;09.03.20;62", "also has results of 09.03.20"),
        ("robustness", {}, "Level;Factor;Result\nlow;A;1\nlow;A;2\nhigh;B;8\nhigh;B;9", "this study is made at one"),
    ],
)
def test_the_preview_says_what_the_grid_cannot_keep_apart(cast, client, validation, kind, cells, content, said):
    study = grid(cast, validation, kind, {(0, column): text for column, text in ({"label": "A"} | cells).items()})
    assert said in page_text(client.get(upload(client, study, content.encode())))


def budget_file(*rows, settings=()):
    return "\n".join(["model;a + b + c", *settings, "name;description;estimate;amount", *rows]).encode()


def test_a_budget_keeps_inputs_that_have_no_estimate_yet(cast, client, validation):
    inputs = [{"name": "a", "description": "Balance", "amount": "0.3"}, {"name": "b", "amount": "0.4"}]
    budget = add_budget(cast, validation, inputs=inputs, model="a + b + c")
    load(client, budget, budget_file("b;Flask;2;0,4", "c;;5;0.1"))
    assert list(budget.inputs.values_list("name", "description", "estimate", "amount")) == [
        ("a", "Balance", "", "0.3"),
        ("b", "Flask", "2", "0.4"),
        ("c", "", "5", "0.1"),
    ]


@pytest.mark.parametrize(
    ("stored", "said"),
    [
        ({"amount": "0.3"}, "“a: amount” is “0.3” in the budget and “0.5” in the file"),
        ({"known_as": "rectangular", "amount": "0.5"}, "“a: known_as” is “rectangular” in the budget and “u”"),
    ],
)
def test_a_budgets_inputs_are_not_overwritten(cast, client, validation, stored, said):
    budget = add_budget(cast, validation, inputs=[{"name": "a", **stored}], model="a + b + c")
    assert said in page_text(load(client, budget, budget_file("a;;2;0.5")))
    assert budget.inputs.values(*stored).get(name="a") == stored


def test_a_budget_keeps_its_settings_and_correlations(cast, client, validation):
    inputs = [{"name": name, "estimate": "1", "amount": "0.3"} for name in "ab"]
    budget = add_budget(cast, validation, inputs=inputs, model="a + b")
    budget.options |= {"correlations": "a; b; 0.5", "symbol": "T", "coverage": "k"}
    budget.save()
    assert "“symbol” is “T” in the budget" in page_text(load(client, budget, budget_file(settings=["symbol;Q"])))
    load(client, budget, budget_file("c;;5;0.1", settings=['correlations;"b; c; 0.1"', "coverage;p = 0.95"]))
    budget.refresh_from_db()
    kept = {"model": "a + b + c", "correlations": "a; b; 0.5\nb; c; 0.1", "symbol": "T", "coverage": "k"}
    assert kept.items() <= budget.options.items()
