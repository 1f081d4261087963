"""The same invented readings, as laboratories lay them out. `|` stands for a line end."""

from decimal import Decimal

import pytest

from labvalid.metrology.numbers import read_number
from labvalid.tables import Ambiguity, ReadOptions, read_table

READINGS = [[Decimal(text) for text in row.split()] for row in ("61.5 62 62.6", "63 62.1 62.5", "61 62.2 61.4")]
ROWS = "1;61,5;62;62,6|2;63;62,1;62,5|3;61;62,2;61,4"
LONG = "1;61,5|1;62|1;62,6|2;63|2;62,1|2;62,5|3;61|3;62,2|3;61,4"
COLUMNS = "61,5;63;61|62;62,1;62,2|62,6;62,5;61,4"


def read(text, **options):
    return read_table(text.replace("|", "\n").encode(), ReadOptions(**options))


def numbers(table):
    return [[read_number(text) for text in group.values] for group in table.groups]


def each_line(text, template):
    return "|".join(
        template.format(*line.split(";"), line=line, n=n, j=(n - 1) % 3 + 1)
        for n, line in enumerate(text.split("|"), 1)
    )


SAME = {
    "rows": f"Series;x1;x2;x3|{ROWS}",
    "rows in capitals": f"СЕРІЯ;РЕЗУЛЬТАТ 1;РЕЗУЛЬТАТ 2;РЕЗУЛЬТАТ 3|{ROWS}",
    "rows in Russian": f"№ серии;Измерение 1;Измерение 2;Измерение 3|{ROWS}",
    "rows under numbers": f"Laboratory;1;2;3|{ROWS}",
    "rows under unknown words": f"Lab;first;second;third|{ROWS}",
    "rows under days": f"Lab;Day 1;Day 2;Day 3|{ROWS}",
    "rows of runs": f"Run;Rep 1;Rep 2;Rep 3|{ROWS}",
    "rows under an empty corner": f";x1;x2;x3|{ROWS}",
    "rows under one merged heading": f"Серія;Результати вимірювання;;|{ROWS}",
    "rows under a heading of two rows": f"Серія;Результати, °C;;|;1;2;3|{ROWS}",
    "rows without a header": ROWS,
    "rows without a header, under a title": f"Flash point, 2026|{ROWS}",
    "rows named in words, without a header": each_line(ROWS, "Lab {0};{1};{2};{3}"),
    "rows without labels": "x1;x2;x3|" + each_line(ROWS, "{1};{2};{3}"),
    "rows by date": "Date;x1;x2;x3|" + each_line(ROWS, "0{n}.03.26;{1};{2};{3}"),
    "rows with dates, without a header": each_line(ROWS, "0{n}.03.26;{line}"),
    "rows with a counter": "№;Серія;x1;x2;x3|" + each_line(ROWS, "{n};{line}"),
    "rows under a preamble": f"Flash point;;;|Laboratory;ACME|Temperature;23|Date;02.03.2026||Series;x1;x2;x3|{ROWS}",
    "rows with padding": " ; ; ; ;|; Series ; x1 ; x2 ; x3 ;|" + each_line(ROWS, "; {0} ; {1} ;{2};{3};|"),
    "rows with summaries": "Series;x1;x2;x3;Середнє;s;n|" + each_line(ROWS, "{line};62;0,5;3"),
    "rows with unheaded summaries": "1;61,5;62;62,6;62,03;0,55|2;63;62,1;62,5;62,53;0,45|3;61;62,2;61,4;61,53;0,61",
    "rows over summary rows": f"Series;x1;x2;x3|{ROWS}|Mean;61,8;62,1;62,2|s;1;0,1;0,7|Max;63;62;62|S_r =;0,5",
    "rows over closing words": f"Series;x1;x2;x3|{ROWS}||Checked by Kovalenko|Operator:;Lysenko",
    "rows with a repeated header": "Series;x1;x2;x3|" + ROWS.replace("|3;", "|Series;x1;x2;x3|3;"),
    "rows with dashes": "Series;x1;x2;x3;x4|" + each_line(ROWS, "{line};–"),
    "rows with another quantity": "Series;Humidity;x1;x2;x3|" + each_line(ROWS, "{0};45;{1};{2};{3}"),
    "rows under units": f"Series;x1;x2;x3|;°C;°C;°C|{ROWS}",
    "long under units": f"series;value|-;°C|{LONG}",
    "long with a first result missing": "series;value|1;61,5|;62|;62,6|2;|;63|;62,1|;62,5|3;–|;61|;62,2|;61,4",
    "long over a total": "Date;Series;Value|" + each_line(LONG, "02.03.26;{line}") + "|Total;18;558,3",
    "columns beside notes": "Series 1;Series 2;Series 3;Status|" + each_line(COLUMNS, "{line};checked"),
    "long": f"series;value|{LONG}",
    "long in Ukrainian": f"Лабораторія;Результат, °C|{LONG}",
    "long under the quantity's name": f"Series;Flash point (°C)|{LONG}",
    "long under unknown words": f"Batch code;Flash point|{LONG}",
    "long without a header": LONG,
    "long, results first": "Value;Series|" + each_line(LONG, "{1};{0}"),
    "long with replicate numbers": "Series;Replicate;Result|" + each_line(LONG, "{0};{j};{1}"),
    "long with replicate numbers under another name": "Series;Order;Flash point|" + each_line(LONG, "{0};{j};{1}"),
    "long with a counter": "No.;Run;Reading|" + each_line(LONG, "{n};{line}"),
    "long by date": "Дата;Результат|" + each_line(LONG, "0{0}.03.2026;{1}"),
    "long by operator": "Operator;Result|" + each_line(LONG, "Person {0};{1}"),
    "long, interleaved": "series;value|" + "|".join(LONG.split("|")[i] for i in (0, 3, 6, 1, 4, 7, 2, 5, 8)),
    "long with means between": "series;value|" + LONG.replace("|2;63|", "|Mean;62,03|2;63|"),
    "Annex 1": (
        "Таблиця дослідження повторюваності методики|"
        "Дата;№ серії;Результати вимірювання (випробування);Середнє значення;Стандартне відхилення|1;2;3;4;5|"
        "02.03.26;1;61,5;62,03;0,55|;;62;;|;;62,6;;|03.03.26;2;63;62,53;0,45|;;62,1;;|;;62,5;;|"
        "04.03.26;3;61;61,53;0,61|;;62,2;;|;;61,4;;||Стандартне відхилення повторюваності:;;0,54|Відповідальний"
    ),
    "columns": f"Series 1;Series 2;Series 3|{COLUMNS}",
    "columns in Ukrainian": f"Серія №1;Серія №2;Серія №3|{COLUMNS}",
    "columns of laboratories": f"Kyiv;Lviv;Odesa|{COLUMNS}",
    "columns under numbers": f"1;2;3|{COLUMNS}",
    "columns with a counter": "№;Series 1;Series 2;Series 3|" + each_line(COLUMNS, "{n};{line}"),
    "columns of replicates": "Replicate;1;2;3|" + each_line(COLUMNS, "{n};{line}"),
    "columns with named rows": "Series;1;2;3|" + each_line(COLUMNS, "x{n};{line}"),
    "columns with other labels": "Series;101;102;103|" + each_line(COLUMNS, "Result {n};{line}"),
    "columns with details and summaries": (
        "Title|;Lab A;Lab B;Lab C|Date;02.03.26;03.03.26;04.03.26|Operator;K;L;M|"
        + each_line(COLUMNS, "x{n};{line}")
        + "|Mean;62,03;62,53;61,53|s;0,55;0,45;0,61"
    ),
    "columns over summaries": ";Series 1;Series 2;Series 3|"
    + each_line(COLUMNS, ";{line}")
    + "|Среднее;62;62;61|СКО;1;1;1",
}


