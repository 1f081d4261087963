"""Inserting and deleting rows, in studies, calculators and statements."""

from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from labvalid.assurance.history import EntryView
from labvalid.audit.models import Entry
from labvalid.conformity import services as conformity
from labvalid.conformity.grid import generation_of
from labvalid.conformity.models import Statement
from labvalid.conformity.snapshots import freeze_statement
from labvalid.grid.moves import RowMove
from labvalid.validations import services
from labvalid.validations.cells import load_cells
from labvalid.validations.services import CellEdit
from tests.conformity.work import new_statement, type_samples
from tests.laboratory import SERIES, STABLE, enter, new_draft, type_cells
from tests.validations.late.listing import SCATTERED, changes_of, lines_of

FIRST, SECOND, THIRD = ({str(column): text for column, text in enumerate(row)} for row in SERIES)


@pytest.fixture
def wait(time_machine):
    time_machine.move_to(timezone.now())
    return lambda minutes: time_machine.shift(timedelta(minutes=minutes))


@pytest.fixture
def study(cast, wait):
    return enter(cast, new_draft(cast), "repeatability", SERIES)


def clearing(row, cells):
    return [CellEdit(row, column, text, "") for column, text in cells.items()]


def filling(row, cells):
    return [CellEdit(row, column, "", text) for column, text in cells.items()]


def move(cast, study, row, count, edits=(), undoes=0):
    services.rows_move(cast.analyst, study, RowMove(row, count, undoes), edits, study.generation)
    study.refresh_from_db()


def delete(cast, study, row):
    move(cast, study, row, -1, clearing(row, load_cells(study).get(row, {})))


def test_rows_move_with_their_exclusions_and_are_no_late_change(cast, study, wait):
    type_cells(cast, study, {(1, "excluded_2"): "spilt", (2, "excluded"): "a draught"})
    wait(11)
    move(cast, study, 1, 2)
    assert load_cells(study) == {0: FIRST, 3: SECOND | {"excluded_2": "spilt"}, 4: THIRD | {"excluded": "a draught"}}
    delete(cast, study, 2)
    assert list(load_cells(study)) == [0, 2, 3]
    assert changes_of(study.validation) == ()


def test_a_moved_reading_keeps_its_age(cast, study, wait):
    wait(11)
    type_cells(cast, study, {(3, 0): "61"})
    move(cast, study, 0, 1)
    type_cells(cast, study, {(4, 0): "62", (3, 0): "61.2"})
    assert lines_of(study.validation) == [("Row 4: result 1", "61.0", "61.2")]


def test_the_history_has_the_deleted_values_and_then_the_move(cast, study):
    delete(cast, study, 0)
    erased, moved = (EntryView(entry) for entry in list(Entry.objects.all())[-2:])
    assert erased.first_changes == [(f"Row 1, Result {n}", text, "") for n, text in enumerate(SERIES[0], 1)]
    assert moved.action == "Rows deleted, and those below moved up"
    assert moved.first_changes == [("From row", "", "1"), ("To row", "", "1")]


def test_a_deleted_row_that_had_stood_is_listed_apart_from_the_row_that_took_its_place(cast, study, wait):
    wait(11)
    type_cells(cast, study, {(2, 0): "61.1"})
    delete(cast, study, 0)
    type_cells(cast, study, {(0, 0): "61.5"})  # What the deleted row held there: this must not count as undoing.
    assert lines_of(study.validation) == [
        ("Row 1: result 1", "62.0", "61.5"),
        ("Row 2: result 1", "61.0", "61.1"),
        ("Deleted row 1: results 1–3", "61.5; 62.0; 62.5", "erased"),
    ]


def test_taking_a_deletion_back_takes_it_off_the_list_and_its_readings_have_still_stood(cast, study, wait):
    wait(11)
    delete(cast, study, 1)
    move(cast, study, 1, 1, filling(1, SECOND), undoes=1)
    assert (load_cells(study), changes_of(study.validation)) == ({0: FIRST, 1: SECOND, 2: THIRD}, ())
    type_cells(cast, study, {(1, 0): "62.2"})
    assert lines_of(study.validation) == [("Row 2: result 1", "62.0", "62.2")]


def test_a_failed_study_cannot_be_deleted_row_by_row_unlisted(cast, wait):
    study = enter(cast, new_draft(cast), "repeatability", SCATTERED)
    delete(cast, study, 0)
    delete(cast, study, 0)
    (change,) = changes_of(study.validation)
    assert (change.title.split(".")[0], "2.00" in change.failure) == ("Failed study emptied or overwritten", True)
    assert [line.old for line in change.lines] == ["60; 62; 64", "61; 63; 65"]


