"""Invented results whose figures can be checked on paper. The quantiles of χ² are the tables'."""

from math import sqrt

import pytest
from pytest import approx

from labvalid.metrology import evaluate
from labvalid.metrology.calculation import example_groups
from labvalid.metrology.horwitz import mass_fraction_of
from tests.metrology.tools import assert_refused, codes

# S_r = 1, and the means 10, 12 and 14 have the variance 4: s_I² = 4 + 2/3.
DAYS = "9 10 11 | 11 12 13 | 13 14 15"


def study(rows=DAYS, **keys):
    return {"kind": "verification", "groups": example_groups(rows), **keys}


def level(rows=DAYS, **keys):
    return evaluate(study(rows, **keys)).levels[0]


@pytest.mark.parametrize("claims", [{"s_r": "0.75"}, {"r": "2.1"}, {"s_r_percent": "6.25"}, {"r_percent": "17.5"}])
def test_each_form_of_a_claim_gives_the_same_limit(claims):
    test = level(claims=claims).repeatability
    assert (test.claim, test.dof, test.limit) == (0.75, 6, approx(0.75 * sqrt(12.592 / 6), abs=1e-4))


def test_a_deviation_passes_up_to_its_limit_with_a_warning():
    above, beyond, below = (evaluate(study(claims={"s_r": claim})) for claim in ("0.691", "0.690", "1"))
    assert [each.verdict for each in (above, beyond, below)] == ["pass", "fail", "pass"]
    assert ["above_claim" in codes(each) for each in (above, beyond, below)] == [True, False, False]


def test_the_totals_degrees_come_from_the_claims():
    # B = 2/3 and A = 4/3, so ν = 4/(8/9 + 2/27) = 4.15.
    test = level(claims={"s_r": "1", "s_I": repr(sqrt(2))}).total
    assert (test.dof, test.limit, test.verdict) == (4, approx(sqrt(2 * 9.488 / 4), abs=1e-4), "pass")


@pytest.mark.parametrize("design", ["within", "interlaboratory"])
def test_single_results_verify_only_the_total(design):
    found = level("10 | 12 | 14", claims={"s_r": "1", "s_R": "2"}, design=design)
    assert (found.s_total, found.total.dof, found.repeatability) == (2, 2, None)
    assert (found.checks, found.verdict) == ({"repeatability": "not_evaluated", "total": "pass"}, "not_evaluated")


def test_only_the_levels_with_claims_share_the_significance_level():
    groups = [each | {"level": name} for name in "abc" for each in example_groups(DAYS)]
    result = evaluate(study(claims={"s_r": "1"}, level_claims={"b": {"s_r": "0.1"}, "c": {}}) | {"groups": groups})
    assert [each.verdict for each in result.levels] == ["pass", "fail", "not_evaluated"]
    assert result.levels[0].repeatability.factor == approx(sqrt(14.449 / 6), abs=1e-4)


def test_an_outlier_counts_unless_a_person_excludes_it():
    kept = study(DAYS + " | 1 12 23", claims={"s_r": "1"})
    assert evaluate(kept).verdict == "fail"
    kept["groups"][-1]["excluded"] = "spilt"
    assert (evaluate(kept).verdict, evaluate(kept).levels[0].n) == ("pass", 9)


def test_identical_results_verify_nothing():
    keys = {"claims": {"s_r": "1", "s_I": "2"}, "horwitz": {"mass_fraction": "1e-6"}, "limits": {"horrat_r": "2"}}
    result = evaluate(study("5 5 | 6 6", **keys))
    assert (set(result.levels[0].checks.values()), "zero_variance" in codes(result)) == ({"not_evaluated"}, True)


def test_a_claim_in_per_cent_of_zero_is_not_judged():
    result = evaluate(study("-1 1 | -2 2", claims={"s_r_percent": "5"}))
    assert (result.verdict, codes(result)) == ("not_evaluated", ["zero_reference"])


@pytest.mark.parametrize(
    ("fraction", "model", "rsd"),
    [("1e-7", "thompson", 16), ("1e-9", "thompson", 22), ("1e-9", "horwitz", 32), ("0.025", "thompson", 2)],
)
def test_horwitz_doubles_for_each_hundredfold_dilution_until_thompsons_ends(fraction, model, rsd):
    found = level("9 10 11", horwitz={"mass_fraction": fraction, "model": model}).horwitz
    assert (found.rsd_percent, found.horrat_r) == approx((rsd, 10 / (0.66 * rsd)), rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "where", "said"),
    [
        ({}, "claims", "stated precision"),
        ({"claims": {"s_I": "2"}}, "claims", "only with the stated repeatability"),
        ({"claims": {"s_r": "1", "r": "3"}}, "claims", "s_r, r"),
        ({"claims": {"s_r": "0"}}, "claims/s_r", "“0”"),
        ({"claims": {"s_r": "1", "s_I_percent": "8"}}, "claims", "below the stated repeatability"),
        ({"claims": {"s_r": "1", "s_I": "2"}, "design": "interlaboratory"}, "claims", "cannot verify"),
        ({"level_claims": {"low": {"s_r": "1"}}}, "level_claims/low", "“low”"),
        ({"claims": {"s_r": "1"}, "limits": {"horrat_r": "2"}}, "horwitz", "mass fraction"),
        ({"horwitz": {"mass_fraction": "0.1"}}, "horwitz/mass_fraction", "1.2"),
    ],
)
def test_what_cannot_be_tested_is_refused(keys, where, said):
    assert_refused(study(**keys), where, said)


@pytest.mark.parametrize(
    ("fraction", "units"),
    [
        ("1e-2", "% | % (m/m) | g/100 g"),
        ("1e-5", "mg/100 g | мг/100 см³"),
        ("1e-6", "µg/g | мкг/мл | mg N/L | mg/kg dry matter | мг/дм3 | ppm"),
        (None, "°C | mg/m³ | mmol/L | g/mol | "),
    ],
)
def test_a_unit_gives_its_mass_fraction(fraction, units):
    assert {mass_fraction_of(unit) for unit in units.split("|")} == {fraction}
