"""Each rule on a validation's data fires where it should, and leaves a sound validation alone."""

import pytest

from labvalid.validations import services
from labvalid.validations.assessment.warnings import validation_warnings
from labvalid.validations.dossier import build_dossier
from tests.laboratory import STABLE, add_budget, add_limit, configure, enter, new_draft, type_cells
from tests.validations.sound import (
    EIGHT_LABORATORIES,
    TEN_SERIES,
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
        enter(cast, draft, "interlaboratory", pairs(62, 62))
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
        assert [each.status for each in build_dossier(draft).obstacles if each.topic == "repeatability"] == ["fail"]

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

    def test_exclusions_that_halve_U_are_reserved_though_both_figures_pass(self, cast):
        draft = sound_draft(cast, [*TEN_SERIES, *pairs(57, 67, 58, 66)])
        inputs = [{"name": "a", "estimate": "62", "amount": "0.3"}, {"name": "b", "estimate": "0", "known_as": "s_I"}]
        add_budget(cast, draft, inputs=inputs)
        assert objections(draft) == NONE
        type_cells(cast, draft.studies.get(kind="repeatability"), {(row, "excluded"): "Odd" for row in range(10, 14)})
        assert objections(draft) == ([], ["exclusions_shrink_u"])
        assert "from 5.23 °C to 1.57 °C" in wording(draft)  # 2·√(84.5/13 + 0.25 + 0.09), and 2·√(0.5278 + 0.09).

    @pytest.mark.parametrize(("wild", "found"), [(3, ["many_outliers"]), (2, [])])
    def test_outlier_tests_that_remove_over_two_ninths_are_reserved(self, cast, wild, found):
        draft = sound_draft(cast, [*TEN_SERIES[: 10 - wild], *[["52", "72"], ["12", "112"], ["-238", "362"]][:wild]])
        assert objections(draft) == ([], found)
        # S_r² = (7·0.5 + 200 + 5000 + 180000)/10.
        assert ("3 of 10; with them S_r = 136 °C" in wording(draft)) == bool(found)

    @pytest.mark.parametrize(("value", "found"), [("64.1", ["far_single_results"]), ("64.0", [])])
    def test_a_far_row_with_one_result_is_reserved(self, cast, value, found):
        assert objections(sound_draft(cast, [*TEN_SERIES, [value]])) == ([], found)  # 2.77·s_I = 2.012.

    @pytest.mark.parametrize(
        ("means", "found"), [((62, 66.1), True), ((66.1,), True), ((62, 66), False), ((62,), False)]
    )
    def test_few_laboratories_far_apart_are_reserved(self, cast, sound, means, found):
        enter(cast, sound, "interlaboratory", pairs(*means))
        assert objections(sound) == ([], ["two_laboratories_apart"] * found)

    @pytest.mark.parametrize(("name", "found"), [("paint a", ["levels_named_alike"]), ("Paint B", [])])
    def test_levels_of_nearly_one_name_are_reserved(self, cast, name, found):
        draft = new_draft(cast)
        for level in ("Paint A", name):
            enter(cast, draft, "repeatability", TEN_SERIES, level=level)
        assert objections(draft)[1] == found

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
        warnings = validation_warnings(build_dossier(sound_draft(cast, range_low="60", range_high=high)))
        assert [each.endswith(": 5 (63.00\u00a0°C).") for each in warnings] == [True] * found

    @pytest.mark.parametrize(("high", "count"), [("187", 1), ("186", 0)])
    def test_a_range_from_zero_far_above_the_levels_warns(self, cast, high, count):
        assert (
            len(validation_warnings(build_dossier(sound_draft(cast, unit="mg", range_low="0", range_high=high))))
            == count
        )

    def test_rows_pasted_twice_warn(self, cast):
        rows = pairs(61.1, 62.3, 61.7, 62.6, 62.0)
        draft = sound_draft(cast, rows * 2)
        assert ["repeat one after another" in each for each in validation_warnings(build_dossier(draft))] == [True]
        type_cells(cast, draft.studies.get(kind="repeatability"), {(9, 0): "61.4"})
        assert validation_warnings(build_dossier(draft)) == []
        enter(cast, draft, "interlaboratory", [*rows, *rows[:4], ["61.4", "62.5"]])
        assert ["very same results" in each for each in validation_warnings(build_dossier(draft))] == [True]

    @pytest.mark.parametrize(
        ("rows", "words"),
        [
            ([["55", "62", "68"], ["64", "71", "78"]], "The means differ by 9.33"),
            ([["0.060", "0.061", "0.062"], ["0.0605", "0.0615", "0.0625"]], "Is the unit right?"),
        ],
    )
    def test_a_factor_that_passes_on_wild_results_warns(self, cast, sound, rows, words):
        enter(cast, sound, "robustness", rows, "Draught")
        assert [words in each for each in validation_warnings(build_dossier(sound))] == [True]

    def test_a_limit_in_per_cent_of_a_conventional_scale_warns(self, cast):
        units = dict.fromkeys(["°C", "°С", "°F", "pH", "од. рН", "dB", "dB(A)"], 1) | {"K": 0, "mg/L": 0, "C": 0}
        for edition, (unit, count) in enumerate(units.items()):
            draft = new_draft(cast, unit=unit, edition=str(edition))
            assert validation_warnings(build_dossier(draft)) == []
            add_limit(cast, draft, "U", "5", relative=True)
            assert len(validation_warnings(build_dossier(draft))) == count, unit
