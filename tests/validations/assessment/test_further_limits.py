"""Which further study checks a limit, and what it must show for *fit*. All readings are invented."""

import pytest
from django.core.exceptions import ValidationError

from labvalid.protocols.summary import summary_of
from labvalid.validations import services
from labvalid.validations.dossier import build_dossier
from tests.laboratory import add_limit, configure, enter, type_cells
from tests.tools import page_text
from tests.validations.sound import TEN_SERIES, objections, pairs, sound_draft, wording

pytestmark = pytest.mark.once

SOUND, LACKING = ([], []), (["further"], [])
BLANKS = [["-0.1", "0.1", "-0.1", "0.1", "0"]] * 2  # s = 0.0943, so LOQ = 0.943.
STANDARDS = {"1": ["11"], "2": ["19"], "3": ["32"], "4": ["39"], "5": ["51"], "6": ["58"]}  # LOQ is about 1.6.


@pytest.fixture
def sound(cast):
    return sound_draft(cast)


def labelled(cast, draft, kind, rows, subject=""):
    study = enter(cast, draft, kind, list(rows.values()), subject)
    return type_cells(cast, study, {(row, "label"): label for row, label in enumerate(rows)})


def compared(count, shift):
    return [[str(50 + n), f"{50 + n + shift + n % 2 / 10:.1f}"] for n in range(count)]


def test_a_least_recovery_is_a_lower_limit_wherever_it_is_shown(cast, sound, visit):
    add_limit(cast, sound, "recovery_lower", "98")
    assert objections(sound) == LACKING
    labelled(cast, sound, "recovery", {"60": ["59", "61"], "50": ["48.49", "49.49"]})
    assert "Rec = 97.98 % < 98 %" in wording(sound)
    assert summary_of(build_dossier(sound))[-1][1][-1].requirement.split() == ["Rec", "≥", "98", "%"]
    for page in (sound.method.get_absolute_url(), f"/validations/{sound.pk}/preview/"):
        text = page_text(visit(cast.analyst).get(page))
        assert "≥ 98 %" in text and "≤ 98" not in text


def test_lowering_a_least_recovery_is_a_late_change_and_raising_it_is_not(cast, sound):
    add_limit(cast, sound, "recovery_lower", "90")
    for text, listed in (("95", 0), ("80", 1)):
        limit = sound.method.requirements.get(characteristic="recovery_lower")
        values = {"characteristic": "recovery_lower", "limit": text}
        services.requirement_save(cast.analyst, sound.method, values, limit, limit.version)
        assert sound.method.late_changes.count() == listed


@pytest.mark.parametrize(
    ("kind", "rows", "figures"),
    [
        ("recovery", {"60": ["56.9", "57.1"]}, "3.00 °C > U = 2.00"),
        ("comparison", compared(20, 3), "3.05 °C > U = 2.00"),
    ],
)
def test_a_significant_bias_over_u_is_a_reservation_from_any_study(cast, sound, kind, rows, figures):
    (labelled if kind == "recovery" else enter)(cast, sound, kind, rows)
    assert (objections(sound), figures in wording(sound)) == (([], ["bias_over_uncertainty"]), True)


def test_a_comparison_can_check_the_bias_but_not_beside_a_failed_trueness(cast, sound):
    add_limit(cast, sound, "bias", "1")
    assert "“Comparison of methods” would do instead" in wording(sound)
    enter(cast, sound, "comparison", compared(19, 0))
    assert objections(sound) == ([], ["few_results"])
    enter(cast, sound, "comparison", [["70", "70"]])
    assert objections(sound) == SOUND
    configure(cast, enter(cast, sound, "trueness", [["63.4", "63.6"]]), reference="62", reference_U="0.2")
    assert objections(sound) == LACKING


def test_a_comparison_passes_over_no_limit_for_being_in_another_form(cast, sound):
    add_limit(cast, sound, "agreement", "1", relative=True)
    study = enter(cast, sound, "comparison", compared(20, 0))
    assert (objections(sound), "take the differences in per cent" in wording(sound)) == (LACKING, True)
    configure(cast, study, differences="percent")
    assert objections(sound) == SOUND


def test_blanks_check_the_limits_in_place_of_a_calibration_which_may_still_object(cast, sound):
    add_limit(cast, sound, "quantification_limit", "1")
    calibration = labelled(cast, sound, "calibration", STANDARDS)
    assert objections(sound) == LACKING
    enter(cast, sound, "detection_limit", BLANKS)
    assert objections(sound) == ([], ["limits_disagree"])
    configure(cast, calibration, weights="1/x")
    assert objections(sound) == SOUND
    add_limit(cast, sound, "deviation", "1")
    assert objections(sound) == LACKING


def test_blanks_of_another_material_do_not_relieve_a_calibration(cast, sound):
    add_limit(cast, sound, "quantification_limit", "1")
    labelled(cast, sound, "calibration", STANDARDS, "Nitrate")
    enter(cast, sound, "detection_limit", BLANKS, "Nitrite")
    assert objections(sound) == LACKING


def test_few_blanks_or_assumed_averaging_are_reservations(cast, sound):
    add_limit(cast, sound, "quantification_limit", "1")
    study = enter(cast, sound, "detection_limit", BLANKS[:1])
    assert objections(sound) == ([], ["few_results"])
    enter(cast, sound, "detection_limit", BLANKS[1:])
    configure(cast, study, replicates="3")
    assert (objections(sound), "3 > 2" in wording(sound)) == (([], ["averaging_assumed"]), True)


