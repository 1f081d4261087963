import statistics
from math import sqrt

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from labvalid.metrology import StudyError, evaluate


def precision(*rows, design="within", **options):
    groups = [row if isinstance(row, dict) else {"values": row} for row in rows]
    labelled = [{"label": str(number)} | group for number, group in enumerate(groups, 1)]
    return evaluate({"kind": "precision", "design": design, "groups": labelled, **options})


def between(*means, **options):
    return precision(*([mean - 1, mean + 1] for mean in means), design="interlaboratory", **options)


def codes(result):
    return {warning.code for warning in result.warnings}


def test_reproducibility_of_equal_groups_is_the_variance_of_means_and_half_the_repeatability():
    (level,) = between(60, 61, 62, 63, 64).levels
    assert (level.s_r, level.r, level.mean) == pytest.approx((sqrt(2), 2.77 * sqrt(2), 62))
    assert (level.s_R, level.R, level.u_c, level.U) == pytest.approx([k * sqrt(2.5 + 1) for k in (1, 2.77, 1, 2)])
    assert level.s_I is None


def test_the_conservative_reading_adds_the_whole_repeatability():
    assert between(60, 61, 62, 63, 64, reproducibility="conservative").levels[0].s_R == pytest.approx(sqrt(4.5))


def test_within_one_laboratory_the_same_root_is_never_called_reproducibility():
    (level,) = precision([59, 61], [60, 62], [61, 63], [62, 64], [63, 65], limits={"s_R": 9}).levels
    assert level.s_I == pytest.approx(sqrt(3.5))
    assert (level.s_R, level.U, level.grubbs_high, level.verdict) == (None, None, None, "not_evaluated")


@given(st.lists(st.lists(st.integers(0, 999), min_size=2, max_size=6, unique=True), min_size=2, max_size=8))
def test_components_agree_with_scipys_analysis_of_variance(rows):
    (level,) = precision(*rows, screening="flag").levels
    sizes = [len(row) for row in rows]
    within = sum((len(row) - 1) * statistics.variance(row) for row in rows) / (sum(sizes) - len(rows))
    n_bar = (sum(sizes) - sum(n * n for n in sizes) / sum(sizes)) / (len(rows) - 1)
    expected = within + max(0, (stats.f_oneway(*rows).statistic - 1) * within / n_bar)
    assert (level.s_r**2, level.s_I**2) == pytest.approx((within, expected))
    assert level.mean == pytest.approx(statistics.mean(value for row in rows for value in row))


def test_thirteen_constant_digits_cost_no_accuracy():
    rows = [[f"1000000000000.{digit}" for digit in digits] for digits in ("345", "234", "456")]
    assert precision(*rows).levels[0].s_r == 0.1


def test_a_value_on_its_limit_passes_and_the_next_digit_fails():
    rows = ["0.1", "0.2", "0.3"], ["0.7", "0.8", "0.9"]
    assert precision(*rows, limits={"s_r": "0.1", "r": "0.277", "s_r_percent": 20}).verdict == "pass"
    checks = precision(*rows, limits={"s_r": "0.09999999999999999999", "r": 1}).levels[0].checks
    assert checks == {"s_r": "fail", "r": "pass"}


def test_a_limit_in_per_cent_is_of_the_means_size_and_needs_a_mean():
    assert precision([-9, -10, -11], [-9, -10, -11], limits={"s_r_percent": 10}).verdict == "pass"
    assert precision([-9, -10, -11], [-9, -10, -11], limits={"s_r_percent": 9}).verdict == "fail"
    around_zero = precision([-1, 1], [-1, 1], limits={"s_r_percent": 10})
    assert (around_zero.verdict, "zero_reference" in codes(around_zero)) == ("not_evaluated", True)


def test_each_level_stands_alone_with_its_own_limits():
    rows = [{"level": level, "values": [10, 11, 12]} for level in "BABA"]
    result = precision(*rows, limits={"s_r": 2, "r": 1}, level_limits={"A": {"s_r": 1}})
    assert [(each.level, each.checks) for each in result.levels] == [
        ("B", {"s_r": "pass", "r": "fail"}),
        ("A", {"s_r": "pass"}),
    ]
    assert result.verdict == "fail"


