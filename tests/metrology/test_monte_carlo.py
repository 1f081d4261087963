"""Tolerances are several standard errors wide, so that these hold for any release's random numbers."""

from math import asin, pi, sin, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from labvalid.metrology import monte_carlo
from labvalid.metrology.monte_carlo import simulate
from tests.metrology.tools import assert_refused, bounded, budget, budget_study, codes

RUN = {"trials": 400_000}


def simulated(model, inputs, **options):
    return budget(model, inputs, **{"monte_carlo": RUN} | options).monte_carlo


@pytest.mark.parametrize(
    ("known", "u", "high"),
    [
        ((0, 1), 1, 1.96),
        ({"value": 0, "u": 1, "dof": 3}, 1, 1.96),
        (bounded(0, 1), 1 / sqrt(3), 0.95),
        (bounded(0, 1, "triangular"), 1 / sqrt(6), 1 - sqrt(0.05)),
        (bounded(0, 1, "arcsine"), 1 / sqrt(2), sin(0.475 * pi)),
        ({"observations": [-3, -2, -1, 0, 1, 2, 3]}, sqrt(2 / 3 * 6 / 4), sqrt(2 / 3) * stats.t.ppf(0.975, 6)),
    ],
)
@pytest.mark.parametrize("correlations", [[], [["x", "other", 0.8]]], ids=["alone", "through the copula"])
def test_each_distribution_is_drawn_with_its_own_shape(known, u, high, correlations):
    found = simulated("x", {"x": known, "other": (0, 1)}, correlations=correlations)
    assert (found.u, found.low, found.high) == approx((u, -high, high), rel=0.015)


def test_the_mass_calibration_of_jcgm_101():
    inputs = {
        "m": (100_000, 0.05),
        "δ": (1.234, 0.02),
        "a": bounded(1.2, 0.1),
        "W": bounded(8000, 1000),
        "R": bounded(8000, 50),
    }
    result = budget("(m + δ)*(1 + (a - 1.2)*(1/W - 1/R)) - 100000", inputs, monte_carlo={})
    found = result.monte_carlo
    assert (result.u_c, found.mean, found.u) == approx((0.0539, 1.2341, 0.0754), abs=6e-4)
    assert (found.shortest_low, found.shortest_high) == approx((1.0834, 1.3825), abs=0.01)
    assert (found.tolerance, found.confirms_budget, codes(result)[-1]) == (approx(0.0005), False, "not_confirmed")


def test_a_square_at_zero_is_chi_square_whose_shortest_interval_starts_at_zero():
    found = simulated("x^2", {"x": (0, 1)})
    assert (found.mean, found.u, found.high) == approx((1, sqrt(2), stats.chi2.ppf(0.975, 1)), rel=0.02)
    assert (found.shortest_low, found.shortest_high) == approx((0, stats.chi2.ppf(0.95, 1)), rel=0.02, abs=1e-4)
    assert not found.confirms_budget


def test_a_linear_normal_budget_is_confirmed_at_95_per_cent_whatever_its_k():
    result = budget("a + b", {"a": (1, 0.6), "b": (2, 0.8)}, monte_carlo=RUN, coverage={"k": 3})
    found = result.monte_carlo
    assert (found.budget_high, found.tolerance) == approx((4.96, 0.05), abs=1e-4)
    assert (found.confirms_budget, codes(result)) == (True, [])
    expected = RUN["trials"] * np.diff(stats.norm.cdf(found.histogram.edges, loc=3))
    assert np.all(np.abs(found.histogram.counts - expected) < 6 * np.sqrt(expected))


def test_correlated_inputs_go_through_a_gaussian_copula():
    options = {"correlations": [["a", "b", 0.9]]}
    assert simulated("a - b", {"a": (0, 3), "b": (0, 4)}, **options).u == approx(sqrt(25 - 21.6), rel=0.01)
    # Two uniforms joined so have the correlation 6/π·asin(r/2).
    uniforms = simulated("a - b", {"a": bounded(0, 1), "b": bounded(0, 1)}, **options)
    assert uniforms.u == approx(sqrt(2 / 3 * (1 - 6 / pi * asin(0.45))), rel=0.01)


def test_the_seed_decides_the_figures():
    def run(seed):
        simulate.cache_clear()
        return simulated("x", {"x": (0, 1)}, monte_carlo={"trials": 1000, "seed": seed})

    assert run(7) == run(7)
    assert run(7).low != run(8).low


def test_the_figures_do_not_depend_on_the_number_of_cores(monkeypatch):
    def run(threads):
        monkeypatch.setattr(monte_carlo, "_THREADS", threads)
        simulate.cache_clear()
        return simulated("x/y", {"x": bounded(1, 1), "y": (5, 1)}, correlations=[["x", "y", 0.5]])

    assert run(1) == run(2) == run(3)