@pytest.mark.parametrize("separator", [";", "\t", ","])
@pytest.mark.parametrize("name", SAME)
def test_every_layout_is_read_as_the_same_data(name, separator):
    text = SAME[name].replace(",", "." if separator == "," else ",").replace(";", separator)
    table = read(text)
    assert (numbers(table), table.doubt) == (READINGS, None)


@pytest.mark.parametrize("text", [each_line(ROWS, "{1};{2};{3}"), "No.;A;B;C|" + ROWS])
def test_a_table_that_could_run_either_way_is_asked_about(text):
    with pytest.raises(Ambiguity) as question:
        read(text)
    assert question.value.option == "layout"
    assert numbers(read(text, layout="rows")) == READINGS
    assert numbers(read(text, layout="columns")) == [list(column) for column in zip(*READINGS, strict=True)]


def test_two_columns_of_numbers_beside_repeated_labels_are_asked_about():
    text = "Series;Flash point;Humidity|" + each_line(LONG, "{line};45,{n}")
    with pytest.raises(Ambiguity, match="B, C"):
        read(text)
    assert numbers(read(text, roles={3: "ignored"})) == READINGS


def test_details_come_along_and_a_blank_level_continues():
    table = read(
        "Level;Series;Date;Operator;Equipment;x1;x2|Середній;1;02.03.26;K;A;1;2|;2;2026-03-03;L;;3;4|Max;1;;;;5;6"
    )
    found = [(each.level, each.label, each.date, each.operator, each.equipment) for each in table.groups]
    assert found == [
        ("Середній", "1", "2026-03-02", "K", "A"),
        ("Середній", "2", "2026-03-03", "L", ""),
        ("Max", "1", "", "", ""),
    ]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("Factor value;x1;x2;x3|Min;1,1;2;3|Max;4;5;6", ["Min", "Max"]),
        ("Lab;x1;x2|N;1;2|R;3;4|S;5;6", ["N", "R", "S"]),
        ("15 °C;27 °C|61,5;62|62;63|61;62", ["15 °C", "27 °C"]),
        ("15;27|61,5;62|62;63|61;62", ["15", "27"]),
        ("15;61,5;62;61|27;62;63;62", ["15", "27"]),
        ("Temperature;Result|15;61,5|15;62|27;63|27;62", ["15", "27"]),
    ],
)
def test_names_that_look_like_summaries_or_results_are_still_names(text, labels):
    assert [group.label for group in read(text).groups] == labels