def test_cochran_removes_outliers_round_by_round():
    (level,) = precision(*[[0, 1]] * 8, [0, 10], [0, 100]).levels
    assert [test.statistic for test in level.cochran] == pytest.approx([10000 / 10108, 100 / 108, 1 / 8])
    assert (level.removed, level.groups_used, level.s_r) == (("10", "9"), 8, pytest.approx(sqrt(0.5)))
    assert level.mandel_k["10"] == pytest.approx(sqrt(10 * 10000 / 10108))


def test_cochran_takes_the_smaller_of_two_equally_common_sizes():
    (level,) = precision([0, 1], [0, 2], [0, 1, 2], [0, 2, 4]).levels
    assert level.cochran[0].critical_5 == pytest.approx(1 / (1 + 3 / stats.f.ppf(1 - 0.05 / 4, 1, 3)))


def test_flagging_removes_nothing():
    result = precision(*[[0, 1]] * 9, [0, 100], screening="flag")
    assert (result.levels[0].removed, result.levels[0].groups[9].status) == ((), "outlier_kept")


def test_screening_leaves_three_groups_and_some_spread():
    for result in precision([0, 1], [0, 1], [0, 1000]), precision(*[[5, 5]] * 9, [5, 6]):
        assert (result.levels[0].removed, "outlier_kept" in codes(result)) == ((), True)


def test_screening_may_go_down_to_exactly_three_groups():
    assert precision([0, 1], [0, 1], [0, 1], [0, 1000]).levels[0].removed == ("4",)


def test_grubbs_removes_the_worse_end_then_tests_the_other_once():
    result = between(-40, -400, *[0, 1, 2] * 4, 5000)
    assert result.levels[0].removed == ("15", "2")
    assert result.levels[0].grubbs_double_low is None


def test_grubbs_removes_a_pair_that_masks_each_other():
    (level,) = between(0, 1, 2, 0, 1, 2, 1, 50, 51).levels
    assert (level.grubbs_high.outcome, set(level.removed)) == ("clear", {"8", "9"})


def test_losing_more_than_two_ninths_is_a_warning():
    excluded = {"values": [0, 1], "excluded": "spilt"}
    assert "many_removed" not in codes(precision(*[[0, 1]] * 7, excluded, excluded))
    assert "many_removed" in codes(precision(*[[0, 1]] * 6, excluded, excluded))


def test_excluded_and_single_results_are_shown_but_not_counted():
    result = precision([1, 2], [2, 3], {"values": [0, 99], "excluded": "spilt"}, [50])
    assert [group.status for group in result.levels[0].groups] == ["used", "used", "excluded", "single_result"]
    assert (result.levels[0].mean, codes(result) >= {"single_result", "few_series"}) == (2, True)


def test_one_result_from_each_laboratory_gives_reproducibility_alone():
    (level,) = precision([1], [2], [3], design="interlaboratory", limits={"s_R": 1}).levels
    assert (level.s_r, level.s_R, level.verdict) == (None, 1, "pass")


def test_too_little_data_never_passes():
    for rows in [[1, 2, 3]], [[1], [2]], [[5, 5], [5, 5]], [{"values": [1, 2], "excluded": "spilt"}]:
        assert precision(*rows, limits={"s_r": 100}).verdict == "not_evaluated"


def test_the_resolution_floors_repeatability_before_the_between_variance_is_found():
    (level,) = precision([5, 5], [6, 6], [7, 7], resolution=1).levels
    assert (level.s_r, level.s_I) == pytest.approx((sqrt(1 / 12), sqrt(1 / 12 + (2 - 1 / 12) / 2)))
    assert level.resolution_floor


