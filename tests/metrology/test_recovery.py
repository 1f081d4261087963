"""Recovery and the limits from blanks, with invented results whose figures can be checked on paper."""

from math import sqrt

import pytest
from pytest import approx

from labvalid.metrology import StudyError, evaluate
from labvalid.metrology.recovery import spikes_from
from tests.metrology.tools import assert_refused, codes

BOUNDS = {"recovery_lower_percent": "90", "recovery_upper_percent": "110"}


def recovery(values, added="0.1", limits=BOUNDS, **spike):
    return {"kind": "recovery", "limits": limits, "groups": [{"label": "a", "added": added, "values": values, **spike}]}


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        (["0.28", "0.30"], "pass"),
        (["0.28", "0.299999999999999999"], "fail"),
        (["0.30", "0.32"], "pass"),
        (["0.30", "0.320000000000000001"], "fail"),
        (["0.09", "0.11"], "fail"),  # −100 %.
    ],
)
def test_a_recovery_on_either_limit_passes_and_one_beyond_it_fails(values, verdict):
    assert evaluate(recovery(values, unspiked=["0.2"])).verdict == verdict


def test_the_uncertainty_holds_the_sample_and_the_addition():
    def u(**spike):
        return evaluate(recovery([11, 13], added=10, **spike)).levels[0].u_recovery_percent

    assert (u(), u(unspiked=[2]), u(unspiked=[0, 4]), u(u_added="0.5")) == approx(
        (10, 10 * sqrt(3), 10 * sqrt(5), sqrt(100 + 36))
    )


def test_identical_results_meet_no_limit_on_their_scatter():
    result = evaluate(recovery([1, 1], added=1, limits=BOUNDS | {"rsd_percent": "5"}))
    assert (result.verdict, codes(result)) == ("not_evaluated", ["zero_variance"])


def test_bad_spikes_and_limits_are_refused():
    assert_refused(recovery([1, 2], added=0), "groups/0/added", "“0”")
    assert_refused(recovery([1, 2], limits=BOUNDS | {"recovery_lower_percent": "111"}), "limits", "111")
    assert_refused(recovery([1, 2]) | {"level_limits": {"b": {}}}, "level_limits/b", "“b”")


def test_rows_with_the_same_addition_are_one_spike_and_zero_is_the_sample():
    (spike,) = spikes_from([("0,5", ["1"]), ("0", ["3", "4"]), ("0.50", ["2"]), ("7", [])])
    assert spike == {"label": "0.5", "added": "0.5", "values": ["1", "2"], "unspiked": ["3", "4"]}
    for rows, said in (([("2", ["1"])], "addition 2 has one"), ([("0", ["1", "2"])], "what was added")):
        with pytest.raises(StudyError, match=said):
            spikes_from(rows)


def blanks(**keys):
    return {"kind": "detection_limit", "values": ["-0.1", "0", "0.1"], **keys}


@pytest.mark.parametrize(
    ("keys", "factor"),
    [({}, 1), ({"replicates": 4}, 0.5), ({"blanks": 1}, sqrt(2)), ({"replicates": 2, "blanks": 2}, 1)],
)
def test_the_limits_follow_the_routine_procedure(keys, factor):
    result = evaluate(blanks(**keys, quantification_factor=6))
    assert (result.detection_limit, result.quantification_limit) == approx((0.3 * factor, 0.6 * factor))


def test_a_limit_of_detection_on_its_limit_passes():
    verdicts = [evaluate(blanks(limits={"detection_limit": limit})).verdict for limit in ("0.3", "0.29999999999999999")]
    assert verdicts == ["pass", "fail"]


def test_a_limit_of_quantification_is_never_below_that_of_detection():
    assert_refused(blanks(quantification_factor="2.9"), "quantification_factor", "2.9")


def test_coarse_blanks_take_the_resolution_and_high_ones_warn():
    coarse = evaluate(blanks(values=["0.0"] * 29 + ["0.1"], resolution="0.1"))
    assert (coarse.detection_limit, codes(coarse)) == (approx(0.3 / sqrt(12)), ["resolution_floor"])
    assert codes(evaluate(blanks(values=["4.9", "5.1"] * 5))) == ["high_blank"]
