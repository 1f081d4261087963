from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labvalid.metrology import StudyError
from labvalid.metrology.numbers import read_number
from labvalid.tables import Ambiguity, ReadOptions, read_table
from labvalid.tables.dates import read_date

UKRAINIAN = "Серія;Результат\nҐ;61,5\nҐ;62\nЇ;63\n"


def values(content, **options):
    table = read_table(content.encode() if isinstance(content, str) else content, ReadOptions(**options))
    return [str(read_number(text)) for group in table.groups for text in group.values]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"])
def test_encodings_and_line_ends(encoding, ending):
    table = read_table(UKRAINIAN.replace("\n", ending).encode(encoding))
    assert [(group.label, group.values) for group in table.groups] == [("Ґ", ["61,5", "62"]), ("Ї", ["63"])]


def test_western_letters_are_not_taken_for_cyrillic():
    table = read_table("Lab;Result, kW/m²\nMüller;1\nSèvres;2\n".encode("cp1252"))
    assert [group.label for group in table.groups] == ["Müller", "Sèvres"]


def test_one_lone_letter_is_asked_about():
    content = b"Lab;Result\n\xc4;1\n"
    with pytest.raises(Ambiguity, match="cp1251"):
        read_table(content)
    assert read_table(content, ReadOptions(encoding="cp1251")).groups[0].label == "Д"


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nseries;value\n1;61,5\n1;62",
        'series,value\n1,"61,5"\n1,"62"',
        'Flash point; closed cup\n"series", "value"\n"1", "61.5"\n"1", "62"',
        "Flash point, closed cup, day 1\nseries;value\n1;61,5\n1;62",
        "series|value\n1|61,5\n1|62",
        "series value\n1   61.5\n1   62",
        'series;value\n1;\'61,5\n1;="62"',
        "series;value\n1;61,5%\n1;62 %",
        "value\n61,5\n62",
    ],
)
def test_separators_and_numbers_kept_as_text(text):
    assert values(text) == ["61.5", "62"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,250", "1,300"], ["1.250", "1.300"]),
        (["1,250", "1.3"], ["1.250", "1.3"]),
        (["1,250", "1,250.5", "980.5"], ["1250", "1250.5", "980.5"]),
        (["1.250", "1.250,5"], ["1250", "1250.5"]),
        (["1 250,5", "−18", "1,5E-03", "1'250.5"], ["1250.5", "-18", "0.0015", "1250.5"]),
    ],
)
def test_a_comma_is_a_decimal_mark_unless_the_table_shows_otherwise(cells, expected):
    assert values("series;value\n" + "".join(f"1;{cell}\n" for cell in cells)) == expected


def test_a_doubtful_mark_is_asked_about():
    text = "series;value\n1;980.5\n1;1,250\n1;995.0"
    with pytest.raises(Ambiguity) as question:
        values(text)
    assert (question.value.option, question.value.where) == ("decimal", "B3")
    assert values(text, decimal="point") == ["980.5", "1250", "995.0"]


@pytest.mark.parametrize(
    "bad", ["<0,002", ">360", "6O.5", "1,2,3", "inf", "-Infinity", "#DIV/0!", "01.тра", "1-May", "02.03.2026", "n.d."]
)
@pytest.mark.parametrize(
    "table", ["series;value\n1;1\n1;{}\n2;2", "Series;x1;x2\n1;1;2\n2;{};4", "Series 1;Series 2\n1,5;2\n3;{}"]
)
def test_a_bad_result_is_refused_with_its_cell_and_value(table, bad):
    with pytest.raises(StudyError) as refusal:
        values(table.format(bad))
    assert (refusal.value.where, "B3" in refusal.value.message, bad in refusal.value.message) == ("B3", True, True)


@pytest.mark.parametrize(
    ("text", "where", "said"),
    [
        ("series,value\n1,61\n1,61,5\n", "C3", "more fields than the header"),
        ("series,value,\n1,61,5\n1,62,\n2,63,\n", "C2", "more fields than the header"),
        ("Series 1,Series 2\n61,62\n61,5,62\n", "C3", "belongs to no series"),
        ("series;value\n1;1,250.5\n1;62,5", "B3", "does not fit"),
        ("series;value\n;61\n1;62", "B2", "belongs to no series"),
        ("Series;x1;x2\n1;1;2\n1;3;4", "A3", "used twice"),
        ('series;operator;value\n1;"K;61\n1;L;62\n2;M;63', "B2", "quotation mark"),
        ("", "", "empty"),
        ("Series;x1;x2\n1;;", "", "No results"),
        ("%PDF-1.7 1 2 3", "", "not a table"),
        ("\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1", "", "not a table"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(text, where, said):
    with pytest.raises(StudyError) as refusal:
        values(text)
    assert (refusal.value.where, said in refusal.value.message) == (where, True)


def test_the_limits_are_far_above_real_use_and_hold():
    line = "1;" + ";".join(["62,5"] * 100)
    header = "Series;" + ";".join(f"x{n}" for n in range(100))
    rows = [line.replace("1;", f"{n};", 1) for n in range(1001)]
    assert len(values("\n".join([header, *rows[:1000]]))) == 100_000
    with pytest.raises(StudyError, match="more than 100000 results"):
        values("\n".join([header, *rows]))
    with pytest.raises(StudyError, match="larger than 10 MB"):
        values(b"1" * (10 * 1024 * 1024 + 1))


_CELLS = [
    "",
    "1",
    "2",
    "3",
    "62,5",
    "1,250",
    "x1",
    "x2",
    "Series",
    "Series 1",
    "Mean",
    "Date",
    "02.03.26",
    "Level",
    "Result",
    "A",
    "-",
    '"',
]


@given(
    st.lists(st.lists(st.sampled_from(_CELLS), max_size=5).map(";".join), max_size=6).map("\n".join).map(str.encode)
    | st.binary(),
    st.sampled_from([None, "rows", "columns", "long"]),
)
def test_any_file_gives_results_or_a_refusal(content, layout):
    try:
        assert values(content, layout=layout)
    except StudyError as refusal:
        assert refusal.message


@pytest.mark.parametrize("text", ["02.03.26", "02.03.2026", "2026-03-02", "2.3.2026", "2026-03-02 14:00:00"])
def test_dates(text):
    assert read_date(text) == date(2026, 3, 2)


@pytest.mark.parametrize("text", ["31.02.2026", "02/03/2026", "02.03.0226", "yesterday"])
def test_a_wrong_or_doubtful_date_is_refused(text):
    with pytest.raises(StudyError, match=text):
        read_date(text)
