import pytest

from labvalid.metrology import StudyError
from labvalid.tables import ReadOptions
from labvalid.tables.groups import read_groups
from labvalid.tables.positions import plan_by_position
from labvalid.tables.sources import read_sheets

ROUND = ["Assigned", "Ours", "SD", "Labs"]


def read(text, details=None, named=()):
    details, options = details or {"label": "x"}, ReadOptions()
    plan = plan_by_position(read_sheets(text.encode(), options)[0], options, details, named)
    return [(*(getattr(each, role) for role in details), *each.values) for each in read_groups(plan, options).groups]


@pytest.mark.parametrize(
    "text",
    [
        "0.1;30;31\n0.2;60;62",
        "Calibration of Monday\n\nConcentration;Signal;Signal;Mean\n0.1;30;31;30.5\n0.2;60;62;61",
        "No.;x;y1;y2\n1;0.1;30;31\n2;0.2;60;62",
        "Standard;x;y1;y2\n1;0.1;30;31\n2;0.2;60;62",
        "x;1;2\n0.1;30;31\n0.2;60;62",
        "y1;y2;X\n30;31;0.1\n60;62;0.2",
    ],
)
def test_standards_and_their_signals(text):
    assert read(text) == [("0.1", "30", "31"), ("0.2", "60", "62")]


def test_a_blank_factor_continues_the_one_above():
    rows = read("day;run;y\nMon;1;20\n;2;22\nTue;1;23", {"factor_1": "day", "factor_2": "run"})
    assert rows == [("Mon", "1", "20"), ("Mon", "2", "22"), ("Tue", "1", "23")]


def test_the_settings_of_runs_are_not_their_results():
    assert read("Run;A;B;Result\n1;1;1;63\n2;1;-1;62", {"label": "Run"}, ["Result"]) == [("1", "63"), ("2", "62")]


@pytest.mark.parametrize(
    ("first_row", "said"),
    [("A;n.d.;83;10;31", "B2.*n.d."), ("A;NA;83;10;31", "E2.*empty cell"), ("A;;83;10;31", "E2.*empty cell")],
)
def test_a_bad_first_row_is_neither_dropped_nor_shifted(first_row, said):
    with pytest.raises(StudyError, match=said):
        read(f"Round;Assigned;Ours;SD;Labs\n{first_row}\nB;73;75;7;36", {"label": "Round"}, ROUND)


def test_the_number_of_a_replicate_is_no_result():
    assert read("day;replicate;result\nMon;1;20\nMon;2;22", {"factor_1": "day"}) == [("Mon", "20"), ("Mon", "22")]


@pytest.mark.parametrize("counter", ["No", "Order"])
def test_runs_in_a_random_order_keep_their_own_numbers(counter):
    rows = read(f"{counter};Run;Result\n1;5;61\n2;1;63\n3;2;64", {"label": "Run"}, ["Result"])
    assert rows == [("5", "61"), ("1", "63"), ("2", "64")]


def test_two_columns_that_could_number_the_runs_are_not_chosen_between():
    # Two results in a run are a fault of the grid, so nothing is imported until a person corrects the columns.
    assert read("Order;Plan;Result\n1;5;61\n2;1;63\n3;2;64", {"label": "Run"}, ["Result"])[0] == ("1", "5", "61")


def test_headings_in_another_order_are_refused():
    with pytest.raises(StudyError, match=r"B1.*“Ours” is out of place"):
        read("Round;Ours;Assigned;SD;Labs\nA;83;81;10;31", {"label": "Round"}, ROUND)