def test_a_required_verification_fails_at_any_level_and_a_weak_pass_is_a_reservation(cast, sound):
    services.required_study_save(cast.analyst, sound.method, {"kind": "verification"})
    study = enter(cast, sound, "verification", [["61.5", "62", "62.5"]] * 3, level="low")
    enter(cast, sound, "verification", [["91", "92", "93"]] * 3, level="high")
    configure(cast, study, stated_repeatability="1", stated_by_level="high; 0,5")
    assert (objections(sound), "high: S_r = 1.00 °C > 0.776 °C" in wording(sound)) == (LACKING, True)
    configure(cast, study, stated_by_level="high; 0,7")
    assert objections(sound) == ([], ["passed_by_a_weak_test"])
    configure(cast, study, stated_by_level="")
    assert objections(sound) == SOUND


def test_a_verification_that_scatters_more_than_u_c_is_an_obstacle(cast, sound):
    configure(cast, enter(cast, sound, "verification", pairs(*[58, 66] * 3)), stated_repeatability="1")
    assert objections(sound) == (["below_verified_bound"], [])


def test_horrat_has_no_unit_and_takes_the_methods_own_mass_fraction(cast):
    draft = sound_draft(cast, unit="mg/kg")
    with pytest.raises(ValidationError, match="is a ratio"):
        add_limit(cast, draft, "horrat_R", "2", level="low")
    add_limit(cast, draft, "horrat_R", "2")
    study = configure(cast, enter(cast, draft, "verification", TEN_SERIES), mass_fraction="1e-9")
    assert (objections(draft), "choose “mg/kg" in wording(draft)) == (LACKING, True)
    configure(cast, study, mass_fraction="1e-6")
    # At 62 mg/kg Horwitz gives 8.60 %, and s_I is 1.17 %.
    assert summary_of(build_dossier(draft))[-1][1][-1].results[0][0].split() == ["HorRat_R", "=", "0.136", "≤", "2"]


def test_robust_estimates_that_turn_a_failure_into_a_pass_are_a_reservation(cast):
    # Cochran's C is 0.48, so no series goes, and S_r = 0.933. Algorithm S gives 0.896.
    draft = sound_draft(cast, TEN_SERIES[:9] + pairs(62.5, half=1.45), (("s_r", "0.92"), ("U", "10")))
    assert objections(draft) == (["repeatability"], [])
    configure(cast, draft.studies.get(kind="repeatability"), screening="robust")
    assert objections(draft) == ([], ["robust_looks_better"])
    limit = draft.method.requirements.get(characteristic="s_r")
    services.requirement_save(cast.analyst, draft.method, {"characteristic": "s_r", "limit": "1"}, limit, limit.version)
    assert objections(draft) == SOUND


def test_robust_estimates_that_end_an_obstacle_are_a_reservation(cast):
    draft = sound_draft(cast, TEN_SERIES[:8] + pairs(66, 58))
    assert objections(draft) == (["budget_below_bound"], [])
    configure(cast, draft.studies.get(kind="repeatability"), screening="robust")
    assert objections(draft) == ([], ["robust_looks_better"])


@pytest.mark.parametrize(
    ("rows", "rule"),
    [
        ([["50"], ["75"], *pairs(*[62] * 5, half=0.2)], "far_single_results"),
        ([["60.8", "62", "63.2", "61", "63"]] * 5, "failed_in_verification"),
        (pairs(*[62] * 4, half=0.2), "few_results"),
    ],
)
def test_a_verification_that_passes_may_still_raise_a_reservation(cast, sound, rows, rule):
    services.required_study_save(cast.analyst, sound.method, {"kind": "verification"})
    configure(cast, enter(cast, sound, "verification", rows), stated_repeatability="5")
    assert objections(sound) == ([], [rule])


@pytest.mark.parametrize(
    "new",
    [lambda n: 50 + n + (n - 9.5) / 6 + n % 2 / 10, lambda n: 50 + n + (-1) ** (n // 2 + n) * 3, lambda n: 50 + n],
    ids=["a slope", "wide scatter", "the same column"],
)
def test_differences_that_cancel_do_not_earn_a_limit_on_the_bias(cast, sound, new):
    add_limit(cast, sound, "bias", "1")
    enter(cast, sound, "comparison", [[str(50 + n), f"{new(n):.2f}"] for n in range(20)])
    assert objections(sound) == ([], ["mean_hides_bias"])


def test_a_noisy_recovery_does_not_rule_out_its_bias(cast, sound):
    add_limit(cast, sound, "recovery_lower", "70")
    labelled(cast, sound, "recovery", {"60": ["30", "70"]})
    assert objections(sound) == ([], ["bias_not_ruled_out"])


def test_a_curve_through_too_few_standards_or_a_small_factor_is_a_reservation(cast, sound):
    add_limit(cast, sound, "deviation", "50")
    configure(cast, labelled(cast, sound, "calibration", dict(list(STANDARDS.items())[1:])), degree="2")
    add_limit(cast, sound, "quantification_limit", "1")
    configure(cast, enter(cast, sound, "detection_limit", BLANKS), quantification_factor="3")
    assert objections(sound) == ([], ["few_results", "small_factor"])


def test_horrat_of_a_temperature_is_a_reservation(cast, sound):
    add_limit(cast, sound, "horrat_R", "2")
    configure(cast, enter(cast, sound, "verification", TEN_SERIES), mass_fraction="1e-6")
    assert objections(sound) == ([], ["mass_fraction_assumed"])
