import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.metrology.tools import assert_refused, budget, budget_study

H2 = {
    "V": {"observations": [5.007, 4.994, 5.005, 4.990, 4.999]},
    "I": {"observations": [0.019663, 0.019639, 0.019640, 0.019685, 0.019678]},
    "φ": {"observations": [1.0456, 1.0438, 1.0468, 1.0428, 1.0433]},
}


@pytest.mark.parametrize(
    ("model", "value", "u_c"), [("V/I*cos(φ)", 127.732, 0.071), ("V/I*sin(φ)", 219.847, 0.295), ("V/I", 254.260, 0.236)]
)
def test_the_simultaneous_observations_of_gum_h2(model, value, u_c):
    result = budget(model, H2, simultaneous=[list(H2)])
    assert (result.value, result.u_c, result.dof) == approx((value, u_c, 4), abs=1e-3)
    expected = np.corrcoef([each["observations"] for each in H2.values()])
    assert [r for _a, _b, r in result.correlations] == approx([expected[0, 1], expected[0, 2], expected[1, 2]])


@pytest.mark.parametrize(
    ("model", "r", "variance"), [("a + b", 0.5, 37), ("a - b", 0.5, 13), ("a + b", 1, 49), ("a + b", -1, 1)]
)
def test_a_correlation_adds_twice_the_covariance(model, r, variance):
    assert budget(model, {"a": (0, 3), "b": (0, 4)}, correlations=[["b", "a", r]]).u_c ** 2 == approx(variance)


def test_a_share_is_the_inputs_row_of_the_sum_and_can_be_negative():
    rows = budget("a - b", {"a": (0, 1), "b": (0, 4)}, correlations=[["a", "b", 0.5]]).inputs
    assert [row.share for row in rows] == approx([(1 - 2) / 13, (16 - 2) / 13])


def test_correlated_inputs_are_one_component_with_their_least_dof():
    inputs = {name: {"value": 0, "u": 1, "dof": dof} for name, dof in zip("abcd", (3, 20, 30, 10), strict=True)}
    result = budget("a + b + c + d", inputs, correlations=[["a", "b", 0.5], ["b", "c", 0.5]])
    assert (result.dof, result.k) == approx((6**2 / (5**2 / 3 + 1 / 10), stats.t.ppf(0.975, 4)))


def test_what_cancels_is_zero_and_does_not_drown_a_small_input():
    options = {"correlations": [["a", "b", 1]], "limits": {"U": 1}}
    cancelled = budget("3*a - b", {"a": (1, 0.1), "b": (1, 0.3)}, **options)
    assert (cancelled.u_c, cancelled.verdict) == (0, "not_evaluated")
    assert budget("a - b + c", {"a": (1, 1e8), "b": (1, 1e8), "c": (1, 2)}, **options).u_c == approx(2)


def test_simultaneous_observations_without_scatter_are_uncorrelated():
    result = budget("a + b", {"a": {"observations": [1, 1]}, "b": {"observations": [1, 3]}}, simultaneous=[["a", "b"]])
    assert (result.u_c, result.correlations) == (1, ())


@pytest.mark.parametrize(
    ("options", "where", "said"),
    [
        ({"correlations": [["a", "b", -0.9], ["a", "c", -0.9], ["b", "c", -0.9]]}, "correlations", "semi-definite"),
        ({"correlations": [["a", "b", "1.00000000000000000001"]]}, "correlations/0", "“1.00000000000000000001”"),
        ({"correlations": [["a", "b", 0.1], ["b", "a", 0.1]]}, "correlations/1", "already known"),
        ({"correlations": [["a", "a", 0.5]]}, "correlations/0", "already known"),
        ({"correlations": [["b", "с", 0.5]]}, "correlations/0", "is Cyrillic, not Latin"),
        ({"correlations": [["a", "b", 0.5]], "simultaneous": [["a", "b"]]}, "simultaneous/0", "already known"),
        ({"simultaneous": [["a", "c"]]}, "simultaneous/0", "same number of observations"),
        ({"simultaneous": [["a", "b"] * 10_000]}, "simultaneous/0/2", "“a” is already listed"),
    ],
)
def test_impossible_correlations_are_refused(options, where, said):
    inputs = {"a": {"observations": [1, 2, 4]}, "b": {"observations": [2, 1, 5]}, "c": (1, 1)}
    assert_refused(budget_study("a + b + c", inputs, **options), where, said)


def test_impossible_correlations_name_only_the_inputs_at_fault():
    pairs = [["a", "b", 0.1], ["b", "c", 0.9], ["c", "e", 0.9], ["b", "e", -0.9], ["d", "e", 0.1]]
    study = budget_study("a + b + c + d + e", dict.fromkeys("abcde", (1, 1)), correlations=pairs)
    assert_refused(study, "correlations", "between “b”, “c”, “e” cannot")
