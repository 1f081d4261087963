import pytest

from labvalid.validations import services
from labvalid.validations.cells import load_cells
from tests.laboratory import SERIES, add_limit, configure, enter, new_draft, revise, type_cells
from tests.validations.late.listing import SCATTERED, changes_of, lines_of

pytestmark = pytest.mark.once


@pytest.fixture
def measured(cast):
    return enter(cast, new_draft(cast), "repeatability", SERIES, level="Low").validation


def change_limit(cast, validation, reason="", **values):
    limit = validation.method.requirements.first()
    values = {"characteristic": "s_r", "limit": limit.limit, **values}
    services.requirement_save(cast.analyst, validation.method, values, limit, limit.version, reason)


def change_method(cast, method, **values):
    method.refresh_from_db()
    services.method_update(cast.analyst, method, values, method.version)


def take_method(cast, validation, method):
    validation.refresh_from_db()
    services.validation_update(cast.analyst, validation, {"method": method}, validation.version)


@pytest.mark.parametrize(
    ("values", "new"),
    [
        ({"limit": "0,9"}, "≤ 0.9 °C"),
        ({"limit": "0.5", "relative": True}, "≤ 0.5 %"),
        ({"level": "High"}, "not set"),
        ({"characteristic": "s_I"}, "not set"),
    ],
)
def test_a_limit_loosened_in_any_way_is_listed(cast, measured, values, new):
    change_limit(cast, measured, "The customer agreed", **values)
    assert lines_of(measured) == [("Limit on S_r", "≤ 0.6 °C", new)]
    assert [(each.person, each.reason) for each in changes_of(measured)] == [("Anna X.", "The customer agreed")]


def test_a_looser_limit_for_one_level_is_listed(cast, measured):
    add_limit(cast, measured, "s_r", "0.9", level="Low")
    assert lines_of(measured) == [("Limit on S_r (Low)", "≤ 0.6 °C", "≤ 0.9 °C")]


def test_a_limit_removed_and_added_again_shows_both_values(cast, measured):
    services.requirement_remove(cast.analyst, measured.method.requirements.first())
    add_limit(cast, measured, "s_r", "0.9")
    assert lines_of(measured) == [("Limit on S_r", "≤ 0.6 °C", "not set (now ≤ 0.9 °C)")]


def test_asking_more_is_not_listed(cast, measured):
    change_limit(cast, measured, limit="0.55")
    change_limit(cast, measured, limit="0,550", document="Clause 4")
    add_limit(cast, measured, "s_r", "0.4", level="Low")
    add_limit(cast, measured, "r", "9")
    services.factor_save(cast.analyst, measured.method, {"name": "Operator"})
    change_method(cast, measured.method, name="Another name", resolution="0.1")
    assert changes_of(measured) == ()


def test_nothing_is_listed_before_there_are_results(cast):
    draft = new_draft(cast)
    type_cells(cast, services.study_start(cast.analyst, draft, "repeatability"), {(0, "level"): "Low"})
    change_limit(cast, draft, limit="0.9")
    assert changes_of(draft) == ()


def test_emptying_a_failed_study_first_does_not_make_the_outcome_unknown(cast):
    study = enter(cast, new_draft(cast), "repeatability", SCATTERED)
    type_cells(cast, study, {(row, column): "" for row, cells in load_cells(study).items() for column in cells})
    change_limit(cast, study.validation, limit="3")
    assert lines_of(study.validation)[-1] == ("Limit on S_r", "≤ 0.6 °C", "≤ 3 °C")


def test_a_factor_renamed_or_dropped_and_a_study_dropped_are_listed(cast, measured):
    factor = services.factor_save(cast.analyst, measured.method, {"name": "Operator"})
    services.factor_save(cast.analyst, measured.method, {"name": "Day"}, factor, factor.version)
    services.requirement_remove(cast.analyst, factor)
    required = services.required_study_save(cast.analyst, measured.method, {"kind": "trueness"})
    services.requirement_remove(cast.analyst, required)
    assert lines_of(measured) == [
        ("Required factor", "Operator", "Day"),
        ("Required factor", "Day", "–"),
        ("Required study", "Trueness", "–"),
    ]


def test_fewer_determinations_ease_a_limit_on_r_and_another_unit_any_limit(cast):
    draft = enter(cast, new_draft(cast, limits=[("r", "1.5")], determinations=4), "repeatability", SERIES).validation
    change_method(cast, draft.method, determinations=2)
    change_method(cast, draft.method, unit="°F")
    assert lines_of(draft) == [("Determinations per test result", "4", "2"), ("Unit", "°C", "°F")]


def test_a_resolution_that_ends_a_failure_is_listed(cast):
    # Identical readings count as resolution/√12: 1.44 with a resolution of 5, and 0.29 with one of 1.
    draft = enter(cast, new_draft(cast, resolution="5"), "repeatability", [["60", "60"], ["65", "65"]]).validation
    change_method(cast, draft.method, resolution="1")
    assert lines_of(draft) == [("Resolution", "5", "1")]


def test_a_later_validation_of_the_version_lists_it_too(cast, measured):
    change_limit(cast, measured, limit="0.9")
    later = services.validation_create(cast.analyst, {"method": measured.method})
    assert lines_of(later) == lines_of(measured) != []


def test_taking_the_results_to_a_looser_version_is_listed(cast, measured):
    looser = new_draft(cast, limits=[("s_r", "0.9"), ("U", "1")], edition="2").method
    expected = [("Method", "TM 1 (1)", "TM 1 (2)"), ("Limit on S_r", "≤ 0.6 °C", "≤ 0.9 °C")]
    copies = [
        services.validation_copy(cast.analyst, measured, {"method": looser}, with_results=with_results)
        for with_results in (True, False)
    ]
    take_method(cast, measured, looser)
    assert [lines_of(each) for each in (measured, *copies)] == [expected, expected, []]


def test_an_equal_version_adds_nothing_and_launders_nothing(cast, measured):
    first = measured.method
    change_limit(cast, measured, limit="0.9")
    for method in (services.method_copy(cast.analyst, first, {"edition": "2"}), first):
        take_method(cast, measured, method)
        assert lines_of(measured) == [("Limit on S_r", "≤ 0.6 °C", "≤ 0.9 °C")]


def test_removing_the_limit_of_a_failed_further_study_lists_its_failure_in_each_language(cast, measured):
    add_limit(cast, measured, "bias", "0.1")
    study = configure(cast, enter(cast, measured, "trueness", SERIES), reference="61", reference_U="2")
    services.requirement_remove(cast.analyst, measured.method.requirements.get(characteristic="bias"))
    failure = study.validation.method.late_changes.get().failure
    assert "|b|\u00a0=\u00a01.00" in failure["en"]  # The mean of the nine results is 62.
    assert "|b|\u00a0=\u00a01,00" in failure["uk"]


def test_a_deleted_revision_does_not_hide_the_failure_of_the_one_that_took_its_number(cast, approved):
    method = services.method_copy(cast.analyst, approved.validation.method, {"edition": "2"})
    deleted = revise(cast, approved)
    take_method(cast, deleted, method)
    services.validation_delete(cast.analyst, deleted)
    again = revise(cast, approved)
    take_method(cast, again, method)
    enter(cast, again, "repeatability", SCATTERED)  # S_r = √((0.25 + 4)/2) = 1.46
    again.refresh_from_db()
    change_limit(cast, again, limit="2")
    assert "1.46" in method.late_changes.get().failure["en"]
