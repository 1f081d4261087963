"""Weighted and quadratic calibration, against numpy's polynomial fit. The signals are invented."""

import numpy as np
import pytest
from pytest import approx

from labvalid.metrology import evaluate
from tests.metrology.tools import assert_refused, codes

X = np.repeat([0.5, 1, 3, 7, 20], 2)
Y = np.array([5.3, 4.9, 10.4, 9.8, 29.1, 30.2, 66.0, 68.3, 171.5, 178.0])


def study(x=X, y=Y, **keys):
    return {"kind": "calibration", "x": np.asarray(x).tolist(), "y": np.asarray(y).tolist(), **keys}


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize(("weights", "power"), [("none", 0), ("1/x", 1), ("1/x^2", 2)])
@pytest.mark.parametrize("sign", [1, -1])
def test_every_fit_and_its_standards_read_back(degree, weights, power, sign):
    w = X**-power / np.mean(X**-power)
    coefficients, covariance = np.polyfit(X, sign * Y, degree, w=np.sqrt(w), cov=True)
    result = evaluate(study(y=sign * Y, degree=degree, weights=weights))
    assert [result.curvature, result.slope, result.intercept][2 - degree :] == approx(coefficients)
    assert [result.u_curvature, result.u_slope, result.u_intercept][2 - degree :] == approx(
        covariance.diagonal() ** 0.5
    )
    squares, pure = np.sum(w * (sign * Y - np.polyval(coefficients, X)) ** 2), np.sum(w[::2] * np.diff(Y)[::2] ** 2 / 2)
    assert result.s_residual == approx(np.sqrt(squares / (9 - degree)))
    assert (result.lack_of_fit.F, result.lack_of_fit.dof) == (
        approx((squares / pure - 1) * 5 / (4 - degree)),
        (4 - degree, 5),
    )
    assert np.polyval(coefficients, result.back_calculated) == approx(sign * Y)
    assert result.deviations_percent == approx(100 * (result.back_calculated - X) / X)
    assert max(result.back_calculated) < 25  # Not the parabola's other side.


def test_only_a_real_curvature_is_significant():
    straight = study([1, 2, 3, 4, 5], [1.1, 1.9, 3.1, 3.9, 5.1], degree=2)
    assert [evaluate(each).curvature_significant for each in (study(degree=2), straight)] == [True, False]


def test_a_parabola_that_turns_among_the_standards_reads_none_back_and_fails():
    result = evaluate(study([1, 2, 3, 4, 5], [5, 8, 9.1, 8, 5], degree=2, limits={"deviation_percent": 50}))
    assert (set(result.back_calculated), result.verdict, codes(result)) == ({None}, "fail", ["not_monotonic"])


def test_a_signal_above_the_parabolas_top_fails_the_limit():
    result = evaluate(study([1, 2, 3, 4, 4], [9, 16, 21, 22, 26], degree=2, limits={"deviation_percent": 99}))
    assert ([x is None for x in result.back_calculated], result.verdict) == ([False] * 4 + [True], "fail")


@pytest.mark.parametrize(("limit", "verdict"), [("10", "pass"), ("9.9999", "fail")])
def test_the_blank_has_no_deviation_and_the_largest_other_decides(limit, verdict):
    result = evaluate(study([0, 0, 1, 1, 2], [-0.5, 0.5, 0.9, 1.1, 2], limits={"deviation_percent": limit}))
    assert (result.deviations_percent, result.verdict) == ((None, None, -10, 10, 0), verdict)


@pytest.mark.parametrize("keys", [{"degree": 2}, {"weights": "1/x"}])
def test_other_fits_meet_no_limit_of_detection(keys):
    result = evaluate(study(limits={"detection_limit": 1000}, **keys))
    assert (result.decision_limit, result.verdict) == (None, "not_evaluated")
    assert "no_limits_for_this_fit" in codes(result)


def test_points_that_cannot_be_fitted_are_refused():
    assert_refused(study([1, 0, 2], [1, 2, 3], weights="1/x^2"), "x/1", "x = 0")
    assert_refused(study([1, 1, 2, 2], [1, 2, 3, 4], degree=2), "x", "three different")
