"""Each rule on uncertainty fires where it should, and leaves a sound validation alone."""

import pytest
from django.core.exceptions import ValidationError

from labvalid.methods.records import method_record
from labvalid.studies.kinds.budget.starters import starters
from labvalid.validations import services
from labvalid.validations.assessment.scatter import determinations_covered
from labvalid.validations.assessment.warnings import validation_warnings
from labvalid.validations.dossier import build_dossier
from tests.laboratory import add_budget, add_limit, conclude, configure, enter, new_draft, type_cells
from tests.validations.sound import (
    EIGHT_LABORATORIES,
    budget_with,
    objections,
    pairs,
    sound_draft,
    wording,
)

pytestmark = pytest.mark.once

NONE = ([], [])


@pytest.fixture
def sound(cast):
    return sound_draft(cast)


def test_a_sound_validation_shows_no_obstacle_reservation_or_warning(sound):
    assert objections(sound) == NONE
    assert validation_warnings(build_dossier(sound)) == []


class TestUncertainty:
    @pytest.mark.parametrize(
        ("determinations", "u", "expected"),
        [
            (2, "0.3843", (["budget_below_bound"], [])),
            (2, "0.3845", ([], ["below_scatter"])),
            (2, "0.5270", ([], ["below_scatter"])),
            (2, "0.5271", NONE),
            (1, "0.5298", (["budget_below_bound"], [])),
            (1, "0.7264", ([], ["below_scatter"])),
            (1, "0.7265", NONE),
        ],
    )
    def test_u_c_must_cover_the_scatter_of_a_test_result(self, cast, determinations, u, expected):
        draft = sound_draft(cast, determinations=determinations)
        budget_with(cast, draft, u)
        assert objections(draft) == expected

    def test_without_scatter_between_series_the_bound_has_the_degrees_of_repeatability(self, cast):
        draft = sound_draft(cast, pairs(*[62] * 10))  # s = 0.5, and χ²(10) = 18.307 gives 0.3695; χ²(9), 0.3647.
        budget_with(cast, draft, "0.367")
        assert objections(draft) == (["budget_below_bound"], [])

    def test_no_route_concludes_fit_over_an_obstacle_which_gives_its_figures(self, cast, sound, visit):
        budget = budget_with(cast, sound, "0.25")
        with pytest.raises(ValidationError, match="cannot be called fit"):
            conclude(cast, sound)
        assert "u_c = 0.250 °C, s = 0.527 °C, its lower bound is 0.384 °C" in wording(sound)
        page = visit(cast.analyst).get(budget.get_absolute_url()).text
        assert ("its lower bound is 0.384" in page, "uncertainty meets the requirements" in page) == (True, False)

    def test_a_reported_simulation_must_cover_it_too(self, cast, sound):
        inputs = [{"name": "a", "estimate": "62", "amount": "0.2"}]
        add_budget(cast, sound, "", inputs, "a", monte_carlo="report", trials="20000")
        assert objections(sound) == (["budget_below_bound"], [])

    def test_s_R_must_cover_the_own_scatter_too(self, cast):
        draft = sound_draft(cast, pairs(*[59, 65] * 5), [("s_r", "0.8"), ("s_R", "2"), ("U", "10")])
        enter(cast, draft, "interlaboratory", EIGHT_LABORATORIES)  # 1.18, against s = √10 and its bound 2.31.
        assert objections(draft) == (["reproducibility_below_bound"], [])

    def test_a_starter_budget_takes_the_intermediate_precision(self, cast):
        draft, starter = sound_draft(cast, pairs(*[59.5, 64.5] * 5)), starters()["flash_point"]
        known = {"t": {"estimate": "62", "amount": "0.2", "k": "2"}, "p": {"estimate": "101.3", "amount": "0.1"}}
        add_budget(cast, draft, "", [row | known.get(row["name"], {}) for row in starter.inputs], starter.model)
        assert objections(draft) == NONE
        # s_I² = 62.5/9 + 0.25, and u_c² = s_I² + 0.1² + 0.025²/3.
        assert pytest.approx(5.36830, abs=1e-5) == build_dossier(draft).of_kind("budget")[0].result.U

    @pytest.mark.parametrize(("estimate", "found"), [("620", True), ("74.5", True), ("74.4", False), ("0", False)])
    def test_a_budget_far_from_its_level_is_reserved(self, cast, sound, estimate, found):
        budget_with(cast, sound, "1", estimate)
        assert objections(sound) == ([], ["estimate_far_from_mean"] * found)

    def test_near_zero_three_deviations_are_allowed(self, cast):
        draft = sound_draft(cast, pairs(*[-0.4, 0.6] * 5))  # The mean is 0.1, and 3 s = 1.58.
        for estimate, found in (("1.6", []), ("1.7", ["estimate_far_from_mean"])):
            budget_with(cast, draft, "1", estimate)
            assert objections(draft) == ([], found)

    @pytest.mark.parametrize(
        ("readings", "found"),
        [(["64.4", "64.5", "64.6"], True), (["63.4", "63.5", "63.6"], False), (["60", "64.5", "69"], False)],
        ids=["significant and over U", "significant", "over U"],
    )
    def test_a_significant_bias_over_U_is_reserved(self, cast, sound, readings, found):
        configure(cast, enter(cast, sound, "trueness", [readings]), reference="62", reference_U="0.1")
        assert objections(sound) == ([], ["bias_over_uncertainty"] * found)
        assert ("|b| = 2.50 °C > U = 2.00 °C" in wording(sound)) == found

    @pytest.mark.parametrize(("u", "found"), [("0", ["no_term_for_bias"]), ("0.1", [])])
    def test_U_from_the_own_results_alone_is_reserved(self, cast, sound, u, found):
        inputs = [{"name": "a", "estimate": "62", "amount": u}, {"name": "b", "estimate": "0", "known_as": "s_I"}]
        add_budget(cast, sound, inputs=inputs)
        assert objections(sound) == ([], found)

    def test_an_angle_in_degrees_must_be_converted(self, cast, sound):
        wrong = ["sin(b)", "cos(2*b)", "tan(b/2)", "sin(b/180)", "sin(b*180/pi)", "sin(b)*pi/180", "sin(b - 1)"]
        right = ["sin(b*pi/180)", "cos(π*b/90)", "tan(b/57.296)", "sin(0.017453*b)", "sin((b - 1)/180*pi)", "b/100"]
        cases = [*((each, "°", True) for each in wrong), *((each, "°", False) for each in right)]
        for term, unit, found in [*cases, ("sin(b)", "deg", True), ("sin(b)", "rad", False), ("sin(b)", "°C", False)]:
            angle = {"name": "b", "estimate": "30", "amount": "0.001", "unit": unit}
            add_budget(cast, sound, "", [{"name": "a", "estimate": "62", "amount": "1"}, angle], f"a + {term}")
            assert objections(sound) == (["angle_in_degrees"] * found, []), (term, unit)

    @pytest.mark.parametrize(("u", "covered"), [("0.6", 2), ("0.73", 1)])
    def test_a_U_below_s_I_is_for_the_mean_alone(self, cast, sound, u, covered):
        budget_with(cast, sound, u)
        dossier = build_dossier(sound)
        assert determinations_covered(dossier, dossier.levels[0]) == covered

    @pytest.mark.parametrize(("apart", "covered"), [(1.3, 1), (1.1, 2)])
    def test_an_S_R_that_is_mostly_repeatability_is_not_averaged_below_the_own_scatter(self, cast, apart, covered):
        draft = sound_draft(cast, pairs(*[60.8, 63.2] * 5))  # s = √1.6 = 1.26, and s_I = 1.36.
        # S_R is 1.71 or 1.54. For the mean of two it is the deviation of the means: 1.39 or 1.18.
        enter(cast, draft, "interlaboratory", pairs(*[62 - apart, 62 + apart] * 4, half=1))
        dossier = build_dossier(draft)
        assert determinations_covered(dossier, dossier.levels[0]) == covered

    @pytest.mark.parametrize(("estimate", "obstacles"), [("62", ["uncertainty"]), ("74", ["uncertainty"]), ("0", [])])
    def test_a_limit_in_per_cent_is_not_eased_by_the_estimate(self, cast, estimate, obstacles):
        draft = sound_draft(cast, limits=[("s_r", "0.8")], unit="mg")
        add_limit(cast, draft, "U", "3", relative=True)
        budget_with(cast, draft, "1.08" if obstacles else "0.9", estimate)  # 3.48 % of 62, or 2.90 %.
        assert objections(draft) == (obstacles, [])

    def test_a_bias_that_two_days_cannot_prove_is_reserved(self, cast, sound):
        days = [["61.0", "61.5", "61.2"], ["62.5", "62.9", "62.6"]]
        configure(cast, enter(cast, sound, "trueness", days), reference="70", reference_U="0.5")
        assert objections(sound) == ([], ["bias_not_ruled_out"])

    def test_a_nested_design_is_held_against_u_c(self, cast, sound):
        design = configure(cast, enter(cast, sound, "nested", []), nesting="day")
        type_cells(
            cast, enter(cast, sound, "nested", pairs(*[60, 64] * 5)), {(n, "factor_1"): str(n) for n in range(10)}
        )
        assert objections(sound) == (["below_nested_bound"], [])  # s = √(40/9) = 2.108, and its bound is 1.538.
        services.study_start(cast.analyst, design.validation, "sampling")
        assert objections(sound) == ([], ["larger_elsewhere"])
        budget_with(cast, sound, "1.54")
        assert objections(sound) == NONE
        add_limit(cast, sound, "s_I", "1")
        assert objections(sound) == ([], ["failed_elsewhere"])

    @pytest.mark.parametrize(("result", "found"), [("52", ["larger_elsewhere"]), ("60.3", [])])
    def test_a_much_larger_top_down_U_is_reserved(self, cast, sound, result, found):
        enter(cast, sound, "top_down", [["60", result, "2", "16"]] * 6)  # U = 26.8 % of 62, or 2.7 %.
        assert objections(sound) == ([], found)


def test_limits_in_per_cent_propose_a_proportional_scatter_until_one_is_chosen(cast, visit):
    draft = new_draft(cast, unit="mg/L")
    assert method_record(draft.method).scatter == "constant"
    add_limit(cast, draft, "U", "5", relative=True)
    assert method_record(draft.method).scatter == "proportional"
    assert "Proportional to the level (proposed" in visit(cast.analyst).get(draft.method.get_absolute_url()).text
    method = services.method_update(cast.analyst, draft.method, {"scatter": "constant"}, draft.method.version)
    assert method_record(method).scatter == "constant"
