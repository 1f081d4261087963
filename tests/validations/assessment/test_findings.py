import pytest
from django.core.exceptions import ValidationError

from labvalid.methods.records import method_record
from labvalid.validations import services
from labvalid.validations.assessment.findings import assess
from labvalid.validations.conclusion import conclusion_stands
from labvalid.validations.dossier import build_dossier, study_record
from tests.laboratory import (
    LABORATORIES,
    SERIES,
    STABLE,
    UNSTABLE,
    add_budget,
    add_limit,
    conclude,
    enter,
    new_draft,
    obstacles,
    type_cells,
)


def test_a_new_validation_lacks_three_things_and_cannot_be_fit(cast):
    draft = new_draft(cast)
    assert obstacles(draft) == [(topic, "", "missing") for topic in ("repeatability", "robustness", "uncertainty")]
    with pytest.raises(ValidationError, match="repeatability, robustness, uncertainty"):
        conclude(cast, draft)


def test_the_checklist_leads_from_step_to_step(cast, visit):
    draft, client = new_draft(cast, limits=[("s_r", "0.6")]), visit(cast.analyst)
    work = {
        "Set a limit on U": lambda: add_limit(cast, draft, "U", "1.5"),
        "Enter the series": lambda: enter(cast, draft, "repeatability", SERIES),
        "Add a factor": lambda: enter(cast, draft, "robustness", STABLE[:1], "Operator"),
        "Continue the study": lambda: enter(cast, draft, "robustness", STABLE, "Operator"),
        "Make the budget": lambda: add_budget(cast, draft),
        "Attach the measurement reports": lambda: services.attachment_add(cast.analyst, draft, "a.txt", b"a"),
        "Draw the conclusion": lambda: conclude(cast, draft),
        "Review and sign": lambda: None,
    }
    for label, step in work.items():
        assert client.get(draft.get_absolute_url()).context["next"].label == label
        step()


def test_every_verdict_gives_its_figure_and_its_limit(draft):
    texts = [finding.text.replace("\u00a0", " ") for finding in build_dossier(draft).findings]
    assert texts == ["S_r = 0.500 °C ≤ 0.6 °C", "F = 1.00 ≤ 19.00; t = 0.50 ≤ 2.78", "U = 1.00 °C ≤ 1.5 °C"]


def test_without_its_limit_a_characteristic_does_not_pass(cast, draft):
    services.requirement_remove(cast.analyst, draft.method.requirements.get(characteristic="U"))
    assert obstacles(draft) == [("uncertainty", "", "missing")]


def test_every_factor_of_the_method_must_be_studied(cast, draft):
    services.factor_save(cast.analyst, draft.method, {"name": "Humidity"})
    assert obstacles(draft) == [("robustness", "Humidity", "missing")]


def test_a_failed_factor_is_explained_and_repeated_and_the_last_study_decides(cast, draft):
    with pytest.raises(ValidationError, match="has failed"):
        services.study_repeat(cast.analyst, draft.studies.get(kind="robustness"), "cause", "action")
    failed = enter(cast, draft, "robustness", UNSTABLE, "Draught")
    assert obstacles(draft) == [("robustness", "Draught", "fail")]
    services.study_repeat(cast.analyst, failed, "An open window", "A screen")
    assert obstacles(draft) == [("robustness", "Draught", "missing")]
    enter(cast, draft, "robustness", STABLE, "Draught")
    assert obstacles(draft) == []
    for change in (
        lambda: type_cells(cast, failed, {(1, 0): "60"}),
        lambda: services.study_delete(cast.analyst, failed),
    ):
        with pytest.raises(ValidationError, match="has been repeated"):
            change()


def test_interlaboratory_data_give_repeatability_and_uncertainty(cast, draft):
    between = enter(cast, draft, "interlaboratory", LABORATORIES)
    (sources,) = build_dossier(draft).levels
    assert (sources.repeatability, sources.reproducibility, sources.uncertainty) == (between.pk,) * 3
    # √2 is over 0.6, S_R has no limit, and 2·√3.5 is over 1.5 though the budget would pass.
    assert [status for *_, status in obstacles(draft)] == ["fail", "missing", "fail"]


def test_series_beside_interlaboratory_data_must_pass_too(cast):
    draft = new_draft(cast, limits=[("s_r", "1.5"), ("s_R", "2"), ("U", "4")])
    enter(cast, draft, "interlaboratory", LABORATORIES)
    enter(cast, draft, "robustness", STABLE, "Operator")
    assert obstacles(draft) == []
    enter(cast, draft, "repeatability", [["59", "63"], ["60", "64"]])
    assert obstacles(draft) == [("repeatability", "", "fail")]


