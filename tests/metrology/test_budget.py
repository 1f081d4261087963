import math
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from labvalid.metrology import StudyError, evaluate
from labvalid.metrology.rounding import state


def budget(model, options=None, **inputs):
    described = [{"name": name} | (x if isinstance(x, dict) else {"value": x, "u": 1}) for name, x in inputs.items()]
    return evaluate({"kind": "budget", "model": model, "inputs": described, **(options or {})})


def test_the_cadmium_standard_of_eurachems_quam_a1():
    purity = {"value": "0.9999", "half_width": "0.0001", "distribution": "rectangular"}
    result = budget(
        "1000*m*P/V", {"coverage": {"k": 2}}, m={"value": "100.28", "u": 0.05}, P=purity, V={"value": 100, "u": 0.07}
    )
    assert (round(result.value, 1), round(result.u_c, 1)) == (1002.7, 0.9)
    assert sum(row.share for row in result.inputs) == pytest.approx(1)


@pytest.mark.parametrize(
    ("known", "u"),
    [
        ({"value": -200, "u_percent": 1}, 2),
        ({"value": 0, "expanded": 5, "k": "2,5"}, 2),
        ({"value": 0, "half_width": 6, "distribution": "rectangular"}, 6 / math.sqrt(3)),
        ({"value": 0, "half_width": 6, "distribution": "triangular"}, 6 / math.sqrt(6)),
        ({"value": 0, "half_width": 6, "distribution": "arcsine"}, 6 / math.sqrt(2)),
        ({"observations": [1, 3, 5]}, 2 / math.sqrt(3)),
    ],
)
def test_each_way_of_knowing_an_input_gives_its_u(known, u):
    assert budget("x", x=known).u_c == pytest.approx(u)


@pytest.mark.parametrize(
    ("model", "function"),
    [
        ("-x^2", lambda x: -(x**2)),
        ("2^x^2", lambda x: 2 ** (x**2)),
        ("2**-x", lambda x: 2**-x),
        ("1 − x − x·x ÷ 4 × 0,5", lambda x: 1 - x - x * x / 8),
        (
            "sqrt(x) + exp(x) + ln(x) + lg(x) + log10(x)",
            lambda x: x**0.5 + math.exp(x) + math.log(x) + 2 * math.log10(x),
        ),
        ("sin(x) * cos(pi*x) + tan(x)", lambda x: math.sin(x) * math.cos(math.pi * x) + math.tan(x)),
        ("asin(x) + 2*acos(x) + atan(x)", lambda x: math.asin(x) + 2 * math.acos(x) + math.atan(x)),
        ("abs(x - 1) * abs(-2) * 1,5e-1", lambda x: (1 - x) * 0.3),
        ("(x - 1)^3 + x^x", lambda x: (x - 1) ** 3 + x**x),
    ],
)
def test_values_and_sensitivities_agree_with_python_and_finite_differences(model, function):
    result = budget(model, x=0.3)
    assert result.value == pytest.approx(function(0.3))
    assert result.inputs[0].sensitivity == pytest.approx((function(0.300001) - function(0.299999)) / 2e-6, rel=1e-6)


def test_a_declared_name_wins_over_a_constant_or_a_function():
    assert budget("pi + sin * sin(0) + exp + Т", pi=1, sin=2, exp=4, Т=8).value == 13


def test_a_difference_of_close_estimates_keeps_its_digits():
    assert budget("a - b", a="1000000000000.3", b="1000000000000.1").value == 0.2


def test_k_is_t_at_the_effective_degrees_rounded_down():
    result = budget("a + b", a={"value": 0, "u": 3, "dof": 4}, b={"value": 0, "u": 4, "dof": 9})
    assert result.dof == pytest.approx(5**4 / (3**4 / 4 + 4**4 / 9))
    assert (result.k, result.U) == pytest.approx((stats.t.ppf(0.975, 12), 5 * stats.t.ppf(0.975, 12)))


def test_noise_does_not_cost_a_degree_of_freedom():
    same = {"value": 0, "u": 0.1, "dof": 2}
    assert budget("a + b + c", a=same, b=same, c=same).k == pytest.approx(stats.t.ppf(0.975, 6))
    assert budget("a + b", a=same, b=same).k == pytest.approx(stats.t.ppf(0.975, 4))


def test_noise_does_not_decide_a_limit():
    options = {"coverage": {"k": 3}, "limits": {"U": 0.3, "U_percent": 3, "u_c": 0.0999}}
    checks = budget("x", options, x={"value": 10, "u": 0.1}).checks
    assert checks == {"U": "pass", "U_percent": "pass", "u_c": "fail"}


