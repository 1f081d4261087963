"""Files and programs add rows by one rule, which is the rule of typing."""

from dataclasses import fields
from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labvalid.api.entries import NewSeries
from labvalid.grid.merging import MergeError, merge_rows
from labvalid.grid.records import SeriesRecord
from labvalid.grid.rows import results_of
from labvalid.studies.kinds import KINDS
from labvalid.tables import TableGroup
from labvalid.tables.rows import DETAIL_COLUMNS, Detail
from labvalid.validations.models import Series

OPEN, FACTOR = (KINDS[kind].shape({}) for kind in ("repeatability", "robustness"))
RUNS = KINDS["ruggedness"].shape({"varied": "Heat"})
COLD = {"label": "cold", "date": "02.03.2020", "equipment": "T-10", "0": "60"}
either_way = pytest.mark.parametrize("in_order", [False, True], ids=["program", "file"])


def test_every_form_of_a_row_has_the_declared_details():
    forms = [
        get_args(Detail),
        [each.name for each in fields(TableGroup)],
        [each.name for each in Series._meta.fields],
        SeriesRecord.model_fields,
        NewSeries.model_fields,
    ]
    assert [set(DETAIL_COLUMNS) - set(names) for names in forms] == [set()] * 5
    assert len(get_args(Detail)) == len(DETAIL_COLUMNS)


@either_way
@pytest.mark.parametrize(("column", "text"), [("equipment", "T-1"), ("date", "2020-03-03")])
def test_a_detail_that_differs_from_the_stored_one_is_refused_and_not_dropped(in_order, column, text):
    with pytest.raises(MergeError, match=f"“{text}” differs from “{COLD[column]}”") as refusal:
        merge_rows({0: COLD}, [{"label": "cold", column: text, "0": "61"}], FACTOR, in_order=in_order)
    assert refusal.value.source == (0, column)


@either_way
def test_results_follow_the_stored_ones_with_their_reasons_and_a_day_is_the_same_however_written(in_order):
    added = {"label": "cold", "date": "2020-03-02", "operator": "Anna", "0": "61", "excluded_0": "spilt"}
    merged = merge_rows({0: COLD}, [added], FACTOR, in_order=in_order)
    assert merged.cells == {0: COLD | {"operator": "Anna", "1": "61", "excluded_1": "spilt"}}


@either_way
def test_a_row_that_waits_under_the_same_name_is_filled(in_order):
    cells = {0: {"label": "A", "0": "60"}, 1: {"label": "B", "operator": "Anna"}}
    rows = [{"label": "C", "0": "62"}, {"label": "B", "0": "61"}]
    assert merge_rows(cells, rows, OPEN, in_order=in_order).positions == [2, 1]


@either_way
def test_results_never_go_under_another_value_of_the_factor(in_order):
    with pytest.raises(MergeError, match="Give one of these labels: cold, warm"):
        merge_rows({0: COLD, 1: {"label": "warm"}}, [{"label": "hot", "0": "61"}], FACTOR, in_order=in_order)


@either_way
def test_a_run_goes_only_to_its_own_number(in_order):
    assert merge_rows({}, [{"label": "6", "0": "61"}], RUNS, in_order=in_order).positions == [5]
    with pytest.raises(MergeError, match="Give one of these labels: 1, 2"):
        merge_rows({}, [{"label": "Run 6", "0": "61"}], RUNS, in_order=in_order)


def test_a_files_rows_keep_their_order_and_stay_apart():
    values = [{"label": "2", "0": "61"}, {"label": "3", "0": "62"}]
    assert merge_rows({}, values, FACTOR, in_order=True).positions == [0, 1]
    assert merge_rows({0: {"0": "60"}}, [{"0": "61"}, {"0": "62"}], RUNS, in_order=True).positions == [1, 2]
    with pytest.raises(MergeError, match="“2” is used twice"):
        merge_rows({}, [values[0]] * 2, FACTOR, in_order=True)


_ROWS = st.lists(
    st.fixed_dictionaries(
        {"0": st.sampled_from(["60", "61,0"])},
        optional={"label": st.sampled_from("12AB"), "operator": st.sampled_from(["Anna", "Ann"]), "1": st.just("62")},
    ),
    max_size=3,
)


@given(_ROWS, _ROWS, st.sampled_from([OPEN, FACTOR]), st.booleans())
def test_a_merge_changes_no_stored_cell_and_drops_no_added_one(stored, rows, shape, in_order):
    cells = dict(enumerate(stored[:2]))
    try:
        merged = merge_rows(cells, rows, shape, in_order=in_order)
    except MergeError:
        return
    assert all(row.items() <= merged.cells[position].items() for position, row in cells.items())
    for row, position in zip(rows, merged.positions, strict=True):
        assert all(merged.cells[position][name] == row[name] for name in ("label", "operator") if name in row)
    before, after = ([*cells.values(), *rows], merged.cells.values())
    assert sum(len(results_of(row)) for row in before) == sum(len(results_of(row)) for row in after)
