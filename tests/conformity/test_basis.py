"""What a statement takes from each kind of budget. The series give S_r = 0.5 with 6 degrees of freedom."""

from math import sqrt

import pytest
from scipy import stats

from labvalid.conformity.assessment import assess
from labvalid.conformity.basis import level_uncertainties
from labvalid.conformity.records import Basis, ProtocolReference, Terms, Uncertainty
from labvalid.grid.records import SeriesRecord
from labvalid.validations.dossier import build_dossier
from tests.laboratory import SERIES, add_budget, enter, new_draft

LINKED = [{"name": "a", "estimate": "0", "known_as": "s_r"}, {"name": "b", "estimate": "62", "amount": "1.2"}]
REDUCIBLE = Uncertainty(origin="budget", expanded="2.6", k="2", repeatability={"s_r": "0.5", "in_u": True})


def taken(cast, inputs=LINKED, **options):
    draft = new_draft(cast)
    enter(cast, draft, "repeatability", SERIES)
    add_budget(cast, draft, inputs=inputs, **options)
    (uncertainty,) = level_uncertainties(build_dossier(draft))
    return uncertainty


def assessed(readings, levels=(REDUCIBLE,), terms=None, **typed):
    names = dict.fromkeys(("number", "sha256", "method", "measurand", "unit"), "")
    facts = {"revision": 1, "approved_on": "2024-01-01", "determinations": 1, "review_overdue": False}
    protocol = ProtocolReference(**names, **facts, low="60", high="80", levels=levels)
    rows = [SeriesRecord(position=0, label="1", readings=readings)]
    return assess(Terms(**{"rule": "simple", "lower": "60"} | (terms or {})), Basis(protocol=protocol, **typed), rows)[
        0
    ]


@pytest.mark.parametrize(
    ("options", "reducible"),
    [({}, True), ({"model": "a/2 + b"}, False), ({"correlations": "a; b; 0.1"}, False)],
)
def test_only_a_whole_and_uncorrelated_repeatability_is_reducible(cast, options, reducible):
    assert taken(cast, **options).repeatability["in_u"] == reducible


def test_degrees_of_freedom_come_along_where_they_gave_k(cast):
    """1.69² / (0.5⁴/6) = 274.2."""
    uncertainty = taken(cast, coverage="p")
    assert (uncertainty.dof, float(uncertainty.k)) == ("274", pytest.approx(stats.t.ppf(0.975, 274)))


def test_a_reported_simulation_gives_its_own_interval(cast):
    """95 % of a rectangle of half-width 1 lie within 0.95, where the budget would say 2/√3 = 1.15."""
    inputs = [{"name": "a", "estimate": "62", "known_as": "rectangular", "amount": "1"}]
    uncertainty = taken(cast, inputs, model="a", monte_carlo="report", trials="20000")
    assert (float(uncertainty.expanded), float(uncertainty.k)) == pytest.approx((0.95, 0.95 * sqrt(3)), rel=0.01)
    assert (uncertainty.origin, uncertainty.repeatability["in_u"]) == ("monte_carlo", False)


def test_with_u_or_r_typed_the_protocols_repeatability_reduces_nothing():
    found = [
        assessed(("70", "70"), **typed).result.U for typed in ({}, {"expanded": "3"}, {"repeatability_limit": "1"})
    ]
    assert found == pytest.approx([2 * sqrt(1.3**2 - 0.5**2 / 2), 3, 2.6])


def test_halfway_between_two_levels_the_larger_u_is_taken():
    levels = [Uncertainty(origin="budget", level=u, centre=at, expanded=u, k="2") for at, u in ((60, "1"), (80, "2"))]
    assert [assessed((reading,), levels).level for reading in ("69.9", "70")] == ["1", "2"]


def test_the_ends_of_the_range_are_inside_it():
    flagged = [bool(assessed((reading,)).flags) for reading in ("59.9", "60", "80", "80.1")]
    assert flagged == [True, False, False, True]


@pytest.mark.parametrize(("side", "limit"), [("lower", "60"), ("upper", "80")])
def test_a_result_on_a_limit_goes_by_its_sign(side, limit):
    verdicts = [assessed((limit,), terms={side: limit, f"{side}_sign": sign}).verdict for sign in "≤<"]
    assert verdicts == ["pass", "fail"]
