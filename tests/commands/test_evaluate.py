import json
import sys

import pytest

from tests.server import labvalid
from tests.tools import LABVALID, SHARED, needs_reference_cases, run

STUDY = {"kind": "precision", "groups": [{"label": "1", "values": [1, 2, 3]}, {"label": "2", "values": [2, 3, 4]}]}


@pytest.fixture
def evaluate(tmp_path):
    def evaluate(content, *options, name="input", **environment):
        (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
        return labvalid(tmp_path / "data", "evaluate", tmp_path / name, *options, **environment)

    return evaluate


@needs_reference_cases
@pytest.mark.parametrize(
    "cases",
    [
        "reference/precision",
        "reference/robustness",
        "reference/budget",
        "reference/budget-advanced",
        "reference/characteristics",
        "reference/measurement-errors",
        "reference/conformity",
        "reference/judgement",
        "reference/outside",
        "reference/robust",
        "reference/verification",
        "reference/comparison",
        "files/cases",
        "files/awkward/cases",
    ],
)
def test_the_reference_cases_pass(cases):
    check = run(sys.executable, SHARED / "reference/check", "--run", LABVALID, SHARED / f"{cases}.json")
    assert check.returncode == 0, check.stdout


def test_a_study_needs_no_data_folder(evaluate, tmp_path):
    done = evaluate(STUDY, "--json")
    assert (done.returncode, json.loads(done.stdout)["levels"][0]["s_r"]) == (0, 1)
    assert not (tmp_path / "data").exists()


def test_a_list_gives_a_list_and_any_error_exits_with_2(evaluate):
    done = evaluate([STUDY, {"kind": "magic"}], "--json")
    good, bad = json.loads(done.stdout)
    assert (done.returncode, good["kind"], bad["error"]["where"]) == (2, "precision", "kind")


def test_json_numbers_are_read_from_their_text(evaluate):
    text = json.dumps(STUDY).replace("[1, 2, 3]", "[1e20, 100000000000000000001, 100000000000000000002.0]")
    assert json.loads(evaluate(text, "--json").stdout)["levels"][0]["s_r"] == 1


@pytest.mark.parametrize(
    ("content", "said"),
    [('{"kind": ', "not valid JSON"), ('{"kind": 1, "kind": 2}', "twice"), ("series,value\n1,2", "--kind")],
)
def test_an_unreadable_file_is_an_error_in_json_too(evaluate, content, said):
    done = evaluate(content, "--json")
    assert (done.returncode, said in json.loads(done.stdout)["error"]["message"]) == (2, True)


def test_a_doubt_names_the_option_that_settles_it(evaluate):
    table = "60;61;62\n60,5;61,5;62,5"
    assert "--layout" in evaluate(table, "--kind", "precision").stderr
    assert "S_r = 1\n" in evaluate(table, "--kind", "precision", "--layout", "rows").stdout


def test_robustness_takes_the_layout_with_two_groups_and_heeds_a_reason(evaluate):
    assert "t = 0.5\n" in evaluate("60;61;62\n60,5;61,5;62,5", "--kind", "robustness").stdout
    table = "Factor;Result;Excluded\nA;60\nA;61\nA;62\nA;69;spilled\nB;60,5\nB;61,5\nB;62,5"
    printed = evaluate(table, "--kind", "robustness").stdout
    assert ("t = 0.5\n" in printed, "Cell B5" in printed) == (True, True)


def test_a_table_prints_readably_in_the_environments_language(evaluate):
    table = "Lab;x1;x2\n" + "".join(f"L{mean};{mean - 1};{mean + 1}\n" for mean in range(60, 65))
    printed = evaluate(table, "--kind", "precision", "--design", "interlaboratory", LANGUAGE="uk").stdout
    assert "S_R = 1,87083\n" in printed  # √3.5
    assert "Висновок: не оцінено" in printed


def test_a_budget_prints_its_stated_result(evaluate):
    study = {"kind": "budget", "model": "2*x", "inputs": [{"name": "x", "value": 5, "u": 0.1}], "coverage": {"k": 2}}
    assert "Result: 10.00 ± 0.40" in evaluate(study).stdout
