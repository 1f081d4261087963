"""Tables as laboratories keep them, with invented readings. Each is read rightly, or asked about. `|` ends a line."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labvalid.metrology import StudyError
from labvalid.metrology.numbers import read_number
from labvalid.tables import Ambiguity, ReadOptions, read_table
from labvalid.tables.options import Target
from tests.tables.asking import readings_of
from tests.tables.test_layouts import COLUMNS, LONG, READINGS, ROWS, each_line, numbers, read
from tests.tables.workbooks import xlsx

HIGH = [[number + 100 for number in series] for series in READINGS]
HIGH_ROWS = ROWS.replace(";6", ";16")
HIGH_LONG = LONG.replace(";6", ";16")
HEAD = "Series;x1;x2;x3"


def both(low, high, template):
    pairs = zip(low.split("|"), high.split("|"), strict=True)
    return "|".join(template.format(low=a, high=b, rest=b.partition(";")[2]) for a, b in pairs)


def found(text, **options):
    return readings_of(text.replace("|", "\n").encode(), ReadOptions(**options))


def levels(table):
    grouped = {}
    for group, series in zip(table.groups, numbers(table), strict=True):
        grouped.setdefault(group.level, []).append(series)
    return list(grouped.values())


SURE = {
    "a numbering row": f"Шифр;Х1;Х2;Х3|1;2;3;4|{ROWS}",
    "a numbering row in brackets": f"{HEAD}|(1);(2);(3);(4)|{ROWS}",
    "a numbering row after a letter": f"Серія;x1;x2;x3|А;1;2;3|{ROWS}",
    "a numbering row over a long table": f"Series;Result|1;2|{LONG}",
    "a numbering row on each page": f"{HEAD}|1;2;3;4|" + ROWS.replace("|3;", "|1;2;3;4|3;"),
    "two header rows and a numbering row": f"Серія;Результати;;|;1;2;3|1;2;3;4|{ROWS}",
    "three header rows": f"Серія;Температура спалаху;;|;Визначення;;|;1;2;3|{ROWS}",
    "two header rows and units": f"Series;Flash point;;|;I;II;III|;°C;°C;°C|{ROWS}",
    "a title over the results alone": f";Results;;|Series;1;2;3|{ROWS}",
    "words under a merged heading": "Серія;Результати;;;|;перший;другий;третій;середнє|" + each_line(ROWS, "{line};62"),
    "Word": "Серія\tРезультати\tСереднє|\t1\t2\t3\t|" + each_line(ROWS, "{0}\t{1}\t{2}\t{3}\t62"),
    "Word, with details": "Дата\tСерія\tРезультати\tСереднє\ts|\t\tx1\tx2\tx3\t\t|"
    + each_line(ROWS, "0{n}.03.26\t{0}\t{1}\t{2}\t{3}\t62\t0,5"),
    "Word, without its merged cells": "Серія\tРезультати\tСереднє|1\t2\t3|" + each_line(ROWS, "{0}\t{1}\t{2}\t{3}\t62"),
    "a unit in every cell": f"{HEAD}|" + each_line(ROWS, "{0};{1} mg/L;{2}mg/L;{3} mg/l"),
    "a unit in a long table": "Day;Flash point|" + each_line(LONG, "{line} °С"),
    "a Ukrainian unit": "Серія;Результат|" + each_line(LONG, "{line} мг/дм³"),
    "a unit in columns": "Series 1;Series 2;Series 3|" + each_line(COLUMNS, "{0} g;{1} g;{2} g"),
    "no result": f"{HEAD};x4|" + each_line(ROWS, "{line};н/д"),
    "no result in a long table": f"Series;Result|{LONG}|3;NA|4;N/A",
    "an empty last column": "Day,Test 1,Test 2,Test 3,|" + each_line(ROWS.replace(",", "."), "{0},{1},{2},{3},"),
    "empty columns of a long table": "Series,Result,Note,|" + each_line(LONG.replace(",", "."), "{0},{1},,"),
    "settings": f"Range;40;370|Heating;5;6|Stirrer;90;120|Alarm;10;15|Delay;1;2||Series;Result|{LONG}",
    "settings under a header": f"Parameter;Value|Range;370|Heating;5|Stirrer;120||{HEAD}|{ROWS}",
    "settings close above": f"Range;40;370|Heating;5;6|Stirrer;90;120|Alarm;10;15|Delay;1;2|Series;Result|{LONG}",
    "one line of settings": f"Range;40;370|{HEAD}|{ROWS}|Range;40;370",
    "long prose": "This is a line of prose, and so on.|" * 70 + f"Series;Result|{LONG}",
    "statistics below": f"{HEAD}|{ROWS}||Statistic;Value|Cochran;0,31|Critical;0,77|Limit;0,8",
    "spaces under a title": "Flash point, closed cup||" + each_line(LONG.replace(",", "."), "  {0}     {1}"),
    "spaces and decimal commas": "Результат, °C||" + each_line(LONG, "{0}   {1}"),
    "spaces under headings of two words": "Series no.   Flash point, °C|" + each_line(LONG, "{0}            {1}"),
    "a data set with its description": (
        "Dataset Name:   Example (Example.dat)||Reference:  Author, A., 1984; 2|Data:   1 Factor|   3 Treatments|"
        "   9 Observations||Certified Values:|Source of   Sums of   Mean|Between Instrument  2 1.5E+00 7.5E-01 2.5E+00|"
        "Within Instrument 6 1.8E+00 3.0E-01||Standard Deviation 5.4E-01|||Data:  Instrument   Resistance|"
        + each_line(LONG.replace(",", "."), "      {0}       {1}")
    ),
    "a time stamp on each result": "No;Date/Time;Result|" + each_line(LONG, "{n};0{0}.04.2026 1{j}:15:07;{1}"),
    "ISO time stamps": "Timestamp;Result|" + each_line(LONG, "2026-04-0{0}T1{j}:15:07Z;{1}"),
    "American time stamps": "Date;Time;Result|" + each_line(LONG, "4/1{0}/2026;{j}:15 PM;{1}"),
    "a certified value": "Run;Certified value;Found|" + each_line(LONG, "{0};62,1;{1}"),
    "a pressure beside numbered results": "Series;t1;t2;t3;Pressure, kPa|" + each_line(ROWS, "{line};99,{n}"),
    "unused lines that divide by zero": f"Series;Mass;Result|{each_line(LONG, '{0};2,0;{1}')}|4;;#DIV/0!|4;;#DIV/0!",
    "unused lines that give zero": f"Series;Mass;Result|{each_line(LONG, '{0};2,0;{1}')}|4;;0|4;;0|;;0",
    "days under a merged heading": "Replicate;Day;;|;1;2;3|" + each_line(COLUMNS, "{n};{line}"),
    "a numbering row with a gap": "Lab;x1;x2;x3;Mean|1;2;3;4;6|" + each_line(ROWS, "L{line};62"),
    "a unit of two words": "Series;Result|" + each_line(LONG, "{line} mg KOH/g"),
    "names with a space": each_line(ROWS, "Lab {0}   {1}   {2}   {3}"),
    "stamps with a month's name": "Date;Result|" + each_line(LONG, "0{0}-Mar-26 1{j}:05;{1}"),
    "a series under each caption": "Result|" + each_line(ROWS, "Day {0}|{1}|{2}|{3}"),
    "a header on each page": f"Series;Result|{LONG}".replace("|3;61|", "||Series;Result|3;61|"),
}


@pytest.mark.parametrize("name", SURE)
def test_a_sure_table_is_read_without_a_question(name):
    table = read(SURE[name])
    assert (levels(table), table.doubt) == ([READINGS], None)


ASKED = {
    "unknown headings": "Tag;Probe;Gehalt|" + each_line(LONG, "{0};{j};{1}"),
    "unknown headings and a counter": "Lp;Dzień;Wynik|" + each_line(LONG, "{n};{line}"),
    "two unknown columns": "Gerät;Widerstand|" + LONG,
    "no headings over three columns": each_line(LONG, "{0};{j};{1}"),
    "a mass": "Day;Mass, g;Content|" + each_line(LONG, "{0};2,0{n};{1}"),
    "a mass after the content": "Serie;Gehalt;Einwaage|" + each_line(LONG, "{line};2,0{n}"),
    "a constant called a value": "Series;Value;Gefunden|" + each_line(LONG, "{0};62,1;{1}"),
    "a reading and its result": "Series;Reading;Correction;Result|" + each_line(LONG, "{0};6{j},{n};0,{j};{1}"),
    "an unknown column beside results": f"{HEAD};Druck|" + each_line(ROWS, "{line};99,{n}"),
    "an unlike column among unknown ones": "Lab;Links;Mitte;Rechts;Druck|" + each_line(ROWS, "{line};99,{n}"),
    "a constant among unknown ones": "Lab;Soll;Links;Mitte;Rechts|" + each_line(ROWS, "{0};62;{1};{2};{3}"),
    "a numbered column that is unlike": f"{HEAD};x4|" + each_line(ROWS, "{line};99,{n}"),
    "an unlike column among series": "Series 1;Series 2;Series 3;Druck|" + each_line(COLUMNS, "{line};99,{n}"),
    "a corrected result": "Day;Measured value;Corrected result|" + each_line(LONG, "{0};62,{n};{1}"),
    "codes that are like the results": "Lot;Teneur|" + each_line(LONG, "6{line}"),
    "limits at the foot": f"{HEAD}|{ROWS}|Limits;60;64",
    "a figure under the table": f"Note;Series;Result|{each_line(LONG, ';{line}')}|Range;40;370",
    "a figure under a caption": f"Flash point|Series;Result|{LONG}|Checked|Year;2026",
    "figures under the title again": f"Flash point|{HEAD}|{ROWS}|Flash point|Range;40;370",
    "a constant row": f"{HEAD}|{ROWS}|Sollwert;62;62;62",
    "a mean in another language": f"Series;Result|{LONG}|Mittel;62,03",
    "zeros at the foot": f"Series;Result|{LONG}|4;0|4;0|4;0",
    "a row of zeros": f"{HEAD}|{ROWS}|4;0;0;0",
    "a certified row": f"{HEAD}|{ROWS}|Certified;62;62;62",
    "two groups of weighings and results": "Series;Mass, g;;;Content;;|;1;2;3;1;2;3|"
    + each_line(ROWS, "{0};2,01;2,0{n};2,02;{1};{2};{3}"),
}


@pytest.mark.parametrize("name", ASKED)
def test_an_awkward_table_gives_its_figures_at_once_or_by_an_early_answer(name):
    assert [READINGS] in [levels(table) for table in found(ASKED[name])][:3]


TWO_LEVELS = {
    "merged headings": "Series;Low;;;High;;|;1;2;3;1;2;3|" + both(ROWS, HIGH_ROWS, "{low};{rest}"),
    "titles over the header": ";Low;;;High;;|Series;x1;x2;x3;x1;x2;x3|" + both(ROWS, HIGH_ROWS, "{low};{rest}"),
    "stems": "Day;Pb 1;Pb 2;Pb 3;Cd 1;Cd 2;Cd 3|" + both(ROWS, HIGH_ROWS, "{low};{rest}"),
    "numbered through": f"{HEAD};x4;x5;x6|" + both(ROWS, HIGH_ROWS, "{low};{rest}"),
    "tables apart": f"{HEAD};;{HEAD}|" + both(ROWS, HIGH_ROWS, "{low};;{high}"),
    "long tables apart": "Low;;;High|Day;Result;;Day;Result|" + both(LONG, HIGH_LONG, "{low};;{high}"),
    "an analyte a column": "Day;Nitrate;Sulfate|" + both(LONG, HIGH_LONG, "{low};{rest}"),
    "a level a column": "Day;Level 1;Level 2|" + both(LONG, HIGH_LONG, "{low};{rest}"),
    "captions": f"{HEAD}|Low|{ROWS}|High|{HIGH_ROWS}",
    "captions in a long table": f"Series;Result|Level: 10 mg/L;|{LONG}|Level: 20 mg/L;|{HIGH_LONG}",
    "captions with a number": f"{HEAD}|Level;10|{ROWS}|Level;20|{HIGH_ROWS}",
    "a title and a caption": f"Low|{HEAD}|{ROWS}|High|{HIGH_ROWS}",
    "stacked": f"Low|{HEAD}|{ROWS}|Mean;62;62;62||High|{HEAD}|{HIGH_ROWS}",
    "stacked without titles": f"{HEAD}|{ROWS}||{HEAD}|{HIGH_ROWS}",
    "stacked without a second header": f"{HEAD}|{ROWS}||{HIGH_ROWS}",
    "stacked and long": f"Series;Result|{LONG}|{HIGH_LONG}",
    "stacked and numbered through": f"{HEAD}|{ROWS}|" + each_line(HIGH_ROWS, "1{line}"),
    "stacked columns": f"Low|Day 1;Day 2;Day 3|{COLUMNS}||High|Day 1;Day 2;Day 3|"
    + each_line(COLUMNS, "1{0};1{1};1{2}"),
    "stacked under unknown headings": f"Low|Tag;Nr;Wert|{each_line(LONG, '{0};{j};{1}')}||High|Tag;Nr;Wert|"
    + each_line(HIGH_LONG, "{0};{j};{1}"),
    "captions with a unit": f"{HEAD}|Spike;5;mg/kg|{ROWS}|Spike;20;mg/kg|{HIGH_ROWS}",
    "a column of materials": f"Stoff;{HEAD}|{each_line(ROWS, 'Low;{line}')}|{each_line(HIGH_ROWS, 'High;{line}')}",
}


@pytest.mark.parametrize("name", TWO_LEVELS)
def test_levels_are_never_pooled(name):
    assert [READINGS, HIGH] in [levels(table) for table in found(TWO_LEVELS[name])][:3]


def test_levels_take_their_names_from_titles():
    assert [group.level for group in read(TWO_LEVELS["captions"]).groups] == ["Low"] * 3 + ["High"] * 3


def test_captions_over_like_numbers_are_asked_about():
    text = f"{HEAD}|Anna|{ROWS}|Boris|{ROWS}"
    assert [[len(level) for level in levels(table)] for table in found(text)] == [[3, 3], [2], [6], [3], [3]]


def test_unknown_headings_over_like_numbers_are_read_with_a_doubt():
    table = read(f"Lab;Links;Mitte;Rechts|{ROWS}")
    assert (numbers(table), "“Links” (B)" in table.doubt.message) == (READINGS, True)
    confirmed = read_table(
        f"Lab;Links;Mitte;Rechts|{ROWS}".replace("|", "\n").encode(),
        ReadOptions().with_settings(table.doubt.answers[0].settings),
    )
    assert (numbers(confirmed), confirmed.doubt) == (READINGS, None)


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("Replicate;Ann;Bob;Cid|" + each_line(COLUMNS, "{n};{0};{1} a;{2}"), "C2"),
        ("Replicate;Ann;Bob;Cid|" + each_line(COLUMNS, "{n};{0};{1};{2}†"), "D2"),
        ("Lab;Links;Mitte;Rechts|" + each_line(ROWS, "{0};{1};{2};{3} (a)"), "D2"),
        (f"{HEAD}|" + ROWS.replace("63", "63²"), "B3"),
        ("Replicate;Ann;Bob;Cid|" + each_line(COLUMNS, "{n};{0};{1};n.d."), "D2"),
        ("Day;Result;Unit|1;5,1;mg/L|1;5,2;mg/L|2;5,3;mg/L|2;5100;µg/L", "C5"),
        (f"{HEAD}|" + ROWS.replace("63", "1   163"), "B3"),
        (f"{HEAD}|" + each_line(ROWS, "{0};{1} mg/L;{2} mg/L;{3} µg/L"), "D2"),
        (f"{HEAD}|" + each_line(ROWS, "{0};{1};{2};{3} s"), "B2"),
    ],
)
def test_a_marked_result_is_refused_with_its_cell(text, where):
    with pytest.raises(StudyError) as refusal:
        read(text)
    assert (refusal.value.where, isinstance(refusal.value, Ambiguity)) == (where, False)


def test_one_space_that_could_group_thousands_is_asked_about():
    text = "Result|1 171.0|1 173.0|2 174.0|2 172.0"
    with pytest.raises(Ambiguity, match="1 171"):
        read(text)
    assert [group.values for group in read(text, separator="space", header=0).groups] == [
        ["171.0", "173.0"],
        ["174.0", "172.0"],
    ]


POINTS = [("0.2", "31", "33"), ("0.5", "78", "75"), ("1.0", "152", "156"), ("2.0", "309", "303"), ("5.0", "761", "768")]
CALIBRATION = Target(positions={"label": "x"}, has_x=True, has_levels=False, one_series=True)


def standards(header, template):
    rows = (
        template.format(*point, n=n, mean=(int(point[1]) + int(point[2])) / 2, v=2 * Decimal(point[0]))
        for n, point in enumerate(POINTS, 1)
    )
    return "|".join(filter(None, [header, *rows]))


def points(table):
    return [(group.label, *group.values) for group in table.groups]


@pytest.mark.parametrize(
    "text",
    [
        standards("", "{0};{1};{2}"),
        standards("Standard;Concentration;Area 1;Area 2", "{n};{0};{1};{2}"),
        standards("Name;Amount, ppm;Signal;Signal", "Std {n};{0};{1};{2}"),
        standards("x;y1;y2", "{0} mg/L;{1};{2}") + "|Slope;152|Intercept;1",
        standards("A1;A2;С, мг/л", "{1};{2};{0}"),
        standards("Konz.;E1;E2;Mittelwert", "{0};{1};{2};{mean}"),
        standards("№;Концентрація;Оптична густина;;Середнє|;;1;2;", "{n};{0};{1};{2};{mean}"),
        "|".join(
            ";".join([name, *row]) for name, row in zip(("x", "y1", "y2"), zip(*POINTS, strict=True), strict=True)
        ),
    ],
)
def test_a_calibration_is_read_by_its_headings(text):
    table = read(text, target=CALIBRATION)
    assert (points(table), table.doubt) == (POINTS, None)


@pytest.mark.parametrize(
    "text",
    [
        standards("", "{n};{0};{1};{2}"),
        "|".join(map(";".join, zip(*POINTS, strict=True))),
        standards("Name;Conc;y1;y2", "Std {n};{0};{1};{2}") + "|Sample;;150;151",
        standards("Conc;Area;Area;Area IS", "{0};{1};{2};30{n}"),
        standards("", "{1};{2};{0}"),
        standards("Nr;Stężenie;Pomiar 1;Pomiar 2", "{n};{0};{1};{2}"),
        standards("Pole 1;Pole 2;Stężenie", "{1};{2};{0}"),
        standards("Aliquot, mL;Conc.;Abs 1;Abs 2", "{v};{0};{1};{2}"),
        standards("Level;RT;Amount;Area;Area", "{n};3.4{n};{0};{1};{2}"),
        standards("Stężenie;Pomiar;Powtórka;Czas", "{0};{1};{2};3.4{n}"),
    ],
)
def test_a_doubtful_calibration_is_never_read_by_position(text):
    assert POINTS in [points(table) for table in found(text, target=CALIBRATION)][:3]


def test_a_standards_number_is_not_taken_for_its_value():
    with pytest.raises(Ambiguity, match="Which column holds x"):
        read(standards("Standard;Absorbance", "{n};{1}"), target=CALIBRATION)


@pytest.mark.parametrize("text", ['x,y|0.5,"760"|1,"1,520"|2,"3,010"', "x;y|0,5;1.760|1;3.520|2;7.010"])
def test_signals_that_may_group_thousands_are_asked_about(text):
    with pytest.raises(Ambiguity, match="could group thousands"):
        read(text, target=CALIBRATION)


def test_standards_in_two_units_are_refused():
    with pytest.raises(StudyError, match="A2: “500 µg/L” is not in mg/L"):
        read("x;y|500 µg/L;25|1 mg/L;51|2 mg/L;105|4 mg/L;207", target=CALIBRATION)


def test_two_analysts_days_are_not_pooled_unasked():
    text = f"Analyst;Day;Result|{each_line(LONG, 'Ann;{line}')}|{each_line(LONG, 'Bob;{line}')}"
    assert numbers(found(text)[0]) == READINGS * 2


def test_an_analyte_and_its_spike_name_the_level_together():
    spikes = [("Pb", 1, LONG), ("Pb", 2, HIGH_LONG), ("Cd", 1, LONG), ("Cd", 2, HIGH_LONG)]
    rows = "|".join(each_line(results, f"{name};{added};{{line}}") for name, added, results in spikes)
    table = found(f"Analyte;Added;Day;Found|{rows}")[0]
    assert (levels(table), table.groups[-1].level) == ([READINGS, HIGH] * 2, "Cd, 2")


JUNK_HEADINGS = ["Foo", "Тиск", "Mass, g", "Limit", "Difference", "Wert", "ID", "Note", "RT", "Temperature", ""]
JUNK_CELLS = [
    lambda n: Decimal("99.3") + Decimal(n * 7 % 5) / 10,
    lambda n: Decimal("2.013") + Decimal(n * 3 % 7) / 1000,
    lambda n: Decimal("0.2"),
    lambda n: Decimal("62.0"),
    lambda n: n,
    lambda n: 1000 + 37 * n * n,
    lambda n: "ok",
]
CAPTIONS = [["Flash point"], ["Checked by", "Lysenko"], ["Range", 40, 370], ["Year", 2026], ["Results, °C"], []]


@st.composite
def junked_tables(draw):
    """A clean table's results, and a workbook of that table with junk around and within it."""
    count, size = draw(st.integers(3, 5)), draw(st.integers(3, 4))
    generator = draw(st.randoms(use_true_random=True))
    results = [[Decimal(generator.randint(600, 640)) / 10 for _ in range(size)] for _ in range(count)]
    rows = {
        "rows": [["Series", *(f"x{n + 1}" for n in range(size))], *([n, *each] for n, each in enumerate(results, 1))],
        "long": [["Series", "Result"], *([n, x] for n, each in enumerate(results, 1) for x in each)],
        "columns": [[f"Series {n + 1}" for n in range(count)], *map(list, zip(*results, strict=True))],
    }[draw(st.sampled_from(["rows", "long", "columns"]))]
    for heading, cell in draw(
        st.lists(st.tuples(st.sampled_from(JUNK_HEADINGS), st.sampled_from(JUNK_CELLS)), max_size=3)
    ):
        place = draw(st.integers(0, len(rows[0])))
        for n, row in enumerate(rows):
            row.insert(place, cell(n) if n else heading or None)
    shown = [(row, False) for row in rows]
    for place in draw(st.lists(st.integers(1, len(rows)), max_size=2)):
        shown.insert(place, ([each + 3 if isinstance(each, Decimal) else each for each in rows[-1]], True))
    above, below = (draw(st.lists(st.sampled_from(CAPTIONS), max_size=2)) for _ in range(2))
    shown = [*((row, False) for row in above), *shown, *((row, False) for row in below)]
    cells = [[float(each) if isinstance(each, Decimal) else each for each in row] for row, _hidden in shown]
    return results, xlsx(hidden_rows=[n for n, (_row, hidden) in enumerate(shown, 1) if hidden], Data=cells)


@settings(max_examples=150)
@given(junked_tables())
def test_junk_gives_the_same_figures_or_a_question_and_never_other_figures(table):
    results, content = table
    try:
        read_back = read_table(content)
    except StudyError as refusal:
        assert isinstance(refusal, Ambiguity) or refusal.where
    else:
        assert [[read_number(text) for text in each.values] for each in read_back.groups] == results
