"""Version 1 of the calculations. Each old outcome is what release 0.3.0 itself gave for these invented readings."""

import pytest

from labvalid.metrology import CORRECTED_KINDS, StudyError, evaluate
from tests.metrology.tools import bounded, budget_study, codes


def series(*rows, **options):
    groups = [{"label": number, "values": row} for number, row in enumerate(rows)]
    return {"kind": "precision", "groups": groups, **options}


def trueness(values, u, **limits):
    return {"kind": "trueness", "values": values, "reference": {"value": 100, "u": u}, "limits": limits}


def calibration(y, limit):
    return {"kind": "calibration", "x": [0, 0, 1, 1, 2, 2], "y": y, "limits": {"detection_limit": limit}}


NINE_AND_AN_EXCLUDED = series(*[[1, 2]] * 10)
NINE_AND_AN_EXCLUDED["groups"][0]["excluded"] = "Spilt"
APART = {"kind": "decision", "rule": "simple", "values": [48, 51], "repeatability": {"r": 1}, "u": 1, "lower": 62}

# A study, its verdict and warnings by version 1, and the same today.
CASES = [
    (trueness([96.6, 96.8], 0.5, bias_percent=10), "fail", "pass bias_significant"),
    (trueness([101, 102, 103], 0.1), "fail", "pass"),
    (trueness([100, 100], 0, bias=1), "not_evaluated zero_variance", "pass zero_variance"),
    (series(*[[-1, -1, -1, 1, 1, 1]] * 9, [-2.5, 2.5], limits={"s_r": 1.1}), "pass", "fail"),
    (NINE_AND_AN_EXCLUDED, "not_evaluated", "not_evaluated few_series"),
    (series([1, 2], [2, 3], design="interlaboratory"), "not_evaluated", "not_evaluated few_laboratories"),
    (series(*[[1, 1]] * 6, *[[50, 51]] * 4), "not_evaluated", "not_evaluated series_differ coarse_readings"),
    (calibration([-0.01, 0.01, 9.99, 10.01, 20.99, 21.01], 100), "fail lack_of_fit", "pass lack_of_fit"),
    (calibration([-0.001, 0.001, 9.9, 10.1, 19.5, 20.5], 0.01), "fail", "not_evaluated uneven_scatter"),
    (APART, "not_evaluated range_exceeded", "fail range_exceeded each_fails"),
    (budget_study("a", {"a": bounded(0, 1)}), "not_evaluated", "not_evaluated dominant_rectangular"),
]


@pytest.mark.parametrize(("study", "then", "now"), CASES)
def test_it_gives_what_it_gave_where_todays_calculations_differ(study, then, now):
    old, new = evaluate(study, calculations=1), evaluate(study)
    assert [" ".join([result.verdict, *codes(result)]) for result in (old, new)] == [then, now]
    assert old.verdict == new.verdict or study["kind"] in CORRECTED_KINDS[2]


@pytest.mark.parametrize(
    ("study", "where"),
    [
        (series([1, 2], determinations=1), "determinations"),
        ({"kind": "trueness", "groups": [{"values": [1, 2]}], "reference": {"value": 1, "u": 1}}, "groups"),
    ],
)
def test_it_refuses_what_it_refused(study, where):
    with pytest.raises(StudyError) as refusal:
        evaluate(study, calculations=1)
    assert (refusal.value.where, evaluate(study).kind) == (where, study["kind"])


@pytest.mark.parametrize("version", [0, 3])
def test_a_version_that_never_was_is_refused(version):
    with pytest.raises(ValueError, match=f"no version {version}"):
        evaluate(APART, calculations=version)
