from math import hypot, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from labvalid.metrology import evaluate
from tests.metrology.tools import assert_refused, codes

STEADY = [9, 10, 11] * 7


def study(*inputs, **options):
    return {"kind": "error_bounds", "inputs": list(inputs), **options}


def direct(s_mean, *systematic, **options):
    return evaluate(study({"value": 10, "s_mean": s_mean, "systematic": systematic}, **options))


def test_gross_errors_go_in_rounds():
    result = evaluate(study({"observations": [*STEADY, 20, 1000]}))
    assert (result.gross_errors, result.value, result.inputs[0].n, codes(result)) == ((1000, 20), 10, 21, [])
    assert result.bound == approx(stats.t.ppf(0.975, 20) * stats.sem(STEADY))


def test_an_observation_exactly_3s_away_is_gross():
    # The mean is 0.7 and s = √(0.18/18) = 0.1.
    result = evaluate(study({"observations": ["1.0", "0.4", *["0.7"] * 17]}))
    assert (result.gross_errors, result.s_mean, result.verdict) == ((1, 0.4), 0, "not_evaluated")
    assert codes(result) == ["zero_variance"]


def test_ten_observations_cannot_show_a_gross_error_but_eleven_can():
    ten, eleven = (evaluate(study({"observations": [1] * count + [99]})) for count in (9, 10))
    assert (ten.gross_errors, codes(ten), eleven.gross_errors) == ((), ["gross_errors_undetectable"], (99,))


def test_a_gross_error_takes_its_simultaneous_set_along():
    other = [2 * each for each in STEADY]
    inputs = {"name": "a", "observations": [*STEADY, 99]}, {"name": "b", "observations": [*other, 21]}
    result = evaluate(study(*inputs, model="a + b", simultaneous=[["a", "b"]]))
    assert (result.gross_errors, result.value, result.dof) == ((99,), 30, approx(20))
    assert result.s_mean == approx(3 * stats.sem(STEADY))


def test_t_is_taken_at_unrounded_degrees_of_freedom():
    inputs = {"name": "a", "value": 1, "s_mean": 3, "n": 4}, {"name": "b", "value": 1, "s_mean": 4, "n": 6}
    assert evaluate(study(*inputs, model="a - b")).t == approx(stats.t.ppf(0.975, 625 / (81 / 3 + 256 / 5)))


def test_a_partial_error_under_a_third_is_marked_and_kept():
    def partials(*errors):
        inputs = [{"name": name, "value": 1, "s_mean": s} for name, s in zip("abc", errors, strict=True)]
        return evaluate(study(*inputs, model="a + b + c"))

    on_the_third, under = partials("0.1", "0.2", "0.2"), partials("0.099", "0.2", "0.2")
    assert [each.negligible for each in (*on_the_third.inputs, *under.inputs)] == [False] * 3 + [True, False, False]
    assert under.s_mean == approx(hypot(0.099, 0.2, 0.2))


@pytest.mark.parametrize(
    ("terms", "options", "theta"),
    [
        ([3], {}, 3),
        ([3, 0], {"probability": 0.99}, 3),
        ([3, 4], {}, 5.5),
        ([3, 4], {"systematic_distribution": "normal", "probability": 0.99}, 5),
        ([1, "0.01"], {}, 1.01),
        ([1] * 5, {"probability": 0.99}, 1.4 * sqrt(5)),
        # The tail of n equal terms beyond n − d is (d/2)ⁿ/n!.
        ([1] * 2, {"probability": 0.99}, 2 - 2 * sqrt(0.01)),
        ([1] * 3, {"probability": 0.99}, 3 - 2 * 0.03 ** (1 / 3)),
        ([1] * 4, {"probability": 0.99}, 4 - 2 * 0.12 ** (1 / 4)),
        ([1, "1e-30", "1e-30"], {"probability": 0.99}, 0.99),
    ],
)
def test_the_sum_of_systematic_errors(terms, options, theta):
    result = direct(0, *terms, **options)
    assert (result.systematic_bound, result.bound, result.ratio) == (approx(theta), approx(theta), None)


def test_unequal_terms_at_99_per_cent_against_random_draws():
    widths = np.array([5, 1, 0.4, 0.3])
    sums = np.random.default_rng(1).uniform(-1, 1, (400_000, 4)) @ widths
    assert direct(0, *widths.tolist(), probability=0.99).bound == approx(np.quantile(abs(sums), 0.99), rel=3e-3)


@pytest.mark.parametrize(
    ("s", "theta", "single", "branch"),
    [
        ("0.7", "0.5599", False, "random"),
        ("0.1", "0.08", False, "combined"),  # In floats, 0.08/0.1 is below 0.8.
        ("0.7", "0.3499", True, "random"),
        ("0.7", "0.35", True, "combined"),
        ("0.7", "5.6", False, "combined"),
        ("0.7", "5.6001", False, "systematic"),
    ],
)
def test_a_ratio_on_a_limit_lies_between_the_limits(s, theta, single, branch):
    assert direct(s, theta, single=single).branch == branch


def test_a_tie_holds_through_a_formula_and_k():
    measured = {"value": 3, "s_mean": "0.06875", "systematic": ["0.3", "0.4"]}
    assert evaluate(study(measured, model="1/x")).branch == "combined"  # θ = 0.55 = 8·S.


def test_each_kind_of_measurement_combines_in_its_own_way():
    assert direct(1, 3).bound == approx((1.959964 + 3) / (1 + sqrt(3)) * 2)
    assert direct(1, 3, single=True, probability=0.99).bound == approx(0.8 * 5.6)
    assert direct(2, 3, single=True, model="x").bound == approx(5)


def test_the_unrounded_bound_is_held_against_the_permissible_error():
    verdicts = [direct(0, "0.41", permissible=limit).verdict for limit in ("0.41", "0.409")]
    assert (verdicts, direct(0, "0.41").stated.bound) == (["pass", "fail"], "0.5")
    assert direct(0, "0.41", limits={"permissible_percent": 4}).verdict == "fail"
    assert direct(0, permissible=1).verdict == "not_evaluated"


def test_errors_that_the_formula_hides_are_named():
    result = evaluate(study({"value": 0, "systematic": [1]}, {"name": "y", "value": 1}, model="x^2"))
    assert (codes(result), result.bound_percent) == (["unused_input", "zero_sensitivity", "zero_variance"], None)


@pytest.mark.parametrize(
    ("bad", "where", "said"),
    [
        (study({"value": 1}, probability=0.9), "probability", "0.9"),
        (study({"value": 1}, {"name": "y", "value": 1}), "model", "one input"),
        (study({"value": 1}, {"value": 1}, model="x"), "inputs/1/name", "twice"),
        (study({"value": 1, "observations": [1, 2]}), "inputs/0", "has observations"),
        (study({"s_mean": 1}), "inputs/0/value", "or a value"),
        (study({"value": 1, "n": 5}), "inputs/0/s_mean", "no standard deviation"),
        (study({"value": 1, "systematic": [-1]}), "inputs/0/systematic/0", "negative"),
        (study({"value": 1, "u": 1}), "inputs/0/u", "not a known key"),
        (study({"name": "a+b", "value": 1}), "inputs/0/name", "not a name"),
        (study({"value": 1}, model="x", simultaneous=[["x", "y"]]), "simultaneous/0", "not an input"),
    ],
)
def test_refusals(bad, where, said):
    assert_refused(bad, where, said)