def test_an_edit_typed_before_a_move_is_refused_even_where_the_cell_looks_the_same(cast, study):
    move(cast, study, 0, 1)
    late = CellEdit(1, "operator", "", "Olha")
    assert services.cells_save(cast.colleague, study, [late], generation=1) == [late]


def test_where_no_row_stands_below_open_pages_go_on(cast, study):
    move(cast, study, 3, 1)
    delete(cast, study, 2)
    assert (load_cells(study), study.generation) == ({0: FIRST, 1: SECOND}, 1)


@pytest.mark.parametrize(
    ("asked", "edits", "generation", "cause"),
    [
        (RowMove(0, -2), clearing(0, FIRST) + clearing(1, SECOND)[1:], 1, "changed row 2 meanwhile"),
        (RowMove(0, -1), clearing(0, FIRST | {"0": "60"}), 1, "changed row 1 meanwhile"),
        (RowMove(0, 1), [], 2, "moved or replaced the rows"),
        (RowMove(0, 1998), [], 1, "at most 2000 rows"),
        (RowMove(-1, 1), [], 1, "Rows 0 to 0 are not among"),
        (RowMove(0, 10**30), [], 1, "are not among"),
        (RowMove(0, 1), filling(5, FIRST), 1, "not understood"),
        (RowMove(0, 1), filling(0, {"id": "1"}), 1, "outside the grid"),
    ],
)
def test_a_move_that_cannot_be_made_changes_nothing(cast, study, asked, edits, generation, cause):
    entries = Entry.objects.count()
    with pytest.raises(ValidationError, match=cause):
        services.rows_move(cast.analyst, study, asked, edits, generation)
    assert (load_cells(study), Entry.objects.count()) == ({0: FIRST, 1: SECOND, 2: THIRD}, entries)


def test_fixed_rows_do_not_move(cast):
    with pytest.raises(ValidationError, match="are fixed"):
        move(cast, enter(cast, new_draft(cast), "robustness", STABLE, "Operator"), 0, 1)


@pytest.mark.parametrize("place", ["calculator", "statement"])
def test_calculators_and_statements_refuse_what_was_sent_before_a_move(cast, visit, place):
    address = "/calculators/repeatability" if place == "calculator" else f"/statements/{new_statement(cast, None).pk}"
    client = visit(cast.analyst)

    def send(generation, *edits, **more):
        body = {"person": cast.analyst.pk, "generation": generation, "edits": list(map(vars, edits)), **more}
        return client.post(f"{address}/cells/", body, "application/json")

    send(1, *filling(0, {"0": "70"}), *filling(1, {"0": "71"}))
    answer = send(1, *clearing(0, {"0": "70"}), move={"row": 0, "count": -1}).json()
    assert (answer["cells"], answer["generation"]) == ({"0": {"0": "71"}}, 2)
    assert send(1, move={"row": 0, "count": 1}).status_code == 409
    assert send(1, *filling(0, {"1": "70.5"})).json()["refused"] == [[0, "1"]]
    assert client.get(f"{address}/").context["config"]["state"]["generation"] == 2


def test_a_statement_lists_a_deleted_sample_and_follows_those_that_moved(cast, wait):
    statement = new_statement(cast, None, ["50"], ["70"], ["71"])

    def shift(row, count, edits=(), undoes=0):
        conformity.samples_move(cast.analyst, statement, RowMove(row, count, undoes), edits, generation_of(statement))

    def listed():
        snapshot = freeze_statement(Statement.objects.get(pk=statement.pk))
        lines = [(line.what, line.old, line.new) for change in snapshot.late_changes for line in change.lines]
        return lines, [each.readings for each in snapshot.erased]

    wait(11)
    shift(0, 2)
    assert listed() == ([], [])
    type_samples(cast, statement, {(4, "0"): "72"})
    shift(2, -1, clearing(2, {"0": "50"}))  # Below the limit of 61.
    assert listed() == ([("Sample 4", "71", "72"), ("Sample 3 (deleted row)", "50", "erased")], [("50",)])
    shift(2, 1, filling(2, {"0": "50"}), undoes=2)
    type_samples(cast, statement, {(2, "1"): "50.5"})  # The same sample again, with one more result.
    assert listed() == ([("Sample 5", "71", "72")], [])