def test_intervals_are_chi_square_with_satterthwaites_degrees():
    (level,) = between(60, 61, 62, 63, 64).levels
    dof = 3.5**2 / (2.5**2 / 4 + 1**2 / 5)
    for interval, variance, degrees in (level.s_r_interval, 2, 5), (level.s_R_interval, 3.5, dof):
        expected = [sqrt(variance * degrees / stats.chi2.ppf(q, degrees)) for q in (0.975, 0.025)]
        assert [interval.low, interval.high] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("rows", "options", "where", "quoted"),
    [
        ([[1, "<0,002"]], {}, "groups/0/values/1", "<0,002"),
        ([[1, True]], {}, "groups/0/values/1", "True"),
        ([[1, float("nan")]], {}, "groups/0/values/1", "nan"),
        ([[]], {}, "groups/0/values", "values"),
        ([{"label": "A", "values": [1]}] * 2, {}, "groups/1/label", "A"),
        ([{"values": [1], "excluded": " "}], {}, "groups/0/excluded", "not empty"),
        ([[1]], {"limit": {}}, "limit", "limit"),
        ([[1]], {"limits": {"s_r": -1}}, "limits/s_r", "-1"),
        ([[1]], {"level_limits": {"high": {}}}, "level_limits/high", "high"),
        ([[1]], {"determinations": 2.5}, "determinations", "2.5"),
        ([[1]], {"design": "between"}, "design", "interlaboratory"),
    ],
)
def test_bad_input_is_refused_with_its_place(rows, options, where, quoted):
    with pytest.raises(StudyError) as refusal:
        precision(*rows, **options)
    assert (refusal.value.where, quoted in refusal.value.message) == (where, True)


SIXES = [[-1, -1, -1, 1, 1, 1]] * 9  # Each has the variance 1.2.


@pytest.mark.parametrize(("half_range", "outcome", "removed"), [(2.5, "straggler", ()), (2.8, "outlier", ("10",))])
def test_a_smaller_group_is_an_outlier_only_if_an_f_test_agrees(half_range, outcome, removed):
    (level,) = precision(*SIXES, [-half_range, half_range]).levels
    test = level.cochran[0]
    assert (test.statistic > test.critical_1, test.outcome, level.removed) == (True, outcome, removed)
    expected = (2 * half_range**2 / 1.2, stats.f.ppf(0.999, 1, 45))
    assert (test.small_group.F, test.small_group.F_critical) == pytest.approx(expected)


def test_a_group_of_the_usual_size_gets_no_second_test():
    (level,) = precision(*SIXES, [-3, -3, -3, 3, 3, 3]).levels
    assert (level.cochran[0].small_group, level.removed) == (None, ("10",))


def test_a_smaller_group_with_the_only_spread_is_an_outlier_that_stays():
    (level,) = precision(*[[5, 5, 5]] * 4, [4, 6]).levels
    assert (level.cochran[0].small_group.F, level.groups[-1].status) == (None, "outlier_kept")


def test_excluded_series_do_not_count_towards_the_ten():
    rows = [[1, 2]] * 9
    assert codes(precision(*rows, [1, 2])) == set()
    (warning,) = precision(*rows, {"values": [1, 2], "excluded": "Spilt"}).warnings
    assert (warning.code, "is 9," in warning.message) == ("few_series", True)


def test_fewer_than_eight_laboratories_are_few():
    assert (codes(between(*range(7))), codes(between(*range(8)))) == ({"few_laboratories"}, set())
    rows = [*[[1, 2]] * 7, {"values": [1, 2], "excluded": "Late"}]
    assert codes(precision(*rows, design="interlaboratory")) == {"few_laboratories"}


@pytest.mark.parametrize(("step", "differ"), [(7, False), (7.01, True)])
def test_series_differ_where_s_i_is_over_five_times_s_r(step, differ):
    # S_r² = 2 and s_I² = step² + 1, which at 7 is just 25·S_r².
    assert ("series_differ" in codes(precision(*([at - 1, at + 1] for at in (-step, 0, step))))) == differ


@pytest.mark.parametrize(("same", "options", "coarse"), [(5, {}, False), (6, {}, True), (6, {"resolution": 1}, False)])
def test_readings_are_coarse_where_most_groups_have_no_spread(same, options, coarse):
    assert ("coarse_readings" in codes(precision(*[[1, 1]] * same, *[[1, 2]] * (10 - same), **options))) == coarse


def test_a_single_determination_has_the_limit_r_for_two_results():
    result = precision([1, 2, 3], [2, 3, 4], determinations=1)
    assert (result.determinations, result.q, result.levels[0].r) == (1, 2.77, 2.77)
