"""The comparison of methods, against plain and slow derivations from the papers' definitions."""

from fractions import Fraction
from itertools import combinations
from statistics import median

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from labvalid.metrology import evaluate
from tests.metrology.tools import assert_refused, codes


def study(x, y, **keys):
    return {"kind": "comparison", "x": x, "y": y, **keys}


def main_axis(x, y, ratio):
    """Deming's line is the main axis, once y is scaled to have the errors of x."""
    run, rise = np.linalg.eigh(np.cov(x, y / ratio))[1][:, -1]
    return np.array([rise / run * ratio, y.mean() - rise / run * ratio * x.mean()])


@pytest.mark.parametrize("ratio", [1, 0.25, 3])
def test_demings_line_and_its_jackknife(ratio):
    generator = np.random.default_rng(1)
    x = generator.uniform(1, 50, 12).round(1)
    y = (1.1 * x + generator.normal(0, 2, 12)).round(1)
    line = evaluate(study(x.tolist(), y.tolist(), s_x=1, s_y=ratio)).deming
    others = np.array([main_axis(np.delete(x, n), np.delete(y, n), ratio) for n in range(12)])
    assert [line.slope, line.intercept] == approx(main_axis(x, y, ratio))
    assert [line.u_slope, line.u_intercept] == approx(others.std(axis=0) * np.sqrt(11))


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 12), st.integers(-2, 2)), min_size=3, max_size=14))
def test_passing_and_bablok_with_ties_and_slopes_of_minus_one(steps):
    pairs = [(Fraction(x, 10), Fraction(x + error, 10)) for x, error in steps]
    result = evaluate(study(*([float(each) for each in column] for column in zip(*pairs, strict=True))))
    slopes = [(b[1] - a[1]) / (b[0] - a[0]) if a[0] != b[0] else np.inf for a, b in combinations(pairs, 2) if a != b]
    slopes = sorted(each for each in slopes if each != -1)
    middle = [*slopes, *[np.inf] * len(slopes)][sum(each < -1 for each in slopes) :][: len(slopes)]
    if result.deming is None or median(middle) == np.inf:
        assert result.passing_bablok is None
    else:
        expected = float(median(middle)), float(median(y - median(middle) * x for x, y in pairs))
        assert (result.passing_bablok.slope, result.passing_bablok.intercept) == expected


def test_a_column_entered_twice_shows_no_bias_and_no_agreement():
    same = ["0.1", "0.7", "0.3", "1.9", "2.3", "3.1", "4.7"]
    result = evaluate(study(same, same, limits={"agreement": 1}))
    assert (result.verdict, "zero_variance" in codes(result)) == ("not_evaluated", True)
    assert {(line.proportional_bias, line.constant_bias) for line in (result.deming, result.passing_bablok)} == {
        (False, False)
    }


@pytest.mark.parametrize(("limit", "verdict"), [("0.396", "pass"), ("0.39599999999999999", "fail")])
def test_the_farther_limit_of_agreement_decides(limit, verdict):
    # The differences are −0.1, −0.2 and −0.3.
    assert evaluate(study([1, 2, 3], ["0.9", "1.8", "2.7"], limits={"agreement": limit})).verdict == verdict


def test_a_limit_on_differences_in_per_cent_is_worded_in_per_cent():
    result = evaluate(study([9, 19, 39], [11, 21, 41], differences="percent", limits={"bias": 12}))
    assert (result.checks, result.comparisons[0].relative) == ({"bias": "pass"}, True)
    assert result.bland_altman.differences == (20, 10, 5)


def test_bad_pairs_are_refused():
    assert_refused(study([1, 2, 3], [1, 2]), "y", "3 values of x and 2")
    assert_refused(study([1, 2, 3], [1, 2, 4], s_x=1), "s_y", "both")
    assert_refused(study([1, -2, 3], [1, 2, 4], differences="percent"), "x/1", "-2")
