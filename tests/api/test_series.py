import pytest

from labvalid.api.entries import NewSeries
from labvalid.audit.models import Entry
from labvalid.tables.rows import DETAIL_COLUMNS
from labvalid.validations import services
from labvalid.validations.cells import load_cells
from labvalid.validations.models import Study, Validation
from tests.api.caller import refusal
from tests.laboratory import configure, enter, type_cells

PAIR = {"values": ["61", "62"]}


def cells(validation):
    return load_cells(validation.studies.get())


def test_a_draft_is_started_in_the_name_of_the_tokens_owner(cast, lims, empty):
    answer = lims.post("/validations", {"method": empty.method_id, "language": "uk"})
    created = Validation.objects.get(pk=answer.json()["id"])
    assert (answer.status_code, created.language, created.responsible) == (201, "uk", cast.analyst)
    assert created.number == answer.json()["number"] == empty.number.replace("-001", "-002")
    assert (Entry.objects.last().actor, Entry.objects.last().action) == (cast.analyst, "validation.created")


def test_a_bad_draft_is_refused_with_its_place(lims, empty):
    faults = [{"method": 999_999}, {"method": 1.5}, {"language": "de"}, {"numbr": "1"}]
    faults += [{"number": each} for each in (empty.number, "9" * 41, "a\0", "\ud800", True)]
    for fault in faults:
        assert refusal(lims.post("/validations", {"method": empty.method_id} | fault))[:2] == (422, *fault)
    assert Validation.objects.count() == 1


def test_numbers_keep_their_digits_in_the_grid_and_the_history(cast, lims, empty):
    values = '[21.50, "21,60", 2.170e1, 21.000000000000000000001]'
    body = f'{{"kind": "repeatability", "series": [{{"label": 1.0, "values": {values}}}]}}'
    assert lims.post(f"/validations/{empty.pk}/series", body).status_code == 201
    assert cells(empty) == {
        0: {"label": "1.0", "0": "21.50", "1": "21,60", "2": "2.170e1", "3": "21.000000000000000000001"}
    }
    entry = Entry.objects.last()
    assert (entry.actor, entry.action, entry.changes["1/1"]) == (cast.analyst, "cells.changed", [None, "21.50"])


def test_a_series_can_name_every_column_of_any_grid():
    assert set(NewSeries.model_fields) == {"values", "excluded_results", *DETAIL_COLUMNS}


@pytest.mark.parametrize(
    ("series", "where", "words"),
    [
        ({"values": ["61", "6O"]}, "values/1", "a letter where a digit"),
        ({"values": ["61", ""]}, "values/1", "not a number"),
        ({"values": [float("nan")]}, "values/0", "not a number"),
        ({"values": []}, "values", "too few"),
        (PAIR | {"date": "2026-02-30"}, "date", "not a day"),
        (PAIR | {"label": "A"}, "label", "used twice"),
        (PAIR | {"operator": "x" * 201}, "operator", "at most 200"),
        (PAIR | {"factor_1": "Monday"}, "factor_1", "no column"),
    ],
)
def test_one_bad_series_stops_them_all_and_starts_no_study(lims, empty, series, where, words):
    entries = Entry.objects.count()
    status, place, message = refusal(lims.add(empty, PAIR | {"label": "A"}, series))
    assert (status, place, words in message) == (422, f"series/1/{where}", True)
    assert (Study.objects.count(), Entry.objects.count()) == (0, entries)


def test_series_may_not_make_the_rows_before_them_wrong_but_may_follow_wrong_ones(cast, lims, empty):
    enter(cast, empty, "repeatability", [["61", "oops"]])
    assert "Row 1 of the grid would be wrong" in refusal(lims.add(empty, PAIR | {"level": "High"}))[2]
    assert lims.add(empty, PAIR).json()["positions"] == [1]


def test_what_a_study_cannot_take_is_refused_and_not_dropped(lims, empty):
    assert refusal(lims.add(empty, PAIR, subject="High"))[:2] == (422, "subject")
    assert refusal(lims.add(empty, PAIR, kind="robustness"))[:2] == (422, "subject")
    assert refusal(lims.add(empty, PAIR, kind="budget"))[:2] == (422, "kind")
    assert refusal(lims.add(empty, PAIR, kind="calibration"))[:2] == (422, "series/0/label")
    assert refusal(lims.add(empty, {"values": [1] * 5}, kind="top_down"))[:2] == (422, "series/0/values/4")
    assert "at most 2000 rows" in refusal(lims.add(empty, {"values": [1] * 1000}, *[PAIR] * 100))[2]


def test_a_likely_slip_is_stored_with_a_warning(lims, empty):
    answer = lims.add(empty, PAIR, {"values": ["61.5", "620", "62.5"]}).json()
    assert [each["where"] for each in answer["warnings"]] == ["series/1/values/1"]
    assert cells(empty)[1]["1"] == "620"


def test_a_signed_validation_takes_no_series(lims, approved):
    status, _where, message = refusal(lims.add(approved.validation, PAIR))
    assert (status, "has been signed" in message) == (409, True)


def test_rows_that_a_person_has_begun_stay_and_their_open_page_goes_on_saving(cast, lims, empty):
    study = enter(cast, empty, "repeatability", [])
    type_cells(cast, study, {(0, "label"): "Mine", (1, "label"): "Waiting", (2, "operator"): "Anna"})
    assert lims.add(empty, PAIR, PAIR | {"label": "Waiting"}).json()["positions"] == [3, 1]
    unsaved = [services.CellEdit(0, "0", "", "60"), services.CellEdit(3, "0", "", "59")]
    assert services.cells_save(cast.analyst, study, unsaved, study.generation) == unsaved[1:]
    assert cells(empty) == {
        0: {"label": "Mine", "0": "60"},
        1: {"label": "Waiting", "0": "61", "1": "62"},
        2: {"operator": "Anna"},
        3: {"0": "61", "1": "62"},
    }


def test_results_for_a_factor_go_only_to_the_value_that_they_name(cast, lims, empty):
    def add(**series):
        return lims.add(empty, PAIR | series, kind="robustness", subject="Operator")

    type_cells(cast, enter(cast, empty, "robustness", [], "Operator"), {(0, "label"): "Anna"})
    assert add(label="Colin", equipment="Cup 1").json()["positions"] == [1]
    assert refusal(add(label="Hugo")) == (
        422,
        "series/0/label",
        "This study has a fixed set of rows. Give one of these labels: Anna, Colin.",
    )
    assert refusal(add(label="Colin", equipment="Cup 2"))[1] == "series/0/equipment"
    assert add(label="Colin", values=["63"]).status_code == 201
    assert cells(empty) == {
        0: {"label": "Anna"},
        1: {"label": "Colin", "equipment": "Cup 1", "0": "61", "1": "62", "2": "63"},
    }


def test_a_run_of_a_ruggedness_test_must_be_named_and_takes_one_result(cast, lims, empty):
    def add(**series):
        return lims.add(empty, {"values": ["61"]} | series, kind="ruggedness")

    configure(cast, services.study_start(cast.analyst, empty, "ruggedness"), varied="A\nB\nC")
    assert refusal(add())[1] == "series/0/label"
    assert add(label=3).json()["positions"] == [2]
    assert refusal(add(label=3))[1] == "series/0/values/0"