def test_what_the_budget_cannot_see_is_a_warning_and_no_pass():
    result = budget("x^2", {"limits": {"U": 1}}, x=0, spare=1)
    assert [warning.code for warning in result.warnings] == ["zero_sensitivity", "unused_input", "zero_variance"]
    assert result.verdict == "not_evaluated"


@pytest.mark.parametrize(
    ("model", "said"),
    [
        ("log(x)", "ln for the natural logarithm or lg"),
        ("x / Vol", "“Vol” at character 5"),
        ("2x", "operator is missing"),
        ("y = x", "right-hand side"),
        ("x + (1", "ends too soon"),
        ("x(2)", "no such function"),
        ("__import__('os')", "cannot stand here"),
        ("1 / (x + 0.1 + 0.2 - 1.3)", "division by zero"),
        ("sqrt(-x)", "not defined for -1"),
        ("ln(x - 1)", "not defined for 0"),
        ("(-x)^0.5", "not defined"),
        ("sqrt(x - 1)", "no finite derivative"),
        ("abs(x - 1)", "no finite derivative"),
        ("x + 9^9^9^9", "too large"),
        ("x * 1e999", "out of range"),
        ("(" * 10_000 + "x" + ")" * 10_000, "at most 2000"),
    ],
)
def test_a_bad_formula_is_refused_with_its_cause(model, said):
    with pytest.raises(StudyError) as refusal:
        budget(model, x=1)
    assert (refusal.value.where, said in refusal.value.message) == ("model", True)


@pytest.mark.parametrize(
    "known",
    [
        {"value": 1},
        {"u": 1},
        {"value": 1, "u": -1},
        {"value": 1, "u": 1, "u_percent": 1},
        {"value": 1, "expanded": 1},
        {"value": 1, "half_width": 1, "distribution": "normal"},
        {"value": 1, "u": 1, "dof": 0.5},
        {"observations": [1]},
        {"observations": [1, 2], "value": 1},
    ],
)
def test_an_unclear_input_is_refused(known):
    with pytest.raises(StudyError) as refusal:
        budget("x", x=known)
    assert refusal.value.where.startswith("inputs/0")


_TOKENS = [
    "x",
    "y",
    "0",
    "1",
    "2,5",
    "1e40",
    "+",
    "-",
    "*",
    "/",
    "^",
    "(",
    ")",
    "sqrt(",
    "ln(",
    "exp(",
    "abs(",
    "asin(",
    "tan(",
]


@given(st.lists(st.sampled_from(_TOKENS), max_size=9).map("".join) | st.text(max_size=20))
def test_any_text_gives_a_finite_budget_or_a_refusal(model):
    try:
        result = budget(model, x=-1, y=0)
    except StudyError as refusal:
        assert refusal.where == "model"
    else:
        assert math.isfinite(result.value + result.U)


@pytest.mark.parametrize(
    ("value", "bound", "rounding", "stated"),
    [
        ("9.634", 0.996, "default", "9.6 ± 1.0"),
        ("2.345", 0.125, "default", "2.34 ± 0.12"),
        ("123456", 1234, "default", "123500 ± 1200"),
        ("-0.001", 0.5, "default", "0.00 ± 0.50"),
        ("15.85", 0.31, "mi1317", "15.8 ± 0.4"),
        ("15.85", 0.1 + 0.2, "mi1317", "15.8 ± 0.3"),
        ("15.857", 0.211, "mi1317", "15.86 ± 0.22"),
        ("15.85", 0.96, "mi1317", "15.8 ± 1.0"),
    ],
)
def test_a_result_is_stated_to_its_bounds_last_place(value, bound, rounding, stated):
    assert "{value} ± {bound}".format(**state(Decimal(value), bound, rounding).model_dump()) == stated


RECTANGULAR = {"value": 0, "u": 1, "distribution": "rectangular"}


@pytest.mark.parametrize(
    ("largest", "other", "options", "warns"),
    [
        (RECTANGULAR, "0.24", {}, True),  # With 0.18, that makes just 0.3.
        (RECTANGULAR, "0.24", {"coverage": {"k": 2}}, True),
        (RECTANGULAR, "0.241", {}, False),
        (RECTANGULAR, "0.24", {"correlations": [["b", "c", 0.5]]}, False),
        (RECTANGULAR, "0.24", {"monte_carlo": {"trials": 10_000, "seed": 1}}, False),
        (RECTANGULAR, "0.24", {"coverage": {"k": "1.65"}}, False),
        (0, "0.24", {}, False),
    ],
)
def test_a_dominant_rectangular_input_warns_that_k_is_too_large(largest, other, options, warns):
    result = budget("a + b + c", options, a=largest, b={"value": 0, "u": "0.18"}, c={"value": 0, "u": other})
    assert ["“a”" in each.message for each in result.warnings if each.code == "dominant_rectangular"] == [True] * warns
