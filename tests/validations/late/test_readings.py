import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from labvalid.validations import services
from tests.laboratory import SERIES, add_limit, enter, new_draft, revise, type_cells
from tests.validations.late.listing import SCATTERED, changes_of, import_rows, lines_of

FIRST = "Row 1: result 1"


@pytest.fixture
def study(cast, wait):
    return enter(cast, new_draft(cast), "repeatability", SERIES)


def retype(cast, study, *texts):
    for text in texts:
        type_cells(cast, study, {(0, 0): text})
    return lines_of(study.validation)


@pytest.mark.parametrize(("minutes", "listed"), [(9, []), (10, [(FIRST, "61.5", "61.6")])])
def test_a_reading_is_a_slip_until_it_has_stood_ten_minutes(cast, study, wait, minutes, listed):
    wait(minutes)
    assert retype(cast, study, "61.6") == listed


def test_a_slow_typist_whose_half_typed_numbers_are_saved_is_left_alone(cast, wait):
    study = services.study_start(cast.analyst, new_draft(cast), "repeatability")
    for row, texts in enumerate(SCATTERED):
        for column, text in enumerate(texts):
            for typed in ("9", "", text[0], text):
                type_cells(cast, study, {(row, column): typed})
        wait(6)
    assert changes_of(study.validation) == ()


def test_typing_on_is_one_change_and_typing_back_is_none(cast, study, wait):
    wait(10)
    assert retype(cast, study, "", "6", "61.9") == [(FIRST, "61.5", "61.9")]
    assert retype(cast, study, "61,50") == []
    assert retype(cast, study, "61.5", "61.7") == [(FIRST, "61.5", "61.7")]
    wait(10)
    assert retype(cast, study, "") == [(FIRST, "61.5", "61.7"), (FIRST, "61.7", "erased")]


def test_other_edits_of_its_row_do_not_make_a_reading_new(cast, study, wait):
    type_cells(cast, study, {(0, "operator"): "Anna"})
    wait(10)
    for cells in (
        {(0, "operator"): ""},
        {(0, "excluded_0"): "Spilt"},
        {(0, "excluded_0"): ""},
        {(0, 3): "62"},
        {(0, 3): ""},
    ):
        type_cells(cast, study, cells)
    assert changes_of(study.validation) == ()
    assert retype(cast, study, "61.6") == [(FIRST, "61.5", "61.6")]


def test_a_colleagues_change_of_the_new_value_is_listed_under_their_name(cast, study, wait):
    wait(10)
    retype(cast, study, "61.6")
    services.cells_save(cast.colleague, study, [services.CellEdit(0, "0", "61.6", "61.7")], 1, "Misread")
    assert [(each.person, each.lines[0].new, each.reason) for each in changes_of(study.validation)] == [
        ("Anna X.", "61.6", ""),
        ("Colin X.", "61.7", "Misread"),
    ]


def test_a_reason_does_not_cover_other_cells_changed_later(cast, study, wait):
    wait(10)
    services.cells_save(cast.analyst, study, [services.CellEdit(0, "0", "61.5", "61.6")], 1, "Misread")
    type_cells(cast, study, {(1, 0): "62.1", (1, 2): "62.9"})
    assert [each.reason for each in changes_of(study.validation)] == ["Misread", ""]
    assert lines_of(study.validation)[1] == ("Row 2: results 1, 3", "62.0; 63.0", "62.1; 62.9")


def test_imported_sent_and_copied_readings_are_never_slips(cast, study):
    copy = services.validation_copy(cast.analyst, study.validation, {}, with_results=True).studies.get()
    sent = services.series_add(cast.analyst, new_draft(cast, edition="2"), "repeatability", "", [{"0": "61.5"}]).study
    imported = import_rows(cast, study, SERIES)
    for each in (copy, sent, imported):
        assert retype(cast, each, "61.6") == [(FIRST, "61.5", "61.6")]


def test_readings_that_have_stood_are_listed_when_their_study_is_replaced_or_deleted(cast, study, wait):
    wait(10)
    import_rows(cast, study, [["61.6", "62.0", "62.5"], *SERIES[1:]])
    assert lines_of(study.validation) == [(FIRST, "61.5", "61.6")]
    services.study_delete(cast.analyst, study)
    assert [(len(each.lines), each.failure) for each in changes_of(study.validation)] == [(1, ""), (3, "")]


def test_naming_a_whole_level_is_not_listed_but_moving_one_row_is(cast, study, wait):
    wait(10)
    for row in range(3):
        type_cells(cast, study, {(row, "level"): "Low"})
    assert changes_of(study.validation) == ()
    type_cells(cast, study, {(2, "level"): "High"})
    assert lines_of(study.validation) == [("Row 3 (Low): Level", "Low", "High")]


def test_naming_a_level_after_a_looser_limit_is_listed(cast, wait):
    draft = new_draft(cast)
    add_limit(cast, draft, "s_r", "3", level="High")
    study = enter(cast, draft, "repeatability", SCATTERED)
    wait(10)
    type_cells(cast, study, {(row, "level"): "High" for row in range(3)})
    assert lines_of(draft) == [(f"Row {row}: Level", "–", "High") for row in (1, 2, 3)]


def test_a_revision_lists_what_it_changes_and_a_copy_keeps_the_list(cast, approved):
    revision = revise(cast, approved)
    assert retype(cast, revision.studies.first(), "61.6") == [(FIRST, "61.5", "61.6")]
    copies = [services.validation_copy(cast.colleague, revision, {}, with_results=each) for each in (True, False)]
    assert [[(each.person, each.lines) for each in changes_of(copy)] for copy in copies] == [
        [("Anna X.", changes_of(revision)[0].lines)],
        [],
    ]


def test_filling_an_empty_cell_asks_the_database_nothing_about_late_changes(cast, study, visit):
    edit = {"row": 3, "column": "0", "old": "", "new": "62"}
    body, client = {"person": cast.analyst.pk, "generation": 1, "edits": [edit]}, visit(cast.analyst)
    with CaptureQueriesContext(connection) as captured:
        assert client.post(f"/studies/{study.pk}/cells/", body, "application/json").json()["cells"]["3"] == {"0": "62"}
    signs = ("latechange", '"typed_at" IS NULL', 'UPDATE "validations_study"')
    assert [query["sql"] for query in captured if any(sign in query["sql"] for sign in signs)] == []