def test_one_result_from_each_laboratory_leaves_repeatability_to_the_series(cast, draft):
    add_limit(cast, draft, "R", "2")
    enter(cast, draft, "interlaboratory", [["61.5"], ["62"], ["62.5"]])
    assert obstacles(draft) == []
    assert build_dossier(draft).levels[0].repeatability == draft.studies.get(kind="repeatability").pk


def test_each_level_needs_its_own_passes(cast):
    draft = new_draft(cast)
    enter(cast, draft, "robustness", STABLE, "Operator")
    enter(cast, draft, "repeatability", SERIES, level="low")
    enter(cast, draft, "repeatability", [["90", "91", "92"], ["91", "92", "93"]], level="high")
    add_budget(cast, draft, "low")
    assert obstacles(draft) == [("repeatability", "high", "fail"), ("uncertainty", "high", "missing")]
    add_limit(cast, draft, "s_r", "1.1", relative=True, level="high")  # 1/91.5 is 1.093 %.
    add_limit(cast, draft, "U", "0.9", level="high")
    add_budget(cast, draft, "high")
    assert obstacles(draft) == [("uncertainty", "high", "fail")]


def test_a_limit_for_a_level_that_nobody_studied_is_not_passed_over(cast, draft):
    add_limit(cast, draft, "s_r", "0.1", level="25 kW")
    assert ("repeatability", "25 kW", "missing") in obstacles(draft)


def test_a_limit_on_intermediate_precision_counts(cast, draft):
    add_limit(cast, draft, "s_I", "0.6")  # s_I² = 0.25 + 0.25·2/3, and s_I = 0.645.
    assert obstacles(draft) == [("repeatability", "", "fail")]


def test_unfit_needs_reasons_which_are_filled_in_from_what_failed(cast, draft, visit):
    enter(cast, draft, "robustness", UNSTABLE, "Draught")
    assert not conclusion_stands(draft, build_dossier(draft))
    form = visit(cast.analyst).get(f"/validations/{draft.pk}/conclusion/").context["form"]
    assert form["conclusion"].value() == "unfit"
    assert "Robustness (Draught) does not meet the requirements: F" in form["remarks"].value()
    with pytest.raises(ValidationError, match="Give the reasons"):
        conclude(cast, draft, "unfit", " ")
    assert conclusion_stands(conclude(cast, draft, "unfit", form["remarks"].value()), build_dossier(draft))


def test_a_bad_cell_blocks_either_conclusion(cast, draft):
    type_cells(cast, draft.studies.get(kind="repeatability"), {(0, 3): "6O"})
    for conclusion in ("fit", "unfit"):
        with pytest.raises(ValidationError, match="cannot be read"):
            conclude(cast, draft, conclusion, "reasons")


def test_a_huge_number_does_not_make_an_interlaboratory_study_vanish(cast, draft):
    add_limit(cast, draft, "s_R", "1")
    study = enter(cast, draft, "interlaboratory", [*LABORATORIES, ["6e41", "60"]])
    type_cells(cast, study, {(5, "excluded"): "A slip"})
    assert ("reproducibility", "", "fail") in obstacles(draft)


def test_results_that_cannot_be_evaluated_stand_in_the_way(cast, draft):
    study = enter(cast, draft, "interlaboratory", LABORATORIES)
    entered = [study_record(each) for each in draft.studies.all()]
    findings = assess(method_record(draft.method), entered)[1]
    assert ("reproducibility", "missing", study.pk) in [(each.topic, each.status, each.study) for each in findings]


def test_two_budgets_for_the_only_level_must_be_made_one(cast):
    draft = new_draft(cast)
    enter(cast, draft, "repeatability", SERIES, level="Diesel")
    enter(cast, draft, "robustness", STABLE, "Operator")
    add_budget(cast, draft)
    assert obstacles(draft) == []
    add_budget(cast, draft, "Diesel")
    assert obstacles(draft) == [("uncertainty", "", "missing")]


def test_a_failure_cannot_be_unlocked_by_deleting_its_repeat(cast, draft):
    repeat = services.study_repeat(
        cast.analyst, enter(cast, draft, "robustness", UNSTABLE, "Heat"), "Draught", "Screen"
    )
    with pytest.raises(ValidationError, match="stays on record"):
        services.study_delete(cast.analyst, repeat)
