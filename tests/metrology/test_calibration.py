import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from labvalid.metrology import evaluate
from tests.metrology.tools import assert_refused, codes

DIN = [step / 20 for step in range(1, 11)], [3060, 3522, 3707, 4280, 5058, 5510, 5703, 6205, 7156, 7178]


def calibration(x, y, **options):
    return evaluate({"kind": "calibration", "x": x, "y": y, **options})


def test_the_example_of_din_32645():
    result = calibration(*DIN, alpha=0.01, limits={"detection_limit": 0.14, "quantification_limit": 0.2})
    assert (result.decision_limit, result.detection_limit, result.quantification_limit) == approx(
        (0.07, 0.14, 0.212), abs=5e-4
    )
    assert result.checks == {"detection_limit": "pass", "quantification_limit": "fail"}


@pytest.mark.parametrize(
    ("x", "y", "reach"),
    [
        (*DIN, 1),
        ([1, 2, 3, 4, 5], [9.1, 6.9, 5.2, 2.9, 1.0], 5),
        ([-5, -4, -3, -2, -1], [1.0, 2.1, 2.9, 4.1, 5.0], 50),
        ([100, 101, 102, 103], [1.0, 2.4, 2.7, 4.2], 101),
    ],
    ids=["rising", "falling", "negative x", "two roots"],
)
def test_the_line_and_its_limits_agree_with_scipy(x, y, reach):
    result, line, n = calibration(x, y), stats.linregress(x, y), len(x)
    residuals = y - line.intercept - line.slope * np.array(x)
    s = np.linalg.norm(residuals) / (n - 2) ** 0.5
    assert (result.intercept, result.slope, result.r_squared) == approx((line.intercept, line.slope, line.rvalue**2))
    assert (result.u_intercept, result.u_slope, result.s_residual) == approx((line.intercept_stderr, line.stderr, s))
    assert result.residuals == approx(tuple(residuals), abs=1e-9)

    def g(at):
        return s / abs(line.slope) * (1 + 1 / n + (at - np.mean(x)) ** 2 / (n * np.var(x))) ** 0.5

    assert result.decision_limit == approx(stats.t.ppf(0.95, n - 2) * g(0))
    root = optimize.brentq(lambda at: at - 3 * stats.t.ppf(0.975, n - 2) * g(at), 0, reach)
    assert result.quantification_limit == approx(root)


def test_a_lack_of_fit_warns_and_fails_nothing():
    # The means 0, 1, 4 lie 1/3, −2/3, 1/3 from their line: F = (2·6/9) / (6·0.01/3).
    result = calibration([0, 0, 1, 1, 2, 2], [-0.1, 0.1, 0.9, 1.1, 3.9, 4.1], limits={"detection_limit": 100})
    fit = result.lack_of_fit
    assert (fit.F, fit.F_critical, fit.dof) == (approx(200 / 3), approx(stats.f.ppf(0.95, 1, 3)), (1, 3))
    assert (result.checks, result.verdict, codes(result)[-1]) == ({"detection_limit": "pass"}, "pass", "lack_of_fit")


def with_ends(lowest, highest, **limits):
    """Three standards on y = 100·x, read three times, with these standard deviations at the ends."""
    y = [100 * x + step * s for x, s in ((1, lowest), (5, 1), (10, highest)) for step in (-1, 0, 1)]
    return calibration([1] * 3 + [5] * 3 + [10] * 3, y, limits=limits)


@pytest.mark.parametrize(
    ("lowest", "highest", "verdict", "said"),
    [
        (1, 9.9, "fail", None),
        (1, 10, "not_evaluated", "far too high"),
        (10, 1, "fail", "too low"),
        (0, 2, "fail", None),  # Identical whole numbers have the variance 1/12, so F = 48.
        (0, 3, "not_evaluated", "far too high"),
        (0, 0, "fail", None),
    ],
)
def test_scatter_that_grows_with_x_cannot_fail_a_limit(lowest, highest, verdict, said):
    # F(2; 2) at 99 % is 99.
    result = with_ends(lowest, highest, detection_limit="0.001", quantification_limit=5)
    assert (result.checks, result.verdict) == ({"detection_limit": verdict, "quantification_limit": "pass"}, verdict)
    assert [(each.code, said in each.message) for each in result.warnings] == [("uneven_scatter", True)] * bool(said)


def test_uneven_scatter_lets_a_limit_that_is_met_pass():
    result = with_ends(1, 10, quantification_limit=5)
    assert (result.scatter.F, result.scatter.F_critical, result.verdict) == (100, approx(99), "pass")


def test_scatter_is_not_tested_without_repeats_at_both_ends():
    assert calibration([1, 2, 2, 3, 3], [10, 19.9, 20.1, 25, 35]).scatter is None


@pytest.mark.parametrize(
    ("x", "y", "warning"),
    [
        ([1, 2, 3], [0.1, 0.2, 0.3], "zero_variance"),
        ([1, 2, 3], [7, 7, 7], "zero_variance"),
        ([1, 2, 3], [1, 2, 1], "no_quantification_limit"),
        ([1, 2, 3, 4], [1, 3, 2, 4], "no_quantification_limit"),
    ],
)
def test_a_limit_that_does_not_exist_is_explained_and_not_passed(x, y, warning):
    result = calibration(x, y, limits={"quantification_limit": 1e9})
    assert (result.quantification_limit, result.verdict, codes(result)) == (None, "not_evaluated", [warning])


def test_identical_repeats_cannot_test_the_fit():
    result = calibration([1, 1, 2, 2, 3, 3], [10, 10, 20, 20, 31, 31])
    assert (result.lack_of_fit, codes(result)) == (None, ["identical_repeats"])


@pytest.mark.parametrize(
    ("keys", "where", "said"),
    [
        ({"x": [1, 2], "y": [1, 2]}, "x", "at least 3"),
        ({"x": [1, 2, 3], "y": [1, 2]}, "y", "3 values of x and 2 of y"),
        ({"x": [1, "1.0", "1,00"], "y": [1, 2, 3]}, "x", "two different"),
        ({"x": [1, 2, 3], "y": [1, 2, 4], "alpha": 0.95}, "alpha", "“0.95”"),
    ],
)
def test_bad_input_is_refused(keys, where, said):
    assert_refused({"kind": "calibration", **keys}, where, said)
