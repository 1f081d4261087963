"""Tables that invite a wrong reading. Each holds the readings of `test_layouts`, unless it says otherwise."""

import pytest

from labvalid.metrology import StudyError
from labvalid.tables import Ambiguity
from tests.tables.test_layouts import COLUMNS, LONG, READINGS, ROWS, each_line, numbers, read

# Of the three series, in order.
MEANS = ("62,03", "62,53", "61,53")
DEVIATIONS = ("0,55", "0,45", "0,61")
RELATIVE = ("0,89", "0,72", "0,99")
LARGEST = ("62,6", "63", "62,2")

COUNTED = each_line(COLUMNS, "{n};{line}")
LABS = ("Kyiv", "Lviv", "Odesa")
TWO = [["61,5", "62", "62,6"], ["63", "62,1", "62,5"]]


def beside(*columns, rows=ROWS):
    return "|".join(";".join(cells) for cells in zip(rows.split("|"), *columns, strict=True))


def named(*names):
    return "|".join(f"{name};{row[2:]}" for name, row in zip(names, ROWS.split("|"), strict=True))


def values(table):
    return [group.values for group in table.groups]


@pytest.mark.parametrize("results", ["x1;x2;x3", "1;2;3", "Дослід 1;Дослід 2;Дослід 3", "first;second;third"])
@pytest.mark.parametrize("heading", ["tсер", "Ave", "Сер. арифм.", "X average", "Result mean", "Test result", "Foo"])
def test_a_mean_is_no_result_whatever_its_heading(results, heading):
    assert numbers(read(f"Series;{results};{heading}|{beside(MEANS)}")) == READINGS


@pytest.mark.parametrize("figures", [MEANS, DEVIATIONS, RELATIVE])
def test_a_summary_known_only_by_its_numbers_is_named(figures):
    table = read(f"Series;A;B;C;Foo|{beside(figures)}")
    assert (numbers(table), len(table.notes)) == (READINGS, 1)
    assert "Foo (E1)" in table.notes[0]


