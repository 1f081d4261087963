"""Expected values are worked on paper, or come from scipy.stats and simulation."""

from decimal import Decimal
from math import sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from labvalid.metrology import StudyError, evaluate
from tests.metrology.tools import codes


def decide(**study):
    return evaluate({"kind": "decision", "rule": "non_binary", "expanded": "5", "k": 2, **study})


def accept(**study):
    return evaluate({"kind": "acceptance", "nominal": 50, "tolerance": 2, **study})


@pytest.mark.parametrize(
    ("distance", "case", "binary"),
    [("5", 1, "pass"), ("4.99", 2, "pass"), ("0", 3, "pass"), ("-5", 4, "fail"), ("-5.01", 5, "fail")],
)
def test_the_edges_of_the_cases_at_either_limit(distance, case, binary):
    for value, expected in ((100 - Decimal(distance), case), (20 + Decimal(distance), case + 5)):
        result = decide(value=value, lower=20, upper=100)
        assert (result.case, result.binary_verdict) == (expected, binary)


@pytest.mark.parametrize("side", ["lower", "upper"])
def test_on_a_strict_limit_the_answer_is_no_at_even_odds(side):
    result = decide(value=100, **{side: 100, f"{side}_inclusive": False})
    assert (result.verdict, result.binary_verdict, result.probability_of_conformity) == ("undetermined", "fail", 0.5)


@pytest.mark.parametrize(
    ("rule", "guard", "limit"),
    [
        ("guarded_acceptance", {"multiple_of_U": 1}, "0.1"),
        ("guarded_acceptance", {"factor": "1.64"}, "0.136"),
        ("guarded_rejection", {"multiple_of_U": "0.83"}, "0.466"),
    ],
)
def test_a_result_on_an_acceptance_limit_is_decided_in_decimal(rule, guard, limit):
    def verdict(value, **more):
        return decide(rule=rule, guard=guard, value=value, expanded="0.2", upper="0.3", **more).verdict

    assert (verdict(limit), verdict(limit + "0" * 25 + "1")) == ("pass", "fail")
    assert verdict(limit, upper_inclusive=False) == "fail"


@pytest.mark.parametrize("dof", [None, 4])
def test_the_probability_counts_both_tails_and_keeps_its_digits_far_outside(dof):
    law = stats.t(dof) if dof else stats.norm()
    inside, outside = (decide(value=value, lower=97, upper=100, dof=dof) for value in (99, 72))
    assert inside.probability_of_conformity == pytest.approx(law.cdf(0.4) - law.cdf(-0.8), rel=1e-12)
    assert outside.probability_of_conformity == pytest.approx(law.sf(10) - law.sf(11.2), rel=1e-9, abs=0)
    assert codes(inside) == ["wide_uncertainty"]


def test_no_statement_gives_no_verdict_and_no_uncertainty_is_warned_of():
    silent, exact = decide(rule="no_statement", value=1, upper=100), decide(value=99, expanded=0, upper=100)
    assert (silent.verdict, silent.binary_verdict) == ("not_evaluated", None)
    assert (exact.case, exact.probability_of_conformity, codes(exact)) == (1, 1, ["zero_variance"])


@pytest.mark.parametrize(("values", "agree"), [([0, "2.77"], True), ([0, "2.78"], False), ([0, 1, "3.31"], True)])
@pytest.mark.parametrize("repeatability", [{"s_r": 1}, {"r": "2.77"}])
def test_determinations_are_averaged_only_within_the_limit_for_their_number(values, agree, repeatability):
    result = decide(values=values, repeatability=repeatability, upper=100)
    assert (result.verdict, codes(result)) == (("pass", []) if agree else ("not_evaluated", ["range_exceeded"]))
    assert result.U == 5


def test_averaging_reduces_only_the_repeatability_part():
    """u² = 4² + 3², and four determinations leave 4² + 3²/4."""
    result = decide(values=[1, 2, 3, 4], expanded=10, repeatability={"s_r": 3, "in_u": True}, upper=100)
    assert (result.value, result.u, result.reduced) == (2.5, pytest.approx(sqrt(16 + 9 / 4)), True)


def test_after_averaging_k_follows_the_degrees_of_freedom_that_remain():
    """The other part, 1², has 4 degrees of freedom, and S_r² = 3² has 81: 10² / (1/4 + 81/81) = 80."""
    k = stats.t.ppf(0.975, 80)
    repeatability = {"s_r": 3, "dof": 81, "in_u": True}
    result = decide(values=[1] * 9, expanded=k * sqrt(10), k=k, dof=80, repeatability=repeatability, upper=100)
    assert result.dof == 15  # 2² / (1/4 + 1/81)
    assert pytest.approx(stats.t.ppf(0.975, 15) * sqrt(2)) == result.U


def test_averaging_never_enlarges_u():
    """u² = 1² + 1² on 4 degrees of freedom, all owed to one part: 1.5 on 2 would give 5.27 for 3.93."""
    k = stats.t.ppf(0.975, 4)
    result = decide(
        values=[1, 1], u=sqrt(2), expanded=None, k=k, dof=4, repeatability={"s_r": 1, "in_u": True}, upper=9
    )
    assert (result.U, result.dof, result.reduced) == (pytest.approx(k * sqrt(2)), 4, False)


def test_a_guard_band_follows_the_degrees_of_freedom_and_the_coverage_factor():
    def band(**guard):
        return decide(rule="guarded_acceptance", guard=guard, value=1, upper=100, expanded=6, k=3, dof=4).guard_band

    assert (band(probability="0.95"), band(multiple_of_U=1)) == pytest.approx((2 * stats.t.ppf(0.95, 4), 6))


