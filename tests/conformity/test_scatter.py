"""How U and r follow a result and its number of determinations, and what is said where that is in doubt."""

from math import sqrt

import pytest
from scipy import stats

from labvalid.conformity.assessment import assess
from labvalid.conformity.basis import level_uncertainties
from labvalid.conformity.cautions import otherwise_texts
from labvalid.conformity.records import Basis, ProtocolReference, Terms, Uncertainty
from labvalid.grid.records import SeriesRecord
from labvalid.validations.dossier import build_dossier
from tests.laboratory import add_budget, enter, new_draft

pytestmark = pytest.mark.once

MEANS = (61.5, 61.5, 62, 62, 62.5, 62.5)
WITHIN = {"s_r": "2", "in_u": True}
AT_100 = Uncertainty(origin="budget", centre=100, expanded="10", k="2", repeatability=WITHIN)
FOR_FOUR = Uncertainty(origin="budget", centre=100, expanded="4", k="2", repeatability={"s_r": "2"}, determinations=4)


def assessed(*readings, scatter="constant", levels=(AT_100,), upper="5000", rules=2, excluded="", **typed):
    """Under guarded acceptance with w = U."""
    names = dict.fromkeys(("number", "sha256", "method", "measurand", "unit", "low", "high"), "")
    facts = {"revision": 1, "approved_on": "2024-01-01", "determinations": 1, "review_overdue": False}
    basis = Basis(protocol=ProtocolReference(**names, **facts, levels=levels, scatter=scatter), **typed)
    terms = Terms(rule="guarded_acceptance", guard_kind="multiple_of_U", upper=upper)
    row = SeriesRecord(position=0, label="1", readings=readings, excluded=excluded)
    return assess(terms, basis, [row], rules=rules)[0]


@pytest.mark.parametrize(("scatter", "scale"), [("proportional", 3), ("constant", 1), ("", 1)])
def test_u_and_r_scale_with_the_result_only_where_the_scatter_is_proportional(scatter, scale):
    result = assessed("299", "301", scatter=scatter).result
    assert (result.U, result.range_limit) == pytest.approx((scale * 2 * sqrt(25 - 4 / 2), scale * 2.77 * 2))


@pytest.mark.parametrize(
    ("centre", "reading", "expanded", "flagged"),
    [
        (-100, "-150", 15, False),
        (100, "0", 10, True),
        (100, "-5", 10, True),
        (100, "-300", 30, True),
        (0, "7", 10, True),
    ],
)
def test_zero_and_the_other_sign_never_shrink_u(centre, reading, expanded, flagged):
    sample = assessed(reading, scatter="proportional", levels=[AT_100.model_copy(update={"centre": centre})])
    assert (sample.result.U, "not_in_proportion" in sample.flags) == (pytest.approx(expanded), flagged)


@pytest.mark.parametrize("sign", [1, -1])
def test_beyond_twice_or_below_half_of_the_nearest_level_is_flagged(sign):
    levels = [AT_100.model_copy(update={"centre": sign * centre}) for centre in (100, 1000)]
    readings = (49, 50, 200, 201, 900, 2001, -100)
    far = [each for each in readings if "far_from_levels" in assessed(str(sign * each), levels=levels).flags]
    assert far == [49, 201, 2001, -100]


def test_the_other_assumption_is_named_only_where_it_changes_the_verdict():
    """At 480, U is 10 or 48: the acceptance limit is 490 or 452."""
    constant, proportional = (assessed("480", upper="500", scatter=each) for each in ("constant", "proportional"))
    assert (constant.verdict, proportional.verdict) == ("pass", "fail")
    assert otherwise_texts(constant) == ["If the scatter were proportional to the level: does not conform."]
    assert otherwise_texts(proportional) == ["If the scatter were constant: conforms."]
    assert assessed("400", upper="500").otherwise == {}
    assert assessed("395", "405", scatter="proportional").otherwise == {"constant": ""}  # r is 22 or 5.5.


def test_the_first_rules_say_neither():
    sample = assessed("480", upper="500", rules=1)
    assert (sample.verdict, sample.flags, sample.otherwise) == ("pass", (), {})


def test_a_typed_figure_or_a_chosen_level_that_wins_the_verdict_is_named():
    assert assessed("100", upper="105", expanded="1").otherwise == {"not_typed": "fail"}
    assert assessed("90", "110", repeatability_limit="30").otherwise == {"not_typed": ""}
    assert assessed("100", upper="120", expanded="1").otherwise == {}
    low = Uncertainty(origin="budget", level="low", centre=10, expanded="1", k="2")
    assert assessed("100", upper="105", levels=[low, AT_100], level="low").otherwise["nearest_level"] == "fail"


def test_a_typed_u_in_per_cent_is_a_share_of_each_result():
    assert [assessed(each, expanded="5", relative=True).result.U for each in ("40", "-300")] == [2, 15]
    assert "result of zero" in assessed("0", expanded="5", relative=True).lacks


@pytest.mark.parametrize(("count", "variance"), [(1, 3 + 4 / 1), (2, 3 + 4 / 2), (4, 4), (9, 4)])
def test_a_u_for_the_mean_grows_with_fewer_determinations_and_never_shrinks(count, variance):
    """u² = 4 holds S_r²/4 = 1, and 3 besides."""
    assert pytest.approx(2 * sqrt(variance)) == assessed(*["100"] * count, levels=[FOR_FOUR]).result.U


def test_a_repeatability_that_now_weighs_more_brings_its_degrees_of_freedom():
    """With S_r on 6 degrees alone, 4²/(1²/6) = 96 become 7²/(4²/6) = 18.4."""
    k = stats.t.ppf(0.975, 96)
    figures = {"expanded": f"{2 * k:.12f}", "k": f"{k:.12f}", "dof": "96", "repeatability": {"s_r": "2", "dof": "6"}}
    result = assessed("100", levels=[FOR_FOUR.model_copy(update=figures)]).result
    assert (result.dof, result.U) == (18, pytest.approx(stats.t.ppf(0.975, 18) * sqrt(7)))


@pytest.mark.parametrize(("other", "determinations", "reducible"), [("0.3", 2, False), ("0.5", 1, True)])
def test_a_budget_that_covers_only_the_mean_is_not_reduced_again(cast, other, determinations, reducible):
    """S_r² = 0.25 and S_L² = 0.2 − 0.25/3: u² = 0.34 covers the mean of two, 0.24, but not one result, 0.37."""
    draft = new_draft(cast)
    enter(cast, draft, "repeatability", [[str(mean + step) for step in (-0.5, 0, 0.5)] for mean in MEANS])
    inputs = [{"name": "a", "estimate": "0", "known_as": "s_r"}, {"name": "b", "estimate": "62", "amount": other}]
    add_budget(cast, draft, inputs=inputs)
    (level,) = level_uncertainties(build_dossier(draft))
    assert (level.determinations, level.repeatability["in_u"]) == (determinations, reducible)


@pytest.mark.parametrize(
    ("readings", "beyond"),
    [(("111",), True), (("80", "111"), True), (("105",), True), (("99",), False), (("60", "99"), False), ((), False)],
)
def test_a_sample_left_out_is_held_against_the_limits_and_the_acceptance_limits(readings, beyond):
    assert assessed(*readings, upper="110", excluded="Spilt").beyond_limit == beyond
