"""Changes that end what shows outside a study's own verdict, and results added to a failed factor."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import translation

from labvalid.studies.kinds.robustness import RepeatForm
from labvalid.validations import services
from tests.laboratory import SERIES, STABLE, add_budget, add_limit, configure, enter, new_draft, type_cells
from tests.validations.late.listing import SCATTERED, changes_of, import_rows, lines_of
from tests.validations.late.test_requirements import change_limit, change_method
from tests.validations.sound import EIGHT_LABORATORIES, TEN_SERIES, budget_with, pairs

pytestmark = pytest.mark.once

LIMITS = (("s_r", "0.8"), ("s_R", "1.5"), ("U", "3"))
# S_r = 0.707 passes, but the days differ: s_I = √(160/9 + 0.25) = 4.25.
DRIFTING = pairs(*[58, 66] * 5)
# Both have s = 1 and the means differ by 5, so t = 5 against 2.78.
SHIFTED = [["60", "61", "62"], ["65", "66", "67"]]
WITH_S_I = [{"name": "a", "estimate": "62", "amount": "0.3"}, {"name": "b", "estimate": "0", "known_as": "s_I"}]


def cells_of(rows):
    return {(row, column): text for row, texts in enumerate(rows) for column, text in enumerate(texts)}


def test_more_determinations_that_clear_an_obstacle_are_listed_and_a_larger_budget_is_not(cast):
    draft = enter(cast, new_draft(cast, limits=LIMITS), "repeatability", pairs(*[62, 62.1] * 5)).validation
    for u in ("0.25", "1", "0.25"):  # The mean of two scatters by 0.5, and that of ten by 0.22.
        budget_with(cast, draft, u)
    assert changes_of(draft) == ()
    change_method(cast, draft.method, determinations=10)
    assert lines_of(draft) == [("Determinations per test result", "2", "10")]
    assert "u_c is below the least" in changes_of(draft)[0].objection


def test_erasing_series_that_scatter_more_than_the_laboratories_is_listed(cast):
    study = enter(cast, new_draft(cast, limits=LIMITS), "repeatability", DRIFTING)
    enter(cast, study.validation, "interlaboratory", EIGHT_LABORATORIES)
    type_cells(cast, study, dict.fromkeys(cells_of(DRIFTING), ""))
    assert [(len(each.lines), "scatter more" in each.failure) for each in changes_of(study.validation)] == [(10, True)]


@pytest.mark.parametrize(("limit", "listed"), [("3", [True]), ("10", [])])
def test_retyping_series_is_listed_if_they_fail_a_budget(cast, limit, listed):
    study = enter(cast, new_draft(cast, limits=[("s_r", "0.8"), ("U", limit)]), "repeatability", DRIFTING)
    add_budget(cast, study.validation, inputs=WITH_S_I)  # U = 2·√(4.25² + 0.3²) = 8.51.
    type_cells(cast, study, cells_of(TEN_SERIES))
    assert ["8.51" in each.failure for each in changes_of(study.validation)] == listed


@pytest.mark.parametrize(("means", "listed"), [((56, 68, 57, 67), 4), ((61, 63, 61, 63), 0)])
def test_erasing_a_few_readings_is_listed_if_it_ends_a_failure(cast, means, listed):
    study = enter(cast, new_draft(cast, limits=LIMITS), "interlaboratory", EIGHT_LABORATORIES * 2)
    configure(cast, study, screening="flag")
    enter(cast, study.validation, "interlaboratory", pairs(*means))
    for row in range(16, 20):
        type_cells(cast, study, {(row, 0): "", (row, 1): ""})
    assert len(lines_of(study.validation)) == listed


def test_a_reference_value_retyped_until_its_reservation_goes_is_listed(cast):
    draft = enter(cast, new_draft(cast, limits=LIMITS), "repeatability", TEN_SERIES).validation
    budget_with(cast, draft, "1")
    add_limit(cast, draft, "bias", "10", relative=True)
    study = enter(cast, draft, "trueness", TEN_SERIES)
    for reference in ("66", "65.5"):  # The mean is 62, and U = 2.
        configure(cast, study, reference=reference, reference_U="0.5")
    assert changes_of(draft) == ()
    configure(cast, study, reference="62.2")
    configure(cast, study, reference="62.1")
    assert [line[1:] for line in lines_of(draft)] == [("66", "62.2")]
    assert "|b| = 4.00" in changes_of(draft)[0].objection


def test_a_range_is_listed_only_if_its_reservation_goes(cast):
    draft = new_draft(cast, limits=LIMITS, range_low="30", range_high="10000")
    enter(cast, draft, "repeatability", TEN_SERIES)
    for high in ("9000", "100", "90"):
        change_method(cast, draft.method, range_high=high)
    assert [line[2] for line in lines_of(draft)] == ["100"]


def test_a_loosened_limit_gives_the_figure_that_failed_it(cast):
    draft = enter(cast, new_draft(cast), "repeatability", SCATTERED).validation
    for limit in ("1", "3", "4"):
        change_limit(cast, draft, limit=limit)
    assert [each.failure.replace("\u00a0", " ") for each in changes_of(draft)] == [
        "",
        f"Repeatability: S_r = 2.00 °C > 1 °C ({draft.number})",
        "",
    ]
    with translation.override("uk"):
        assert "2,00" in changes_of(draft)[1].failure


@pytest.mark.parametrize(("minutes", "listed"), [(9, []), (10, ["70", "58"])])
def test_results_that_rescue_a_factor_are_listed_once_its_failure_has_stood(cast, wait, minutes, listed):
    study = enter(cast, new_draft(cast), "robustness", SHIFTED, "Heat")
    wait(minutes)
    for cells in ({(0, 3): "63"}, {(1, 3): "64"}, {(0, 3): "70"}, {(1, 3): "58"}):
        type_cells(cast, study, cells)
    assert [new for _what, _old, new in lines_of(study.validation)] == listed
    for each in changes_of(study.validation):
        assert (each.title, "5.00" in each.failure) == ("Results added to a failed study. Robustness: Heat", True)


def test_so_are_imported_and_sent_ones(cast, wait):
    draft = new_draft(cast)
    for factor, minutes in (("Heat", 9), ("Cold", 10)):
        services.series_add(
            cast.analyst, draft, "robustness", factor, [dict(zip("012", row, strict=True)) for row in SHIFTED]
        )
        wait(minutes)
        services.series_add(
            cast.analyst, draft, "robustness", factor, [{"label": "1", "0": "70"}, {"label": "2", "0": "58"}]
        )
    study = enter(cast, draft, "robustness", SHIFTED, "Wind")
    wait(10)
    import_rows(cast, study, [["70", "61", "62"], ["58", "65", "66"]], replace=False)
    assert [each.title.split()[-1] for each in changes_of(draft)] == ["Cold", "Wind"]


def test_adding_to_a_factor_that_passes_asks_the_database_nothing_more(cast, wait, visit, monkeypatch):
    study, client = enter(cast, new_draft(cast), "robustness", STABLE, "Heat"), visit(cast.analyst)
    wait(10)

    def queries(column):
        edit = {"row": 0, "column": column, "old": "", "new": "61"}
        body = {"person": cast.analyst.pk, "generation": 1, "edits": [edit]}
        with CaptureQueriesContext(connection) as captured:
            assert client.post(f"/studies/{study.pk}/cells/", body, "application/json").status_code == 200
        return len(captured)

    queries("3")
    watched = queries("4")
    monkeypatch.setattr("labvalid.validations.services.cells.record_typing", lambda *args: set())
    assert watched == queries("5")


def test_a_repeat_needs_its_cause_and_action_in_words():
    assert list(RepeatForm({"cause": "-", "action": "no"}).errors) == ["cause", "action"]
    assert RepeatForm({"cause": "None was found", "action": "Nothing was changed"}).is_valid()


@pytest.mark.parametrize("level", ["", "Low"])
def test_retyping_the_series_so_that_a_study_which_draws_on_them_passes_is_listed(cast, level):
    draft = new_draft(cast, limits=(("s_r", "5"),))
    services.required_study_save(cast.analyst, draft.method, {"kind": "critical_range"})
    series = enter(cast, draft, "repeatability", SERIES, level=level)
    enter(cast, draft, "critical_range", [["60", "63"]])  # 3 > 2.8 · 0.5
    wider = {(row, column): text for row in range(3) for column, text in enumerate(["59", "62.1", "65"])}
    type_cells(cast, series, wider)
    assert ["Critical range" in each.failure and "1.40" in each.failure for each in changes_of(draft)] == [True]
