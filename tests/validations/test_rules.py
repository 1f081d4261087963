"""Each rule across studies fires where it should, and leaves a sound validation alone."""

import pytest
from django.core.exceptions import ValidationError

from labvalid.validations import services
from labvalid.validations.dossier import build_dossier, method_record
from labvalid.validations.doubts import doubts
from labvalid.validations.kinds.starters import starters
from labvalid.validations.scatter import determinations_covered
from tests.laboratory import STABLE, add_budget, add_limit, conclude, configure, enter, new_draft, type_cells
from tests.validations.sound import (
    EIGHT_LABORATORIES,
    TEN_SERIES,
    budget_with,
    objections,
    pairs,
    sound_draft,
    wording,
)

NONE = ([], [])


@pytest.fixture
def sound(cast):
    return sound_draft(cast)


def test_a_sound_validation_shows_no_obstacle_reservation_or_warning(sound):
    assert objections(sound) == NONE
    assert doubts(build_dossier(sound)) == []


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
        assert "its lower bound is 0.384" in visit(cast.analyst).get(budget.get_absolute_url()).text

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


class TestData:
    def test_two_laboratories_give_no_S_R_and_no_U(self, cast, sound):
        add_limit(cast, sound, "s_R", "2")
        enter(cast, sound, "interlaboratory", pairs(62, 62.1))
        own, budget = (sound.studies.get(kind=kind) for kind in ("repeatability", "budget"))
        (sources,) = build_dossier(sound).levels
        assert (sources.repeatability, sources.reproducibility, sources.uncertainty) == (own.pk, None, budget.pk)
        assert objections(sound) == ([], ["unchecked_limit"])
        services.study_delete(cast.analyst, budget)
        assert objections(sound)[0] == ["uncertainty"]
        assert "a budget must" in wording(sound)

    def test_two_laboratories_do_not_stand_in_for_the_series(self, cast):
        draft = new_draft(cast, limits=[("s_r", "0.8"), ("U", "10")])
        enter(cast, draft, "interlaboratory", pairs(62, 62.1))
        enter(cast, draft, "robustness", STABLE, "Operator")
        budget_with(cast, draft, "0.01")
        assert objections(draft) == (["budget_below_bound"], ["few_series"])

    @pytest.mark.parametrize(("count", "found"), [(3, True), (7, True), (8, False)])
    def test_three_to_seven_laboratories_are_reserved(self, cast, sound, count, found):
        add_limit(cast, sound, "s_R", "2")
        enter(cast, sound, "interlaboratory", EIGHT_LABORATORIES[:count])
        assert objections(sound) == ([], ["few_laboratories"] * found)

    def test_fewer_than_ten_series_are_reserved_with_the_justification_as_reason(self, cast, sound):
        series = type_cells(cast, sound.studies.get(kind="repeatability"), {(9, "excluded"): "The cup leaked"})
        configure(cast, series, justification="The material ran out")
        (reservation,) = build_dossier(sound).reservations
        assert (reservation.rule, reservation.reason) == ("few_series", "The material ran out")

    @pytest.mark.parametrize(("shift", "found"), [(3.3, True), (3.2, False)])
    def test_an_own_mean_further_than_R_from_the_others_is_reserved(self, cast, sound, shift, found):
        add_limit(cast, sound, "s_R", "2")
        enter(cast, sound, "interlaboratory", pairs(*[61 + shift, 63 + shift] * 4))
        assert objections(sound) == ([], ["own_mean_apart"] * found)

    @pytest.mark.parametrize(
        ("characteristic", "relative", "reachable", "unreachable"),
        [("s_R", False, "0.530", "0.529"), ("R", False, "1.468", "1.467"), ("s_R", True, "0.855", "0.854")],
    )
    def test_an_unchecked_limit_is_reserved_unless_s_I_already_exceeds_it(
        self, cast, characteristic, relative, reachable, unreachable
    ):
        for edition, limit, expected in (
            ("1", reachable, ([], ["unchecked_limit"])),
            ("2", unreachable, (["limit_out_of_reach"], [])),
        ):
            draft = sound_draft(cast, edition=edition)
            add_limit(cast, draft, characteristic, limit, relative=relative)
            assert objections(draft) == expected

    def test_an_unchecked_limit_is_never_called_met(self, cast, sound, visit):
        client = visit(cast.analyst)
        assert "Every requirement is met" in client.get(sound.get_absolute_url()).text
        add_limit(cast, sound, "s_R", "2")
        for page in ("", "conclusion/"):
            assert "Every requirement is met" not in client.get(sound.get_absolute_url() + page).text

    def test_a_nested_design_can_check_the_limit_on_s_I(self, cast):
        draft = new_draft(cast, limits=[("s_r", "0.8"), ("s_I", "0.73"), ("s_R", "2"), ("U", "10")])
        enter(cast, draft, "interlaboratory", EIGHT_LABORATORIES)
        enter(cast, draft, "robustness", STABLE, "Operator")
        assert objections(draft) == (["repeatability"], [])
        design = configure(cast, enter(cast, draft, "nested", []), nesting="day")
        enter(cast, draft, "nested", TEN_SERIES)
        type_cells(cast, design, {(row, "factor_1"): str(row) for row in range(10)})
        assert objections(draft) == NONE
        type_cells(cast, design, {(0, 0): "50"})
        assert [each.status for each in build_dossier(draft).obstacles] == ["fail"]

    @pytest.mark.parametrize("cell", ["excluded", "excluded_2"], ids=["a series", "a result"])
    def test_exclusions_that_turn_a_failure_into_a_pass_are_reserved_with_both_figures(self, cast, cell):
        draft = sound_draft(cast, [*TEN_SERIES, ["61.5", "62.5", "68"]])
        series = configure(cast, draft.studies.get(kind="repeatability"), screening="flag")
        assert "repeatability" in objections(draft)[0]
        type_cells(cast, series, {(10, cell): "The cup leaked"})
        assert objections(draft) == ([], ["exclusions_decide"])
        # With all: S_r² = (10·0.5 + 24.5)/12.
        assert "all results: S_r = 1.57 °C > 0.8 °C; after the exclusions: S_r = 0.707 °C ≤ 0.8 °C" in wording(draft)

    def test_an_exclusion_that_decides_nothing_is_left_alone(self, cast):
        draft = sound_draft(cast, [*TEN_SERIES, ["61.5", "62.5"]])
        type_cells(cast, draft.studies.get(kind="repeatability"), {(10, "excluded"): "The wrong cup"})
        assert objections(draft) == NONE

    def test_exclusions_that_hide_scatter_from_the_budget_are_reserved(self, cast):
        draft = sound_draft(cast, [*TEN_SERIES, *pairs(70)])
        assert objections(draft)[0] == ["budget_below_bound"]
        type_cells(cast, draft.studies.get(kind="repeatability"), {(10, "excluded"): "A bad day"})
        assert objections(draft) == ([], ["exclusions_decide"])
        # With all, the eleven means have the variance (2.5 + 64·10/11)/10.
        assert "u_c = 1.00 °C, s = 2.46 °C; after the exclusions: u_c = 1.00 °C, s = 0.527 °C" in wording(draft)

    def test_excluding_laboratories_down_to_two_does_not_hide_a_failed_S_R(self, cast, sound):
        add_limit(cast, sound, "s_R", "1")
        type_cells(cast, enter(cast, sound, "interlaboratory", pairs(62, 62.1, 66)), {(2, "excluded"): "Late"})
        assert objections(sound) == ([], ["unchecked_limit", "exclusions_decide"])

    @pytest.mark.parametrize(
        ("low", "high", "found"),
        [("21", "186", False), ("21", "187", True), ("20", "186", True), ("", "500", True), ("-20", "500", False)],
    )
    def test_a_range_far_beyond_the_levels_is_reserved(self, cast, low, high, found):
        assert objections(sound_draft(cast, range_low=low, range_high=high)) == ([], ["range_beyond_levels"] * found)

    def test_a_reservation_is_said_once_for_all_its_levels(self, cast):
        draft = new_draft(cast, limits=[("s_r", "0.8"), ("U", "10")])
        for level, count in (("low", 4), ("middle", 4), ("high", 6)):
            enter(cast, draft, "repeatability", TEN_SERIES[:count], level=level)
        (reservation,) = build_dossier(draft).reservations
        assert reservation.text.endswith("Series: 4 (low, middle); 6 (high).")

    @pytest.mark.parametrize(("high", "found"), [("62.9", True), ("63", False)])
    def test_readings_outside_the_declared_range_warn(self, cast, high, found):
        warnings = doubts(build_dossier(sound_draft(cast, range_low="60", range_high=high)))
        assert [each.endswith(": 5 (63.00\u00a0°C).") for each in warnings] == [True] * found

    def test_a_limit_in_per_cent_of_a_conventional_scale_warns(self, cast):
        units = dict.fromkeys(["°C", "°С", "°F", "pH", "од. рН", "dB", "dB(A)"], 1) | {"K": 0, "mg/L": 0, "C": 0}
        for edition, (unit, count) in enumerate(units.items()):
            draft = new_draft(cast, unit=unit, edition=str(edition))
            assert doubts(build_dossier(draft)) == []
            add_limit(cast, draft, "U", "5", relative=True)
            assert len(doubts(build_dossier(draft))) == count, unit


def test_limits_in_per_cent_propose_a_proportional_scatter_until_one_is_chosen(cast, visit):
    draft = new_draft(cast, unit="mg/L")
    assert method_record(draft.method).scatter == "constant"
    add_limit(cast, draft, "U", "5", relative=True)
    assert method_record(draft.method).scatter == "proportional"
    assert "Proportional to the level (proposed" in visit(cast.analyst).get(draft.method.get_absolute_url()).text
    method = services.method_update(cast.analyst, draft.method, {"scatter": "constant"}, draft.method.version)
    assert method_record(method).scatter == "constant"