def test_a_level_may_stand_on_a_line_of_its_own():
    table = read("Level;Series;x1;x2|low;;;|;1;1;2|;2;3;4|high;;;|;1;5;6")
    assert [(group.level, group.label) for group in table.groups] == [("low", "1"), ("low", "2"), ("high", "1")]


def test_series_of_two_sections_are_not_merged():
    with pytest.raises(Ambiguity, match="“Oak”, “Pine”"):
        read("series;value|Oak|1;1|1;2|Pine|1;8|1;9")


def test_zero_is_a_result_and_an_empty_cell_is_none():
    assert [group.values for group in read("Series;x1;x2;x3|1;0;;0,5|2;;;|3;;1;2").groups] == [["0", "0,5"], ["1", "2"]]


def test_numbers_that_were_left_out_are_named():
    assert "Humidity" in read(SAME["rows with another quantity"]).notes[0]
    assert read(SAME["rows with summaries"]).notes == []


def test_a_person_can_leave_a_row_out_or_take_one_in():
    table = read(f"Series;x1;x2;x3|{ROWS}|Mean;1;2;3", lines={2: False, 5: True})
    assert [group.label for group in table.groups] == ["2", "3", "Mean"]
    merged = read("series;value|1;1|;2|2;3|;4", lines={4: False})
    assert [group.values for group in merged.groups] == [["1", "2"], ["4"]]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["T-10", "T-1", "T-10"], "T-10; T-1"),
        (["T-1", "T-10", "T-1"], "T-1; T-10"),
        (["T-10; B-2", "B-2; T-1", "T-10"], "T-10; B-2; T-1"),
    ],
)
def test_a_series_keeps_each_instrument_of_its_lines_once(cells, expected):
    lines = "|".join(f"1\t{cell}\t6{number},5" for number, cell in enumerate(cells))
    assert [group.equipment for group in read(f"Series\tEquipment\tResult|{lines}").groups] == [expected]
