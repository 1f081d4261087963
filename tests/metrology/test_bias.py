"""Trueness and top-down uncertainty."""

import pytest
from pytest import approx

from labvalid.metrology import evaluate
from tests.metrology.tools import assert_refused, codes


def trueness(values, reference, **options):
    return {"kind": "trueness", "values": values, "reference": reference, **options}


@pytest.mark.parametrize("known", [{"u": "2.4"}, {"expanded": "6", "k": "2.5"}])
def test_a_bias_of_exactly_twice_its_uncertainty_passes(known):
    # s/√n = 0.7, so u = 2.5, with (2.5/0.7)⁴ = 163 degrees of freedom: t is 1.97, and k stays 2.
    result = evaluate(trueness(["44.3", "45.7"], {"value": 50} | known))
    assert (result.bias, result.bias_percent, result.recovery_percent, result.u_bias) == (-5, -10, 90, 2.5)
    assert (result.k, result.verdict, codes(result)) == (2, "pass", [])
    assert evaluate(trueness(["44.3", "45.7"], {"value": "50.000000000000000001"} | known)).verdict == "fail"


@pytest.mark.parametrize(("u_reference", "dof", "t"), [(0, 1, 12.706), ("0.3", 4, 2.776), ("0.4", 7.716, 2.365)])
def test_few_results_are_judged_by_students_t_at_the_degrees_rounded_down(u_reference, dof, t):
    # s/√n = 0.3 with one degree of freedom, so there are (u/0.3)⁴ in all.
    result = evaluate(trueness(["8.7", "9.3"], {"value": 10, "u": u_reference}))
    assert (result.dof, result.k) == approx((dof, t), abs=5e-4)
    assert (result.significant, result.verdict) == (False, "pass")


def by_days(*days, **options):
    groups = [{"label": str(number), "values": values} for number, values in enumerate(days, 1)]
    return {"kind": "trueness", "groups": groups, "reference": {"value": 10, "u": 0}, **options}


def test_where_days_differ_their_means_give_the_uncertainty():
    # The means 10, 11, 12 have s = 1. The mean is still that of all seven results.
    result = evaluate(by_days(["9.9", "10.1"], ["10.9", "11.1"], ["11.9", "12", "12.1"]))
    assert (result.n, result.mean, result.s_means, result.dof) == (7, approx(78 / 7), 1, 2)
    assert (result.u_bias, result.k, result.verdict) == (approx(3**-0.5), approx(4.303, abs=5e-4), "pass")


@pytest.mark.parametrize("days", [([9, 12], [12, 9]), ([9, 12, 12, 9],), ([9], [12], [12], [9])])
def test_days_that_agree_count_as_one_sample(days):
    assert evaluate(by_days(*days)) == evaluate(trueness([9, 12, 12, 9], {"value": 10, "u": 0}))


@pytest.mark.parametrize(
    ("reference", "limits", "verdict", "warnings"),
    [
        (100, {"bias_percent": 10}, "pass", ["bias_significant"]),
        (100, {}, "fail", []),
        (100, {"bias": "4.3"}, "pass", ["bias_significant"]),
        (100, {"bias": 10, "bias_percent": "4.29"}, "pass", ["bias_significant", "bias_uncertain"]),
        (100, {"bias": "3.29"}, "fail", ["bias_significant"]),
        (97, {"bias": "1.3"}, "pass", []),
        (97, {"bias": "0.3"}, "pass", ["bias_uncertain"]),
    ],
)
def test_a_limit_decides_and_the_test_of_significance_only_warns(reference, limits, verdict, warnings):
    # A recovery of 96.7 %. u² = 0.14² + 0.48² = 0.5² has 163 degrees of freedom, so k·u = 1.
    result = evaluate(trueness(["96.56", "96.84"], {"value": reference, "u": "0.48"}, limits=limits))
    assert (result.verdict, codes(result)) == (verdict, warnings)


def test_every_limit_must_be_met():
    result = evaluate(trueness([8, 10], {"value": 10, "u": 1}, limits={"bias": 1, "bias_percent": "9.9"}))
    assert (result.significant, result.checks, result.verdict) == (
        False,
        {"bias": "pass", "bias_percent": "fail"},
        "fail",
    )


def test_a_blank_has_a_bias_but_no_recovery():
    result = evaluate(trueness([0, 2], {"value": 0, "u": 0}, limits={"bias_percent": 5}))
    assert (result.bias, result.recovery_percent, result.verdict) == (1, None, "not_evaluated")
    assert codes(result) == ["zero_reference"]


def test_without_any_uncertainty_a_bias_is_not_judged():
    result = evaluate(trueness([5, 5], {"value": 5, "u": 0}))
    assert (result.significant, result.verdict, codes(result)) == (None, "not_evaluated", ["zero_variance"])
    limited = evaluate(trueness([5, 5], {"value": 5, "u": 0}, limits={"bias": 1}))
    assert (limited.verdict, codes(limited)) == ("pass", ["zero_variance"])


def top_down(u_rw, *rounds, **options):
    tests = [dict(zip(("assigned", "result", "s_R_percent", "labs"), each, strict=True)) for each in rounds]
    return {"kind": "top_down", "u_Rw_percent": u_rw, "proficiency_tests": tests, **options}


def test_the_ammonium_example_of_nordtest_tr_537():
    rounds = [
        (81, 83, 10, 31),
        (73, 75, 7, 36),
        (264, 269, 8, 32),
        (210, 213, 10, 35),
        (110, 112, 7, 36),
        (140, 144, 11, 34),
    ]
    result = evaluate(top_down(1.67, *rounds))
    found = result.rms_bias_percent, result.u_reference_percent, result.u_bias_percent, result.u_c_percent
    assert found == approx((2.26, 1.52, 2.73, 3.20), abs=0.005)
    assert (result.verdict, codes(result)) == ("not_evaluated", [])


def test_opposite_biases_do_not_cancel_and_a_limit_is_met_on_it():
    # RMS 0.3; the reference terms 0.2 and 0.6 average 0.4; with 1.2 that makes 1.3.
    limits = {"U_percent": "2.6", "u_c_percent": "1.29"}
    result = evaluate(top_down("1.2", (1000, 1003, 1, 25), (1000, 997, "1.8", 9), limits=limits))
    assert (result.biases_percent, result.U_percent) == ((0.3, -0.3), approx(2.6))
    assert (result.checks, codes(result)) == ({"U_percent": "pass", "u_c_percent": "fail"}, ["few_tests"])


@pytest.mark.parametrize(
    ("study", "where", "said"),
    [
        (trueness([1], {"value": 1, "u": 1}), "values", "at least 2"),
        (trueness(None, {"value": 1, "u": 1}), "values", "either values, or groups"),
        (by_days([1, 2], values=[1, 2]), "values", "either values, or groups"),
        (by_days([1]), "groups", "at least 2"),
        (by_days([1, 2], []), "groups/1/values", "at least 1"),
        (trueness([1, 2], {"value": 1}), "reference", "either u"),
        (trueness([1, 2], {"value": 1, "expanded": 1}), "reference", "with its k"),
        (top_down(1), "proficiency_tests", "at least 1"),
        (top_down(1, *[(1, 1, 1, 1)] * 1001), "proficiency_tests", "at most 1000"),
        (top_down(1, (0, 1, 1, 1)), "proficiency_tests/0/assigned", "assigned value of 0"),
        (top_down(1, (1, 1, 1, 0)), "proficiency_tests/0/labs", "“0” should be a whole number"),
    ],
)
def test_bad_input_is_refused(study, where, said):
    assert_refused(study, where, said)