def test_the_printed_figures_get_the_digits_that_show_the_verdict():
    result = decide(rule="guarded_acceptance", value="95.89", upper=100)  # The acceptance limit is 95.8879.
    assert (result.verdict, result.stated.value) == ("fail", "95.9")
    assert (result.printed.value, result.printed.acceptance_upper) == ("95.890", "95.888")


@given(
    st.integers(9000, 11000),
    st.integers(1, 600),
    st.sampled_from(["simple", "guarded_acceptance", "guarded_rejection", "non_binary"]),
    st.sampled_from(["default", "mi1317"]),
)
def test_a_reader_who_judges_by_the_printed_figures_agrees(hundredths, reach, rule, rounding):
    result = decide(rule=rule, value=f"{hundredths}e-2", expanded=f"{reach}e-2", upper=100, rounding=rounding)
    value, bound, limit = map(Decimal, (result.printed.value, result.printed.bound, result.printed.acceptance_upper))
    assert result.case == [value + bound <= 100, value < 100, value == 100, value - bound <= 100, True].index(True) + 1
    assert (value <= limit) == (result.verdict == "pass")


def test_a_conditional_result_is_not_printed_on_the_unconditional_limit():
    printed = decide(value="8.8", expanded="1.5", upper="10.25").printed
    assert (printed.value, printed.acceptance_upper) == ("8.80", "8.75")


@pytest.mark.parametrize(
    ("study", "where", "words"),
    [
        ({"lower": 5, "upper": 3}, "upper", "3, is not above the lower one, 5"),
        ({"upper": None}, "upper", "no limit"),
        ({"expanded": "-1"}, "expanded", "-1"),
        ({"k": None}, "expanded", "with its k"),
        ({"u": 1}, "expanded", "either u"),
        ({"values": [1, 2]}, "value", "either a value"),
        ({"value": None, "values": [1, 2]}, "repeatability", "agree within r"),
        ({"repeatability": {"s_r": 3, "in_u": True}}, "repeatability", "3 cannot be a part of u = 2.5"),
        ({"guard": {"probability": 95}}, "guard/probability", "95"),
        ({"guard": {"factor": 1, "multiple_of_U": 1}}, "guard", "exactly one"),
        ({"upper_inclusive": "no"}, "upper_inclusive", "true or false"),
    ],
)
def test_bad_input_is_named(study, where, words):
    with pytest.raises(StudyError) as refusal:
        decide(**{"value": 1, "upper": 100} | study)
    assert (refusal.value.where, words in refusal.value.message) == (where, True)


@pytest.mark.parametrize(
    ("value", "sigma", "verdict"),
    [("51", "0.5", "pass"), ("51.1", "0.5", "fail"), ("48.9", "0.5", "fail"), ("51", "0.52", "more_data")],
)
def test_with_sigma_known_an_interval_that_holds_the_nominal_and_a_limit_needs_more(value, sigma, verdict):
    """1.96σ is 0.98, or 1.02."""
    result = accept(values=[value], sigma=sigma)
    assert (result.verdict, result.n_more) == (verdict, int(verdict == "more_data"))


@pytest.mark.parametrize(("reach", "warned"), [("0.214", []), ("0.215", ["scatter_exceeds_sigma"])])
def test_results_that_belie_the_known_sigma_are_warned_of(reach, warned):
    """χ² = 2·(reach/σ)² is 9.16 or 9.25, and its 99 % point at two degrees of freedom is 9.21."""
    assert codes(accept(values=[50 - Decimal(reach), 50, 50 + Decimal(reach)], sigma="0.1")) == warned


def test_the_second_stage_moves_the_mean_but_not_s():
    """s = 1 and t = 4.303, so 19 results are needed."""
    short, enough = (accept(values=[49, 50, 51], second_stage=[40, 60] * 7 + more) for more in ([50], [50, 69]))
    assert (short.verdict, short.n_more, enough.verdict) == ("more_data", 1, "pass")
    assert (enough.mean, enough.s, enough.high) == (51, 1, pytest.approx(51 + 4.302653 / sqrt(19)))


def test_the_two_stage_interval_covers_the_mean_as_often_as_it_says():
    generator, covered = np.random.default_rng(7), 0
    for _trial in range(1000):
        first = generator.normal(50, 1, 3).round(3).tolist()
        second = generator.normal(50, 1, accept(values=first).n_more).round(3).tolist()
        result = accept(values=first, second_stage=second)
        covered += result.low < 50 < result.high
    assert 930 <= covered <= 970  # Three standard errors.


def test_a_first_stage_without_scatter_accepts_nothing():
    result = accept(values=[50, 50, 50])
    assert (result.verdict, codes(result)) == ("not_evaluated", ["zero_variance"])


@pytest.mark.parametrize(
    ("rule", "values", "verdict", "binary"),
    [
        ("simple", [101, 110], "fail", "fail"),
        ("simple", [19, 101], "fail", "fail"),
        ("simple", [100, 110], "not_evaluated", None),
        ("simple", [50, 60], "not_evaluated", None),
        ("guarded_acceptance", [97, 110], "fail", "fail"),
        ("guarded_rejection", [104, 110], "not_evaluated", None),
        ("non_binary", [106, 110], "fail", "fail"),
        # 105 alone fails only conditionally, though averaging would have made U smaller than 5.
        ("non_binary", [105, 110], "not_evaluated", "fail"),
        ("no_statement", [106, 110], "not_evaluated", None),
    ],
)
def test_determinations_that_disagree_fail_only_if_each_alone_would(rule, values, verdict, binary):
    result = decide(rule=rule, values=values, lower=20, upper=100, repeatability={"s_r": 1, "in_u": True})
    assert (result.verdict, result.binary_verdict, result.case, result.stated) == (verdict, binary, None, None)
    assert codes(result) == ["range_exceeded", "each_fails"][: 1 + (verdict == "fail")]