@pytest.mark.parametrize("p", [0.3, 0.95, 0.999])
def test_sorting_the_tails_gives_what_sorting_all_would(p):
    simulate.cache_clear()
    found = simulated("exp(x)", {"x": (0, 1)}, monte_carlo={"trials": 70_000, "seed": 5}, coverage={"p": p})
    # Signed protocols rest on these very draws: 50,000 from each of the seeds (5, 0), (5, 1) and so on.
    draws = [np.random.default_rng([5, chunk]).standard_normal(size) for chunk, size in enumerate((50_000, 20_000))]
    values, covered = np.sort(np.exp(np.concatenate(draws))), round(p * 70_000)
    first, shortest = (70_000 - covered) // 2 - 1, np.argmin(values[covered:] - values[:-covered])
    assert (found.low, found.high) == (values[first], values[first + covered])
    assert (found.shortest_low, found.shortest_high) == (values[shortest], values[shortest + covered])
    assert list(found.histogram.counts) == list(np.diff(np.searchsorted(values, found.histogram.edges)))


def test_a_spread_of_a_few_last_bits_still_has_a_histogram():
    found = simulated("x", {"x": bounded(1.99, 2.5e-14)}, coverage={"p": 0.1})
    assert len(set(found.histogram.edges)) < len(found.histogram.edges)
    assert sum(found.histogram.counts) >= RUN["trials"] / 10


def test_draws_outside_the_domain_are_counted_and_left_out():
    result = budget("sqrt(x)", {"x": bounded(1, 2)}, monte_carlo=RUN)
    assert (result.monte_carlo.outside, result.monte_carlo.mean) == approx((100_000, 2 / sqrt(3)), rel=0.02)
    assert "outside_domain" in codes(result)


@pytest.mark.parametrize(("n", "has_mean", "has_u"), [(2, False, False), (3, True, False), (4, True, True)])
def test_few_observations_give_intervals_but_no_u(n, has_mean, has_u):
    result = budget("x", {"x": {"observations": list(range(n))}}, monte_carlo=RUN)
    found = result.monte_carlo
    assert (found.mean is not None, found.u is not None, "no_variance" not in codes(result)) == (has_mean, has_u, has_u)
    assert found.high == approx(stats.t.ppf(0.975, n - 1, (n - 1) / 2, stats.sem(range(n))), rel=0.06)


@pytest.mark.parametrize(("report", "verdict"), [("budget", "fail"), ("monte_carlo", "pass")])
def test_the_limit_is_held_against_the_reported_interval(report, verdict):
    # 1.96/√3 = 1.13 by the budget; the distribution's own 95 % lie within 0.95.
    assert budget("x", {"x": bounded(5, 1)}, monte_carlo=RUN, report=report, limits={"U": 1}).verdict == verdict


@pytest.mark.parametrize(
    ("model", "u", "correlations"),
    [("a + b + c", 0, []), ("a + b - 2*c", 0.1, [[*pair, 1] for pair in ("ab", "ac", "bc")])],
)
def test_the_rounding_of_floats_is_no_scatter_and_passes_no_limit(model, u, correlations):
    inputs = {"a": (0.1, u), "b": (0.2, u), "c": (0.4, u)}
    result = budget(model, inputs, correlations=correlations, monte_carlo=RUN, report="monte_carlo", limits={"U": 1})
    assert (result.monte_carlo.u, result.monte_carlo.U, result.verdict) == (0, 0, "not_evaluated")
    assert codes(result) == ["zero_variance"]


@pytest.mark.parametrize(
    ("model", "options", "where", "said"),
    [
        ("x", {"monte_carlo": {"trials": "1e12"}}, "monte_carlo/trials", "“1e12” should be a whole number"),
        ("x", {"monte_carlo": {"seed": -1}}, "monte_carlo/seed", "“-1”"),
        ("x" + "^x" * 200, {"monte_carlo": {}}, "monte_carlo/trials", "1000000 trials of so large a model"),
        ("x", {"monte_carlo": {"trials": 1000}, "coverage": {"p": 0.9999}}, "monte_carlo/trials", "probability 0.9999"),
        (
            "asin(x/10) + sqrt(0.01 - (x - 1)^2)",
            {"monte_carlo": {"trials": 1000}},
            "monte_carlo",
            "of 1000 trials gave",
        ),
        ("x", {"report": "monte_carlo"}, "monte_carlo", "missing"),
    ],
)
def test_a_simulation_that_cannot_be_run_is_refused(model, options, where, said):
    assert_refused(budget_study(model, {"x": (1, 1)}, **options), where, said)


def test_the_cost_of_correlated_observations_is_counted():
    inputs = {name: {"observations": [1, 2, index]} for index, name in enumerate("abcde")}
    study = budget_study("a", inputs, simultaneous=[list(inputs)], monte_carlo={"trials": 10**7})
    assert_refused(study, "monte_carlo/trials", "would take too long")
