"""What a file itself says against its numbers is never passed over. The tables are invented."""

import pytest

from labvalid.commands.table_studies import options_for
from labvalid.importing.rows import target_of
from labvalid.studies.kinds import KINDS
from labvalid.tables import Ambiguity, ReadOptions
from tests.tables.asking import readings_of
from tests.tables.test_layouts import read

RESULTS = (("10.1", "10.2", "10.9"), ("10.3", "10.1", "10.2"), ("10.2", "10.0", "10.3"))


def flagged(heading, usual, odd):
    rows = [f"{n};{text};{odd if text == '10.9' else usual}" for n, series in enumerate(RESULTS, 1) for text in series]
    return "\n".join([f"Series;Result;{heading}", *rows])


def values(table):
    return tuple(tuple(group.values) for group in table.groups)


@pytest.mark.parametrize(
    "column",
    [
        ("Valid", "yes", "no"),
        ("Use?", "TRUE", "FALSE"),
        ("Included", "1", "0"),
        ("Outlier", "", "x"),
        ("Rejected", "no", "yes"),
        ("Status", "OK", "Invalid"),
        ("Comment", "", "outlier, bubble in the cell"),
        ("Враховувати", "так", "ні"),
        ("Примітка", "", "промах"),
    ],
    ids=lambda column: column[0],
)
def test_a_row_that_the_file_marks_as_not_counting_is_asked_about(column):
    with pytest.raises(Ambiguity, match=r"rows count: 4\? .*\(C4\)") as question:
        read(flagged(*column))
    assert "rows 2–3, 5–10" in question.value.answers[0].text
    without, whole, *_others = readings_of(flagged(*column).encode())
    assert (values(without), values(whole)) == ((("10.1", "10.2"), *RESULTS[1:]), RESULTS)


@pytest.mark.parametrize(
    "column", [("Valid", "yes", "ok"), ("Outlier", "no", "-"), ("Smoke", "yes", "no"), ("Comment", "", "no outlier")]
)
def test_other_remarks_raise_no_question(column):
    assert values(read(flagged(*column))) == RESULTS


def test_a_standard_that_is_marked_invalid_is_asked_about():
    table = "Conc;Area;Status|1;10.2;ok|2;20.1;ok|3;25.0;rejected|4;40.3;ok|5;49.8;ok"
    with pytest.raises(Ambiguity, match="rows count: 4"):
        read(table, target=target_of(KINDS["calibration"].grid))


@pytest.mark.parametrize(
    ("kind", "table"),
    [
        ("detection_limit", "Blank;{0}|1;0.004|2;0.002|3;0.007|4;0.001|5;0.003"),
        ("detection_limit", "{0}|0.004|0.002|0.007|0.001|0.003"),
        ("detection_limit", "{0} 1;{0} 2|0.004;0.003|0.002;0.001|0.007;0.006|0.001;0.002|0.005;0.003"),
        ("recovery", "Added;{0}|0;0.22|0;0.24|1;1.2|1;1.25|2;2.2|2;2.3"),
    ],
)
@pytest.mark.parametrize("signal", ["Absorbance", "Peak area", "Оптична густина"])
def test_signals_are_not_taken_for_contents_unasked(kind, table, signal):
    for target in (target_of(KINDS[kind].grid), options_for(kind, {}, ReadOptions()).target):
        assert read(table.format("Result"), target=target).groups
        with pytest.raises(Ambiguity, match=signal):
            read(table.format(signal), target=target)
        assert readings_of(table.format(signal).replace("|", "\n").encode(), ReadOptions(target=target))


def test_a_comma_that_could_group_thousands_is_named_unless_the_file_or_the_person_settles_it():
    table = "Series\tx1\tx2|1\t1,520\t1,534|2\t1,498\t1,511|3\t1,507\t1,529"
    (note,) = read(table).notes
    assert "B2" in note and "“1,520” was read as a decimal mark" in note
    assert read(table, decimal="point").groups[0].values == ["1520", "1534"]
    settled = read(table, decimal="comma"), read(table.replace("\t", ";")), read(table.replace("1,529", "1,53"))
    assert [each.notes for each in settled] == [[], [], []]
