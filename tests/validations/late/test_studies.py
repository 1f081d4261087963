import pytest
from django.core.exceptions import ValidationError

from labvalid.studies.kinds import study_title
from labvalid.validations import services
from tests.laboratory import (
    INPUTS,
    SERIES,
    STABLE,
    UNSTABLE,
    add_budget,
    add_every_further_study,
    add_limit,
    configure,
    enter,
    new_draft,
    type_cells,
)
from tests.validations.late.listing import SCATTERED, changes_of, import_rows, lines_of

PLACES = [(row, column) for row in range(3) for column in range(3)]
ERASED = [(f"Row {row}: results 1–3", "; ".join(texts), "erased") for row, texts in enumerate(SCATTERED, 1)]


@pytest.fixture
def failed(cast):
    return enter(cast, new_draft(cast), "repeatability", SCATTERED)


def test_a_failed_study_that_is_deleted_is_listed_with_its_readings(cast, failed):
    services.study_delete(cast.analyst, failed, "The bath was cold")
    [change] = changes_of(failed.validation)
    assert (change.title, change.reason) == ("Study deleted. Repeatability", "The bath was cold")
    assert change.failure.split() == ["S_r", "=", "2.00", "°C", ">", "0.6", "°C"]
    assert lines_of(failed.validation) == ERASED


@pytest.mark.parametrize("steps", [[PLACES], [[place] for place in PLACES], [[place] for place in PLACES[::-1]]])
def test_emptying_it_at_once_or_cell_by_cell_is_one_change(cast, failed, steps):
    for places in steps:
        type_cells(cast, failed, dict.fromkeys(places, ""))
    assert [each.title for each in changes_of(failed.validation)] == [
        "Failed study emptied or overwritten. Repeatability"
    ]
    assert lines_of(failed.validation) == ERASED


def test_typing_over_it_cell_by_cell_is_listed(cast, failed):
    for row, column in PLACES:
        type_cells(cast, failed, {(row, column): SERIES[row][column]})
    assert lines_of(failed.validation)[2] == ("Row 3: results 1–3", "59; 61; 63", "61.0; 61.5; 62.0")


def test_emptying_it_and_undoing_that_leaves_nothing(cast, failed):
    type_cells(cast, failed, dict.fromkeys(PLACES, ""))
    type_cells(cast, failed, {(row, column): SCATTERED[row][column] for row, column in PLACES})
    assert changes_of(failed.validation) == ()


def test_erasing_the_worst_reading_first_does_not_hide_the_failure(cast):
    study = enter(cast, new_draft(cast), "repeatability", [["61.5", "62.0", "66"], ["62.0", "62.5"]])
    type_cells(cast, study, {(0, 2): ""})
    services.study_delete(cast.analyst, study)
    assert lines_of(study.validation)[0] == ("Row 1: results 1–3", "61.5; 62.0; 66", "erased")


def test_one_failed_level_of_several_counts(cast):
    draft = new_draft(cast)
    enter(cast, draft, "repeatability", SCATTERED, level="Low")
    study = enter(cast, draft, "repeatability", SERIES * 2, level="High")
    type_cells(cast, study, {(row, "level"): "High" for row in range(3)})
    assert lines_of(draft) == [(f"Row {row} (Low): Level", "Low", "High") for row in (1, 2, 3)]


def test_replacing_it_by_an_import_is_listed(cast, failed):
    import_rows(cast, failed, SERIES, reason="The wrong day's file")
    [change] = changes_of(failed.validation)
    assert (bool(change.failure), change.reason) == (True, "The wrong day's file")
    assert lines_of(failed.validation)[0] == ("Row 1: results 1, 3", "60; 64", "61.5; 62.5")  # 62.0 is the 62 it was.


def test_a_new_study_that_passes_can_be_emptied_replaced_or_deleted(cast):
    draft = new_draft(cast)
    study = enter(cast, draft, "repeatability", SERIES)
    type_cells(cast, study, {(0, 0): "615"})
    type_cells(cast, study, {(0, 0): "61.5"})
    for place in PLACES:
        type_cells(cast, study, {place: ""})
    import_rows(cast, enter(cast, draft, "repeatability", SERIES), SCATTERED)
    services.study_delete(cast.analyst, enter(cast, draft, "robustness", STABLE, "Operator"))
    services.study_delete(cast.analyst, add_budget(cast, draft))
    assert changes_of(draft) == ()