SAME = {
    "deviations": f"Series;A;B;C;%RSD;S.D.;Standard dev.;Значення СКВ|{beside(*[('1', '1', '1')] * 4)}",
    "extremes": f"Series;X1;X2;X3;X max|{beside(LARGEST)}",
    "an unheaded mean": f"Series;x1;x2;x3;|{beside(MEANS)}",
    "conditions before the results": "Серія;Температура;Вологість;1;2;3|" + each_line(ROWS, "{0};2{n};60;{1};{2};{3}"),
    "an unnamed row of means": f"Series 1;Series 2;Series 3|{COLUMNS}||{';'.join(MEANS)}",
    "an uncounted row of means": f";Series 1;Series 2;Series 3|{COUNTED}|;{';'.join(MEANS)}",
    "another row under the results": f"Replicate;Day 1;Day 2;Day 3|{COUNTED}|Humidity;60;61;62",
    "means of the columns": f"Series;x1;x2;x3|{ROWS}|;61,83;62,1;62,17",
    "means of the columns under another name": f"Lab;x1;x2;x3|{named(*LABS)}|Усереднено;61,83;62,1;62,17",
    "a grand mean": f"Series;Result|{LONG}|;62,03",
    "results counted within days": "№;Дата;Результат|" + each_line(LONG, "{j};0{0}.03.26;{1}"),
    "runs within days": "Run;Day;Result|" + each_line(LONG, "{j};{line}"),
    "days within trials": "Day;Trial;Result|" + each_line(COLUMNS, "1;{n};{0}|2;{n};{1}|3;{n};{2}"),
    "replicates within runs": "Run;Replicate;Flash point|" + each_line(LONG, "{0};{j};{1}"),
    "days and humidity": "Date;Humidity;Result|" + each_line(LONG, "0{0}.03.26;4{j};{1}").replace("41", "42", 1),
    "days written once": "Day;Result;Operator|1;61,5;K|;62;K|;62,6;K|2;63;L|;62,1;L|;62,5;L|3;61;K|;62,2;K|;61,4;K",
    "headings made unique": f"Series;Value;Value.1;Value.2|{ROWS}",
    "codes of samples": f"Sample;first;second;third|{named(415, 427, 439)}",
    "trials before their series": "№ досліду;№ серії випробувань;Результат|" + each_line(LONG, "{j};{line}"),
    "a day a column": f"№;02.03.26;03.03.26;04.03.26|{COUNTED}",
    "only days over the columns": f"02.03.26;03.03.26;04.03.26|{COLUMNS}",
    "laboratories over days": f"Lab;02.03.26;03.03.26;04.03.26|{ROWS}",
    "a period above the table": f"Date;02.03.26;04.03.26|Series;x1;x2;x3|{ROWS}",
    "a period above columns": f"Date;02.03.26;04.03.26|Kyiv;Lviv;Odesa|{COLUMNS}",
    "trials under numbered series": "Series;1;2;3|" + each_line(COLUMNS, "Trial {n};{line}"),
    "one sample on three days": "Sample;Date;Replicate;Result|" + each_line(LONG, "CRM;0{0}.03.26;{j};{1}"),
    "numbered measurements": "Series;Measurement;Flash point|" + each_line(LONG, "{0};{j};{1}"),
    "numbered determinations": "Series;Determination;Result|" + each_line(LONG, "{0};{j};{1}"),
    "times of measurement": "Series;Measurement time;Measured value|" + each_line(LONG, "{0};1{j}:00;{1}"),
    "a total that was measured": f"Series;Total heat release|{LONG}",
    "a maximum that was measured": f"Series;T max|{LONG}",
    "a deviation that was measured": f"Series;Deviation|{LONG}",
    "deviations beside what was measured": "Series;Flash point;Deviation|" + each_line(LONG, "{line};0,{n}"),
    "a mean beside each result": "Серія;Результат;Результат середній|" + each_line(LONG, "{line};62"),
    "codes of laboratories": f"Шифр лабораторії;1;2;3|{named(107, 114, 121)}",
    "temperatures": f"Температура, °C;1;2;3|{named(55, 60, 65)}",
    "a note beside the header": f"Series;x1;x2;x3;;Sr;0,54|{ROWS}",
    "a limit": f"Series;x1;x2;x3|{ROWS}|Limit;0,8",
    "a limit under columns": f"Series 1;Series 2;Series 3|{COLUMNS}||Допуск;0,8",
    "a test and its verdict": f"Серія;x1;x2;x3|{ROWS}||Кохрен;0,31;0,77|Висновок;однорідні|Виконавець;Іваненко",
    "a signature": f"Lab;x1;x2;x3|{named(*LABS)}|Відповідальний;;Іваненко",
    "a signature under a long table": f"Series;Result|{LONG}|Склав;Іваненко",
}


@pytest.mark.parametrize("name", SAME)
def test_only_the_results_are_read_and_in_their_series(name):
    table = read(SAME[name])
    assert (numbers(table), table.doubt) == (READINGS, None)


@pytest.mark.parametrize(("name", "said"), [("a limit", "Limit (A5)"), ("a note beside the header", "Sr; 0,54")])
def test_numbers_around_the_table_are_named(name, said):
    assert said in read(SAME[name]).notes[0]


def test_a_numbered_result_is_one_even_if_it_equals_the_mean():
    table = read(f"Series;x1;x2;x3;x4|{beside(MEANS)}")
    assert ([len(each) for each in values(table)], table.notes) == ([4, 4, 4], [])


def test_a_match_that_may_be_chance_stays_a_result_and_is_named():
    table = read("Series;A;B;C|1;61;63;62|2;60;62;61|3;64;62;63")
    assert [len(each) for each in values(table)] == [3, 3, 3]
    assert "C (D1)" in table.notes[0]


def test_a_person_can_take_a_summary_for_a_result():
    assert len(values(read(f"Series;A;B;C;Foo|{beside(MEANS)}", roles={5: "result"}))[0]) == 4


def test_means_that_continue_their_series_are_queried():
    assert "last result" in read("Series;Result|1;61,5|;62|;61,75|2;63|;62,1|;62,55").notes[0]


@pytest.mark.parametrize("name", ["Total", "Max", "Середньодніпровська ВЛ", "Середня Азія"])
def test_a_laboratory_named_like_a_summary_is_read(name):
    assert numbers(read(f"Lab;x1;x2;x3|{named('Kyiv', name, 'Odesa')}")) == READINGS
    assert numbers(read(f"Kyiv;{name};Odesa|{COLUMNS}")) == READINGS
    assert numbers(read("Lab;Result|" + LONG.replace("|2;", f"|{name};"))) == READINGS


