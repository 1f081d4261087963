from decimal import Decimal

import pytest

from labvalid.metrology import evaluate
from labvalid.metrology.classical.preferred_numbers import SERIES, covering
from tests.metrology.tools import assert_refused, codes


def study(designation):
    return {"kind": "preferred_numbers", "designation": designation}


@pytest.mark.parametrize(
    ("designation", "members"),
    [
        ("R5", "1 1.6 2.5 4 6.3 10"),
        ("R20(0,8…1,5)", "0.8 0.9 1 1.12 1.25 1.4"),
        ("R40/4(1.18...3)", "1.18 1.5 1.9 2.36 3"),
        ("R80(300..335)", "300 307 315 325 335"),
        ("E6(0.47...4.7)", "0.47 0.68 1 1.5 2.2 3.3 4.7"),
        ("Е12(2200...8200)", "2200 2700 3300 3900 4700 5600 6800 8200"),
        ("e24(75...110)", "75 82 91 100 110"),
        ("E96(4.99...5.5)", "4.99 5.11 5.23 5.36 5.49"),
        ("E192(909...931)", "909 920 931"),
        ("R5(1...6.3) R10(6.3...10)", "1 1.6 2.5 4 6.3 8 10"),
        ("R10/3(1...5); E6(6.8...10) + R5(16...16)", "1 2 4 6.8 10 16"),
    ],
)
def test_the_members_are_those_that_the_standards_print(designation, members):
    assert evaluate(study(designation)).values == tuple(map(float, members.split()))


@pytest.mark.parametrize("name", SERIES)
def test_every_series_rises_and_stays_near_its_powers_of_ten(name):
    members, size = SERIES[name], int(name[1:])
    assert (len(members), members) == (size, sorted(set(members)))
    tolerance = 0.05 if name in ("E6", "E12", "E24") else 0.013
    assert [float(each) for each in members] == pytest.approx([10 ** (n / size) for n in range(size)], rel=tolerance)


def test_r160_says_how_it_was_made():
    result = evaluate(study("R160(1...1.06)"))
    assert (result.values, codes(result)) == ((1, 1.015, 1.03, 1.045, 1.06), ["interpolated"])


@pytest.mark.parametrize(
    ("low", "high", "designation"),
    [
        ("40", "360", "R5(40...250)"),
        ("0", "100", "R5(10...100)"),
        ("1", "1e4", "R5/4(1...10000)"),
        ("18", "45", "R10(20...40)"),
        ("-50", "-5", None),
        ("100", "101", None),
    ],
)
def test_a_series_that_covers_a_range(low, high, designation):
    assert covering(Decimal(low), Decimal(high), 4, 6) == designation


@pytest.mark.parametrize(
    ("designation", "said"),
    [
        ("R10(3...10)", "next one is 3.15"),
        ("R10(10...1)", "lower limit first"),
        ("R10(0...1)", "greater than zero"),
        ("R15(1...10)", "no series “R15”"),
        ("R10/0(1...10)", "not a series"),
        ("R10(1-10)", "not a series"),
        ("R5(1...10) R10(8...20)", "starts below 10"),
        ("E192(1e-50...1e50)", "more than 1000"),
    ],
)
def test_refusals(designation, said):
    assert_refused(study(designation), "designation", said)
