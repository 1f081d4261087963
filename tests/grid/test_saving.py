import pytest
from django.core.exceptions import ValidationError

from labvalid.audit.models import Entry
from labvalid.validations.cells import load_cells
from labvalid.validations.services import CellEdit, cells_save
from tests.laboratory import SERIES, STABLE, enter, new_draft


@pytest.fixture
def study(cast):
    return enter(cast, new_draft(cast), "repeatability", SERIES)


@pytest.fixture
def save(cast, study, visit):
    def save(*edits, person=cast.analyst.pk):
        edits = [dict(zip(("row", "column", "old", "new"), edit, strict=True)) for edit in edits]
        body = {"person": person, "generation": 1, "edits": edits}
        return visit(cast.analyst).post(f"/studies/{study.pk}/cells/", body, "application/json")

    return save


def test_a_save_answers_with_the_figures_and_is_recorded(save):
    answer = save((0, "2", "62.5", "63,10")).json()
    assert answer["cells"]["0"] == {"0": "61.5", "1": "62.0", "2": "63,10"}
    assert answer["summaries"]["0"] == {"label": "1", "mean": "62.200", "deviation": "0.819", "status": ""}  # √0.67
    assert "0.624" in answer["headline"]  # √((0.67 + 0.25 + 0.25) / 3)
    assert Entry.objects.last().changes == {"1/3": ["62.5", "63,10"]}


def test_a_bad_cell_keeps_its_text_while_the_good_ones_are_saved(save):
    answer = save((3, "0", "", "6O.5"), (3, "1", "", "62"), (3, "date", "", "31.02.26")).json()
    assert answer["cells"]["3"] == {"0": "6O.5", "1": "62", "date": "31.02.26"}
    assert [(column, kind, text.split("”")[0]) for _row, column, kind, text in answer["notes"]] == [
        ("0", "fault", "“6O.5"),
        ("date", "fault", "“31.02.26"),
    ]
    assert answer["summaries"]["3"]["status"] == "one result, left out"


@pytest.mark.parametrize("reading", ["625", "6,25"])
def test_a_slipped_decimal_mark_gets_a_query_and_still_counts(save, reading):
    answer = save((0, "2", "62.5", reading)).json()
    assert [note[:3] for note in answer["notes"]] == [[0, "2", "query"]]
    assert float(answer["summaries"]["0"]["deviation"]) > 30


def test_results_scattered_around_zero_get_no_query(cast, study, save):
    cleared = [(row, str(column), text, "") for row, texts in enumerate(SERIES) for column, text in enumerate(texts)]
    scattered = [(5, str(column), "", text) for column, text in enumerate(["0.001", "-0.02", "0.3", "0", "-0.004"])]
    assert save(*cleared, *scattered).json()["notes"] == []
    assert list(load_cells(study)) == [5]


def test_a_repeated_label_and_a_forgotten_level_are_faults(save):
    assert [note[:3] for note in save((2, "label", "", "1")).json()["notes"]] == [[2, "label", "fault"]]
    notes = save((2, "label", "1", ""), (0, "level", "", "low")).json()["notes"]
    assert [note[:2] for note in notes] == [[1, "level"], [2, "level"]]


def test_an_exclusion_is_a_reason(save):
    assert save((0, "excluded", "", "spilt")).json()["summaries"]["0"]["status"] == "excluded"


def test_a_stale_edit_is_refused_and_the_others_are_saved(cast, study, save):
    cells_save(cast.colleague, study, [CellEdit(0, "0", "61.5", "61.6")], 1)
    answer = save((0, "0", "61.5", "61.7"), (1, "0", "62.0", "62.1")).json()
    assert (answer["refused"], answer["cells"]["0"]["0"], answer["cells"]["1"]["0"]) == ([[0, "0"]], "61.6", "62.1")


def test_an_edit_sent_twice_is_stored_once(save):
    save((0, "0", "61.5", "61.7"))
    changes = Entry.objects.filter(action="cells.changed")
    entries = changes.count()
    assert save((0, "0", "61.5", "61.7")).json()["refused"] == []
    assert changes.count() == entries


def test_one_persons_edits_are_not_saved_under_anothers_name(cast, study, save):
    assert save((0, "0", "61.5", "1"), person=cast.colleague.pk).status_code == 401
    assert load_cells(study)[0]["0"] == "61.5"


@pytest.mark.parametrize(
    "edit",
    [
        (-1, "0", "", "1"),
        (2000, "0", "", "1"),
        (0, "1000", "", "1"),
        (0, "id", "", "1"),
        (1999, "999", "", "1"),
        (9, "0", "", "1" * 10_001),
    ],
    ids=range(6),
)
def test_an_edit_outside_the_grid_is_refused_whole(study, save, edit):
    assert save((0, "0", "61.5", "1"), edit).status_code == 409
    assert load_cells(study)[0]["0"] == "61.5"


def test_a_factor_has_two_values(cast, study):
    with pytest.raises(ValidationError, match="outside the grid"):
        enter(cast, study.validation, "robustness", [*STABLE, ["1"]], "Operator")