def test_at_the_foot_such_a_laboratory_is_left_out_and_named():
    table = read(f"Lab;x1;x2;x3|{named('Kyiv', 'Lviv', 'Total')}")
    assert (numbers(table), "Total (A4)" in table.notes[0]) == (READINGS[:2], True)


@pytest.mark.parametrize("foot", ["|Poltava;6,2;6,3;6,1", "|Poltava;62", "Норма;62;61;63"])
def test_a_last_series_is_no_closing_line(foot):
    assert len(read(f"Series;x1;x2;x3|{ROWS}|{foot}").groups) == 4


@pytest.mark.parametrize("foot", ["|Poltava;>360", "4;broken", "Poltava;n.d.;n.d."])
def test_a_last_series_with_a_bad_result_is_refused(foot):
    with pytest.raises(StudyError, match=r"B[56]"):
        read(f"Lab;x1;x2;x3|{named(*LABS)}|{foot}")


def test_a_lost_result_does_not_turn_the_count_into_series():
    table = read("Run;Day;Result|1;1;61|3;1;62|1;2;63|2;2;64|3;2;65")
    assert values(table) == [["61", "62"], ["63", "64", "65"]]


def test_two_measured_quantities_are_asked_about():
    with pytest.raises(Ambiguity, match="B, C"):
        read("Series;Mass, g;Average HRR|" + each_line(LONG, "{0};10,{n};{1}"))


def test_materials_within_a_series_become_levels():
    series = "{0};Diesel;6{0}|{0};Diesel;63|{0};Oil;18{0}|{0};Oil;180"
    table = read("Series;Sample;Result|" + each_line("1|2", series))
    assert [(group.level, group.label) for group in table.groups] == [
        ("Diesel", "1"),
        ("Oil", "1"),
        ("Diesel", "2"),
        ("Oil", "2"),
    ]


def test_samples_that_read_alike_are_pooled_and_named():
    table = read("Series;Sample;Result|1;A;62|1;A;63|1;B;61|1;B;63|2;A;61|2;A;62|2;B;62|2;B;63")
    assert (len(table.groups), "Sample (B1)" in table.notes[0]) == (2, True)


def test_a_dash_or_a_no_excludes_nothing():
    table = read(f"Series;x1;x2;x3;Excluded|{beside(('-', 'ні', 'spilled'))}")
    assert [group.excluded for group in table.groups] == ["", "", "spilled"]


@pytest.mark.parametrize("series", ["1;69;spilled|1;61;|1;62;", "1;61;|;69;spilled|;62;"])
def test_a_reason_beside_one_result_leaves_out_that_result(series):
    table = read(f"Series;Result;Excluded|{series}|2;63;|2;64;")
    assert [(group.values, group.excluded) for group in table.groups] == [(["61", "62"], ""), (["63", "64"], "")]
    assert [each[1:] for each in table.groups[0].excluded_results] == [("69", "spilled")]
    assert "“69” is left out: spilled" in table.notes[0]


@pytest.mark.parametrize("series", ["1;61;spilled|1;62;spilled", "1;61;spilled|;62;"])
def test_a_reason_for_a_whole_series_excludes_it(series):
    first, _second = read(f"Series;Result;Excluded|{series}|2;63;|2;64;").groups
    assert (first.values, first.excluded) == (["61", "62"], "spilled")


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{header}|1;61,5;63|2;62;62,1|3;62,6;62,5"
            for header in ("№;Min;Max", "Дослід;Іваненко;Петренко", "No;Result at 15 °C;Result at 27 °C")
        ),
        "61,5;62;62,6|63;62,1;62,5",
        "Температура, °C;1;2;3|15;61,5;62;62,6|27;63;62,1;62,5",
        "Humidity;Flash point|15;61,5|15;62|15;62,6|27;63|27;62,1|27;62,5",
        "Фактор;Значення фактора;Результат|" + each_line("|".join(LONG.split("|")[:6]), "Тиск;{line}"),
        "Factor;x1;x2;x3;Excluded|A;61,5;62;62,6|B;1;2;3;spilled|C;63;62,1;62,5",
    ],
)
def test_a_comparison_is_read_the_one_way_that_gives_two_groups(text):
    assert values(read(text, two_groups=True)) == TWO


def test_three_named_groups_are_not_turned_into_two():
    assert len(read("Factor;first;second|A;1;2|B;3;5|C;7;6", two_groups=True).groups) == 3