def test_a_failed_study_that_is_renamed_is_listed_and_one_that_passes_is_not(cast):
    draft = new_draft(cast)
    configure(cast, enter(cast, draft, "robustness", STABLE, "Day"), subject="Weekday")
    configure(cast, enter(cast, draft, "robustness", UNSTABLE, "Operator"), subject="Trial")
    assert [each.title for each in changes_of(draft)] == ["Failed study altered. Robustness: Operator"]
    assert lines_of(draft) == [("Factor", "Operator", "Trial")]


def test_a_repeated_failure_cannot_be_renamed_through_its_repeat(cast):
    draft = new_draft(cast)
    repeat = services.study_repeat(
        cast.analyst, enter(cast, draft, "robustness", UNSTABLE, "Operator"), "A leak", "Mended"
    )
    with pytest.raises(ValidationError, match="repeats the failed one of “Operator”"):
        configure(cast, repeat, subject="Trial")
    configure(cast, repeat, subject="Operator", t_formula="student")
    assert [each.subject for each in draft.studies.all()] == ["Operator", "Operator"]


def test_a_budget_shrunk_in_steps_shows_the_value_with_which_it_first_failed(cast):
    draft = new_draft(cast)
    for amount in ("4", "0.8", "0.4", "0.3"):  # U = 2·√(0.3² + b²) is 8.02, 1.71, 1 and 0.85, against 1.5.
        add_budget(cast, draft, inputs=[INPUTS[0], INPUTS[1] | {"amount": amount}])
    assert lines_of(draft) == [("b: Uncertainty or bound", "4", "0.4")]
    assert "8.02" in changes_of(draft)[0].failure
    assert lines_of(services.validation_copy(cast.analyst, draft, {}, with_results=False)) == lines_of(draft)


def test_a_failed_budget_moved_to_another_level_or_deleted_is_listed(cast):
    draft, large = new_draft(cast), [INPUTS[0], INPUTS[1] | {"amount": "4"}]
    add_limit(cast, draft, "U", "9", level="High")
    moved = add_budget(cast, draft, "Low", large)
    services.budget_save(cast.analyst, moved, {"subject": "High"}, large, moved.version)
    services.study_delete(cast.analyst, add_budget(cast, draft, "Middle", large))
    assert lines_of(draft)[:2] == [("Level", "Low", "High"), ("Formula", "a + b", "–")]
    assert "2; 4" in lines_of(draft)[-1][1]


def test_a_setting_that_ends_a_failure_is_listed(cast):
    # The last series alone scatters: with it S_r = √((5·0.25 + 25)/6) = 2.09, and Cochran's test removes it.
    study = services.study_start(cast.analyst, new_draft(cast), "repeatability")
    configure(cast, study, screening="flag")
    enter(cast, study.validation, "repeatability", [*SERIES, *SERIES[:2], ["57", "62", "67"]])
    configure(cast, study, justification="Few specimens")
    assert changes_of(study.validation) == ()
    configure(cast, study, screening="remove")
    assert [new for what, _old, new in lines_of(study.validation) if what == "Outliers"] == [
        "Remove them, as the order says"
    ]


def test_series_that_pass_but_put_the_limit_on_reproducibility_out_of_reach_count_as_failed(cast):
    # S_r = 0.5 meets its limit, but S_R cannot be below what one laboratory scatters.
    study = enter(cast, new_draft(cast, limits=[("s_r", "0.6"), ("s_R", "0.1")]), "repeatability", SERIES)
    services.study_delete(cast.analyst, study)
    assert ["cannot be met" in each.failure for each in changes_of(study.validation)] == [True]


def test_every_kind_of_study_can_be_listed(cast, wait):
    draft = new_draft(cast, limits=[("bias", "1e-9"), ("detection_limit", "1e-9"), ("U", "1e-9")])
    enter(cast, draft, "repeatability", SERIES)
    add_every_further_study(cast, draft)
    wait(10)
    studies = [each for each in draft.studies.reverse() if each.series.exists() or each.kind == "budget"]
    for study in studies:
        services.study_delete(cast.analyst, study)
    changes = {each.title.removeprefix("Study deleted. "): each for each in changes_of(draft) if each.lines}
    assert list(changes) == [study_title(each) for each in studies]
    assert all(changes[title].failure for title in ("Trueness", "Limits from blanks", "Uncertainty budget"))
