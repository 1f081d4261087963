"""Tables on the command line, for every kind that has a grid."""

import json
from argparse import ArgumentParser

import pytest

from labvalid.calculators.kinds import CALCULATORS
from labvalid.commands import evaluate as command
from labvalid.commands.table_studies import kinds_with_tables

MASSES = "Tag;Masse;Gehalt|1;2,01;61,5|1;2,03;62|2;2,02;63|2;2,04;62,1"


@pytest.fixture
def evaluate(tmp_path, capsys):
    def evaluate(text, *options):
        (path := tmp_path / "table.csv").write_text(text.replace("|", "\n"), "utf-8")
        command.add_arguments(parser := ArgumentParser())
        command.run(parser.parse_args([str(path), *options]))
        printed = "".join(capsys.readouterr())
        return json.loads(printed) if "--json" in options else printed

    return evaluate


def test_every_kind_with_a_grid_takes_a_table():
    grids = {key for key, kind in CALCULATORS.items() if kind.grid} - {"repeatability", "interlaboratory"}
    assert grids | {"precision"} <= kinds_with_tables().keys()


def test_a_question_lists_its_answers_with_their_options(evaluate):
    first, *others = evaluate(MASSES, "--kind", "precision", "--json")["error"]["choices"]
    assert ("“Gehalt”" in first["text"], len(others) < 6) == (True, True)
    result = evaluate(MASSES, "--kind", "precision", "--json", *first["options"])
    assert result["levels"][0]["s_r"] == pytest.approx(((0.125 + 0.405) / 2) ** 0.5)
    assert "--results C --layout long --series A" in evaluate(MASSES, "--kind", "precision")


def test_the_readable_output_says_what_was_read_and_ignored(evaluate):
    printed = evaluate(MASSES + "|Mean;2;62", "--kind", "precision", "--results", "C", "--series", "A")
    assert printed.splitlines()[:3] == [
        "Results: column C (“Gehalt”), rows 2–5",
        "Series: column A (“Tag”)",
        "Numbers ignored: column B (“Masse”); row 6",
    ]


def test_unknown_headings_over_like_numbers_are_evaluated_with_a_warning(evaluate):
    result = evaluate("Lab;Links;Rechts|1;61;62|2;62;63", "--kind", "precision", "--json")
    assert result["levels"][0]["mean"] == 62
    assert any(each["code"] == "table" and "“Links”" in each["message"] for each in result["warnings"])


@pytest.mark.parametrize(
    ("kind", "text", "keys", "figure", "expected"),
    [
        ("calibration", "x;y|1;3.1|2;4.9|3;7.1", [], "slope", 2),
        (
            "trueness",
            "Result|10.1|10.3",
            ["reference.value=10", "reference.expanded=0.1", "reference.k=2"],
            "bias",
            0.2,
        ),
        ("critical_range", "Result|10.1|10.3", ["s=0.1"], "range", 0.2),
        ("nested", "day;x1;x2|1;20;22|2;23;25", ['factors=["day"]'], "s_r", 2**0.5),
        # Youden's first factor is high in runs 1 to 4.
        (
            "ruggedness",
            "Run;Result|8;61|7;61|6;61|5;61|4;63|3;63|2;63|1;63",
            ['factors=["A"]', "s=1", "dof=9"],
            "effects",
            {"A": 2},
        ),
        ("top_down", "Round;a;b;c;d|1;100;103;5;25|2;100;104;5;25", ["u_Rw_percent=2"], "rms_bias_percent", 12.5**0.5),
        ("recovery", "Found;Added|1;0|10;10|11;10", [], "mean_recovery_percent", 95),
        ("recovery", "Внесено;Знайдено 1;Знайдено 2|2;1,8;2|4;4;4,4", [], "mean_recovery_percent", 100),
        (
            "recovery",
            "Name;Added, µg/L;Found, µg/L|low;1;0,9|low;1;1|high;5;5|high;5;5,5",
            [],
            "mean_recovery_percent",
            100,
        ),
        ("calibration", "Name;Conc;Area|S1 a;1;10|S1 b;1;11|S2 a;2;20|S2 b;2;21", [], "slope", 10),
        ("calibration", "Ion;Conc;Area|F;1;11|F;2;21|F;3;31", [], "slope", 10),
        ("detection_limit", "Day;x1;x2|1;-1;1|2;0;", [], "detection_limit", 3),
        ("comparison", "Sample;Established method;New method|a;1;2|b;2;3|c;3;5", [], "n", 3),
        ("verification", "Level;Day;x1;x2|a;1;1;2|b;1;11;12", ["claims.s_r=1"], "alpha", 0.025),
        ("error_bounds", "Series;x1;x2;x3|U;20.1;20.2;20.3", [], "value", 20.2),
    ],
)
def test_a_table_gives_the_results_and_the_other_keys_are_set(evaluate, kind, text, keys, figure, expected):
    result = evaluate(text, "--kind", kind, "--json", *(f"--set={each}" for each in keys))
    assert result.get(figure) == pytest.approx(expected), result


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--kind", "budget"], "with --kind: precision"),
        (["--kind", "nested"], "Name the factors"),
        (["--kind", "precision", "--set", "limits"], "“limits” should be a key and its value"),
        (["--kind", "critical_range", "--set", "s=1"], "takes one series, and the table has 2"),
    ],
)
def test_what_is_lacking_is_said(evaluate, options, said):
    assert said in evaluate("Series;x1;x2|1;61;62|2;62;63", *options)


@pytest.mark.parametrize(
    ("kind", "text", "said"),
    [
        ("recovery", "Added;Unspiked;Found|10;2,1;12|10;2,2;11,8", "“Unspiked” (B) hold the sample without"),
        ("recovery", "Added;Blank;Result|10;2,1;12|10;2,1;11,8|10;2,1;12,3", "“Blank” (B) hold the sample without"),
        ("recovery", "Spike;Recovery, %|10;98|10;101", "“Recovery, %” (B) is something else"),
        ("comparison", "Sample;Ours;Reference|a;11;12|b;21;23|c;31;35", "“Reference” is out of place"),
        ("recovery", "Вміст у пробі;Добавка;Знайдено|0,2;1;1,1|0,2;1;1,3", "“Вміст у пробі” (A) hold"),
        ("recovery", "Matrix;Added;x1;x2|Milk;1;0,6;0,62|Cheese;1;1,3;1,32", "levels “Milk”, “Cheese”"),
        ("recovery", "Проба;Внесено;Знайдено|A;1;0,6|;1;0,62|B;1;1,3|;1;1,32", "levels “A”, “B”"),
        ("calibration", "Ion;Conc;Area|F;1;11|F;2;21|F;3;32|Cl;1;7|Cl;2;15|Cl;3;22", "levels “F”, “Cl”"),
        ("comparison", "Нова методика;ДСТУ 4078|11;12|21;23|31;35", "“Нова методика” is out of place"),
        ("comparison", "Mass;Ref;Test|2,1;11;12|2,3;21;23|2,2;31;35", "in this order"),
    ],
)
def test_a_spike_or_a_pair_is_not_read_against_its_headings(evaluate, kind, text, said):
    assert said in evaluate(text, "--kind", kind, "--json")["error"]["message"]


def test_a_comparisons_own_differences_are_passed_over(evaluate):
    text = "No;Reference;Candidate;Difference|1;11;12;1|2;21;23;2|3;31;37;6"
    assert evaluate(text, "--kind", "comparison", "--json")["bland_altman"]["bias"] == 3
